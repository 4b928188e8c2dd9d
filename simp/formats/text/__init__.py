"""Plain text, as a person copies it from a lecture note."""

from simp.moved import forwarding

__getattr__ = forwarding(__name__)
