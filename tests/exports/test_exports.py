"""Checkers that others have written accept our evidence, and reject it once it is changed."""

import re
import shutil
import subprocess
from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import assume, given, settings

import simp
from simp.testing import problems
from tests.certificates import test_refutation
from tests.places import EXAMPLES, ROOT, corpus_file, needs_corpus

needs_coq = pytest.mark.skipif(not shutil.which("coqc"), reason="no coqc: install Debian's coq")


def vipr_claim(text):
    """The range that the file proves, "infeas", or None. This reads the format for LPs."""
    words = iter(re.sub(r"(?m)^%.*", "", text).split())

    def section(name):
        assert next(words) == name
        return next(words)

    def vector(count=None):
        return Counter(
            {int(next(words)): Fraction(next(words)) for _ in range(int(count or next(words)))}
        )

    def dot(terms, point):
        return sum(a * point[j] for j, a in terms.items())

    assert section("VER") == "1.0"
    names = [next(words) for _ in range(int(section("VAR")))]
    assert (len(set(names)), section("INT")) == (len(names), "0")
    sense, objective, signs = section("OBJ"), vector(), {"G": 1, "L": -1, "E": 0}
    count, _ = int(section("CON")), next(words)
    rows = [
        (next(words), signs[next(words)], Fraction(next(words)), vector()) for _ in range(count)
    ]
    claim = (
        "infeas" if section("RTP") == "infeas" else (Fraction(next(words)), Fraction(next(words)))
    )
    points = [(next(words), vector())[1] for _ in range(int(section("SOL")))]
    assert section("DER") == "1"
    _, sign, limit, first = next(words), signs[next(words)], Fraction(next(words)), next(words)
    terms = objective if first == "OBJ" else vector(first)
    assert section("{") == "lin"
    weights = vector()
    assert list(words) == ["}", "-1"]
    left = [sum(w * rows[i][3][j] for i, w in weights.items()) for j in range(len(names))]
    right = sum(w * rows[i][2] for i, w in weights.items())
    gaps = [(dot(t, point) - b, s) for point in points for _, s, b, t in rows]
    conditions = [
        all(w * rows[i][1] * sign >= 0 for i, w in weights.items()),
        left == [terms[j] for j in range(len(names))] and (right - limit) * sign >= 0,
        all(gap * s >= 0 if s else gap == 0 for gap, s in gaps),
        not terms and limit * sign > 0
        if claim == "infeas"
        else claim == (limit, dot(objective, points[0])) and sign == (1 if sense == "min" else -1),
    ]
    return claim if all(conditions) else None


@given(problems(strict=False, objective=True))
def test_vipr_proves_the_answer(tmp_path_factory, problem):
    result, file = simp.solve(problem), tmp_path_factory.getbasetemp() / "a.vipr"
    assume(result.status != "unbounded")
    simp.export(result, file)
    best = result.objective is not None and result.objective - problem.objective.constant
    assert vipr_claim(file.read_text()) == ("infeas" if result.status == "unsat" else (best, best))


def test_vipr_states_the_constant_and_fails_with_another_multiplier(tmp_path):
    simp.export(simp.solve('min "a b" + a_b + 7; "a b" + a_b >= 2'), tmp_path / "a.vipr")
    text = (tmp_path / "a.vipr").read_text()
    assert (re.match("% .* constant 7", text) is not None, vipr_claim(text)) == (True, (2, 2))
    assert vipr_claim(text.replace("lin 1 0 1", "lin 1 0 2")) is None


def coq_accepts(file):
    done = subprocess.run(["coqc", file.name], cwd=file.parent, capture_output=True, text=True)
    theorems = file.read_text().count("\nTheorem ")
    return (
        done.returncode == 0
        and done.stdout.count("Closed under the global context") == theorems > 0
    )


