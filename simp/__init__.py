"""An exact simplex for linear rational arithmetic in which the ⇒SIMP calculus is the program."""

import sys

from simp.lazy import exports
from simp.moved import Finder

__all__, __getattr__, __dir__ = exports(__name__)
sys.meta_path.append(Finder())
