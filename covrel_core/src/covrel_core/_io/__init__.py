"""The shell that reads data, and reads and writes saved analyses."""
