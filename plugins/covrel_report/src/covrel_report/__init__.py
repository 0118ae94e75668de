"""Plots and reports for covrel."""
