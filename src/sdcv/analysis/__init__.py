"""Errors, gains, masses and the numbers behind each figure and table."""
