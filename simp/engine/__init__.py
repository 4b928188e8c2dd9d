"""The one loop that every calculus runs on, and what it takes to define a calculus."""

from simp.engine.calculus import Calculus, Setup
from simp.engine.guard import Stop
from simp.engine.run import Run, Step
from simp.engine.view import Table, View

__all__ = ["Calculus", "Run", "Setup", "Step", "Stop", "Table", "View"]
