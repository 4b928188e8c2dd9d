"""SMT-LIB 2.6, as a file."""

from simp.moved import forwarding

__getattr__ = forwarding(__name__)
