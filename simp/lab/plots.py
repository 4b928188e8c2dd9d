"""The plots of a report, as SVG."""

import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import cycle
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from simp.lab.rows import Row

Runs = dict[tuple[str, int], Row]

_FASTEST = 1e-4
# Names stay text: no mathematics between dollar signs, and no outlines in place of letters.
_STYLE: Any = {
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "simp",
    "font.size": 10,
}
_PLAIN_NUMBERS = FuncFormatter(lambda value, _: f"{value:g}")


def _seconds(row: Row | None) -> float | None:
    return max(row.seconds or 0, _FASTEST) if row is not None and row.solved else None


@contextmanager
def _styled() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # The browser draws the letters.
        yield


def _svg(size: tuple[float, float], draw: Callable[[Axes], None]) -> str:
    with _styled():
        figure = Figure(figsize=size, layout="constrained")
        axes = figure.subplots()
        draw(axes)
        axes.grid(alpha=0.25)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(_PLAIN_NUMBERS)
            axis.set_minor_formatter(NullFormatter())
        buffer = io.StringIO()
        figure.savefig(
            buffer, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Type", "Format"))
        )
    text = buffer.getvalue()
    return text[text.index("<svg") :]


def _curves(
    axes: Axes, curves: dict[str, tuple[Sequence[float], Sequence[float]]], **style: Any
) -> None:
    looks = cycle((f"C{colour}", dashes) for dashes in ("-", "--", ":") for colour in range(10))
    lines = [
        axes.plot(x, y, color=colour, linestyle=dashes, **style)[0]
        for (x, y), (colour, dashes) in zip(curves.values(), looks, strict=False)
    ]
    axes.legend(lines, list(curves), loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def cactus(runs: dict[str, Runs], timeout: float) -> str:
    def draw(axes: Axes) -> None:
        times = {
            name: sorted(filter(None, map(_seconds, own.values()))) for name, own in runs.items()
        }
        _curves(axes, {name: (range(1, len(t) + 1), t) for name, t in times.items()}, marker=".")
        axes.set_ylim(min((t[0] for t in times.values() if t), default=timeout) / 2, timeout * 1.5)
        axes.set(yscale="log", xlabel="runs solved", ylabel="seconds for each")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))

    return _svg((9, 4.2), draw)


def performance_profile(runs: dict[str, Runs]) -> str:
    tasks = {task for own in runs.values() for task in own}
    best = {
        t: min(filter(None, (_seconds(own.get(t)) for own in runs.values())), default=1)
        for t in tasks
    }
    ratios = {
        name: sorted(
            seconds / best[task] for task, row in own.items() if (seconds := _seconds(row))
        )
        for name, own in runs.items()
    }
    widest = max([10.0, *(1.2 * ratio for own in ratios.values() for ratio in own)])

    def draw(axes: Axes) -> None:
        curves = {
            name: (
                [1, *own, widest],
                [count / len(tasks) for count in (*range(len(own) + 1), len(own))],
            )
            for name, own in ratios.items()
        }
        _curves(axes, dict(curves), drawstyle="steps-post")
        axes.set(xscale="log", xlim=(1, widest), ylim=(0, 1.02))
        axes.set(xlabel="within this factor of the fastest strategy", ylabel="share of runs")

    return _svg((9, 4.2), draw)


def scatter(runs: dict[str, Runs], first: str, second: str, timeout: float) -> str:
    def draw(axes: Axes) -> None:
        lowest = timeout / 10
        for unsat, marker, label in ((False, "o", "other"), (True, "^", "unsat")):
            pairs = [
                (row, runs[second][task])
                for task, row in runs[first].items()
                if task in runs[second]
            ]
            own = [pair for pair in pairs if any(row.status == "unsat" for row in pair) == unsat]
            x, y = ([_seconds(pair[side]) or timeout for pair in own] for side in (0, 1))
            axes.scatter(x, y, s=16, alpha=0.65, marker=marker, label=label)
            lowest = min([lowest, *x, *y])
        span = (lowest / 2, timeout * 2)
        axes.plot(span, span, color="grey", linewidth=0.8)
        axes.set(xscale="log", yscale="log", xlim=span, ylim=span, xlabel=first, ylabel=second)

    return _svg((3, 3), draw)
