"""The separation of a problem N into equations E and simple bounds B."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

from attrs import frozen
from gmpy2 import gcd, lcm, mpq

from simp.state.bounds import Bound, Established, Pending
from simp.state.numbers import ONE, ZERO
from simp.state.problem import Constraint, Problem, Side
from simp.state.quintuple import TOP, State
from simp.state.tableau import Tableau
from simp.state.variables import Variable, fresh_name, fresh_prefix, ranked
from simp.state.vector import Vector

_Sum: TypeAlias = list[tuple[str, mpq]]


class Origin(NamedTuple):
    """Where a bound comes from: one side of a constraint whose terms are `scale` · variable."""

    constraint: Constraint
    in_bounds_section: bool
    side: Side
    scale: mpq


class Carrier(NamedTuple):
    """A constraint whose terms are `scale` · variable."""

    constraint: Constraint
    in_bounds_section: bool
    variable: Variable
    scale: mpq

    def bounds(self) -> Iterator[tuple[Bound, Origin]]:
        constraint, in_section, x, scale = self
        for side, (value, strict) in constraint.limits():
            bound = Bound.of(x, side if scale > 0 else side.opposite, value / scale, strict)
            yield bound, Origin(constraint, in_section, side, scale)


@frozen(eq=False)
class Separation:
    problem: Problem
    start: State
    variables: dict[str, Variable]
    #: The slacks, and then the goal if there is one.
    fresh: tuple[Variable, ...]
    carriers: list[Carrier]
    #: For each bound, the first constraint that gives it.
    origins: dict[Bound, Origin]


class _Slacks:
    """Fresh variables for left sides, one for all that are equal up to a factor."""

    def __init__(self, taken: Iterable[str], as_written: bool) -> None:
        self._as_written = as_written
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
        if self._as_written:
            return self.fresh(terms), ONE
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


def separate(
    problem: Problem, *, order: Iterable[str] = (), as_written: bool = False
) -> Separation:
    """Build the start state (E; B; β₀; ∅; ⊤).

    A false constraint without variables bounds a slack s ≈ 0, so that the rules refute it too.
    B starts with those, then has the bounds section, then the constraints as written.
    With `as_written`, rows are neither scaled nor shared.
    """
    slacks = _Slacks(problem.variables, as_written)
    refuting: list[tuple[Constraint, bool, str, mpq]] = []
    carried = [(bound, True, bound.terms[0][0], ONE) for bound in problem.bounds]
    for constraint in problem.constraints:
        terms = [term for term in constraint.terms if term[1]]
        if terms:
            carried.append((constraint, False, *slacks.carrier(terms)))
        elif not _holds_at_zero(constraint):
            refuting.append((constraint, False, *slacks.carrier(terms)))

    definitions, goal = slacks.definitions, None
    if (objective := problem.objective) is not None:
        goal = fresh_name("z", set(problem.variables))
        definitions[goal] = [(x, a * objective.sign) for x, a in objective.terms if a]

    variables = ranked([*problem.variables, *definitions], order)
    carriers = [
        Carrier(c, section, variables[x], scale) for c, section, x, scale in refuting + carried
    ]
    origins: dict[Bound, Origin] = {}
    for carrier in carriers:
        for bound, origin in carrier.bounds():
            origins.setdefault(bound, origin)

    rows = {
        variables[name]: {variables[x]: a for x, a in terms} for name, terms in definitions.items()
    }
    start = State.of(
        Tableau.of(list(variables.values()), rows),
        Pending.of(origins),
        Vector.of([ZERO] * len(variables)),
        Established.empty(len(variables)),
        TOP,
        None if goal is None else variables[goal],
    )
    return Separation(problem, start, variables, tuple(rows), carriers, origins)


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
