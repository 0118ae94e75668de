"""The two kinds of failure data, and their calendar."""
