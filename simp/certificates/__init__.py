"""Answers with their evidence, in the user's own terms."""
