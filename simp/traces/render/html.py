"""A trace as one self-contained page. The script in `viewer/` only draws what is prepared here."""

import json
import time
from collections.abc import Iterator
from importlib.resources import files
from itertools import takewhile

from simp.certificates.certificate import Certificate
from simp.certificates.describe import describe_proof, farkas_table, with_decimal
from simp.errors import CheckFailed, InputError
from simp.formats.json.values import Document, spelled
from simp.markup import element
from simp.problems.constraints import Constraint
from simp.rules.rule import DESCRIBED, Rule
from simp.traces.checker.replay import checked_invariants
from simp.traces.checking import check_with, helpers_for
from simp.traces.own_lines import OWN_METHOD
from simp.traces.recorded import Recorded, problem_lines
from simp.traces.render.scenes import Scenes, as_float
from simp.traces.render.tables import MOST_LEMMAS, Style, answer_lines, frames
from simp.traces.rerun import own_rule_names

_BYTES = 15_000_000
_CHECK_SECONDS = 30
_PLOTTED_VARIABLES, _LISTED = 24, 200
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'"


def lines(trace: Recorded, style: Style) -> Iterator[str]:
    def asset(name: str) -> str:
        return files(__package__).joinpath("viewer", name).read_text(encoding="utf-8")

    # With `<` escaped, no name can end the script element or open a comment in it.
    data = json.dumps(_data(trace, style), ensure_ascii=False, separators=(",", ":")).replace(
        "<", "\\u003c"
    )
    yield '<!doctype html>\n<html lang="en"><meta charset="utf-8">'
    yield '<meta name="viewport" content="width=device-width, initial-scale=1">'
    yield f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
    yield f'<link rel="icon" href="data:,">{element("title", trace.problem.name or "simp trace")}'
    yield f"<style>\n{asset('style.css')}</style>\n{asset('body.html')}"
    yield f'<script type="application/json" id="data">{data}</script>'
    yield f"<script>\n{asset('drawing.js')}\n{asset('stepping.js')}</script>\n</html>"


def certificate_lines(answer: Certificate, verdict: str, style: Style) -> Iterator[str]:
    status, *details = answer_lines(answer, style)
    yield '<!doctype html>\n<html lang="en"><meta charset="utf-8">'
    yield element("title", answer.problem.name or "simp certificate")
    yield "<style>body { font-family: sans-serif } pre { white-space: pre-wrap }</style>"
    yield element("h1", "Certificate") + element("p", verdict)
    yield element("pre", "\n".join(problem_lines(answer.problem)))
    yield element("h2", status) + element("pre", "\n".join(details)) + "</html>"


def _data(trace: Recorded, style: Style) -> Document:
    instance, problem = trace.instance, trace.problem
    answer = trace.answer()
    plotted = _plotted_variables(trace, answer, style)
    scenes, events, notes = Scenes(instance.view, style, plotted), trace.events_by_step(), []
    try:
        for frame in frames(trace, style):
            scenes.add(frame, events.get(frame.number, []))
            if scenes.size > _BYTES and frame.number < len(trace.moves):
                notes.append(f"The page is full. For the next part, use --steps {frame.number}:")
                break
    except CheckFailed as error:
        if not scenes.steps:
            raise
        notes.append(f"The rules refuse {error}")
    first, last = scenes.steps[0]["n"], scenes.steps[-1]["n"]
    if (first, last) != (0, len(trace.moves)):
        notes.insert(0, f"This is a window: steps {first} to {last} of {len(trace.moves)}.")
    listed, own = problem_lines(problem), own_rule_names(trace.records[0])
    return {
        "title": problem.name or "Trace",
        "subtitle": f"method {trace.method}, strategy {trace.strategy}",
        "problem": [line[:300] for line in listed[:_LISTED]] + ["…"] * (len(listed) > _LISTED),
        "notes": notes,
        "total": len(trace.moves),
        "rules": {rule.name: _form(rule, own) for rule in instance.calculus.rules},
        "check": _check(trace),
        "variables": plotted,
        "isPlane": len(problem.variables) == 2 and problem.is_conjunction,
        "halfplanes": [
            plane
            for c in (*problem.constraints, *problem.bounds)
            for plane in _halfplanes(c, plotted)
        ],
        "outcome": _outcome(trace, answer),
    } | scenes.to_json()


