"""Scaffolding and conformance checks for covrel plugins."""
