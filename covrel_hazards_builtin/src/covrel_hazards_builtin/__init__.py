"""The hazard formulas that come with covrel."""
