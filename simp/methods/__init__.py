"""The methods: each turns a problem into a start state of its calculus, and back into an answer."""

from collections.abc import Collection, Iterable
from importlib import import_module

from simp.engine.instance import Instance
from simp.errors import InputError
from simp.problems.problem import Problem

# A method is imported when it is used, to keep start-up short.
METHODS = {
    "simp": "simp.methods.simp:prepare_simp",
    "general": "simp.methods.simp:prepare_general",
    "two-phase": "simp.methods.two_phase:prepare",
    "vertex": "simp.methods.vertex:prepare",
    "gauss": "simp.methods.gauss:prepare",
}


def require_method(method: str) -> None:
    if method not in METHODS:
        raise InputError(f"there is no method {method!r}; use {', '.join(METHODS)}")


def prepare(
    problem: Problem, method: str, *, order: Iterable[str] = (), extensions: Collection[str] = ()
) -> Instance:
    """`extensions` names rules that a strategy needs beyond those of the method."""
    require_method(method)
    if not problem.is_conjunction:
        raise InputError(
            "this needs a conjunction of constraints; formulas go to solve, smt and compare"
        )
    module, _, function = METHODS[method].partition(":")
    instance: Instance = getattr(import_module(module), function)(problem, order, extensions)
    return instance
