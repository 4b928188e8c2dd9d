"""The states (E;B;β;S;s) that the rules rewrite."""

from simp.problems.constraints import Side
from simp.state.bounds import Bound
from simp.state.equations import piv, upd
from simp.state.invariant import Invariant, Trail
from simp.state.quintuple import State, Status
from simp.state.variables import Variable

__all__ = ["Bound", "Invariant", "Side", "State", "Status", "Trail", "Variable", "piv", "upd"]
