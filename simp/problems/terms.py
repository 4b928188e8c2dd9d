"""Linear terms that compare to constraints, so that Python can spell `2*x - y >= 0`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypeAlias, overload

from attrs import frozen
from gmpy2 import mpq

from simp.errors import DivisionByZero, ExpressionError, NotLinear
from simp.problems.constraints import Constraint, Limit, Objective, Terms, show_sum
from simp.problems.formula import Branch, Conditional, Formula, Logical, Not, logical
from simp.problems.numbers import ONE, ZERO, Number, rational


@frozen(eq=False, repr=False)
class Linear:
    """A sum of variables with rational coefficients, plus a constant.

    >>> x, y = variables("x y")
    >>> 2 * (x + 1) - y / 2 >= 0.5
    2 x - 1/2 y >= -3/2
    """

    terms: Terms = ()
    constant: mpq = ZERO

    # NumPy scalars then leave `number * x` to the methods below.
    __array_priority__ = 100

    def __add__(self, other: Operand) -> Linear:
        return total([self, other])

    def __radd__(self, other: Operand) -> Linear:
        return total([other, self])

    def __sub__(self, other: Operand) -> Linear:
        return self + -linear(other)

    def __rsub__(self, other: Operand) -> Linear:
        return other + -self

    def __neg__(self) -> Linear:
        return self * -1

    def __pos__(self) -> Linear:
        return self

    def __mul__(self, other: Operand) -> Linear:
        left, right = self, linear(other)
        if right.terms:
            left, right = right, left
        if right.terms:
            found = _by_cases(right, left) or _by_cases(left, right)
            if found is None:
                raise NotLinear("a product of variables is not linear")
            return found
        factor = right.constant
        return Linear(tuple([(x, a * factor) for x, a in left.terms]), left.constant * factor)

    __rmul__ = __mul__

    def __truediv__(self, other: Operand) -> Linear:
        divisor = linear(other)
        if divisor.terms:
            return self * _reciprocal(divisor)
        if not divisor.constant:
            raise DivisionByZero("division by zero")
        return self * (1 / divisor.constant)

    def __rtruediv__(self, other: Operand) -> Linear:
        return linear(other) / self

    def __le__(self, other: Operand) -> Constraint:
        return compare(self, "<=", linear(other))

    def __lt__(self, other: Operand) -> Constraint:
        return compare(self, "<", linear(other))

    def __ge__(self, other: Operand) -> Constraint:
        return compare(self, ">=", linear(other))

    def __gt__(self, other: Operand) -> Constraint:
        return compare(self, ">", linear(other))

    def __eq__(self, other: Operand) -> Constraint:  # type: ignore[override]
        return compare(self, "=", linear(other))

    def __ne__(self, other: Operand) -> Formula:  # type: ignore[override]
        return Not(self == other)

    def __hash__(self) -> int:
        return id(self)

    def between(self, lower: Number, upper: Number) -> Constraint:
        """The one constraint `lower <= self <= upper`."""
        return Constraint(
            self.terms, (self >= rational(lower)).lower, (self <= rational(upper)).upper
        )

    def __repr__(self) -> str:
        return show_sum(self.terms, self.constant)


Operand: TypeAlias = Linear | Number

_MIRRORED = {"<=": ">=", "<": ">", "=": "=", ">": "<", ">=": "<="}


def variable(name: str) -> Linear:
    """A variable over the rationals. It is free until a constraint bounds it.

    Args:
        name: Its name in models. Two calls with one name give the same variable.

    Returns:
        A term. Terms can be added, multiplied by numbers, and compared to give constraints.

    >>> 2 * variable("x") >= 1
    2 x >= 1
    """
    if not isinstance(name, str) or not name:
        raise ExpressionError(f"a variable's name is a non-empty string, not {name!r}")
    return Linear(((name, ONE),))


def variables(names: str | Iterable[str]) -> tuple[Linear, ...]:
    """Several variables over the rationals.

    Args:
        names: A list of names, or one string in which spaces or commas separate them.

    Returns:
        A term for each name, in that order.

    >>> x, y = variables("x y")
    >>> x + y >= 2
    x + y >= 2
    """
    listed = names.replace(",", " ").split() if isinstance(names, str) else names
    return tuple(map(variable, listed))


def linear(operand: Operand) -> Linear:
    return operand if isinstance(operand, Linear) else Linear((), rational(operand))


def total(operands: Iterable[Operand]) -> Linear:
    """The sum of many terms. Unlike `sum`, it takes time linear in their number.

    Args:
        operands: Terms and numbers.

    >>> total(variables("x y z")) <= 1
    x + y + z <= 1
    """
    coefficients: dict[str, mpq] = {}
    constant = ZERO
    for term in map(linear, operands):
        constant += term.constant
        for x, a in term.terms:
            coefficients[x] = coefficients[x] + a if x in coefficients else a
    return Linear(tuple(coefficients.items()), constant)


def _by_cases(factor: Linear, other: Linear) -> Linear | None:
    """The product, if the factor is made of constants and of `ite`s between such terms."""
    products: dict[str, Linear] = {}

    def times_other(term: Branch) -> Linear:
        return total([other * term.constant, *(products[x] * a for x, a in term.terms)])

    todo = [x for x, _ in factor.terms]
    while todo:
        x = todo[-1]
        if not isinstance(x, Conditional):
            return None
        waiting = [y for y, _ in (*x.then.terms, *x.otherwise.terms) if y not in products]
        if not waiting and todo.pop() not in products:
            products[x] = ite(x.condition, times_other(x.then), times_other(x.otherwise))
        todo += waiting
    return times_other(factor)


def _reciprocal(divisor: Linear, budget: int = 12) -> Linear:
    """Of a constant, or of one `ite` between such terms, nested at most so deep."""
    if not divisor.terms:
        return linear(ONE) / divisor
    (x, a), *others = divisor.terms
    if others or not isinstance(x, Conditional) or not budget:
        raise NotLinear("division by a variable is not linear")
    then, otherwise = (
        _reciprocal(Linear(b.terms, b.constant) * a + divisor.constant, budget - 1)
        for b in (x.then, x.otherwise)
    )
    return ite(x.condition, then, otherwise)


def compare(left: Linear, relation: str, right: Linear) -> Constraint:
    """Variables go to the left and constants to the right; `3 <= x` becomes `x >= 3`."""
    if right.terms and not left.terms:
        left, relation, right = right, _MIRRORED[relation], left
    terms = (left - right).terms if right.terms else left.terms
    limit = Limit(right.constant - left.constant, strict=relation in ("<", ">"))
    return Constraint(terms, None if "<" in relation else limit, None if ">" in relation else limit)


@overload
def ite(condition: Logical | bool, then: Logical | bool, otherwise: Logical | bool) -> Formula: ...  # type: ignore[overload-overlap]
@overload
def ite(condition: Logical | bool, then: Operand, otherwise: Operand) -> Linear: ...
def ite(condition: Logical | bool, then: Any, otherwise: Any) -> Formula | Linear:
    """If, then, else: a choice between two terms or between two formulas.

    Args:
        condition: A constraint or a formula.
        then: The value where the condition holds.
        otherwise: The value where it does not.

    Returns:
        A term if the two values are terms, and a formula if they are formulas.

    >>> x = variable("x")
    >>> simp.solve([x == -3]).value(ite(x >= 0, x, -x))
    Fraction(3, 1)
    """
    if isinstance(then, Logical | bool) or isinstance(otherwise, Logical | bool):
        return Formula("ite", (logical(condition), logical(then), logical(otherwise)))
    return Linear(((Conditional(logical(condition), linear(then), linear(otherwise)), ONE),))


def maximize(term: Operand) -> Objective:
    """The objective to make a term as large as possible. List it with the constraints.

    Args:
        term: A linear term.

    >>> x = variable("x")
    >>> simp.solve([maximize(2 * x), x <= 3]).objective
    Fraction(6, 1)
    """
    goal = linear(term)
    return Objective("maximize", goal.terms, goal.constant)


def minimize(term: Operand) -> Objective:
    """The objective to make a term as small as possible. List it with the constraints.

    Args:
        term: A linear term.

    >>> x = variable("x")
    >>> simp.solve([minimize(2 * x), x >= 3]).objective
    Fraction(6, 1)
    """
    goal = linear(term)
    return Objective("minimize", goal.terms, goal.constant)
