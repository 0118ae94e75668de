"""Fits, comparisons and saved analyses."""
