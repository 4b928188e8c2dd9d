"""A trace as plain text, with the tableau at each step."""

from collections.abc import Iterable, Iterator
from typing import Any

from simp.certificates.describe import describe_answer
from simp.methods.view import Layout, View
from simp.traces.read import Trace
from simp.traces.tables import axes_of, equation, facts_of, grid, problem_lines


def render_text(trace: Trace, full: bool, layout: Layout | None) -> Iterator[str]:
    instance = trace.instance
    yield f"Method {instance.method}, strategy {trace.strategy}"
    yield from _indented(problem_lines(trace.problem))
    yield f"Order: {' ≺ '.join(instance.variables)}"
    yield from (
        "",
        "Start",
        *_indented(state_lines(instance.view, instance.start, None, full, layout)),
    )
    events = trace.events_by_step()
    yield from events.get(0, ())
    for step in trace.steps():
        yield from ("", f"{step.number}. {step.move}")
        if reason := step.move.explain(step.before):
            yield f"  because {reason}"
        yield from _indented(state_lines(instance.view, step.after, step.before, full, layout))
        yield from events.get(step.number, ())
    yield ""
    yield from outcome_lines(trace)


def state_lines(
    view: View, state: Any, before: Any = None, full: bool = False, layout: Layout | None = None
) -> Iterator[str]:
    """Of a large state, only what differs from `before` is listed."""
    axes = axes_of(view, state)
    if axes.fits_a_page and (layout or view.layout) == "tableau":
        yield from _aligned(grid(view, state, axes), view.shows_beta)
    else:
        E, earlier = state.E, None if full or axes.fits_a_page else before
        if earlier is not None and len(earlier.E.variables) != len(E.variables):
            earlier = None
        if earlier is None or earlier.E is not E:
            changed = (x for x in axes.rows if earlier is None or E.row(x) != earlier.E.row(x))
            yield from (equation(view, state, x) for x in changed)
        if view.shows_beta and (earlier is None or earlier.beta is not state.beta):
            moved = (x for x in E.variables if earlier is None or state.beta[x] != earlier.beta[x])
            yield f"β: {', '.join(f'{x} ↦ {state.beta[x]}' for x in moved)}"
    yield from (f"{label} = {fact}" for label, fact in facts_of(view, state, full).items())


def _aligned(cells: list[list[str]], with_beta: bool) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        label, *rest = (cell.rjust(width) for cell, width in zip(row, widths, strict=True))
        value = f" │ {rest.pop()}" if with_beta else ""
        yield f"{label} │ {'  '.join(rest)}{value}".rstrip()


def outcome_lines(trace: Trace) -> Iterator[str]:
    outcome = trace.outcome
    if outcome is None:
        yield f"incomplete: the file ends after step {len(trace.moves)}"
    elif (answer := trace.answer()) is not None:
        yield from describe_answer(answer)
    else:
        yield f"unknown: {outcome.get('reason')}"
        if "cycle_start" in outcome:
            yield f"  the last state is the state after step {outcome['cycle_start']}"


def _indented(lines: Iterable[str]) -> Iterator[str]:
    return (f"  {line}" for line in lines)
