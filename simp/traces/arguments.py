"""The arguments of a move as JSON, and back."""

from collections.abc import Callable, Mapping
from typing import Any

from gmpy2 import mpq

from simp.errors import CheckFailed
from simp.formats.document import dumps, member, number, typed
from simp.state.bounds import Bound
from simp.state.numbers import parts
from simp.state.problem import LOWER, UPPER
from simp.state.variables import Variable

_SIDES = {"<=": UPPER, "<": UPPER, ">=": LOWER, ">": LOWER}


class ArgumentWriter:
    """Spells JSON by hand, with the names quoted once: a trace has a line for every step."""

    def __init__(self) -> None:
        self._quoted = _QuotedNames()
        self.by_type: dict[type, Callable[[Any], str]] = {
            Bound: self._bound,
            Variable: self._variable,
            mpq: lambda value: f'"{value}"',
        }

    def _variable(self, x: Variable) -> str:
        return self._quoted[x.name]

    def _bound(self, bound: Bound) -> str:
        name, limit = self._quoted[bound.variable.name], parts(bound.limit)[0]
        return f'{{"variable": {name}, "relation": "{bound.relation}", "limit": "{limit!s}"}}'


class _QuotedNames(dict[str, str]):
    def __missing__(self, name: str) -> str:
        quoted = self[name] = dumps(name)
        return quoted


def read_argument(value: object, kind: type, variables: Mapping[str, Variable]) -> object:
    if kind is Variable:
        name = typed(value, str, "a variable")
        if name not in variables:
            raise CheckFailed(f"there is no variable {name!r}")
        return variables[name]
    if kind is Bound:
        x = read_argument(member(value, "variable", str), Variable, variables)
        relation = member(value, "relation", str)
        if not isinstance(x, Variable) or relation not in _SIDES:
            raise CheckFailed(f"{relation!r} is not the relation of a bound")
        limit = number(member(value, "limit", str))
        return Bound.of(x, _SIDES[relation], limit, strict="=" not in relation)
    return number(value)
