"""report.html: one file that needs no network."""

import json
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from attrs import astuple

from simp.errors import MissingExtra
from simp.formats.json.values import Document
from simp.lab.rows import COLUMNS, Row
from simp.lab.summary import HEADINGS, LEGEND, by_strategy, disagreements, standings
from simp.markup import element, table

_ALL_PAIRS_UP_TO = 5
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2330; background: #fff;
       max-width: 62rem; margin: 2rem auto; padding: 0 1rem; }
h2 { margin-top: 2.2rem; }
.note { color: #566074; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .25rem .8rem; text-align: right; border-bottom: 1px solid #dfe3ea;
         white-space: nowrap; }
th:first-child, td:first-child { text-align: left; }
svg { max-width: 100%; height: auto; }
.alarm { background: #b3261e; color: #fff; padding: .2rem 1.2rem; border-radius: .4rem; }
summary { cursor: pointer; font-weight: 600; margin-top: 1rem; }
"""


def report_html(rows: Sequence[Row], manifest: Document) -> str:
    head = (
        '<!doctype html>\n<html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<link rel="icon" href="data:,"><title>Strategy comparison</title><style>{_STYLE}</style>'
    )
    return "\n".join([head, *_body(rows, manifest), "</html>\n"])


def _body(rows: Sequence[Row], manifest: Document) -> Iterator[str]:
    options = manifest["options"]
    ranking = standings(rows, options["timeout"])
    yield "<h1>Strategy comparison</h1>"
    if conflicts := disagreements(rows):
        items = "".join(element("li", conflict) for conflict in conflicts)
        yield f'<div class="alarm" role="alert"><h2>Answers disagree</h2><ul>{items}</ul></div>'
    problems = len({row.problem for row in rows})
    yield _note(
        f"{len(rows)} runs of {len(ranking)} strategies on {problems} problems, "
        f"with method {options['method']} and a limit of {options['timeout']:g} s."
    )
    yield _table(HEADINGS, (standing.cells() for standing in ranking))
    yield _note(LEGEND)
    yield from _plots(rows, [standing.strategy for standing in ranking], options["timeout"])
    yield "<details><summary>Every run</summary>"
    yield _table(COLUMNS, ([_cell(value) for value in astuple(row)] for row in rows))
    settings = {key: manifest[key] for key in ("options", "environments")}
    yield "</details><details><summary>Options and versions</summary>"
    yield element("pre", json.dumps(settings, indent=2)) + "</details>"


def _plots(rows: Sequence[Row], ranking: list[str], timeout: float) -> Iterator[str]:
    try:
        from simp.lab import plots
    except ImportError:
        missing = str(MissingExtra.of("plotting", "lab"))
        warnings.warn(missing, stacklevel=1)
        yield _note(missing)
        return
    grouped = by_strategy(rows)
    runs = {name: grouped[name] for name in ranking}
    yield "<h2>Cactus plot</h2>" + _note("Further right and lower is better.")
    yield plots.cactus(runs, timeout)
    yield "<h2>Performance profile</h2>" + _note("Higher is better.")
    yield plots.performance_profile(runs)
    pairs = list(combinations(ranking, 2))
    if len(ranking) > _ALL_PAIRS_UP_TO:
        pairs = [(ranking[0], other) for other in ranking[1:]]
    if pairs:
        yield "<h2>Pairwise</h2>" + _note(
            "Seconds per run. Above the diagonal, the strategy on the horizontal axis is faster. "
            "Triangles are unsatisfiable problems, and unsolved runs sit at the limit."
        )
        yield from (plots.scatter(runs, first, second, timeout) for first, second in pairs)


def _cell(value: object) -> str:
    text = "" if value is None else str(value)
    return text if len(text) <= 120 else f"{text[:119]}…"


def _note(text: str) -> str:
    return f'<div class="note">{element("p", text)}</div>'


def _table(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    return f'<div class="scroll">{table(headings, rows)}</div>'
