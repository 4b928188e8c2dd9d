import csv
import os
import shutil
import signal
import subprocess
import sys
import time
import warnings

import pytest

import simp
from simp.formats.writers import unparse
from simp.lab import Comparison, compare, generate
from simp.lab.comparing.manifest import sole_use_of
from simp.lab.comparing.rows import Row, append_row, read_rows, write_rows
from tests.own import Propagate, at_the_start
from tests.places import EXAMPLES, ROOT

STRATEGIES = """\
import os, time
from simp.strategy import prefer, reasonable

mine = prefer(leaving=lambda x: -x.violation, entering=lambda y: (y.column_length, y.lot))

def slow(state, context):
    time.sleep(float(os.environ.get("PAUSE", 0)))
    return mine(state, context)

def raising(state, context):
    print("noise")
    raise KeyError("oops")

def dying(state, context):
    os._exit(9)

def hanging(state, context):
    while True:
        try:
            time.sleep(60)
        except BaseException:
            pass
"""
WEDGE = EXAMPLES / "wedge.simp"


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "strategy.py").write_text(STRATEGIES)
    (tmp_path / "problems").mkdir()
    for seed in range(4):
        problem = generate("sparse", 12, seed=seed, unsat=seed % 2)
        (tmp_path / "problems" / f"{problem.name}.simp").write_text(unparse(problem))


def table(folder):
    with open(f"{folder}/results.csv", newline="") as file:
        return [row | {"seconds": None} for row in csv.DictReader(file)]


def wait_for_rows(folder, count):
    deadline = time.monotonic() + 120
    while not (os.path.exists(f"{folder}/results.csv") and len(table(folder)) >= count):
        assert time.monotonic() < deadline
        time.sleep(0.02)


def start(*arguments):
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PAUSE": "0.003"}
    return subprocess.Popen(
        [sys.executable, "-m", *arguments],
        env=environment,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )


def test_rows_match_solve_and_the_report_is_self_contained(cli, tmp_path):
    outcome = cli(
        "compare",
        "problems",
        "--strategy",
        "reasonable",
        "--strategy",
        "strategy.py:mine",
        "--seeds",
        2,
        "--out",
        "out",
    )
    assert (outcome.exit_code, outcome.stdout.count("8/8"), len(table("out"))) == (0, 2, 16)
    for row in Comparison.load("out").rows:
        alone = simp.solve(
            tmp_path / "problems" / row.problem, strategy=row.strategy, seed=row.seed
        )
        assert (row.status, row.steps, row.pivots) == (
            alone.status,
            alone.stats.steps,
            alone.stats.pivots,
        )
        assert row.max_bits > 1
        assert row.fill_in > 0
    report = (tmp_path / "out" / "report.html").read_text()
    assert report.index(">pivots</label>") < report.index(">seconds</label>") < report.index("<svg")
    assert "src=" not in report


def test_a_bad_strategy_or_file_costs_one_row(tmp_path):
    (tmp_path / "bad.simp").write_text("x y <= 1")
    names = [f"strategy.py:{name}" for name in ("raising", "dying", "hanging", "mine")]
    rows = compare([WEDGE], names, out="out", timeout=1).rows
    assert [(row.status, row.reason) for row in rows] == [
        ("error", "crashed"),
        ("unknown", "time-limit"),
        ("sat", ""),
        ("error", "raised"),
    ]
    assert "KeyError: 'oops' (at strategy.py:12)" in rows[-1].detail
    [row] = compare(["bad.simp"], ["reasonable"], out="other").rows
    assert (row.reason, row.detail) == (
        "bad-input",
        "bad.simp:1:3: a product of variables is not linear",
    )


@pytest.mark.skipif(os.name == "nt", reason="needs SIGKILL")
def test_a_killed_experiment_resumes_to_the_same_rows(cli):
    arguments = ["compare", "problems", "--strategy", "strategy.py:slow", "--seeds", "3", "--out"]
    victim = start("simp", *arguments, "killed")
    wait_for_rows("killed", 2)
    victim.send_signal(signal.SIGKILL)
    victim.wait()
    kept = Comparison.load("killed").rows
    assert 2 <= len(kept) < 12
    with open("killed/results.csv", "a") as file:
        file.write("sparse-12-3-unsat.simp,strategy.py:slow,2,uns")
    assert [cli(*arguments, folder).stderr for folder in ("killed", "whole")] == ["", ""]
    assert table("killed") == table("whole")
    assert set(kept) <= set(Comparison.load("killed").rows)


def test_results_are_not_mixed_or_overwritten(tmp_path):
    compare([WEDGE], ["strategy.py:mine"], out="out")
    before = table("out")
    with pytest.raises(simp.InputError, match="timeout was 10 and is now 5"):
        compare([WEDGE], ["strategy.py:mine"], out="out", timeout=5)
    with sole_use_of(tmp_path / "out"), pytest.raises(simp.InputError, match="another experiment"):
        compare([WEDGE], ["strategy.py:mine"], out="out")
    (tmp_path / "strategy.py").write_text(STRATEGIES.replace("-x.violation", "x.violation"))
    with pytest.raises(simp.InputError, match=r"strategy\.py:mine has changed"):
        compare([WEDGE], ["strategy.py:mine"], out="out")
    (tmp_path / "out" / "experiment.json").unlink()
    with pytest.raises(simp.InputError, match=r"without an experiment\.json"):
        compare([WEDGE], ["reasonable"], out="out")
    assert table("out") == before


