"""Choosing a renderer for a trace."""

from collections.abc import Iterator

from simp.errors import InputError
from simp.files import FilePath
from simp.methods.view import Layout
from simp.traces.read import Trace, read_trace
from simp.traces.render_text import render_text

RENDERINGS = ("text",)


def render(
    trace: Trace | FilePath,
    *,
    format: str = "text",
    full: bool = False,
    layout: Layout | None = None,
) -> str:
    """A trace as a document. `full` shows all of a large state, not only what changed."""
    return "".join(f"{line}\n" for line in rendered_lines(trace, format, full, layout))


def rendered_lines(
    trace: Trace | FilePath, format: str, full: bool, layout: Layout | None
) -> Iterator[str]:
    if format not in RENDERINGS:
        raise InputError(f"there is no format {format!r}; use {', '.join(RENDERINGS)}")
    return render_text(trace if isinstance(trace, Trace) else read_trace(trace), full, layout)
