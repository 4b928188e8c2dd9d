"""Derivations as people type them: moves, and claims about states."""
