"""Derived bounds, and the multipliers that show a bound or a contradiction to follow under E."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import TypeAlias

from gmpy2 import mpq

from simp.errors import ExpressionError
from simp.problems.constraints import Side
from simp.problems.numbers import ONE, ZERO, Number, rational
from simp.state.bounds import Bound
from simp.state.equations import Equations, Row
from simp.state.values import Delta, Value, parts
from simp.state.variables import Variable

#: A sum of bounds, each times its multiplier. A lower bound x ≥ c counts as −x ≤ −c.
Weighted: TypeAlias = tuple[tuple[Bound, mpq], ...]
Multipliers: TypeAlias = Mapping[Bound, Number] | Iterable[tuple[Bound, Number]]
#: The tightest known bound of a variable on a side.
Ends: TypeAlias = Callable[[Variable, Side], Bound | None]


class Derived(Bound):
    """A bound that a rule has derived. It equals the plain bound, and knows where it comes from."""

    #: On bounds that the problem gives. None if the rule has not said.
    reasons: Weighted | None = None


def derived(bound: Bound, reasons: Weighted | None) -> Derived:
    found = Derived(*bound)
    found.reasons = reasons and in_given_bounds(reasons)
    return found


def in_given_bounds(bounds: Iterable[tuple[Bound, mpq]]) -> Weighted:
    """Each derived bound is replaced by its reasons, which are at least as strong."""
    totals: dict[Bound, mpq] = {}
    for bound, weight in bounds:
        if type(bound) is Derived and bound.reasons is not None:
            for reason, factor in bound.reasons:
                totals[reason] = totals.get(reason, ZERO) + weight * factor
        else:
            totals[bound] = totals.get(bound, ZERO) + weight
    return tuple(totals.items())


def exact_value(value: object) -> Value:
    return Delta(rational(value.c), value.k) if isinstance(value, Delta) else rational(value)


def exact_bound(bound: Bound) -> Bound:
    """A bound as a user has made it, with the numbers that states use."""
    if not (isinstance(bound, Bound) and isinstance(bound.variable, Variable)):
        raise ExpressionError(f"expected a bound on a variable of the state, got {bound!r}")
    side, limit = Side(bound.side), exact_value(bound.limit)
    c, k = parts(limit)
    # x ≤ c + δ says nothing of the rationals that x ≤ c does not.
    return Bound(bound.variable, side, c if k * side > 0 else limit)


def weighted(multipliers: Multipliers) -> Weighted:
    pairs = multipliers.items() if isinstance(multipliers, Mapping) else multipliers
    exact = [(exact_bound(bound), rational(weight)) for bound, weight in pairs]
    return tuple([pair for pair in exact if pair[1]])


def substituted(combination: Row, E: Equations) -> dict[Variable, mpq]:
    """A sum of variables, written in the independent variables of E."""
    total: defaultdict[Variable, mpq] = defaultdict(mpq)
    for x, factor in combination.items():
        for y, a in (E.row(x) if E.is_dependent(x) else {x: ONE}).items():
            total[y] += factor * a
    return {y: a for y, a in total.items() if a}


def shortfall(E: Equations, reasons: Weighted, bound: Bound | None) -> str | None:
    """Why the sum does not give the bound, or without one a contradiction. None if it does."""
    left: defaultdict[Variable, mpq] = defaultdict(mpq)
    right: Value = ZERO
    for reason, weight in reasons:
        if weight <= 0:
            return f"the multiplier of {reason} is not positive"
        left[reason.variable] += weight * reason.side
        right += reason.limit * weight * reason.side
    if bound is not None:
        left[bound.variable] -= int(bound.side)
    if rest := substituted(left, E):
        return f"{min(rest)} does not cancel in the sum of the reasons"
    c, k = parts(right)
    if bound is None:
        return None if right < 0 else f"the reasons add up to 0 {'<' if k else '≤'} {c}"
    limit, strictness = parts(bound.limit * bound.side)
    if c < limit or (c == limit and (k or not strictness)):
        return None
    return f"the reasons give only {Bound(bound.variable, bound.side, right * bound.side)}"


def reasons_in_one_row(E: Equations, bound: Bound, ends: Ends) -> Weighted | None:
    """Multipliers for the bound from another on its variable, or from one equation."""
    x, side, _ = bound
    sums: list[Row] = [{x: ONE}, *([E.row(x)] if E.is_dependent(x) else [])]
    for z, a in E.column(x).items():
        sums.append({z: 1 / a} | {y: -b / a for y, b in E.row(z).items() if y != x})
    for terms in sums:
        found = [(ends(y, side if a > 0 else side.opposite), abs(a)) for y, a in terms.items()]
        reasons = tuple([(end, weight) for end, weight in found if end is not None])
        if len(reasons) == len(terms) and shortfall(E, reasons, bound) is None:
            return reasons
    return None
