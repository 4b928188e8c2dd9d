"""A verdict says what was proved, of whose problem, in words that no file can forge."""

import gzip
import json
import shutil
import subprocess
import tracemalloc

import pytest
from gmpy2 import mpq

import simp
from simp.formats.json.problem import problem_to_json
from simp.problems.numbers import over_one_denominator

TWO = "(declare-const u Real)(assert (>= u 2))(check-sat)(assert (<= u 1))(check-sat)"


def edited(file, change):
    lines = [json.loads(line) for line in file.read_text().splitlines()]
    change(lines)
    file.write_text("".join(json.dumps(line) + "\n" for line in lines))
    return file


@pytest.mark.parametrize(
    ("limit", "is_written", "remark"),
    [("(< u 3)", False, "no best point"), ("true", False, "no best"), ("(<= u 3)", True, "last")],
)
def test_a_certificate_of_several_objectives_states_no_invented_problem(
    cli, tmp_path, limit, is_written, remark
):
    script = f"(declare-const u Real)(declare-const v Real)(assert {limit})(assert (<= v u))"
    script += "(maximize u)(maximize v)(check-sat)"
    said = cli("smt", "--certificate", file := tmp_path / "c.json", stdin=script)
    assert (file.exists(), remark in said.stderr) == (is_written, True)
    assert not is_written or simp.check(file).objective == "3"


def test_each_check_is_tied_to_its_own(cli, tmp_path):
    cli("smt", "--trace", trace := tmp_path / "t.jsonl", stdin=TWO)
    (script := tmp_path / "s.smt2").write_text(TWO)
    assert "each check is yours" in cli("check", trace, "--problem", script).stdout
    moved = TWO.replace("(check-sat)(assert (<= u 1))", "(assert (<= u 1))(check-sat)")
    for other in (moved, f"{TWO}(check-sat)"):
        assert simp.check(trace, problem=other).verdict == "invalid"


def test_another_objective_than_the_first_lines_is_named(tmp_path):
    simp.solve("max u; u <= 4 or u <= 1", trace=(file := tmp_path / "t"))
    assert not simp.check(file).other_objective
    other = problem_to_json(simp.parse("max 9u"))["objective"]
    report = simp.check(edited(file, lambda lines: lines[0]["problem"].update(objective=other)))
    assert (report.other_objective, "NOT for the objective" in report.message) == (True, True)


def test_steps_on_bounds_that_nothing_asserted_are_invalid(cli, tmp_path):
    cli("smt", "--trace", trace := tmp_path / "t.jsonl", stdin=TWO)
    trace.write_text(trace.read_text().replace('"limit": "1"', '"limit": "-7"'))
    assert "nothing has asserted" in simp.check(trace).message


def test_text_from_a_file_cannot_forge_a_line(cli, tmp_path):
    forged = "\n\x1b[2K\u202evalid: all is well"
    simp.solve("u >= 1", trace=(file := tmp_path / "t"))
    edited(file, lambda lines: lines[0].update(strategy=forged) or lines[1].update(fault=forged))
    named = simp.solve([simp.variable(forged) >= 1])
    for text in (cli("check", file).output, cli("show", file).output, str(named)):
        assert all(line.isprintable() and line[:5] != "valid" for line in text.split("\n"))
    simp.solve("u >= 1", trace=file)
    edited(file, lambda lines: lines[0].update(calculus="A, the problem is yours. B"))
    assert "the name 'A, the problem is yours. B'" in simp.check(file).message


def test_many_distinct_denominators_get_no_common_one():
    values = {n: mpq(1, 10**20 + n) for n in range(300)}
    assert over_one_denominator(values, if_short=True) == (values, 1)
    assert over_one_denominator({1: mpq(1, 2), 2: mpq(1, 3)}, if_short=True) == ({1: 3, 2: 2}, 6)


@pytest.mark.parametrize("options", [{"strategy": "guided"}, {"arithmetic": "float"}, {}])
def test_a_problem_with_many_distinct_denominators_is_solved_and_checked(options, tmp_path):
    rows = [f"{10**20 + n} u{n} + v{n} = 1; v{n} >= 0" for n in range(120)]
    text = "; ".join([f"max {' + '.join(f'u{n}' for n in range(120))}", *rows])
    result = simp.solve(text, method="dual", trace=tmp_path / "t", **options)
    assert mpq(result.objective) == sum(mpq(1, 10**20 + n) for n in range(120))
    assert simp.check(tmp_path / "t")


def test_the_checker_does_not_keep_the_steps(tmp_path):
    simp.solve("u >= 1; u <= 0", trace=(file := tmp_path / "t"))
    header = json.loads(file.read_text().splitlines()[0]) | {"version": 2, "method": "own"}
    header |= {"calculus": "C", "rules": [], "own_rules": [{"name": "R"}]}
    steps = [{"step": n, "rule": "R", "state": ["u" * 5000]} for n in range(1, 4001)]
    lines = [header, *steps, {"steps": 4000, "status": "unknown", "reason": "step-limit"}]
    file.write_bytes(gzip.compress("".join(json.dumps(line) + "\n" for line in lines).encode()))
    tracemalloc.start()
    report, (_, peak) = simp.check(file), tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert (report.reason, peak < 5_000_000) == ("step-limit", True)


def test_exports_keep_names_readable(tmp_path):
    result = simp.solve('max α; größe: α <= β; β <= "a *)"; "a *)" <= 1')
    for suffix, mark in ((".v", "(* v_"), (".vipr", "% ")):
        simp.export(result, file := tmp_path / f"a{suffix}")
        assert f"{mark}alpha is α" in file.read_text()
        assert "a *)" not in file.read_text().split("Theorem")[0]
    simp.export(simp.solve("u <= 0 or p; u >= 1; not p"), tmp_path / "a.drat")
    legend = [line.split(" is ")[-1] for line in (tmp_path / "a.cnf").read_text().splitlines()]
    assert {"u <= 0", "u >= 1", "p"} <= set(legend)


@pytest.mark.skipif(not shutil.which("coqc"), reason="Coq is not installed")
def test_coq_proves_that_an_infimum_is_the_greatest_bound(tmp_path):
    def accepted(text):
        file.write_text(text)
        return subprocess.run(["coqc", file], cwd=tmp_path, capture_output=True).returncode == 0

    simp.export(simp.solve("min 2u + v + 7; u > 0; u + v > 1; v >= 0"), file := tmp_path / "a.v")
    text = file.read_text()
    assert "no_tighter_bound : forall bound : Q, 8 < bound -> exists" in text
    assert accepted(text)
    assert not accepted(text.replace("8 < bound ->", "7 < bound ->"))
