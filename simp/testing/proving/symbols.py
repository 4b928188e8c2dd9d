"""A state whose coefficients, values and limits are symbols, with the operations on it.

Which variables are dependent, the status and the goal are concrete. A variable is its number.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from simp.problems.constraints import UPPER, Side
from simp.problems.numbers import ONE, ZERO
from simp.state.quintuple import Status
from simp.testing.proving import smt
from simp.testing.proving.smt import Formula, Term


class Size(NamedTuple):
    rows: int
    columns: int
    #: The most bounds on each side of each variable, in S and again in B.
    bounds: int


class Slot(NamedTuple):
    """A bound that may or may not be in its set."""

    variable: int
    side: Side
    limit: Term
    present: Formula
    #: Its set and its place among the slots on that side of that variable.
    part: str = "S"
    place: int = 0

    def admits(self, value: Term) -> Formula:
        return within(value, self.side, self.limit)

    def is_like(self, other: Slot) -> Formula:
        return self[:2] == other[:2] and smt.compared("=", self.limit, other.limit)


def within(value: Term, side: Side, limit: Term) -> Formula:
    return smt.compared("≤" if side is UPPER else "≥", value, limit)


def satisfied(slots: Iterable[Slot], values: Sequence[Term]) -> Formula:
    return smt.all_of(smt.implies(b.present, b.admits(values[b.variable])) for b in slots)


class Symbols(NamedTuple):
    E: dict[int, dict[int, Term]]
    B: tuple[Slot, ...]
    beta: tuple[Term, ...]
    S: tuple[Slot, ...]
    s: Status
    goal: int | None
    #: The bounds that a step has added to S, and has taken out of a set.
    gained: tuple[Slot, ...] = ()
    lost: tuple[Slot, ...] = ()

    @classmethod
    def of(cls, size: Size, s: Status, goal: int | None) -> Symbols:
        """The dependent variables come first. The order ≺ is that of the symbols r0, r1, …."""
        every = range(size.rows + size.columns)

        def slots(part: str) -> Iterator[Slot]:
            for x in every:
                for side in Side:
                    for place in range(size.bounds):
                        name = f"{part}{x}{side.word}{place}"
                        yield Slot(x, side, f"c{name}", f"in{name}", part, place)

        E: dict[int, dict[int, Term]] = {
            x: {y: f"a{x}y{y}" for y in every[size.rows :]} for x in every[: size.rows]
        }
        return cls(E, (*slots("B"),), tuple([f"v{x}" for x in every]), (*slots("S"),), s, goal)

    @property
    def variables(self) -> range:
        return range(len(self.beta))

    def are_sets(self) -> Formula:
        """No bound is there twice."""
        groups: dict[tuple[int, Side], list[Slot]] = {}
        for slot in (*self.B, *self.S):
            groups.setdefault((slot.variable, slot.side), []).append(slot)
        pairs = (pair for group in groups.values() for pair in combinations(group, 2))
        return smt.all_of(
            smt.denied(smt.both(a.present, b.present, a.is_like(b))) for a, b in pairs
        )

    def solution(self, letter: str) -> list[Term]:
        """Any solution of E, in new symbols for the independent variables."""
        free: list[Term] = [f"{letter}{y}" for y in self.variables]
        return [self.value_of(x, free) if x in self.E else free[x] for x in self.variables]

    def value_of(self, x: int, values: Sequence[Term]) -> Term:
        return smt.total(smt.times(a, values[y]) for y, a in self.E[x].items())

    def is_solved_by(self, values: Sequence[Term]) -> Formula:
        return smt.all_of(smt.compared("=", values[x], self.value_of(x, values)) for x in self.E)

    def pivot(self, x: int, y: int) -> Symbols:
        a = self.E[x][y]
        solved = {z: smt.over(smt.negative(b), a) for z, b in self.E[x].items() if z != y}
        solved[x] = smt.over(ONE, a)
        E = {
            z: {v: smt.total([row.get(v, ZERO), smt.times(row[y], b)]) for v, b in solved.items()}
            for z, row in self.E.items()
            if z != x
        }
        return self._replace(E=E | {y: solved})

    def update(self, y: int, c: Term) -> Symbols:
        """upd(β, y, c, E), given that β satisfies E."""
        shift, beta = smt.minus(c, self.beta[y]), list(self.beta)
        for x, row in self.E.items():
            beta[x] = smt.total([beta[x], smt.times(row[y], shift)])
        beta[y] = c
        return self._replace(beta=(*beta,))

    def without(self, bound: Slot, part: str) -> Symbols:
        kept = [
            own._replace(present=smt.both(own.present, smt.denied(own.is_like(bound))))
            for own in getattr(self, part)
        ]
        was_there = smt.any_of(smt.both(b.present, b.is_like(bound)) for b in getattr(self, part))
        state = self._replace(lost=(*self.lost, bound._replace(present=was_there)))
        return state._replace(B=(*kept,)) if part == "B" else state._replace(S=(*kept,))

    def including(self, bound: Slot) -> Symbols:
        is_new = smt.denied(smt.any_of(smt.both(b.present, b.is_like(bound)) for b in self.S))
        S, gained = (*self.S, bound._replace(present=is_new)), (*self.gained, bound)
        return self.without(bound, "B")._replace(S=S, gained=gained, lost=self.lost)
