"""Incremental solving, and formulas: ⇒SIMP as the theory solver under a Boolean search."""
