"""Property-testing tools. This is the only part of simp that imports Hypothesis."""

from importlib.util import find_spec

from simp.errors import MissingExtra

if find_spec("hypothesis") is None:
    raise MissingExtra.of("falsifying", "lab")

from simp.testing.falsifying import Counterexample, Falsification, assert_sound, falsify
from simp.testing.generators import formulas, problems, reachable_states
from simp.testing.machine import state_machine
from simp.testing.traps import cycle_prone_problems

__all__ = [
    "Counterexample",
    "Falsification",
    "assert_sound",
    "cycle_prone_problems",
    "falsify",
    "formulas",
    "problems",
    "reachable_states",
    "state_machine",
]
