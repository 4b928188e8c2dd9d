"""Runs in floats: their pivots, their answers, and who sees them."""

import csv
import ctypes
import json
import subprocess
import sys
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import simp
from simp.floats import equations, steering
from simp.floats.rules import Recompute, Restore
from simp.floats.sparse import Columns
from simp.floats.state import FloatState
from simp.lab import PivotEnv, compare, generate, tune
from simp.rules.extensions.sum_of_infeasibilities import FailSum
from simp.strategy import prefer
from simp.testing import problems
from tests.oracle import z3_confirms
from tests.places import EXAMPLES, corpus_answers, corpus_file, needs_corpus

METHODS = ("general", "primal", "dual")
PRICING = ("reasonable", "dantzig", "devex", "steepest-edge")
pytestmark = pytest.mark.filterwarnings("ignore::simp.NoEffectWarning")


def without_ties(seed, size=6):
    """Its numbers are random enough for no two keys or ratios to be equal."""
    random = Random(seed)

    def number(low=-9):
        return f"{random.uniform(low, 9):.4f}"

    def row():
        return " + ".join(f"{number()} x{j}" for j in range(size)).replace("+ -", "- ")

    rows = [f"{row()} {random.choice(['<=', '>='])} {number()}" for _ in range(size)]
    bounds = [f"0 <= x{j}{random.choice(['', f' <= {number(1)}'])}" for j in range(size)]
    return simp.parse("; ".join([f"max {row()}", *rows, *bounds]))


def exchanges(problem, **options):
    return [step.move.exchanges for step in simp.run(problem, **options) if step.move.pivots]


@pytest.mark.parametrize("strategy", PRICING)
@pytest.mark.parametrize("method", METHODS)
def test_without_ties_floats_take_the_exact_pivots(method, strategy):
    for seed in range(12):
        options = {"method": method, "strategy": strategy, "max_steps": 200}
        due = exchanges(without_ties(seed), **options)
        assert exchanges(without_ties(seed), arithmetic="float", **options) == due, seed


@given(problems(objective=True) | problems(), st.sampled_from(METHODS), st.sampled_from(PRICING))
def test_the_answer_is_exact_and_its_trace_valid(tmp_path_factory, problem, method, strategy):
    trace = tmp_path_factory.getbasetemp() / "floats.jsonl"
    options = {"method": method, "strategy": strategy, "trace": trace}
    result = simp.solve(problem, arithmetic="float", **options)
    assert z3_confirms(problem, result.status, result.objective)
    report = simp.check(trace)
    assert (report.status, report.float_pivots) == (result.status, result.stats.float_pivots)
    assert simp.render(trace).count(f"\n{result.status}\n") == 1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("x + y >= 1; x + y <= 0.99999999999999999999", "unsat"),
        ("max x; x - 1e-30 y <= 1; x + y >= 0", "unbounded"),
        ("max y; 1e-14 y + x <= 1; x + 2y >= 0; x >= 0", "optimal"),
        ("max x + 1e-20 y; x + y <= 2; x - y <= 0; x <= 1e-25", "optimal"),
        ("x + y > 1; x + y < 1.00000000000000000001", "sat"),
        ("max x; x + 1e90 y <= 1; x - y <= 1e400; y >= 0", "optimal"),
    ],
)
@pytest.mark.filterwarnings("ignore::simp.RoundingWarning")
def test_what_floats_cannot_see_is_still_answered_right(text, status, method):
    result = simp.solve(text, method=method, arithmetic="float")
    assert (result.status, result.objective) == (status, simp.solve(text).objective)


@pytest.mark.parametrize("method", METHODS)
def test_numerical_trouble_is_counted_and_harms_no_answer(method, monkeypatch):
    pivot = equations.FloatEquations.pivot

    def failing(E, x, y):
        after = pivot(E, x, y)
        after.is_doubtful = True
        return after

    monkeypatch.setattr(equations.FloatEquations, "pivot", failing)
    result = simp.solve(without_ties(3), method=method, arithmetic="float")
    assert result.status == simp.solve(without_ties(3)).status
    assert result.stats.recoveries == result.stats.float_pivots > 0
    assert "numerical trouble" in result.stats.summary


def test_help_against_stalling_is_counted_and_can_be_switched_off(tmp_path):
    options = {"method": "primal", "strategy": "dantzig", "arithmetic": simp.Floats(tie_share=0)}
    cycling = EXAMPLES / "beale.simp"
    helped = simp.solve(cycling, **options)
    assert (helped.status, helped.stats.perturbations) == ("optimal", 1)
    left = simp.solve(cycling, perturb=False, trace=tmp_path / "t", **options)
    assert (left.reason, left.stats.perturbations) == ("cycle", 0)
    assert "in floats" in str(left)
    assert simp.check(tmp_path / "t").verdict == "unproved"


