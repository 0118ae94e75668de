"""Compressed files and Parquet for covrel."""
