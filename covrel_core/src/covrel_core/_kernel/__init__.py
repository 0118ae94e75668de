"""The mathematics and its values. It reads no file and runs no command."""
