"""Dantzig's rule as a user would write it."""

from simp.strategy import prefer

dantzig = prefer(improving=lambda y: -abs(y.cost))
