"""Hazards, and the three families that turn a hazard into a likelihood."""
