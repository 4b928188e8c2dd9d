"""The one loop that every calculus runs on."""
