"""Regression across modules for covrel."""
