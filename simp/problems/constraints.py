"""Constraints and objectives as the user wrote them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from enum import IntEnum
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

from attrs import frozen
from gmpy2 import mpq

from simp.problems.formula import Logical
from simp.problems.numbers import ONE, ZERO, added

Terms: TypeAlias = tuple[tuple[str, mpq], ...]
Sense: TypeAlias = Literal["maximize", "minimize"]


class Side(IntEnum):
    """Whether a limit is a lower or an upper one.

    `Side.LOWER` is −1 and `Side.UPPER` is 1, so each inequality reads `side · terms ≤ side ·
    limit`.

    >>> Side.UPPER.opposite.relation(), Side.UPPER.word
    ('>=', 'upper')
    """

    LOWER = -1
    UPPER = 1

    @cached_property
    def opposite(self) -> Side:
        return LOWER if self is UPPER else UPPER

    @property
    def word(self) -> str:
        return "upper" if self is UPPER else "lower"

    def relation(self, strict: bool = False) -> str:
        return ("<" if self is UPPER else ">") + ("" if strict else "=")


LOWER, UPPER = Side.LOWER, Side.UPPER


class Limit(NamedTuple):
    value: mpq
    strict: bool = False


@frozen(repr=False)
class Constraint(Logical):
    """A linear constraint `lower ≤ terms ≤ upper`, which a comparison of two terms gives.

    Attributes:
        terms: Pairs of a variable's name and its coefficient. A variable that has cancelled stays
            with the coefficient 0, so that it still gets a value.
        lower, upper: Each is None, or a limit with its `value` and whether it is `strict`.
        name: The label in certificates and cores. `named` gives a copy with another one.

    >>> x, y = simp.variables("x y")
    >>> (x + y < 3).named("budget")
    budget: x + y < 3
    """

    terms: Terms
    lower: Limit | None = None
    upper: Limit | None = None
    name: str | None = None

    def named(self, name: str) -> Constraint:
        return Constraint(self.terms, self.lower, self.upper, name)

    def limit(self, side: Side) -> Limit | None:
        return self.upper if side is UPPER else self.lower

    def limits(self) -> Iterator[tuple[Side, Limit]]:
        if self.lower is not None:
            yield LOWER, self.lower
        if self.upper is not None:
            yield UPPER, self.upper

    @property
    def is_equation(self) -> bool:
        return self.lower is not None and self.lower == self.upper and not self.lower.strict

    def admits(self, value: mpq) -> bool:
        """Whether the constraint holds if its terms have this value."""
        return all(
            (limit - value) * side > 0 or (value == limit and not strict)
            for side, (limit, strict) in self.limits()
        )

    def __repr__(self) -> str:
        lower, upper, terms = self.lower, self.upper, show_sum(self.terms)
        if lower and self.is_equation:
            text = f"{terms} = {lower.value}"
        elif lower and not upper:
            text = f"{terms} {LOWER.relation(lower.strict)} {lower.value}"
        else:
            text = f"{terms} {UPPER.relation(upper.strict)} {upper.value}" if upper else terms
            text = f"{lower.value} {UPPER.relation(lower.strict)} {text}" if lower else text
        return text if self.name is None else f"{self.name}: {text}"


def variable_bound(variable: str, lower: mpq | None, upper: mpq | None) -> Constraint:
    """An entry of a bounds section. It goes by the name of its variable."""
    return Constraint(
        ((variable, ONE),),
        None if lower is None else Limit(lower),
        None if upper is None else Limit(upper),
        variable,
    )


@frozen(repr=False)
class Objective:
    sense: Sense
    terms: Terms
    constant: mpq = ZERO
    name: str | None = None

    @property
    def sign(self) -> int:
        """The factor that turns this objective into one to maximise."""
        return 1 if self.sense == "maximize" else -1

    def beyond(self, value: mpq, strict: bool) -> Constraint:
        """That the objective is better than this value, or else at least as good."""
        limit = Limit(value - self.constant, strict)
        return Constraint(self.terms, *((limit, None) if self.sign > 0 else (None, limit)))

    def __repr__(self) -> str:
        return f"{self.sense} {show_sum(self.terms, self.constant)}"


def evaluate(terms: Terms, point: Mapping[str, mpq | int]) -> mpq:
    return added([a * value for x, a in terms if (value := point[x])])


def evaluator(point: Mapping[str, mpq | int]) -> Callable[[Terms], mpq]:
    """As `evaluate`, for many sums at a point whose values are mostly 0."""
    others = {x: value for x, value in point.items() if value}
    return lambda terms: added([a * others[x] for x, a in terms if x in others])


def show_sum(terms: Iterable[tuple[object, mpq]], constant: mpq = ZERO) -> str:
    """A linear sum as a person writes it.

    >>> show_sum([("x", mpq(-1)), ("y", mpq(3, 4))], mpq(2))
    '-x + 3/4 y + 2'
    """
    pieces = [(a < 0, f"{x}" if abs(a) == 1 else f"{abs(a)} {x}") for x, a in terms]
    if constant or not pieces:
        pieces.append((constant < 0, f"{abs(constant)}"))
    (negative, first), *rest = pieces
    tail = "".join(f" {'-' if minus else '+'} {piece}" for minus, piece in rest)
    return f"{'-' if negative else ''}{first}{tail}"
