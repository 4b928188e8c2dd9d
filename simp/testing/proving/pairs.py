"""Numbers c + kδ whose two parts are terms. Where k is 0, nothing of δ is left in a formula."""

from collections.abc import Iterable
from typing import NamedTuple

from simp.problems.constraints import UPPER, Side
from simp.problems.numbers import ZERO
from simp.testing.proving import smt
from simp.testing.proving.smt import Formula, Term


class Pair(NamedTuple):
    c: Term
    k: Term = ZERO

    @property
    def has_delta(self) -> Formula:
        return smt.compared("≠", self.k, ZERO)


NOUGHT = Pair(ZERO)


def total(pairs: Iterable[Pair]) -> Pair:
    return Pair(*map(smt.total, zip(NOUGHT, *pairs, strict=True)))


def negative(pair: Pair) -> Pair:
    return Pair(*map(smt.negative, pair))


def minus(left: Pair, right: Pair) -> Pair:
    return Pair(*map(smt.minus, left, right))


def times(left: Pair, right: Pair) -> Pair:
    """Whoever multiplies must see to it that one factor has no δ."""
    k = smt.total([smt.times(left.c, right.k), smt.times(left.k, right.c)])
    return Pair(smt.times(left.c, right.c), k)


def over(left: Pair, divisor: Term) -> Pair:
    return Pair(*[part if part == 0 else smt.over(part, divisor) for part in left])


def chosen(condition: Formula, then: Pair, otherwise: Pair) -> Pair:
    return Pair(*[smt.chosen(condition, a, b) for a, b in zip(then, otherwise, strict=True)])


def compared(sign: str, left: Pair, right: Pair) -> Formula:
    """The sign is one of <, ≤, =, ≠, ≥ and >."""
    if left.k == right.k:
        return smt.compared(sign, left.c, right.c)
    if sign == "≠":
        return smt.denied(compared("=", left, right))
    is_tied = smt.both(smt.compared("=", left.c, right.c), smt.compared(sign, left.k, right.k))
    strict = "<" if sign in "<≤" else ">"
    return smt.any_of([sign != "=" and smt.compared(strict, left.c, right.c), is_tied])


def within(value: Pair, side: Side, limit: Pair) -> Formula:
    return compared("≤" if side is UPPER else "≥", value, limit)
