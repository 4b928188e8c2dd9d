"""Property-testing tools. This is the only part of simp that imports Hypothesis."""

from simp.testing.generators import problems

__all__ = ["problems"]
