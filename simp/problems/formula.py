"""Quantifier-free formulas over constraints. Nodes are shared, and compared by identity."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator
from itertools import count
from typing import TYPE_CHECKING, Any, NoReturn, Protocol

from attrs import frozen
from gmpy2 import mpq

from simp.errors import ExpressionError


class Logical:
    """What is true or false of a point: a constraint or a formula."""

    __slots__ = ()

    if TYPE_CHECKING:

        @property
        def name(self) -> str | None: ...

        def named(self, name: str) -> Logical: ...

    def __and__(self, other: Logical | bool) -> Formula:
        return And(self, other)

    def __or__(self, other: Logical | bool) -> Formula:
        return Or(self, other)

    def __xor__(self, other: Logical | bool) -> Formula:
        return Xor(self, other)

    def __invert__(self) -> Formula:
        return Not(self)

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__

    def __bool__(self) -> NoReturn:
        raise ExpressionError(
            "a constraint has no truth value. Python reads `0 <= x <= 1` as `0 <= x and x <= 1`, "
            "which would drop half of it: write `x.between(0, 1)`, and & | ~ for and, or, not"
        )


@frozen(eq=False, repr=False)
class Formula(Logical):
    #: "and", "or", "not", "xor", "ite", or "bool" for a Boolean variable.
    connective: str
    operands: tuple[Logical, ...] = ()
    #: The name of a Boolean variable.
    symbol: str = ""
    name: str | None = None

    def named(self, name: str) -> Formula:
        return Formula(self.connective, self.operands, self.symbol, name)

    def __repr__(self) -> str:
        return self.symbol or f"<Formula: {self.connective} of {len(self.operands)}>"


TRUE, FALSE = Formula("and"), Formula("or")


class Branch(Protocol):
    """A linear term."""

    @property
    def terms(self) -> tuple[tuple[str, mpq], ...]: ...

    @property
    def constant(self) -> mpq: ...


class Conditional(str):
    """The term `ite(condition, then, otherwise)`. In a sum it stands where a name would."""

    condition: Logical
    then: Branch
    otherwise: Branch
    _serial = count()

    def __new__(cls, condition: Logical, then: Branch, otherwise: Branch) -> Conditional:
        # No reader lets a name start with NUL, so this one differs from all of the user's.
        term = super().__new__(cls, f"\0ite{next(cls._serial)}")
        term.condition, term.then, term.otherwise = condition, then, otherwise
        return term

    def __reduce__(self) -> tuple[object, ...]:
        # A copy gets a new name, since another process has counted for itself.
        return Conditional, (self.condition, self.then, self.otherwise)

    def __format__(self, specification: str) -> str:
        return "ite(…)"


def logical(operand: object) -> Logical:
    if isinstance(operand, bool):
        return TRUE if operand else FALSE
    if not isinstance(operand, Logical):
        raise ExpressionError(f"expected a constraint or a formula, got {operand!r}")
    return operand


def _operands(given: tuple[Any, ...]) -> tuple[Logical, ...]:
    listed = given[0] if len(given) == 1 and isinstance(given[0], Iterable) else given
    return tuple(map(logical, listed))


def boolean(name: str) -> Formula:
    """A Boolean variable, to use in formulas.

    Args:
        name: Its name in models. Two calls with one name give the same variable.

    Returns:
        A formula that holds if the variable is true.

    >>> simp.solve([~boolean("late")]).model
    {'late': False}
    """
    if not isinstance(name, str) or not name:
        raise ExpressionError(f"a variable's name is a non-empty string, not {name!r}")
    return Formula("bool", symbol=name)


def And(*operands: Logical | bool | Iterable[Logical]) -> Formula:
    """The formula that holds if all operands do. `a & b` is the same.

    Args:
        operands: Constraints, formulas or truth values, or one iterable of them.

    >>> x = simp.variable("x")
    >>> simp.solve([And(x >= 2, x <= 1)]).status
    'unsat'
    """
    return Formula("and", _operands(operands))


def Or(*operands: Logical | bool | Iterable[Logical]) -> Formula:
    """The formula that holds if at least one operand does. `a | b` is the same.

    Args:
        operands: Constraints, formulas or truth values, or one iterable of them.

    >>> x = simp.variable("x")
    >>> simp.solve([Or(x <= -1, x >= 3), x >= 0]).model
    {'x': Fraction(3, 1)}
    """
    return Formula("or", _operands(operands))


def Not(operand: Logical | bool) -> Formula:
    """The formula that holds if its operand does not. `~a` is the same.

    Args:
        operand: A constraint, a formula or a truth value.

    >>> x = simp.variable("x")
    >>> simp.solve([Not(x < 2)]).model
    {'x': Fraction(2, 1)}
    """
    return Formula("not", (logical(operand),))


def Xor(first: Logical | bool, second: Logical | bool) -> Formula:
    """The formula that holds if exactly one of two operands does. `a ^ b` is the same.

    Args:
        first, second: Constraints, formulas or truth values.

    >>> x = simp.variable("x")
    >>> simp.solve([Xor(x >= 1, x >= 2), x >= 2]).status
    'unsat'
    """
    return Formula("xor", (logical(first), logical(second)))


def Implies(premise: Logical | bool, conclusion: Logical | bool) -> Formula:
    """The formula that holds unless the premise is true and the conclusion false.

    Args:
        premise, conclusion: Constraints, formulas or truth values.

    >>> x, fast = simp.variable("x"), boolean("fast")
    >>> simp.solve([Implies(fast, x >= 3), x <= 1]).model["fast"]
    False
    """
    return Or(Not(premise), conclusion)


def Iff(first: Logical | bool, second: Logical | bool) -> Formula:
    """The formula that holds if its two operands are both true or both false.

    Args:
        first, second: Constraints, formulas or truth values.

    >>> x, fast = simp.variable("x"), boolean("fast")
    >>> simp.solve([Iff(fast, x >= 3), x >= 5]).model["fast"]
    True
    """
    return Not(Xor(first, second))


def conditionals_in(holder: Any) -> list[Conditional]:
    """Those among the terms of a constraint, an objective or a linear term."""
    return [x for x, _ in holder.terms if type(x) is Conditional]


def post_order(roots: Iterable[Any], known: Container[int] = ()) -> Iterator[Any]:
    """Each formula, constraint and conditional once, after its parts. There is no recursion.

    A node whose identity is `known` is left out, with its parts.
    """
    seen: set[int] = set()
    stack: list[tuple[Any, Iterator[Any]]] = [(None, iter(roots))]
    while stack:
        for node in stack[-1][1]:
            if id(node) not in seen and id(node) not in known:
                seen.add(id(node))
                if parts := parts_of(node):
                    stack.append((node, iter(parts)))
                    break
                yield node
        else:
            if (finished := stack.pop()[0]) is not None:
                yield finished


def parts_of(node: Any) -> Iterable[Any]:
    if type(node) is Formula:
        return node.operands
    if type(node) is Conditional:
        return [node.condition, *conditionals_in(node.then), *conditionals_in(node.otherwise)]
    return conditionals_in(node)
