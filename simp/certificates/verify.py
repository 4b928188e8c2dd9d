"""Checking a certificate against the problem as the user wrote it. Nothing here solves anything."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import chain
from typing import TypeVar

from gmpy2 import mpq

from simp.certificates.certificate import Certificate, Multiplier
from simp.errors import CheckFailed
from simp.state.numbers import ZERO, rational
from simp.state.problem import Constraint, Limit, Problem, Side, evaluate

T = TypeVar("T")


def verify(certificate: Certificate) -> None:
    """Raise `CheckFailed` unless the evidence proves the answer."""
    problem = certificate.problem
    if certificate.status == "unsat":
        _verify_farkas(problem, _given(certificate.farkas, "Farkas multipliers"))
    else:
        _verify_model(problem, _given(certificate.model, "a model"))
    if certificate.model is not None and certificate.farkas is not None:
        raise CheckFailed("there cannot be both a model and Farkas multipliers")


def _given(evidence: T | None, what: str) -> T:
    if evidence is None:
        raise CheckFailed(f"the answer needs {what}")
    return evidence


def _verify_model(problem: Problem, model: Mapping[str, mpq]) -> None:
    if differing := set(problem.variables).symmetric_difference(model):
        raise CheckFailed(f"the model and the problem differ in the variable {min(differing)!r}")
    for constraint in chain(problem.bounds, problem.constraints):
        value = evaluate(constraint.terms, model)
        for side, limit in constraint.limits():
            excess = (value - limit.value) * side
            if excess > 0 or (limit.strict and excess == 0):
                raise CheckFailed(f"the model violates the {side.word} side of {constraint.name!r}")


def _verify_farkas(problem: Problem, farkas: tuple[Multiplier, ...]) -> None:
    left: defaultdict[str, mpq] = defaultdict(mpq)
    right, strict = ZERO, False
    for constraint, side, limit, weight in farkas_summands(problem, farkas):
        for x, a in constraint.terms:
            left[x] += weight * side * a
        right += weight * side * limit.value
        strict |= limit.strict
    if remaining := [x for x, a in left.items() if a]:
        raise CheckFailed(f"{remaining[0]!r} does not cancel in the Farkas sum")
    if right > 0 or (right == 0 and not strict):
        raise CheckFailed(f"the Farkas sum is 0 {'<' if strict else '≤'} {right}, which is true")


def farkas_summands(
    problem: Problem, farkas: tuple[Multiplier, ...]
) -> Iterator[tuple[Constraint, Side, Limit, mpq]]:
    constraints = {constraint.name: constraint for constraint in problem.constraints}
    bounds = {bound.name: bound for bound in problem.bounds}
    for entry in farkas:
        named, name = (
            (bounds, entry.variable)
            if entry.constraint is None
            else (constraints, entry.constraint)
        )
        side = Side[entry.side.upper()]
        limit = named[name].limit(side) if name in named else None
        if limit is None:
            raise CheckFailed(f"the problem has no {entry.side} side of {name!r}")
        if entry.multiplier <= 0:
            raise CheckFailed(f"the multiplier of {name!r} is not positive")
        yield named[name], side, limit, rational(entry.multiplier)