@needs_coq
@settings(max_examples=settings().max_examples // 15)
@given(problems(objective=True))
def test_coq_proves_the_answer(tmp_path_factory, problem):
    result, file = simp.solve(problem), tmp_path_factory.getbasetemp() / "answer.v"
    assume(result.status != "unbounded")
    simp.export(result, file)
    assert coq_accepts(file)


@needs_coq
@pytest.mark.parametrize(
    "text",
    [
        '"*) Axiom": "Q" + "a b" = 1/3; "Q" > 1; "a b" - a_b >= 0; a_b >= 0',
        "min 2x - y + 5; -1 <= x + y <= 3; x - y = 1/2",
        "max x; x + y < 3; y >= 1",
    ],
)
def test_coq_rejects_another_multiplier_or_statement(text, tmp_path):
    simp.export(simp.solve(text), file := tmp_path / "answer.v")
    source = file.read_text()
    assert coq_accepts(file)
    assert not re.search(r"\b(admit|Admitted)\b|^Axiom", source, re.MULTILINE)
    # That no bound is tighter takes some search, on goals that do not grow with the problem.
    assert "<" in text.replace("<=", "") or not re.search(r"\b(lra|lia|psatz|auto)\b", source)
    for pattern, change in ((r"\(PsatzC ", "(PsatzC 7"), (r"(\(\* .* \*\) .*?) ->", r"\1 + 1 ->")):
        file.write_text(re.sub(pattern, change, source, count=1))
        assert not coq_accepts(file)


@needs_coq
@needs_corpus
@pytest.mark.parametrize("name", ["afiro", "klein1"])
def test_coq_on_netlib(name, tmp_path):
    simp.export(simp.solve(corpus_file(name), strategy="guided"), tmp_path / "answer.v")
    assert coq_accepts(tmp_path / "answer.v")


def drat_holds(clauses, steps):
    dratify = pytest.importorskip("dratify", reason="no dratify: install the extra dev")
    return dratify.check_proof(dratify.parse_dimacs(clauses), steps).ok


@given(test_refutation.problems())
def test_dratify_accepts_the_boolean_part(tmp_path_factory, problem):
    result, file = simp.solve(problem), tmp_path_factory.getbasetemp() / "a.drat"
    assume(result.status not in ("sat", "unbounded"))
    simp.export(result, file)
    assert drat_holds(file.with_suffix(".cnf").read_text(), file.read_text())


def test_dratify_rejects_a_changed_clause(cli, tmp_path):
    assert cli("export", ROOT / "traces/two_relus.jsonl", tmp_path / "a.drat").exit_code == 0
    clauses, steps = ((tmp_path / name).read_text() for name in ("a.cnf", "a.drat"))
    assert drat_holds(clauses, steps)
    assert not drat_holds(re.sub(r"(?m)^(-?[0-9]+) 0$", r"\1 1 -1 0", clauses), steps)


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        ("max x; x < 1", "a.vipr", "no strict inequality, and 'c1' is one"),
        ("max x; x >= 1", "a.vipr", "ray"),
        ("x >= 1", "a.vipr", "not for sat"),
        ("p or x >= 1", "a.v", "export a formula as .drat"),
        ("x >= 1; x <= 0", "a.drat", "no Boolean part"),
        ("p or x >= 1", "a.drat", "needs no refutation"),
        ("x >= 1", "a.txt", "the suffix must be"),
    ],
)
def test_a_refusal_names_its_cause_and_keeps_the_output(text, name, cause, tmp_path):
    (tmp_path / name).write_text("mine")
    with pytest.raises(simp.InputError, match=cause):
        simp.export(simp.solve(text), tmp_path / name)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_false_evidence_is_not_exported(cli, tmp_path):
    simp.solve(EXAMPLES / "corner_cut_off.simp", trace=(trace := tmp_path / "t"))
    trace.write_text(trace.read_text().replace('"multiplier": "1"', '"multiplier": "2"', 1))
    assert cli("export", trace, tmp_path / "a.v").exit_code == 1
    assert not (tmp_path / "a.v").exists()
