"""Searching for the shortest run, for the worst problem, and for a better strategy."""
