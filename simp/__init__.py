"""An exact simplex for linear rational arithmetic in which the ⇒SIMP calculus is the program."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

from simp.moved import Finder

if TYPE_CHECKING:
    from simp.adapters.linprog import linprog
    from simp.analysis.duality import dual
    from simp.errors import (
        CheckFailed,
        IllegalMove,
        InputError,
        InputWarning,
        NoEffectWarning,
        OwnCodeError,
        SimpError,
        StrategyError,
    )
    from simp.exports import export
    from simp.formats.reading import parse, read
    from simp.formats.writing import unparse, write
    from simp.gallery import copy_examples
    from simp.problems.constraints import Constraint
    from simp.problems.formula import And, Iff, Implies, Not, Or, Xor, boolean
    from simp.problems.problem import Problem
    from simp.problems.terms import ite, maximize, minimize, total, variable, variables
    from simp.result import Result
    from simp.solver import Solver
    from simp.solving import gauss, locate, run, solve
    from simp.traces.checking import check
    from simp.traces.read import read_trace
    from simp.traces.render import render
    from simp.version import __version__

__all__ = [
    "And",
    "CheckFailed",
    "Constraint",
    "Iff",
    "IllegalMove",
    "Implies",
    "InputError",
    "InputWarning",
    "NoEffectWarning",
    "Not",
    "Or",
    "OwnCodeError",
    "Problem",
    "Result",
    "SimpError",
    "Solver",
    "StrategyError",
    "Xor",
    "__version__",
    "boolean",
    "check",
    "copy_examples",
    "dual",
    "export",
    "gauss",
    "ite",
    "linprog",
    "locate",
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

# Each is imported on first use, to keep start-up short.
_HOMES = {
    "solver": ("Solver",),
    "problems.formula": ("And", "Iff", "Implies", "Not", "Or", "Xor", "boolean"),
    "analysis.duality": ("dual",),
    "errors": (
        "CheckFailed",
        "IllegalMove",
        "InputError",
        "InputWarning",
        "NoEffectWarning",
        "OwnCodeError",
        "SimpError",
        "StrategyError",
    ),
    "exports": ("export",),
    "formats.reading": ("parse", "read"),
    "formats.writing": ("unparse", "write"),
    "adapters.linprog": ("linprog",),
    "gallery": ("copy_examples",),
    "result": ("Result",),
    "solving": ("gauss", "locate", "run", "solve"),
    "problems.constraints": ("Constraint",),
    "problems.problem": ("Problem",),
    "problems.terms": ("ite", "maximize", "minimize", "total", "variable", "variables"),
    "traces.checking": ("check",),
    "traces.read": ("read_trace",),
    "traces.render": ("render",),
    "version": ("__version__",),
}
_PACKAGES = "adapters certificates engine lab methods networks rules smtlib state strategy testing"

sys.meta_path.append(Finder())

if not TYPE_CHECKING:

    def __getattr__(name):
        for module, names in _HOMES.items():
            if name in names:
                return globals().setdefault(name, getattr(import_module(f"simp.{module}"), name))
        if name in _PACKAGES.split():
            return import_module(f"simp.{name}")
        raise AttributeError(f"module 'simp' has no attribute {name!r}")

    def __dir__():
        return __all__
