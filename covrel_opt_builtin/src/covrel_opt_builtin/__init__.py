"""Estimators, effort allocation and release planning for covrel."""
