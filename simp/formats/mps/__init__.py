"""MPS, fixed and free."""

from simp.moved import forwarding

__getattr__ = forwarding(__name__)
