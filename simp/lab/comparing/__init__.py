"""Racing strategies on problems: the runs, their rows, and the report on them."""

from simp.moved import forwarding

__getattr__ = forwarding(__name__)
