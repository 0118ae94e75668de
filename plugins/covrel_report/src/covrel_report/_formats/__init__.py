"""Writes a `Document` in each format. Every module has `write(document) -> bytes`."""
