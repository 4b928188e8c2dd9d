"""A state as a table or as equations, before any markup."""

from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

from simp.errors import InputError
from simp.formats.text_writer import write_plain_text
from simp.methods.view import View
from simp.state.bounds import show_set
from simp.state.numbers import ONE, ZERO
from simp.state.problem import Problem, show_sum
from simp.state.variables import Variable

GRID_COLUMNS, GRID_ROWS = 14, 40
_LISTED_MEMBERS = 12


class Axes(NamedTuple):
    rows: list[Variable]
    columns: list[Variable]

    @property
    def fits_a_page(self) -> bool:
        return len(self.rows) <= GRID_ROWS and len(self.columns) <= GRID_COLUMNS


def problem_lines(problem: Problem) -> list[str]:
    """Formulas are written out if plain text can hold them."""
    with suppress(InputError):
        if not problem.is_conjunction:
            return list(write_plain_text(problem))
    return str(problem).splitlines()


def axes_of(view: View, state: Any) -> Axes:
    hidden = view.hidden(state)
    rows, columns = (
        [x for x in xs if x not in hidden] for xs in (state.E.dependents(), state.E.independents())
    )
    return Axes(rows, columns)


def grid(view: View, state: Any, axes: Axes) -> list[list[str]]:
    """The tableau under its headings, and for a quintuple with a row and a column for β."""
    rows, columns = axes
    cells = [["", *map(str, columns)]]
    cells += [[str(x), *(str(state.E.row(x).get(y, 0)) for y in columns)] for x in rows]
    if view.shows_beta:
        for line, value in zip(cells, ["β", *(state.beta[x] for x in rows)], strict=True):
            line.append(str(value))
        cells.append(["β", *(str(state.beta[y]) for y in columns), ""])
    return cells


def equation(view: View, state: Any, x: Variable) -> str:
    """As a dictionary has it, with the constant first."""
    row, hidden = state.E.row(x), view.hidden(state)
    terms = sorted((y, a) for y, a in row.items() if y != view.one and y not in hidden)
    if view.one is None:
        return f"{x} ≈ {show_sum(terms)}"
    return f"{x} = {show_sum([(row.get(view.one, ZERO), ONE), *terms])}"


def facts_of(view: View, state: Any, full: bool = False) -> dict[str, str]:
    facts = {
        label: fact if isinstance(fact, str) else show_set(fact if full else _abridged(fact))
        for label, fact in view.facts(state).items()
    }
    return facts | {"s": str(state.s)}


def _abridged(members: Iterable[object]) -> list[object]:
    listed = list(islice(members, _LISTED_MEMBERS + 1))
    return listed if len(listed) <= _LISTED_MEMBERS else [*listed[:-1], "…"]