@pytest.mark.parametrize("method", ["general", "primal"])
def test_a_run_that_leaves_floats_early_leaves_its_perturbation_there(
    method, monkeypatch, tmp_path
):
    monkeypatch.setitem(steering._PATIENCE, Restore, 0)
    problem, trace = simp.read(EXAMPLES / "beale.simp"), tmp_path / "t"
    options = {"method": method, "strategy": "dantzig", "arithmetic": simp.Floats(tie_share=0)}
    result = simp.solve(problem, trace=trace, **options)
    assert result.stats.perturbations
    assert "left floats early" in result.stats.summary
    assert result.objective == simp.solve(problem).objective
    assert simp.check(trace, problem=problem).verdict == "valid"


PINWHEEL = """4x + 8y >= -24; 8x - 12y >= -40; -11x + 4y >= 36
-12x + 4y >= 40; 4x + 7y >= -24; 7x - 11y >= -36"""


@pytest.mark.parametrize("drift", [0, 1e-7])
def test_a_cycle_that_no_perturbation_breaks_soon_ends_in_a_departure(drift, monkeypatch):
    """Its pivots are not degenerate. With a drift, rounding never gives the same values twice."""
    exchange, lots = FloatState.exchange, np.random.default_rng(0)

    def drifting(state, *arguments):
        after = exchange(state, *arguments)
        errors = drift * lots.random(len(after.values)) * (after.E.places >= 0)
        return after.changed(values=after.values + errors)

    monkeypatch.setattr(FloatState, "exchange", drifting)
    options = {"method": "general", "strategy": "least-violation", "max_steps": 1000}
    assert simp.solve(PINWHEEL, **options).reason == "cycle"
    assert simp.solve(PINWHEEL, arithmetic="float", perturb=False, **options).reason == "cycle"
    result = simp.solve(PINWHEEL, arithmetic="float", **options)
    assert result.status == "sat"
    assert "came back to a state" in result.stats.departures[0].reason


def test_a_key_on_arrays_chooses_as_it_does_one_by_one():
    def one_by_one(y):
        return float(-abs(y.cost) / y.squared_norm + y.is_bounded)

    calls = []

    def counting(y):
        calls.append(type(y.cost))
        return one_by_one(y)

    keys = (lambda y: -abs(y.cost) / y.squared_norm + y.is_bounded, one_by_one, counting)
    options = {"method": "primal", "arithmetic": "float"}
    runs = [exchanges(without_ties(1, 12), strategy=prefer(improving=k), **options) for k in keys]
    assert runs[0] == runs[1] == runs[2] != []
    assert set(calls) == {float}


def test_keys_and_hooks_see_the_problems_own_scale():
    seen = []

    def key(y):
        seen.append((y.variable.name, y.cost, y.squared_norm))
        return 0

    strategy = prefer(
        improving=key, after_pivot=lambda pivot: seen.append(pivot.after.arithmetic.decides)
    )
    text = "max 4000x + 0.5y; 1000x + 0.001y <= 2; x, y >= 0"
    simp.solve(text, method="primal", strategy=strategy, arithmetic="float")
    assert seen[:3] == [("x", 4000, 1_000_001), ("y", 0.5, pytest.approx(1.000001)), False]


def test_a_state_in_floats_never_changes():
    steps = simp.run(without_ties(2, 10), method="primal", arithmetic="float")
    kept = [(s.after, s.after.values.copy()) for s in steps if not s.after.arithmetic.decides]
    for state, values in kept:
        assert np.array_equal(state.values, values)
        for x in state.E.dependents():
            total = sum(a * state.beta[y] for y, a in state.E.row(x).items())
            assert total == pytest.approx(state.beta[x], abs=1e-7)


def test_a_variant_in_text_runs_in_floats():
    shy = "rule Unbounded\n  (E; ∅; β; S; ⊤) ⇒ (E; ∅; β; S; UNB)\n  if 0 > 1"
    options = {"method": "primal", "arithmetic": "float", "rules": simp.rules.parse(shy)}
    assert simp.solve("max x; x - y <= 1; y >= 0", **options).reason == "stuck"


def test_what_cannot_run_in_floats_is_refused():
    with pytest.raises(simp.InputError, match="floats"):
        simp.solve("x >= 1", arithmetic="float", method="two-phase")
    with pytest.raises(simp.InputError, match="floats"):
        simp.solve("x >= 1 or x <= 0", method="general", arithmetic="float")


