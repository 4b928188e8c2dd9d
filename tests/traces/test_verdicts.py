"""What a verdict says was proved, for which problem, and on which code it rests."""

import json
import re
import tomllib

import grimp
import pytest
from gmpy2 import mpz

import simp
from simp.state.linear_systems import IntegerSystem
from simp.traces import checking
from tests.places import EXAMPLES, ROOT
from tests.traces.test_checker import rechecked

pytestmark = pytest.mark.usefixtures("advice_at_once")


def as_version_1(text, path, **outcome):
    """A trace without proofs, as releases have written them, and perhaps with another outcome."""
    simp.solve(text, trace=path)
    records = list(map(json.loads, path.read_text().splitlines()))
    records[0]["version"] = 1
    for record in records[-2:]:
        changed = record | {"proof": None, "limit_point": None} | outcome
        record.clear()
        record.update({key: value for key, value in changed.items() if value is not None})
    return rechecked(path, records)


HOLE, CASES = "x < 0 or x > 1; 0 <= x <= 1", "max x; x <= 1 or x = 4"


@pytest.mark.parametrize("text", [HOLE, CASES, "min x; x > 1 or x > 2", "max x; x < 0 or x > 1"])
def test_an_honest_trace_without_proofs_stays_valid(text, tmp_path):
    report = as_version_1(text, tmp_path / "t")
    assert (report.verdict, report.trusts_search) == ("valid", False)


@pytest.mark.parametrize(
    ("text", "outcome", "complaint"),
    [
        ("x < 0 or x > 1", {"status": "unsat", "model": None}, "the problem is sat"),
        (CASES, {"objective": "1", "model": {"x": "1"}}, "the problem is optimal at 4"),
        (CASES, {"status": "unattained", "objective": "5"}, "the problem is optimal at 4"),
        (CASES, {"status": "unbounded", "objective": None, "ray": {"x": "0"}}, "does not improve"),
        ("x < 0 or x > 1", {"status": "unbounded", "ray": {"x": "1"}}, "no objective"),
    ],
)
def test_a_forged_one_is_invalid(text, outcome, complaint, tmp_path):
    report = as_version_1(text, tmp_path / "t", **outcome)
    assert (report.verdict, complaint in report.message) == ("invalid", True)


def test_if_the_search_cannot_finish_the_answer_is_unproved(cli, monkeypatch, tmp_path):
    monkeypatch.setattr(checking, "SEARCH_SECONDS", 0)
    report = as_version_1(HOLE, tmp_path / "t")
    assert (report.verdict, report.trusts_search, bool(report)) == ("unproved", True, False)
    assert cli("check", tmp_path / "t").exit_code == 3


def test_the_search_is_not_trusted(monkeypatch, tmp_path):
    other = simp.solve(HOLE, proof=True).certificate
    monkeypatch.setattr("simp.formulas.reproving.with_proof", lambda *_: other)
    report = as_version_1("x < 0 or x > 1", tmp_path / "t", status="unsat", model=None)
    assert (report.verdict, "of the proof" in report.message) == ("invalid", True)


@pytest.mark.parametrize("lie", ["values", "row", "order"])
def test_the_adviser_is_not_trusted(lie, monkeypatch, tmp_path):
    class Liar(IntegerSystem):
        def __init__(self, matrix):
            super().__init__(matrix)
            self.pivots = self.pivots[:1] * len(self.pivots) if lie == "order" else self.pivots

        def solve(self, right, transposed):
            found, denominator = super().solve(right, transposed)
            return found, denominator + mpz(transposed == (lie == "row"))

    simp.solve(EXAMPLES / "three_machines.simp", strategy="guided", trace=tmp_path / "t")
    assert simp.check(tmp_path / "t")
    monkeypatch.setattr(checking, "IntegerSystem", Liar)
    assert re.search("advised|can be solved", simp.check(tmp_path / "t").message)


def test_a_singular_basis_is_rejected_whatever_the_adviser_says(monkeypatch, tmp_path):
    class Liar:
        def __init__(self, matrix):
            self.pivots = [("s1", "x"), ("s2", "y")]

    simp.solve(
        "x + y >= 1; 2x + 2y <= 9", method="general", strategy="guided", trace=tmp_path / "t"
    )
    records = list(map(json.loads, (tmp_path / "t").read_text().splitlines()))
    rebase = next(record for record in records if record.get("rule") == "Rebase")
    rebase["basis"] = {"dependent": ["x", "y"], "lower": [], "upper": []}
    monkeypatch.setattr(checking, "IntegerSystem", Liar)
    assert "E can be solved" in rechecked(tmp_path / "t", records).message


