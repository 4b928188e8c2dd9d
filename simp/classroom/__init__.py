"""Picking the moves by hand, and checking a derivation that a person has typed."""

from simp.lazy import exports

__all__, __getattr__, __dir__ = exports(__name__)
