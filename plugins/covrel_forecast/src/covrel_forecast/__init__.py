"""Combined forecasts and backtests for covrel."""