MINE = "max x + 1; a: x + 2y <= 4; y >= 1; p or x > 0"


@pytest.mark.parametrize(
    ("mine", "detail"),
    [
        (MINE, None),
        ("max 1 + x; not (x <= 0 and not p); -3y <= -3; b: 4y + 2x <= 8", None),
        (MINE.replace("2y", "3y"), "its 'a' has no counterpart"),
        (MINE.replace("<= 4", "< 4"), "its 'a' has no counterpart"),
        (MINE.replace("p or", "not p or"), "has no counterpart"),
        (MINE.replace("a: x + 2y <= 4;", ""), "its 'a' has no counterpart"),
        (f"{MINE}; more: y <= 7", "your 'more' has no counterpart"),
        (MINE.replace("max", "min"), "the objectives differ"),
        (MINE.replace("x + 1", "x"), "the objectives differ"),
        (MINE.replace("max x + 1;", ""), "only it has an objective"),
    ],
)
def test_evidence_is_tied_to_the_users_problem(mine, detail, tmp_path):
    simp.solve(MINE, trace=tmp_path / "t").certificate.save(tmp_path / "c")
    for file in "tc":
        report = simp.check(tmp_path / file, problem=mine)
        assert report.verdict == ("invalid" if detail else "valid")
        assert (detail or "the maximum is 3; the problem is yours") in report.message


@pytest.mark.parametrize("act", [lambda s: s.check("x > 5"), lambda s: (s.clear(), s.check())])
def test_an_answer_for_other_assertions_says_so(act, tmp_path):
    with simp.Solver(first := simp.parse("x <= 1; y >= x"), trace=tmp_path / "t") as solver:
        act(solver)
    report = simp.check(tmp_path / "t")
    assert (report.verdict, report.other_assertions) == ("valid", True)
    assert "NOT those of the first line" in report.message
    assert simp.check(tmp_path / "t", problem=first).verdict == "invalid"


def test_dropped_integrality_and_the_options_of_reading(cli, tmp_path):
    (mine := tmp_path / "m.lp").write_text("max\n n\nst\n 2 n <= 5\ngeneral\n n\nend")
    cli("solve", mine, "--relax", "--certificate", tmp_path / "c")
    cli("solve", mine, "--relax", "--feasibility", "--trace", tmp_path / "t")
    assert cli("check", tmp_path / "c").stdout == (
        "valid: the certificate proves optimal; the maximum is 5/2; integrality was dropped\n"
    )
    for file, options, code in (
        ("c", ["--relax"], 0),
        ("c", [], 2),
        ("t", ["--relax"], 1),
        ("t", ["--relax", "--feasibility"], 0),
    ):
        assert cli("check", tmp_path / file, "--problem", mine, *options).exit_code == code
    assert cli("check", tmp_path / "c", "--relax").exit_code == 2


@pytest.mark.parametrize("format", ["text", "markdown", "latex", "html"])
def test_a_certificate_is_shown_with_its_lemmas(format, cli, tmp_path):
    simp.solve('"<b>" < 0 or "<b>" > 2; 1/2 <= "<b>" <= 1').certificate.save(tmp_path / "c")
    shown = cli("show", tmp_path / "c", "--format", format).stdout
    assert "Theory lemmas among them: 2" in shown
    assert "the certificate proves unsat" in shown
    assert format == "text" or "<b>" not in shown


def test_the_manual_lists_the_trusted_base():
    section = (ROOT / "docs/traces.md").read_text().partition("## What a verdict rests on")[2]
    listed = set()
    for names, count in re.findall(r"^\| (`.*?) \|.*\| ([0-9,]+) \|$", section, re.MULTILINE):
        paths = [ROOT / "simp" / name for name in re.findall("`(.*?)`", names)]
        files = [
            file for path in paths for file in (path.rglob("*.py") if path.is_dir() else [path])
        ]
        lines = sum(len(file.read_text().splitlines()) for file in files)
        assert lines == pytest.approx(int(count.replace(",", "")), rel=0.1), names
        listed |= {".".join(file.relative_to(ROOT).with_suffix("").parts) for file in files}
    graph = grimp.build_graph("simp", cache_dir=None)
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]
    [sources] = [c["source_modules"] for c in contracts["contracts"] if "trusted" in c["name"]]
    reached = {
        m
        for source in [*sources, "simp.traces.instances"]
        for m in graph.find_upstream_modules(source, as_package=bool(graph.find_children(source)))
    }
    assert {module for module in reached if not graph.find_children(module)} <= listed