def _form(rule: Rule, own: list[str]) -> Document:
    remarks = [] if rule.text is None else [f"define {line}" for line in rule.text.legend()]
    return {
        "title": rule.title,
        "form": f"{rule.premise} {rule.arrow} {rule.conclusion}",
        "conditions": rule.printed_conditions,
        "definitions": remarks,
        "caveat": DESCRIBED if rule.text is None and rule.name in own else "",
    }


def _plotted_variables(trace: Recorded, answer: Certificate | None, style: Style) -> list[str]:
    """The chosen ones first. Of very many, those that end up away from 0."""
    known = (trace.problem if answer is None else answer.problem).variables
    if unknown := [name for name in style.axes if name not in known]:
        raise InputError(f"there is no variable {unknown[0]!r} to plot")
    moved = [
        x
        for x, value in ((answer and answer.model) or {}).items()
        if value and len(known) > _PLOTTED_VARIABLES
    ]
    wanted = list(dict.fromkeys([*style.axes, *moved, *known]))[:_PLOTTED_VARIABLES]
    return list(trace.instance.view.point(trace.instance.start, wanted))  # A view may have none.


def _halfplanes(constraint: Constraint, plotted: list[str]) -> Iterator[Document]:
    """Σ a·x ≤ limit, for a constraint that some plot could show."""
    terms = {x: a for x, a in constraint.terms if a}
    if 0 < len(terms) <= 2 and all(x in plotted for x in terms):
        scale = max(map(abs, terms.values()))
        for side, (value, strict) in constraint.limits():
            normal = [[plotted.index(x), as_float(a * side / scale)] for x, a in terms.items()]
            yield {
                "label": repr(constraint)[:80],
                "terms": normal,
                "limit": as_float(value * side / scale),
                "strict": strict,
            }


def _check(trace: Recorded) -> Document:
    deadline, records = time.monotonic() + _CHECK_SECONDS, trace.records
    in_time = takewhile(lambda _: time.monotonic() < deadline, records[1:])
    report = check_with(trace.code, records[0], in_time, helpers_for(_CHECK_SECONDS))
    verdict, message = report.verdict, report.message
    if verdict == "incomplete" and trace.outcome is not None:
        verdict = "partly checked"  # type: ignore[assignment]
        message = (
            f"valid up to step {report.steps}, after {_CHECK_SECONDS} s; `simp check` does the rest"
        )
    return {
        "verdict": verdict,
        "message": message,
        "steps": report.steps,
        "follows": trace.code is not None or records[0]["method"] != OWN_METHOD,
        "invariants": checked_invariants(records[0]),
    }


def _outcome(trace: Recorded, answer: Certificate | None) -> Document:
    outcome = trace.outcome or {"status": "incomplete"}
    if answer is None:
        return {key: outcome[key] for key in ("status", "reason", "cycle_start") if key in outcome}
    document: Document = {"status": answer.status, "values": []}
    if answer.objective is not None:
        document["objective"] = with_decimal(answer.objective)
    for label, values in (("Model", answer.model), ("Duals", answer.duals), ("Ray", answer.ray)):
        if values:
            pairs = [*spelled(dict(list(values.items())[:_LISTED])).items()]
            pairs += [
                (p, str(truth).lower()) for p, truth in answer.truths.items() if label == "Model"
            ]
            document["values"].append(
                {"label": label, "pairs": pairs, "omitted": max(len(values) - _LISTED, 0)}
            )
    if answer.farkas is not None:
        rows, contradiction = farkas_table(answer)
        document["farkas"] = {"rows": rows, "sum": contradiction}
    if answer.proof is not None:
        document["proof"] = [line.strip() for line in describe_proof(answer, MOST_LEMMAS)]
    return document
