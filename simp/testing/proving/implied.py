"""That a derived or a dropped bound follows from the others, in the way that a run demands.

A run wants multipliers. Those can be missing even if the bound holds in all solutions, since there
may be no solution.
"""

from collections.abc import Iterable, Sequence

from simp.problems.constraints import UPPER, Side
from simp.problems.numbers import ONE, ZERO
from simp.testing.proving import pairs, smt
from simp.testing.proving.pairs import NOUGHT, Pair
from simp.testing.proving.smt import Formula, Term
from simp.testing.proving.symbols import Slot, Symbols, satisfied

#: A variable, 1 or −1, and a coefficient.
_Summand = tuple[int, int, Term]


def is_unfounded(before: Symbols, rule: str, after: Symbols) -> Formula:
    """Whether the step derives a bound without multipliers, or drops one that no one row gives."""
    then, now = ((*state.B, *state.S) for state in (before, after))
    faults = [smt.both(b.present, smt.denied(_by_one_row(b, before, now))) for b in after.lost]
    for bound in after.gained:
        is_far = smt.denied(_by_one_row(bound, before, then))
        faults.append(smt.both(bound.present, is_far, _lacks_multipliers(bound, before)))
    return smt.any_of(faults)


def is_solution(slots: Iterable[Slot], point: Sequence[Term]) -> Formula:
    """A point of plain rationals satisfies them, the strict ones strictly."""
    return smt.all_of(smt.implies(b.present, b.admits(Pair(point[b.variable]))) for b in slots)


def _lacks_multipliers(bound: Slot, state: Symbols) -> Formula:
    """By Motzkin's theorem, one of these three systems then has a solution."""
    point, slots = state.solution("m"), (*state.B, *state.S)

    def is_beyond(limit_of: Slot, others: Iterable[Slot]) -> Formula:
        return smt.both(is_solution(others, point), smt.denied(is_solution([limit_of], point)))

    sure, *closed = (
        b._replace(limit=Pair(b.limit.c)) for b in (bound._replace(present=True), *slots)
    )
    way, *cone = (b._replace(limit=NOUGHT) for b in (sure, *slots))
    systems = is_beyond(bound, slots), is_beyond(sure, closed), is_beyond(way, cone)
    return smt.any_of(systems)


def _by_one_row(bound: Slot, state: Symbols, slots: Sequence[Slot]) -> Formula:
    """As `simp.state.derived.reasons_in_one_row`. Each sum says that p·x is Σ ±q·v."""
    x = bound.variable
    sums: list[tuple[Term, list[_Summand]]] = [(ONE, [(x, 1, ONE)])]
    for z, row in state.E.items():
        if z == x:
            sums.append((ONE, [(y, 1, a) for y, a in row.items()]))
        elif x in row:
            sums.append((row[x], [(z, 1, ONE), *[(y, -1, a) for y, a in row.items() if y != x]]))
    return smt.any_of(
        smt.both(is_so, _by_sum(bound, way, p, summands, slots))
        for p, summands in sums
        for sign, way in ((">", bound.side), ("<", bound.side.opposite))
        if (is_so := smt.compared(sign, p, ZERO)) is not False
    )


def _by_sum(
    bound: Slot, way: Side, p: Term, summands: list[_Summand], slots: Sequence[Slot]
) -> Formula:
    """Whether the tightest bounds keep the sum from going that way past p times the limit."""
    ends, are_there, are_strict = [], [], []
    for v, unit, q in summands:
        for sign, side in zip("><"[::unit], (way, way.opposite), strict=True):
            counts = smt.compared(sign, q, ZERO)
            is_there, end, product = _tightest(q, [b for b in slots if b[:2] == (v, side)])
            ends.append(smt.chosen(counts, product if unit > 0 else smt.negative(product), ZERO))
            are_there.append(smt.implies(counts, is_there))
            are_strict.append(smt.both(counts, end.has_delta))
    total, due = smt.total(ends), smt.times(p, bound.limit.c)
    is_as_strict = smt.implies(bound.limit.has_delta, smt.any_of(are_strict))
    is_tied = smt.both(smt.compared("=", total, due), is_as_strict)
    is_short = smt.compared("<" if way is UPPER else ">", total, due)
    return smt.both(*are_there, smt.any_of([is_short, is_tied]))


def _tightest(factor: Term, slots: Sequence[Slot]) -> tuple[Formula, Pair, Term]:
    """That one of them is there, the tightest limit, and its rational part times the factor."""
    product: Term = ZERO
    limit = NOUGHT
    for slot in slots:
        wins = smt.both(
            slot.present,
            satisfied([b for b in slots if b is not slot], {slot.variable: slot.limit}),
        )
        limit = pairs.chosen(wins, slot.limit, limit)
        product = smt.chosen(wins, smt.times(factor, slot.limit.c), product)
    return smt.any_of(slot.present for slot in slots), limit, product
