"""The value of formulas and terms at a point."""

from collections.abc import Iterable, Mapping

from gmpy2 import mpq

from simp.problems.constraints import Constraint, evaluate
from simp.problems.formula import Conditional, Formula, post_order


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
