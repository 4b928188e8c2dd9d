"""The examples of own rules and calculi are right, and their broken twins never get through."""

import ast
import importlib
import json
import shutil
import subprocess
import sys
from contextlib import suppress

import pytest
from hypothesis import given

import simp
from simp.testing import assert_sound, problems
from tests.oracle import z3_confirms
from tests.own import BROKEN, SOUND
from tests.places import EXAMPLES, corpus_answers, corpus_file, needs_corpus

pytestmark = pytest.mark.filterwarnings("ignore::simp.NoEffectWarning")
GALLERY = sorted(
    file for file in EXAMPLES.iterdir() if file.suffix in (".simp", ".mps", ".lp", ".smt2")
)
each_example = pytest.mark.parametrize("name", SOUND)
ANY_PROBLEM = problems() | problems(objective=True)


def posed(problem, options):
    return problem.without_objective() if options.get("feasibility") else problem


def code_of(options):
    return {"method": options["method"]} if "method" in options else {}


@pytest.mark.parametrize("file", sorted(EXAMPLES.glob("*.py")), ids=lambda file: file.name)
def test_only_public_names_are_imported(file):
    imports = [n for n in ast.walk(ast.parse(file.read_text())) if isinstance(n, ast.ImportFrom)]
    ours = [node for node in imports if node.module.startswith("simp")]
    assert ours
    for node in ours:
        assert {alias.name for alias in node.names} <= set(
            importlib.import_module(node.module).__all__
        )


@each_example
def test_the_gallery_gets_its_answers_and_valid_traces(name, tmp_path):
    options, trace = SOUND[name], tmp_path / "run.jsonl"
    for problem in map(simp.read, GALLERY):
        if "method" in options and not problem.is_conjunction:
            continue
        result = simp.solve(problem, trace=trace, check_invariants=True, **options)
        due = simp.solve(posed(problem, options))
        assert (result.status, result.objective) == (due.status, due.objective)
        assert simp.check(trace, **code_of(options)).steps == result.stats.steps
        assert sum(move.pivots for move in simp.read_trace(trace).moves) == result.stats.pivots
        for format in ("text", "markdown", "latex", "html"):
            assert result.status in simp.render(trace, format=format)


@each_example
@given(problem=ANY_PROBLEM)
def test_z3_and_the_checker_agree(name, tmp_path_factory, problem):
    options, trace = SOUND[name], tmp_path_factory.getbasetemp() / "example.jsonl"
    result = simp.solve(problem, trace=trace, check_invariants=True, **options)
    assert z3_confirms(posed(problem, options), result.status, result.objective)
    assert simp.check(trace, **code_of(options)).status == result.status


@needs_corpus
@pytest.mark.parametrize(
    "option", ["--rule=propagation.py:Propagate", "--strategy=criss_cross.py:criss_cross"]
)
def test_a_trace_of_afiro_is_valid_where_the_code_is_missing(option, cli, tmp_path, monkeypatch):
    afiro, author = corpus_file("afiro"), shutil.copytree(EXAMPLES, tmp_path / "author")
    monkeypatch.chdir(author)
    answer = json.loads(cli("solve", afiro, option, "--trace", "../t.jsonl", "--json").stdout)
    assert (answer["status"], answer["objective"]) == corpus_answers()[afiro]
    assert max(answer["stats"]["rules"].get(name, 0) for name in ("Propagate", "CrissCross")) > 1
    monkeypatch.chdir(tmp_path)
    shutil.rmtree(author)
    checked = subprocess.run(
        [sys.executable, "-m", "simp", "check", "t.jsonl"], capture_output=True
    )
    assert (checked.returncode, checked.stdout[:6]) == (0, b"valid:")


def test_criss_cross_has_its_pivots_counted():
    steps = []
    result = simp.solve(EXAMPLES / "beale.simp", on_step=steps.append, **SOUND["criss-cross"])
    exchanges = [step for step in steps if step.before.E != step.after.E]
    assert result.stats.pivots == len(exchanges) == result.stats.rules["CrissCross"] == 6


def subject_of(options):
    return options.get("method") or options.get("strategy") or options["rules"][0]


@each_example
def test_assert_sound_passes_the_example_and_says_what_fired(name):
    report = assert_sound(subject_of(SOUND[name]), max_examples=200, timeout=600)
    assert report.own
    assert min(report.fired[rule] for rule in report.own) > 10


@pytest.mark.parametrize(
    ("name", "complaint", "rejection"),
    [
        ("propagation", "Bounds kept", "no tighter than the sum of its reasons"),
        ("criss-cross", "Status DV", "in status DV"),
        ("fourier-motzkin", "Completeness", "Completeness is broken"),
    ],
)
def test_assert_sound_catches_the_twin_and_keeps_its_trace(name, complaint, rejection, tmp_path):
    trace = tmp_path / "bad.jsonl"
    with pytest.raises(AssertionError, match=f"# unsound: {complaint} is broken"):
        assert_sound(subject_of(BROKEN[name]), trace=trace, timeout=600)
    # The checker needs no word from the run to reject the step.
    records = [json.loads(line) for line in trace.read_text().splitlines()]
    assert "is broken" in records[-2].pop("fault")
    trace.write_text("".join(f"{json.dumps(record)}\n" for record in records))
    report = simp.check(trace, **code_of(BROKEN[name]))
    assert (report.verdict, report.steps + 1) == ("invalid", records[-2]["step"])
    assert rejection in report.message
    assert f"{records[-2]['step']}. {records[-2]['rule']}" in simp.render(trace)


@each_example
@given(problem=ANY_PROBLEM)
def test_a_twin_gives_no_wrong_answer_and_no_valid_trace_of_a_bad_step(
    name, tmp_path_factory, problem
):
    options, trace = BROKEN[name], tmp_path_factory.getbasetemp() / "twin.jsonl"
    trace.unlink(missing_ok=True)
    with suppress(simp.CheckFailed):
        result = simp.solve(problem, max_steps=200, **options)
        assert result.reason or z3_confirms(
            posed(problem, options), result.status, result.objective
        )
    try:
        simp.solve(problem, max_steps=200, trace=trace, **options)
    except simp.CheckFailed:
        assert simp.check(trace).verdict == "invalid"
    else:  # Each step that it took here happened to be sound.
        assert simp.check(trace, **code_of(options)).verdict == "valid"
