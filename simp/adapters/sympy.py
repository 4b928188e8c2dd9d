"""`lpmin` and `lpmax` of `sympy.solvers.simplex`, with SymPy's types and exceptions."""

from collections.abc import Callable, Iterable
from typing import Any

from simp.adapters import library
from simp.adapters.arrays import Arrays
from simp.errors import StrategyError
from simp.problems.constraints import Objective
from simp.problems.terms import Linear, compare, maximize, minimize, total, variable
from simp.solving import solve
from simp.strategy.catalogue import fastest
from simp.strategy.loading import StrategyLike

__all__ = ["lpmax", "lpmin"]

_RELATIONS = {"<=": "<=", ">=": ">=", "==": "="}


def lpmin(
    f: Any, constr: Iterable[Any], *, strategy: StrategyLike | None = None
) -> tuple[Any, dict[Any, Any]]:
    """The least value of f, and a point with it. Variables are free unless constrained.

    >>> from sympy.abc import x, y
    >>> lpmin(x + y, [3 * x >= 1, y >= x])
    (2/3, {x: 1/3, y: 1/3})
    """
    return _optimum(minimize, f, constr, strategy)


def lpmax(
    f: Any, constr: Iterable[Any], *, strategy: StrategyLike | None = None
) -> tuple[Any, dict[Any, Any]]:
    """The greatest value of f, and a point with it."""
    return _optimum(maximize, f, constr, strategy)


def _optimum(
    sense: Callable[[Linear], Objective],
    f: Any,
    relations: Iterable[Any],
    strategy: StrategyLike | None,
) -> tuple[Any, dict[Any, Any]]:
    sympy, simplex, reader = library("sympy"), library("sympy.solvers.simplex"), _Reader()
    objective, constraints = sense(reader.linear(sympy.sympify(f))), []
    for relation in map(sympy.sympify, relations):
        if relation is sympy.false:
            raise simplex.InfeasibleLPError("a constraint is false")
        if getattr(relation, "rel_op", None) in _RELATIONS:
            left, right = map(reader.linear, relation.args)
            constraints.append(compare(left, _RELATIONS[relation.rel_op], right))
        elif relation is not sympy.true:
            raise TypeError(f"a constraint is made with <=, >= or Eq, and {relation} is not")
    result = solve([objective, *constraints], method="general", strategy=strategy or fastest())
    if result.status == "unsat":
        raise simplex.InfeasibleLPError("the constraints have no solution")
    if result.status == "unbounded":
        raise simplex.UnboundedLPError("the objective improves without end")
    if result.reason == "interrupted":
        raise KeyboardInterrupt
    if result.objective is None or result.model is None:
        raise StrategyError(f"the strategy gave no answer: {result.reason}")
    point = {x: sympy.Rational(result.model[reader.names[x]]) for x in sympy.ordered(reader.names)}
    return sympy.Rational(result.objective), point


class _Reader:
    def __init__(self) -> None:
        #: Different symbols may have one name, so they are numbered.
        self.names: dict[Any, str] = {}
        self._number = Arrays().number

    def linear(self, expression: Any) -> Linear:
        coefficients = expression.as_coefficients_dict()
        if not all(factor.is_symbol or factor == 1 for factor in coefficients):
            coefficients = expression.expand().as_coefficients_dict()
        return total(self._summand(factor, a) for factor, a in coefficients.items())

    def _summand(self, factor: Any, a: Any) -> Linear:
        if not a.is_finite or (factor.is_number and not factor.is_finite):
            raise ValueError("only finite numbers are permitted")
        if factor.is_symbol:
            return variable(self.names.setdefault(factor, f"x{len(self.names)}")) * self._number(a)
        if factor.is_Rational or factor.is_Float:
            return Linear((), self._number(a) * self._number(factor))
        if factor.is_number or factor.as_independent(*factor.free_symbols)[1].is_symbol:
            raise TypeError(f"{a * factor} has a number that is neither rational nor a float")
        raise library("sympy.solvers.solveset").NonlinearError(f"{a * factor} is not linear")
