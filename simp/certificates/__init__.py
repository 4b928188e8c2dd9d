"""Answers with their evidence, in the user's own terms."""

from simp.certificates.certificate import Certificate, Multiplier

__all__ = ["Certificate", "Multiplier"]
