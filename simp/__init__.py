"""An exact simplex for linear rational arithmetic in which the ⇒SIMP calculus is the program."""

from importlib import import_module
from typing import TYPE_CHECKING

from simp.errors import CheckFailed, IllegalMove, InputError, InputWarning, SimpError
from simp.formats.reading import parse, read
from simp.result import Result
from simp.solving import run, solve
from simp.state.problem import Constraint, Problem
from simp.state.terms import maximize, minimize, total, variable, variables
from simp.version import __version__

if TYPE_CHECKING:
    from simp.analysis.duality import dual
    from simp.elimination import gauss
    from simp.formats.writing import unparse, write
    from simp.linear_programs import linprog
    from simp.traces.checker.report import check
    from simp.traces.read import read_trace
    from simp.traces.render import render

__all__ = [
    "CheckFailed",
    "Constraint",
    "IllegalMove",
    "InputError",
    "InputWarning",
    "Problem",
    "Result",
    "SimpError",
    "__version__",
    "check",
    "dual",
    "gauss",
    "linprog",
    "maximize",
    "minimize",
    "parse",
    "read",
    "read_trace",
    "render",
    "run",
    "solve",
    "total",
    "unparse",
    "variable",
    "variables",
    "write",
]

# Imported on first use, to keep start-up short.
_LAZY = {
    "dual": "simp.analysis.duality",
    "gauss": "simp.elimination",
    "linprog": "simp.linear_programs",
    "unparse": "simp.formats.writing",
    "write": "simp.formats.writing",
    "check": "simp.traces.checker.report",
    "read_trace": "simp.traces.read",
    "render": "simp.traces.render",
}

if not TYPE_CHECKING:

    def __getattr__(name):
        if name not in _LAZY:
            raise AttributeError(f"module 'simp' has no attribute {name!r}")
        return getattr(import_module(_LAZY[name]), name)

    def __dir__():
        return sorted({*globals(), *_LAZY})
