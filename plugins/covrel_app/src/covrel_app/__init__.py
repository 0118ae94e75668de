"""The covrel web app."""
