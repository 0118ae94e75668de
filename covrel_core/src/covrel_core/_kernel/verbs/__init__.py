"""What a user asks for: fit, compare, solve, simulate and bootstrap."""
