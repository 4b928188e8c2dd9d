"""A state whose coefficients, values and limits are symbols, with the operations on it.

Which variables are dependent, the status and the goal are concrete. A variable is its number.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from gmpy2 import mpq

from simp.problems.constraints import Side
from simp.problems.numbers import ONE, ZERO
from simp.state.quintuple import Status
from simp.testing.proving import pairs, smt
from simp.testing.proving.pairs import Pair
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
    limit: Pair
    present: Formula
    #: Its set and its place among the slots on that side of that variable.
    part: str = "S"
    place: int = 0

    def admits(self, value: Pair) -> Formula:
        return pairs.within(value, self.side, self.limit)

    def is_like(self, other: Slot) -> Formula:
        return self[:2] == other[:2] and pairs.compared("=", self.limit, other.limit)

    def is_among(self, slots: Iterable[Slot]) -> Formula:
        return smt.any_of(smt.both(slot.is_like(self), slot.present) for slot in slots)

    def unless(self, condition: Formula) -> Slot:
        return self._replace(present=smt.both(self.present, smt.denied(condition)))


def satisfied(slots: Iterable[Slot], values: Sequence[Pair] | dict[int, Pair]) -> Formula:
    return smt.all_of(smt.implies(b.present, b.admits(values[b.variable])) for b in slots)


class Symbols(NamedTuple):
    E: dict[int, dict[int, Term]]
    B: tuple[Slot, ...]
    beta: tuple[Pair, ...]
    S: tuple[Slot, ...]
    s: Status
    goal: int | None
    #: The bounds that a step has derived, and that it has taken out for good.
    gained: tuple[Slot, ...] = ()
    lost: tuple[Slot, ...] = ()

    @classmethod
    def of(cls, size: Size, s: Status, goal: int | None, has_delta: bool = False) -> Symbols:
        """The dependent variables come first. The order ≺ is that of the symbols r0, r1, ….

        A state with δ is like one in which δ is a small rational, for any text that cannot tell
        δ from other numbers. So only the other texts need `has_delta`.
        """
        every = range(size.rows + size.columns)

        def number(name: str) -> Pair:
            return Pair(name, f"k{name}" if has_delta else ZERO)

        def slots(part: str) -> Iterator[Slot]:
            for x in every:
                for side in Side:
                    for place in range(size.bounds):
                        name = f"{part}{x}{side.word}{place}"
                        yield Slot(x, side, number(f"c{name}"), f"in{name}", part, place)

        E: dict[int, dict[int, Term]] = {
            x: {y: f"a{x}y{y}" for y in every[size.rows :]} for x in every[: size.rows]
        }
        return cls(
            E, (*slots("B"),), tuple([number(f"v{x}") for x in every]), (*slots("S"),), s, goal
        )

    @property
    def variables(self) -> range:
        return range(len(self.beta))

    def _groups(self) -> dict[tuple[int, Side], list[Slot]]:
        groups: dict[tuple[int, Side], list[Slot]] = {}
        for slot in (*self.B, *self.S):
            groups.setdefault((slot.variable, slot.side), []).append(slot)
        return groups

    def are_sets(self) -> Formula:
        """No bound is there twice."""
        twos = (two for group in self._groups().values() for two in combinations(group, 2))
        return smt.all_of(smt.denied(smt.both(a.present, b.present, a.is_like(b))) for a, b in twos)

    def has_proper_limits(self) -> Formula:
        """δ only makes a bound tighter, and one δ does so in B."""
        return smt.all_of(
            smt.implies(
                slot.limit.has_delta,
                smt.compared("=", slot.limit.k, mpq(-slot.side))
                if slot.part == "B"
                else smt.compared("<" if slot.side > 0 else ">", slot.limit.k, ZERO),
            )
            for slot in (*self.B, *self.S)
        )

    def counts(self) -> dict[tuple[int, Side], Term]:
        """How many bounds B ∪ S has on each side of each variable."""
        return {
            key: smt.total(smt.chosen(slot.present, ONE, ZERO) for slot in group)
            for key, group in self._groups().items()
        }

    def solution(self, letter: str) -> list[Term]:
        """Any solution of E, in new symbols for the independent variables."""
        free: list[Term] = [f"{letter}{y}" for y in self.variables]
        return [self.value_of(x, free) if x in self.E else free[x] for x in self.variables]

    def value_of(self, x: int, values: Sequence[Term]) -> Term:
        return smt.total(smt.times(a, values[y]) for y, a in self.E[x].items())

    def is_solved_by(self, values: Sequence[Term]) -> Formula:
        return smt.all_of(smt.compared("=", values[x], self.value_of(x, values)) for x in self.E)

    def equations_hold(self) -> Formula:
        return smt.all_of(self.is_solved_by([b[part] for b in self.beta]) for part in (0, 1))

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

    def update(self, y: int, c: Pair) -> Symbols:
        """upd(β, y, c, E), given that β satisfies E."""
        shift, beta = pairs.minus(c, self.beta[y]), list(self.beta)
        for x, row in self.E.items():
            beta[x] = pairs.total([beta[x], pairs.times(Pair(row[y]), shift)])
        beta[y] = c
        return self._replace(beta=(*beta,))

    def changed(self, changes: Iterable[tuple[str, bool, Slot | None]]) -> Symbols:
        """Each change puts a bound into B or S, or takes it out. None stands for all of B."""
        listed = [
            (part, adds, _tightened_only(b) if b and adds else b) for part, adds, b in changes
        ]

        def is_in(part: str, bound: Slot, was_in: Formula) -> Formula:
            """The last change of a bound counts."""
            for _, is_added, other in [change for change in listed if change[0] == part]:
                is_it = bound.is_among(self.B) if other is None else bound.is_like(other)
                was_in = (
                    smt.any_of([is_it, was_in]) if is_added else smt.both(smt.denied(is_it), was_in)
                )
            return was_in

        added = [b for part, is_added, b in listed if part == "S" and is_added]
        joining = [own for b in added for own in (self.B if b is None else [b])]
        joined = [
            b.unless(
                smt.any_of([b.is_among([*self.S, *joining[:n]]), smt.denied(is_in("S", b, False))])
            )
            for n, b in enumerate(joining)
        ]
        S = [*(b.unless(smt.denied(is_in("S", b, True))) for b in self.S), *joined]
        B = [b.unless(smt.implies(is_in("B", b, True), is_in("S", b, False))) for b in self.B]
        gained = [bound.unless(bound.is_among(self.B)) for bound in joined]
        lost = [
            b._replace(present=b.is_among((*self.B, *self.S))).unless(b.is_among((*B, *S)))
            for _, is_added, b in listed
            if b is not None and not is_added
        ]
        return self._replace(B=(*B,), S=(*S,), gained=(*gained,), lost=(*lost,))


def _tightened_only(bound: Slot) -> Slot:
    """x ≤ c + δ joins a set as x ≤ c."""
    c, k = bound.limit
    is_looser = smt.compared(">" if bound.side > 0 else "<", k, ZERO)
    return bound._replace(limit=Pair(c, smt.chosen(is_looser, ZERO, k)))
