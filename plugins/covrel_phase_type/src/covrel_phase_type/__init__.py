"""Phase-type baselines for covrel."""
