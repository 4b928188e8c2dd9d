"""Picking the moves by hand, and checking a derivation that a person has typed."""