def test_an_experiment_sees_the_pivots_in_floats(tmp_path):
    def pivots_seen(steps):
        return sum(step.move.pivots for step in steps if not step.after.arithmetic.decides)

    options = {"method": "dual", "arithmetic": "float", "measures": [pivots_seen]}
    compare([without_ties(3)], ["devex"], out=tmp_path, **options)
    [row] = csv.DictReader((tmp_path / "results.csv").read_text().splitlines())
    assert int(row["float_pivots"]) == int(row["pivots"]) == float(row["pivots_seen"]) > 0
    assert (
        json.loads((tmp_path / "experiment.json").read_text())["options"]["arithmetic"] == "float"
    )


def test_tuning_and_learning_work_in_floats(tmp_path):
    given = [without_ties(seed) for seed in range(4)]
    options = {"method": "primal", "arithmetic": "float"}
    assert "improving" in tune(given, output=tmp_path / "s.py", trials=4, jobs=1, **options).source
    env = PivotEnv([generate("dense", 5)], arithmetic="float")
    env.reset()
    while not (outcome := env.step(0))[2]:
        assert env.observation_space.contains(outcome[0])
    assert outcome[4]["status"] == "sat"


def test_exact_runs_load_no_numpy_and_floats_no_highs():
    script = f"""
import simp, sys
for method in {METHODS}:
    simp.solve("max x; x + y <= 1; y >= 0", method=method, strategy="devex").basis
assert not {{"numpy", "scipy"}} & set(sys.modules)
simp.solve("max x; x + y <= 1; y >= 0", method="primal", arithmetic="float")
assert "highspy" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@needs_corpus
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["boeing2", "bandm", "e226", "stair", "tuff"])
def test_netlib_optima_are_exact(name, method):
    result = simp.solve(corpus_file(name), method=method, strategy="devex", arithmetic="float")
    assert (result.status, str(result.objective)) == corpus_answers()[corpus_file(name)]


@needs_corpus
def test_a_singular_basis_writes_nothing_to_standard_output(capfd):
    options = {"method": "dual", "strategy": "devex", "arithmetic": "float"}
    result = simp.solve(corpus_file("qual"), **options)
    ctypes.CDLL(None).fflush(None)
    assert (result.status, capfd.readouterr().out) == ("unsat", "")


@pytest.mark.parametrize("failures", range(4))
def test_a_run_recovers_though_its_last_lu_was_of_no_basis(failures, monkeypatch):
    steps = simp.run(generate("klee-minty", 4), method="primal", arithmetic="float")
    state = next(step.after for step in steps if step.move.pivots)
    heads, lu = [], Columns.lu

    def failing_at_first(self, chosen, may_be_singular):
        heads.append(set(chosen))
        return lu(self, chosen, may_be_singular) if len(heads) > failures else None

    monkeypatch.setattr(Columns, "lu", failing_at_first)
    after = Recompute.apply(state)
    assert heads == ([heads[0], set(state.E.matrix.slacks)] * 2)[: failures + 1]
    assert set(after.E.dependents()) == {*heads[-1], state.goal}


def test_a_bound_that_is_met_within_the_tolerance_stops_the_long_step():
    problem = "x + y >= 2; y <= 0; 5x - z <= -1e-13; x + w >= 2; w <= 0"
    options = {"method": "general", "strategy": "sum-of-infeasibilities", "arithmetic": "float"}
    result = simp.solve(problem, **options)
    assert (result.status, result.stats.departures) == ("sat", ())


def test_failing_on_the_sum_reads_no_column(monkeypatch):
    """After Rebase each column is a solve, and a large LP has thousands."""
    steps = list(simp.run("x + y >= 3; x - y >= 1; x + 2y <= 9; x <= 1", method="primal"))
    assert steps[-1].move.rule is FailSum
    monkeypatch.setattr(type(steps[-1].before.E), "column", None)
    assert list(FailSum.moves(steps[-1].before)) == [steps[-1].move]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("x + 1e200 y >= 1", {}, "a coefficient is beyond"),
        ("x + y >= 1", {"check_invariants": True}, "floats keep no invariant"),
        ("x + y >= 1", {"invariants": [lambda state: False]}, "floats keep no invariant"),
    ],
)
def test_what_floats_cannot_do_is_refused_before_the_run(text, options, cause):
    with pytest.raises(simp.InputError, match=cause):
        simp.solve(text, method="primal", arithmetic="float", on_step=pytest.fail, **options)