def test_answers_that_disagree_are_flagged(cli, tmp_path):
    compare([WEDGE], ["z3"], out="out")
    append_row(tmp_path / "out" / "results.csv", Row("wedge.simp", "liar", 0, "unsat", seconds=1.0))
    outcome = cli("compare", WEDGE, "--strategy", "z3", "--out", "out")
    assert outcome.exit_code == 1
    assert "ANSWERS DISAGREE on wedge.simp: liar says unsat, but z3 says sat" in outcome.stderr
    assert "Answers disagree" in (tmp_path / "out" / "report.html").read_text()


def test_names_stay_text_in_csv_and_html(tmp_path):
    names = ["=1+1", "</script><b>", "a_b%$\\", "'quoted", 'two\nlines,"x"', "_$x$"]
    compare([WEDGE], ["z3"], out="out")
    rows = [Row(name, name, 0, "sat", seconds=0.5, detail=name) for name in names]
    write_rows(tmp_path / "out" / "results.csv", rows)
    assert set(read_rows(tmp_path / "out" / "results.csv").values()) == set(rows)
    assert "'=1+1" in [row["problem"] for row in table("out")]
    compare([WEDGE], ["z3"], out="out")
    report = (tmp_path / "out" / "report.html").read_text()
    assert "<b>" not in report
    assert ">_$x$</text>" in report


def test_files_of_one_name_are_told_apart(tmp_path):
    for folder in "ab":
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "p.simp").write_text("x >= 1")
    assert [row.problem for row in compare(["a", "b", "a/p.simp"], ["z3"], out="out").rows] == [
        "a/p.simp",
        "b/p.simp",
    ]


def test_a_stored_experiment_still_opens_whole():
    stored = Comparison.load(ROOT / "traces" / "experiment")
    assert [standing.solved for standing in stored.standings] == [2, 2]
    assert stored.rows[0].steps > 0


def test_own_rules_and_invariants_are_part_of_an_experiment(tmp_path):
    mine = shutil.copy(EXAMPLES / "propagation.py", "mine.py")
    problems, own = [EXAMPLES / "corner_cut_off.simp"], {"rules": [f"{mine}:Propagate"]}
    [row] = compare(problems, ["reasonable"], out="own", **own).rows
    assert (row.status, row.steps, Comparison.load("own").manifest["version"]) == ("unsat", 7, 4)
    compare(problems, ["reasonable"], out="plain")
    for folder, options in (("own", {}), ("plain", own)):
        with pytest.raises(simp.InputError, match="rules was"):
            compare(problems, ["z3"], out=folder, **options)
    with open(mine, "a") as file:
        file.write("import attrs\nPropagate = attrs.evolve(Propagate, premise='')")
    with pytest.raises(simp.InputError, match=r"mine\.py:Propagate has changed"):
        compare(problems, ["z3"], out="own", **own)
    with pytest.warns(simp.NoEffectWarning, match="Propagate never fired under bland"):
        compare(problems, ["bland"], out="idle", method="general", rules=[Propagate])
    [row] = compare(problems, ["bland"], out="broken", invariants=[at_the_start]).rows
    assert (row.status, row.reason, row.detail[:22]) == (
        "error",
        "unsound",
        "at_the_start is broken",
    )


def test_waiting_for_workers_is_said(tmp_path):
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "processes": False}
    with LocalCluster(n_workers=0, protocol="tcp", **local) as cluster, warnings.catch_warnings():
        warnings.filterwarnings("error", ".*has no workers")
        with pytest.raises(simp.InputError, match="has no workers; waiting"):
            compare(
                [EXAMPLES / "three_halfplanes.simp"],
                ["reasonable"],
                out=tmp_path / "out",
                scheduler=cluster.scheduler_address,
            )


def test_the_report_counts_no_bound_move_as_a_pivot_and_draws_no_empty_plot(cli, tmp_path):
    problem = "maximize 9a + 8b + x + 2y; x + y + a + b <= 10; 0 <= a <= 1; 0 <= b <= 1; x, y >= 0"
    (tmp_path / "a.simp").write_text(problem)
    (tmp_path / "b.simp").write_text("x + y >= 2")
    words = ["--strategy", "reasonable", "--strategy", "dantzig", "--logs", "--jobs", 1]
    cli("compare", tmp_path / "a.simp", tmp_path / "b.simp", "--out", tmp_path / "out", *words)
    _, of_a, of_b = (tmp_path / "out" / "report.html").read_text("utf-8").split("Progress on")
    assert "first part at pivot 1." in of_a
    assert [">objective</text>" in part for part in (of_a, of_b)] == [True, False]
