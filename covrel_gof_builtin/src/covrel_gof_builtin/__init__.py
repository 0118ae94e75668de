"""Fit measures, critic ranking and trend tests for covrel."""
