"""A trace as plain text, with the tableau at each step."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from simp.certificates.certificate import Certificate
from simp.certificates.describe import describe_answer
from simp.methods.instance import Instance
from simp.state.bounds import show_set
from simp.traces.read import Trace

_GRID_COLUMNS, _GRID_ROWS = 14, 40
_LISTED_MEMBERS = 12


def render_text(trace: Trace, full: bool) -> Iterator[str]:
    instance = trace.instance
    yield f"Method {instance.method}, strategy {trace.strategy}"
    yield from _indented(str(trace.problem).splitlines())
    yield f"Order: {' ≺ '.join(instance.variables)}"
    yield from ("", "Start", *_indented(state_lines(instance, instance.start, full=full)))
    for step in trace.steps():
        yield from ("", f"{step.number}. {step.move}")
        yield from _indented(state_lines(instance, step.after, step.before, full=full))
    yield ""
    yield from outcome_lines(trace)


def state_lines(
    instance: Instance, state: Any, before: Any = None, *, full: bool = False
) -> Iterator[str]:
    """A small tableau is a grid. Of a large one, only what differs from `before` is listed."""
    rows = list(state.E.dependents())
    if len(rows) <= _GRID_ROWS and len(state.E.variables) - len(rows) <= _GRID_COLUMNS:
        yield from _aligned(grid(state))
    else:
        E, earlier = state.E, None if full else before
        if earlier is None or earlier.E is not E:
            yield from (E.show(x) for x in rows if earlier is None or E.row(x) != earlier.E.row(x))
        if earlier is None or earlier.beta is not state.beta:
            moved = (x for x in E.variables if earlier is None or state.beta[x] != earlier.beta[x])
            yield f"β: {', '.join(f'{x} ↦ {state.beta[x]}' for x in moved)}"
    for label, members in instance.facts(state).items():
        yield f"{label} = {show_set(members if full else abridged(members))}"
    yield f"s = {state.s}"


def grid(state: Any) -> list[list[str]]:
    """The tableau with a row and a column for β."""
    E, beta = state.E, state.beta
    columns = list(E.independents())
    return [
        ["", *map(str, columns), "β"],
        *(
            [str(x), *(str(E.row(x).get(y, 0)) for y in columns), str(beta[x])]
            for x in E.dependents()
        ),
        ["β", *(str(beta[y]) for y in columns), ""],
    ]


def _aligned(cells: list[list[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        label, *middle, value = (cell.rjust(width) for cell, width in zip(row, widths, strict=True))
        yield f"{label} │ {'  '.join(middle)} │ {value}".rstrip()


def abridged(members: Iterable[object]) -> list[object]:
    listed = list(islice(members, _LISTED_MEMBERS + 1))
    return listed if len(listed) <= _LISTED_MEMBERS else [*listed[:-1], "…"]


def outcome_lines(trace: Trace) -> Iterator[str]:
    outcome = trace.outcome
    if outcome is None:
        yield f"incomplete: the file ends after step {len(trace.moves)}"
    elif outcome.get("status") != "unknown":
        yield from describe_answer(Certificate.from_evidence(trace.problem, outcome))
    else:
        yield f"unknown: {outcome.get('reason')}"
        if "cycle_start" in outcome:
            yield f"  the last state is the state after step {outcome['cycle_start']}"


def _indented(lines: Iterable[str]) -> Iterator[str]:
    return (f"  {line}" for line in lines)
