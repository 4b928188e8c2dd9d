"""The separation of a problem N into equations E and simple bounds B."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from attrs import frozen
from gmpy2 import gcd, lcm, mpq

from simp.state.bounds import Bound, Established, Pending
from simp.state.numbers import ONE, ZERO
from simp.state.problem import Constraint, Problem, Side
from simp.state.quintuple import TOP, State
from simp.state.tableau import Tableau
from simp.state.variables import Variable, fresh_prefix, ranked
from simp.state.vector import Vector

_Sum: TypeAlias = list[tuple[str, mpq]]


class Origin(NamedTuple):
    """Where a bound comes from: one side of a constraint whose terms are `scale` · variable."""

    constraint: Constraint
    in_bounds_section: bool
    side: Side
    scale: mpq


@frozen(eq=False)
class Separation:
    problem: Problem
    start: State
    variables: dict[str, Variable]
    slacks: tuple[Variable, ...]
    origins: dict[Bound, Origin]


class _Slacks:
    """Fresh variables for left sides, one for all that are equal up to a factor."""

    def __init__(self, taken: Iterable[str]) -> None:
        self.definitions: dict[str, _Sum] = {}
        self._prefix = fresh_prefix("s", set(taken))
        self._by_direction: dict[tuple[tuple[str, mpq], ...], tuple[str, int]] = {}

    def fresh(self, terms: _Sum) -> str:
        name = f"{self._prefix}{len(self.definitions) + 1}"
        self.definitions[name] = terms
        return name

    def carrier(self, terms: _Sum) -> tuple[str, mpq]:
        """A variable and a scale such that terms = scale · variable."""
        if len(terms) == 1:
            return terms[0]
        scale = _content([a for _, a in terms])
        coprime = terms if scale == 1 else [(x, a / scale) for x, a in terms]
        ordered = sorted(coprime)
        sign = -1 if ordered and ordered[0][1] < 0 else 1
        direction = tuple(ordered if sign > 0 else [(x, -a) for x, a in ordered])
        known = self._by_direction.get(direction)
        if known is None:
            known = self._by_direction[direction] = self.fresh(coprime), sign
        name, first_sign = known
        return name, scale * (sign * first_sign)


def separate(problem: Problem, *, order: Iterable[str] = ()) -> Separation:
    """Build the start state (E; B; β₀; ∅; ⊤).

    A false constraint without variables bounds a slack s ≈ 0, so that the rules refute it too.
    B starts with those, then has the bounds section, then the constraints as written.
    """
    slacks = _Slacks(problem.variables)
    refuting: list[tuple[Constraint, bool, str, mpq]] = []
    carried = [(bound, True, bound.terms[0][0], ONE) for bound in problem.bounds]
    for constraint in problem.constraints:
        terms = [term for term in constraint.terms if term[1]]
        if terms:
            carried.append((constraint, False, *slacks.carrier(terms)))
        elif not _holds_at_zero(constraint):
            refuting.append((constraint, False, *slacks.carrier(terms)))

    variables = ranked([*problem.variables, *slacks.definitions], order)
    origins: dict[Bound, Origin] = {}
    for constraint, in_section, name, scale in refuting + carried:
        for side, limit in constraint.limits():
            facing = side if scale > 0 else side.opposite
            bound = Bound.of(variables[name], facing, limit.value / scale, limit.strict)
            origins.setdefault(bound, Origin(constraint, in_section, side, scale))

    rows = {
        variables[name]: {variables[x]: a for x, a in terms}
        for name, terms in slacks.definitions.items()
    }
    size = len(variables)
    E = Tableau.of(list(variables.values()), rows)
    start = State.of(E, Pending.of(origins), Vector.of([ZERO] * size), Established.empty(size), TOP)
    return Separation(problem, start, variables, tuple(rows), origins)


def _content(coefficients: list[mpq]) -> mpq:
    """The positive factor whose removal leaves coprime integers."""
    if not coefficients:
        return ONE
    numerators = [a.numerator for a in coefficients]
    return mpq(gcd(*numerators), lcm(*[a.denominator for a in coefficients]))


def _holds_at_zero(constraint: Constraint) -> bool:
    return all(
        side * limit.value > 0 if limit.strict else side * limit.value >= 0
        for side, limit in constraint.limits()
    )
