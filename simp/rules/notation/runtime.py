"""The functions that generated code calls. Beside these it uses only the parts of a state."""

from collections.abc import Callable, Iterable
from itertools import chain
from typing import Any

from gmpy2 import mpq

from simp.errors import OwnCodeError, Place
from simp.problems.constraints import LOWER, UPPER, Side
from simp.problems.numbers import ONE, ZERO
from simp.rules.notation.tree import Position
from simp.state.bounds import Bound, Interval
from simp.state.derived import exact_bound
from simp.state.equations import Equations, Row
from simp.state.quintuple import State
from simp.state.quotients import signs_of
from simp.state.values import Delta, Value
from simp.state.variables import Variable


def within(value: Value, side: Side, limit: Value) -> bool:
    return value <= limit if side is UPPER else value >= limit


def is_tightest(interval: Interval, side: Side, limit: Value) -> bool:
    if side is UPPER:
        return interval.upper is None or limit <= interval.upper.limit
    return interval.lower is None or limit >= interval.lower.limit


def product(left: Any, right: Any, at: Position) -> Any:
    if type(right) is not Delta:
        return left * right
    if type(left) is Delta:
        raise OwnCodeError(f"{Place(*at)}: both factors hold δ, as they come from strict bounds")
    return right * left


def quotient(left: Any, right: Any, at: Position) -> Any:
    if type(right) is Delta or not right:
        raise OwnCodeError(f"{Place(*at)}: this divides by {right}")
    return left / right


def implied_row(E: Equations, x: Variable) -> Row:
    return E.row(x) if E.is_dependent(x) else {x: ONE}


def implied_column(E: Equations, y: Variable) -> Row:
    return {} if E.is_dependent(y) else {y: ONE, **E.column(y)}


def extreme(
    memo: dict[int, Any],
    index: int,
    key: object,
    pick: Callable[..., Any],
    values: Callable[[], Iterable[Value]],
) -> list[Value]:
    """The least or the greatest, if there is any. It is kept for as long as the key stays."""
    if index not in memo or memo[index][0] != key:
        found = pick(values(), default=None)
        memo[index] = key, [] if found is None else [found]
    kept: list[Value] = memo[index][1]
    return kept


def sum_of_rows(
    memo: dict[int, Any], index: int, E: Equations, chosen: Callable[[], list[Variable]]
) -> Row:
    if index not in memo:
        memo[index] = E.signed_sum(dict.fromkeys(chosen(), 1))
    total: Row = memo[index]
    return total


def joined(state: State, bound: Bound) -> State:
    """S with that bound. Unless it comes from B, it is a derived one."""
    bound = exact_bound(bound)
    if bound in state.B:
        return state.establish(bound, state.s)
    return state if bound in state.S else state.including(bound, None)


def dropped(state: State, bound: Bound, part: str) -> State:
    return state.drop(bound) if bound in getattr(state, part) else state


_FUNCTIONS = (within, is_tightest, product, quotient, implied_row, implied_column, extreme, joined)
NAMES: dict[str, object] = {
    **{function.__name__: function for function in (*_FUNCTIONS, dropped, signs_of, sum_of_rows)},
    "Bound": Bound,
    "LOWER": LOWER,
    "UPPER": UPPER,
    "ZERO": ZERO,
    "chain": chain,
    "mpq": mpq,
}
