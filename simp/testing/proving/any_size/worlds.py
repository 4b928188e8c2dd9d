"""A state of any size. Variables and bounds are sorts, and each part of the state is a function.

Each real state is a model of the axioms here, with δ as a small rational. No sum is needed, since
the row lemma says enough about what it means to solve E.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from simp.problems.numbers import ONE, ZERO
from simp.state.quintuple import Status
from simp.testing.proving import smt
from simp.testing.proving.smt import Formula, Term

STATUSES = {status: mpq(number) for number, status in enumerate(Status)}
GOAL, HAS_GOAL = "goal", "hasgoal"
#: The name of a variable starts with v, and that of a bound with b.
Binders: TypeAlias = list[str]
Values: TypeAlias = Callable[[str], Term]


def sort_of(name: str) -> str:
    return "Bound" if name[0] == "b" else "Variable"


def exists(binders: Iterable[str], formula: Formula) -> Formula:
    """A real state may have no variable or no bound, while a sort is never empty.

    That does no harm, since `is_variable` and the sets B and S say which members count.
    """
    listed = " ".join(f"({name} {sort_of(name)})" for name in binders)
    return f"(exists ({listed}) {formula})" if listed and isinstance(formula, str) else formula


def for_all(binders: Iterable[str], formula: Formula) -> Formula:
    return smt.denied(exists(binders, smt.denied(formula)))


def same(x: str, y: str) -> Formula:
    return x == y or f"(= {x} {y})"


def is_variable(x: str) -> Formula:
    return f"(isvariable {x})"


def within(value: Term, is_upper: Formula, limit: Term) -> Formula:
    below, above = smt.compared("≤", value, limit), smt.compared("≥", value, limit)
    return smt.both(smt.implies(is_upper, below), smt.implies(smt.denied(is_upper), above))


def admits(b: str, values: Values) -> Formula:
    return within(values(f"(owner {b})"), f"(upper {b})", f"(limit {b})")


class World(NamedTuple):
    is_dependent: Callable[[str], Formula]
    #: Of y in the equation of x. It is 0 unless x is dependent and y is not.
    coefficient: Callable[[str, str], Term]
    value: Values
    in_B: Callable[[str], Formula]
    in_S: Callable[[str], Formula]
    s: Term
    #: Whether ≺ is read backwards.
    is_reversed: bool = False

    @classmethod
    def named(cls, tag: str = "") -> World:
        """Worlds with different tags have the same B and S."""
        return cls(
            lambda x: f"(dependent{tag} {x})",
            lambda x, y: f"(A{tag} {x} {y})",
            lambda x: f"(beta{tag} {x})",
            lambda b: f"(inB {b})",
            lambda b: f"(inS {b})",
            f"status{tag}",
        )

    def has_status(self, *statuses: str) -> Formula:
        return smt.any_of(smt.compared("=", self.s, STATUSES[Status(s)]) for s in statuses)

    def before(self, x: str, y: str) -> Formula:
        return smt.compared(">" if self.is_reversed else "<", f"(rank {x})", f"(rank {y})")

    def implied(self, x: str, y: str) -> Term:
        """The coefficient under E ⊨, where an independent y is 1·y."""
        return smt.chosen(
            smt.both(same(x, y), smt.denied(self.is_dependent(x))), ONE, self.coefficient(x, y)
        )

    def is_a_state(self) -> Formula:
        x, y, b = "vx", "vy", "bb"
        has_entry = smt.compared("≠", self.coefficient(x, y), ZERO)
        roles = self.is_dependent(x), smt.denied(self.is_dependent(y)), is_variable(y)
        is_held = smt.any_of([self.in_B(b), self.in_S(b)])
        return smt.both(
            for_all([x, y], smt.implies(has_entry, smt.both(*roles))),
            for_all([x], smt.implies(self.is_dependent(x), is_variable(x))),
            for_all([x], same(f"(ranked (rank {x}))", x)),
            for_all([b], smt.denied(smt.both(self.in_B(b), self.in_S(b)))),
            for_all([b], smt.implies(is_held, is_variable(f"(owner {b})"))),
            smt.implies(HAS_GOAL, is_variable(GOAL)),
        )

    def is_final(self) -> Formula:
        is_done = smt.both(smt.denied(exists(["bb"], self.in_B("bb"))), smt.denied(HAS_GOAL))
        return smt.any_of(
            [smt.denied(self.has_status("⊤", "IV", "DV")), smt.both(self.has_status("⊤"), is_done)]
        )

    def row_lemma(self, first: Values, second: Values) -> Formula:
        """For two solutions of E: if a dependent x differs, some y in its row differs that way."""
        x, y, claims = "vx", "vy", []
        for more, less in ("><", "<>"):
            a, cause = self.coefficient(x, y), []
            for sign, way in ((">", more), ("<", less)):
                cause.append(
                    smt.both(smt.compared(sign, a, ZERO), smt.compared(way, first(y), second(y)))
                )
            differs = smt.both(self.is_dependent(x), smt.compared(more, first(x), second(x)))
            claims.append(for_all([x], smt.implies(differs, exists([y], smt.any_of(cause)))))
        return smt.all_of(claims)

    def pivot(self, x: str, y: str) -> World:
        old = self.coefficient

        def coefficient(z: str, v: str) -> Term:
            solved = smt.over(smt.chosen(same(v, x), ONE, smt.negative(old(x, v))), old(x, y))
            other = smt.total([old(z, v), smt.times(old(z, y), solved)])
            is_gone = smt.any_of([same(z, x), same(v, y)])
            return smt.chosen(is_gone, ZERO, smt.chosen(same(z, y), solved, other))

        def is_dependent(z: str) -> Formula:
            return smt.any_of([same(z, y), smt.both(self.is_dependent(z), smt.denied(same(z, x)))])

        return self._replace(is_dependent=is_dependent, coefficient=coefficient)

    def moved(self, y: str, shift: Term, x: str, c: Term) -> Values:
        """The values once the independent y has moved by that much, which takes x to c."""

        def value(z: str) -> Term:
            change = smt.chosen(same(z, y), shift, smt.times(self.coefficient(z, y), shift))
            return smt.chosen(same(z, x), c, smt.total([self.value(z), change]))

        return value
