"""The tableau with a column for every variable, dependent or not."""

from typing import Any

from simp.engine.view import Table
from simp.problems.numbers import ONE, ZERO
from simp.state.variables import Variable


def _rows(state: Any, rows: list[Variable], order: list[Variable], sign: int) -> list[list[object]]:
    """Each x ≈ t as sign · (x − t)."""
    return [
        [x, *(sign * (ONE if y == x else -state.E.row(x).get(y, ZERO)) for y in order)]
        for x in rows
    ]


def of_quintuple(state: Any, rows: list[Variable], columns: list[Variable]) -> Table:
    """Ábrahám's general form A(x, s) = 0."""
    order = sorted([*rows, *columns])
    values = ["β", *(state.beta[x] for x in order)]
    return Table([["", *order], *_rows(state, rows, order, -1), values], (len(rows) + 1,))


def of_dictionary(state: Any, rows: list[Variable], columns: list[Variable]) -> Table:
    """Tinelli's, with all variables on the left, so that the costs are negated."""
    goal = [x for x in rows if x == state.goal]
    basic = [x for x in rows if x != state.goal]
    order = [*sorted({*basic, *columns} - {state.roles.one}), *goal]
    body = _rows(state, [*basic, *goal], order, 1)
    for x, line in zip([*basic, *goal], body, strict=True):
        line.append(state.value(x))
    return Table([["", *order, "b"], *body], (len(body),) * len(goal), (len(order) + 1,))
