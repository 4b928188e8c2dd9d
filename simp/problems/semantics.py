"""The value of formulas and terms at a point."""

from collections.abc import Iterable, Mapping
from typing import Any

from gmpy2 import mpq

from simp.problems.constraints import Constraint, Terms, evaluate
from simp.problems.formula import Conditional, Formula, post_order
from simp.problems.numbers import ZERO


def values_of(
    expressions: Iterable[object], point: Mapping[str, mpq], truths: Mapping[str, bool]
) -> list[mpq | bool]:
    """Raises KeyError for a variable without a value."""
    listed, numbers = list(expressions), dict(point)
    values: dict[int, mpq | bool] = {}
    for node in post_order(listed):
        if isinstance(node, Formula):
            operands = [bool(values[id(operand)]) for operand in node.operands]
            values[id(node)] = (
                truths[node.symbol] if node.symbol else _connect(node.connective, operands)
            )
        elif isinstance(node, Conditional):
            branch = node.then if values[id(node.condition)] else node.otherwise
            numbers[node] = evaluate(branch.terms, numbers) + branch.constant
        elif isinstance(node, Constraint):
            values[id(node)] = node.admits(evaluate(node.terms, numbers))
        else:
            values[id(node)] = evaluate(node.terms, numbers) + node.constant
    return [values[id(expression)] for expression in listed]


def values_along(
    expressions: Iterable[object],
    line: Mapping[str, tuple[mpq, mpq]],
    truths: Mapping[str, bool],
    is_ray: bool,
) -> list[Any]:
    """The same for all points far enough along a line. Numbers are pairs, compared in order.

    On a ray, (a, b) is a·t + b for large t. Otherwise it is a + b·t for small t > 0.
    """

    def pair(terms: Terms, constant: mpq) -> tuple[mpq, mpq]:
        first, second = (sum([a * numbers[x][i] for x, a in terms], ZERO) for i in (0, 1))
        return (first, second + constant) if is_ray else (first + constant, second)

    listed, numbers = list(expressions), dict(line)
    values: dict[int, Any] = {}
    for node in post_order(listed):
        if isinstance(node, Formula):
            operands = [values[id(operand)] for operand in node.operands]
            values[id(node)] = (
                truths[node.symbol] if node.symbol else _connect(node.connective, operands)
            )
        elif isinstance(node, Conditional):
            branch = node.then if values[id(node.condition)] else node.otherwise
            numbers[node] = pair(branch.terms, branch.constant)
        elif isinstance(node, Constraint):
            gaps = [(side, pair(node.terms, -end.value), end.strict) for side, end in node.limits()]
            values[id(node)] = all(
                (gap < (ZERO, ZERO)) == (side > 0) if any(gap) else not strict
                for side, gap, strict in gaps
            )
        else:
            values[id(node)] = pair(node.terms, node.constant)
    return [values[id(expression)] for expression in listed]


def _connect(connective: str, operands: list[bool]) -> bool:
    match connective:
        case "and":
            return all(operands)
        case "or":
            return any(operands)
        case "not":
            return not operands[0]
        case "xor":
            return operands[0] != operands[1]
    return operands[1] if operands[0] else operands[2]
