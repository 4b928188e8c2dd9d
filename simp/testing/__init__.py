"""Is it sound, and does it end? Searching for counterexamples, and proving that there are none."""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from simp.errors import MissingExtra
from simp.testing.measures import decreases
from simp.testing.proving import prove
from simp.testing.proving.report import Finding, Proof
from simp.testing.scopes import Scope

if TYPE_CHECKING:
    from simp.testing.falsifying import assert_sound, falsify
    from simp.testing.findings import Counterexample, Falsification
    from simp.testing.generators import formulas, problems, reachable_states
    from simp.testing.machine import state_machine
    from simp.testing.traps import cycle_prone_problems

__all__ = [
    "Counterexample",
    "Falsification",
    "Finding",
    "Proof",
    "Scope",
    "assert_sound",
    "cycle_prone_problems",
    "decreases",
    "falsify",
    "formulas",
    "problems",
    "prove",
    "reachable_states",
    "state_machine",
]

if not TYPE_CHECKING:

    def __getattr__(name):
        """The other names need Hypothesis, which nothing else in simp imports."""
        if name not in __all__:
            raise AttributeError(f"module 'simp.testing' has no attribute {name!r}")
        if find_spec("hypothesis") is None:
            raise MissingExtra.of("falsifying", "lab")
        modules = ("falsifying", "generators", "machine", "traps")
        found = (vars(import_module(f"simp.testing.{module}")) for module in modules)
        return next(names[name] for names in found if name in names)
