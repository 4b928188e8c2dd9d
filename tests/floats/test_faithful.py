"""A run in floats is the user's own: its keys, its settings, and what it shows of itself."""

import csv
import runpy
import warnings
from collections import defaultdict
from fractions import Fraction
from random import Random

import numpy as np
import pytest

import simp
from simp.floats import keys
from simp.rules import Basis, Rebase
from simp.strategy import (
    CATALOGUE,
    BasisMatrix,
    Strategy,
    at_once,
    fallback,
    log,
    prefer,
    reasonable,
)
from tests.places import EXAMPLES, IS_LONG
from tests.strategy.test_text import drawn_lp, moves_of

pytestmark = pytest.mark.filterwarnings("ignore::simp.errors.NoEffectWarning")
BARE = simp.Floats(tie_share=0, repair_share=0, harris=False)
BOTH = pytest.mark.parametrize("arithmetic", ["exact", "float"])
PLAN = "max x + 3y; x + y <= 4; x + y >= 1; x <= 3; x, y >= 0"


def pivots_of(problem, **options):
    return [
        step.move.exchanges
        for step in simp.run(problem, max_steps=200, **options)
        if step.move.pivots
    ]


def drawn_key(draw, depth=2):
    members = "cost value violation squared_norm is_fixed is_bounded times_left note('n')"
    if not depth:
        return draw.choice([*(f"y.{own}" for own in members.split()), "2", "0.1", "THIRD", "2**60"])
    forms = ["({} + {})", "({} * {})", "({} - {})", "({} < {})", "(abs({}) + {})", "(log({}) * {})"]
    forms += ["({} * (y.is_fixed is True) + {})", "({}, {})", "(kind({}) * {})", "max({}, {})"]
    return draw.choice(forms).format(
        drawn_key(draw, depth - 1), drawn_key(draw, draw.randrange(depth))
    )


def test_a_generated_key_chooses_as_it_does_for_each_candidate(monkeypatch):
    tables = [dict, lambda: defaultdict(lambda: 1.0), lambda: defaultdict(lambda: (0, 1))]
    notes = [lambda n: n % 3, lambda n: 1 / n, lambda n: Fraction(1, n), lambda n: (n % 2, -n)]
    known = {"__name__": "mine", "log": log, "THIRD": Fraction(1, 3)}
    known["kind"] = eval("lambda number: isinstance(number, float)", dict(known))

    def outcome(problem, **options):
        try:
            return pivots_of(problem, arithmetic="float", **options)
        except (simp.StrategyError, MemoryError):  # A key may repeat a tuple 2**60 times.
            return "an error"

    for draw in map(Random, range(2000 if IS_LONG else 80)):
        text, table, note = drawn_key(draw), draw.choice(tables), draw.choice(notes)
        key = eval(f"lambda y: {text}", dict(known))

        def hook(pivot, table=table, note=note):
            pivot.memory.setdefault("n", table())[pivot.leaving] = note(
                pivot.context.history.pivots
            )

        strategy = prefer(improving=key, leaving=key, after_pivot=hook)
        options = {"strategy": strategy, "method": draw.choice(["primal", "dual"])}
        found = outcome(problem := drawn_lp(draw), **options)
        with monkeypatch.context() as patch:
            patch.setattr(keys, "_may_take_arrays", lambda key: False)
            assert outcome(problem, **options) == found, text


@BOTH
def test_memory_is_the_users_alone(arithmetic):
    seen = []
    strategy = fallback(
        prefer(improving=lambda y: seen.append(dict(y.memory)) or 0), after_pivots=9
    )
    simp.solve(PLAN, method="primal", strategy=strategy, arithmetic=arithmetic)
    assert seen
    assert not any(seen)


def perturbed_states(seed):
    options = {"method": "primal", "strategy": "dantzig", "seed": seed}
    run = simp.run(EXAMPLES / "beale.simp", arithmetic=simp.Floats(stall=1), **options)
    return [step.after for step in run if getattr(step.after, "is_perturbed", False)]


def test_a_perturbation_follows_the_seed_and_shows_in_the_bounds():
    first, again, other = (list(perturbed_states(seed)[0].S) for seed in (0, 0, 1))
    assert first == again != other
    for state in perturbed_states(0):
        for x in state.variables:
            if (lower := state.S.intervals[x].lower) is not None:
                assert float(lower.limit) == state.limits.lower[x] <= state.beta[x] + 1e-9


def test_withheld_candidates_are_counted_and_without_help_the_exact_cycle_is_there():
    options = {"method": "primal", "strategy": "dantzig", "perturb": False}
    # With the gallery's costs, two of them tie, and rounding would decide whether the cycle lasts.
    problem = (EXAMPLES / "marshall_suurballe.simp").read_text().replace("0.4b -", "0.3b -")
    helped = simp.solve(problem, arithmetic="float", **options)
    assert (helped.status, helped.stats.withheld > 0) == ("optimal", True)
    assert "withheld" in helped.stats.summary
    bare = simp.solve(problem, arithmetic=BARE, **options)
    assert (bare.reason, bare.stats.withheld) == ("cycle", 0)


@pytest.mark.parametrize("method", ["general", "primal", "dual"])
def test_without_help_floats_take_the_exact_pivots(method):
    # With the seeds 83 and 114, a long step ends where one bound is met and another is mended.
    for problem in (drawn_lp(Random(seed)) for seed in (83, 114, *range(300 if IS_LONG else 25))):
        bare = pivots_of(problem, method=method, arithmetic=BARE, perturb=False)
        assert bare == pivots_of(problem, method=method), problem


@pytest.mark.parametrize(
    ("word", "cause"),
    [
        ("tie=0", "no setting"),
        ("stall=0", "whole number"),
        ("harris=2", "true or false"),
        ("tie_share=nan", "from 0 to 1"),
    ],
)
def test_a_faulty_setting_is_refused(word, cause, cli):
    result = cli("solve", EXAMPLES / "beale.simp", "--method", "primal", "--floats", word)
    assert (result.exit_code, cause in result.output) == (2, True)


@BOTH
def test_a_key_on_all_candidates_chooses_as_the_plain_one(arithmetic):
    plain = prefer(improving=lambda y: (y.column_length > 2, -abs(y.cost)))
    whole = prefer(improving=at_once(lambda ys: (ys.column_length > 2, -np.abs(ys.cost))))
    rooted = prefer(improving=at_once(lambda ys: (ys.column_length > 2, -np.sqrt(abs(ys.cost)))))
    for problem in (drawn_lp(Random(seed)) for seed in range(10)):
        runs = [
            pivots_of(problem, method="primal", arithmetic=arithmetic, strategy=own)
            for own in (plain, whole, rooted)
        ]
        assert runs[0] == runs[1] == runs[2]
    with pytest.raises(simp.StrategyError, match="must give 2 numbers"):
        simp.solve(
            PLAN,
            strategy=prefer(improving=at_once(lambda ys: 0)),
            method="primal",
            arithmetic=arithmetic,
        )


@BOTH
def test_on_start_is_called_once_and_each_candidate_knows_its_phase(arithmetic):
    starts, phases = [], []
    strategy = prefer(
        improving=lambda y: phases.append(y.phase) or 0,
        on_start=lambda state, context: starts.append(state),
    )
    problem = "max x + 2y + 3z; x + y + z <= 4; x + y + z >= 1; x, y, z >= 0"
    stats = simp.solve(problem, method="primal", strategy=strategy, arithmetic=arithmetic).stats
    assert (len(starts), phases[0], phases[-1], sorted(phases)) == (1, 1, 2, phases)
    assert stats.phase_one_pivots == stats.rules["SumPivot"] < stats.pivots


@BOTH
def test_solving_with_the_basis_and_the_norms_of_its_inverse(arithmetic):
    checked = []

    def key(x):
        matrix, state = BasisMatrix(x.state), x.state
        row = matrix.solve_transposed({x.variable: 1})
        assert float(sum(a * a for a in row.values())) == pytest.approx(float(x.inverse_norm))
        for y in list(state.E.independents())[:2]:
            column = {z: float(-a) for z, a in state.E.column(y).items() if z != state.goal}
            assert {
                z: float(a) for z, a in matrix.solve(matrix.column(y)).items()
            } == pytest.approx(column)
        checked.append(x)
        return -x.violation

    options = {"method": "dual", "arithmetic": arithmetic, "feasibility": True}
    simp.solve(simp.lab.generate("sparse", 15), strategy=prefer(leaving=key), **options)
    assert len(checked) > 20


@BOTH
@pytest.mark.parametrize(
    ("name", "method"), [("positive_edge", "primal"), ("bound_flipping", "dual")]
)
def test_the_examples_find_the_optimum_by_other_pivots(name, method, arithmetic):
    known = runpy.run_path(str(EXAMPLES / f"{name}.py"))
    strategy, differs = known.get("long_step") or known[name], 0
    degenerate = "max 3x + 2y; x - z <= 0; x + y + z <= 4; y <= 1; x, y, z >= 0"
    for problem in (degenerate, *(drawn_lp(Random(seed)) for seed in range(30))):
        options = {"method": method, "arithmetic": arithmetic}
        own, usual = (simp.solve(problem, strategy=s, **options) for s in (strategy, "dantzig"))
        assert (own.status, own.objective) == (usual.status, usual.objective)
        differs += moves_of(problem, strategy=strategy, **options) != moves_of(
            problem, strategy="dantzig", **options
        )
    assert differs


def test_a_strategy_may_start_from_a_crash_basis():
    def crashing(state, context):
        if not state.B and context.memory.setdefault("at", state) is state:
            x, y, *_ = state.variables
            return Rebase(Basis([y, state.goal], lower=[x], upper=[state.variables[2]]))
        return reasonable(state, context)

    strategy = Strategy(crashing, extensions=["Rebase"])
    result = simp.solve(
        "max x + 3y; x + y <= 4; x, y >= 0", method="primal", strategy=strategy, arithmetic="float"
    )
    assert (result.objective, result.stats.pivots, result.stats.rules["Rebase"]) == (12, 0, 2)


HUGE = (
    "max 3e-9 u + 2e30 v - 7e80 w; 1e-40 u - 3e45 v + 2e20 w <= 5;"
    "4e90 w - 1e-70 u + 2e50 v >= 1e-90;"
    "6e-85 u + 3e-12 v - 1e-60 w <= -1e25; u, v, w >= 0"
)


@pytest.mark.parametrize("method", ["general", "primal", "dual"])
@pytest.mark.parametrize("name", CATALOGUE)
def test_no_shipped_strategy_crashes_or_lets_numpy_warn(name, method):
    problems = ["x + y >= 2", "x + y = 1e400", HUGE, PLAN]
    for problem in (*problems, *(drawn_lp(Random(seed)) for seed in range(40 if IS_LONG else 2))):
        due = simp.solve(problem)
        for arithmetic in ("exact", "float"):
            with warnings.catch_warnings():
                warnings.simplefilter("error", RuntimeWarning)
                options = {"method": method, "arithmetic": arithmetic, "max_steps": 3000}
                found = simp.solve(problem, strategy=name, **options)
            if found.reason is None or CATALOGUE[name].terminates:
                assert (found.status, found.objective) == (due.status, due.objective), problem


@pytest.mark.parametrize(
    ("method", "arithmetic"), [("primal", "exact"), ("primal", "float"), ("two-phase", "exact")]
)
def test_a_log_has_a_row_for_each_iteration(method, arithmetic, tmp_path):
    stats = simp.solve(PLAN, method=method, arithmetic=arithmetic, log=tmp_path / "log.csv").stats
    rows = list(csv.DictReader((tmp_path / "log.csv").read_text().splitlines()))
    assert [int(row["iteration"]) for row in rows] == [
        *range(1, stats.pivots + stats.bound_moves + 1)
    ]
    assert (rows[0]["phase"], rows[-1]["phase"], float(rows[-1]["objective"])) == ("1", "2", 12)
    assert all(float(row["element"]) for row in rows if row["leaving"])


def test_an_experiment_records_settings_logs_and_interference(cli, tmp_path):
    words = [
        "compare",
        EXAMPLES / "marshall_suurballe.simp",
        "--out",
        tmp_path,
        "--method",
        "primal",
    ]
    words += ["--strategy", "bland", "--strategy", "dantzig", "--strategy", "z3", "--logs"]
    output = cli(*words, "--floats", "tie_share=0.5").output
    assert "dantzig had a candidate withheld at" in output
    assert "was never asked in 1 of its 1 run" in output
    assert simp.lab.Comparison.load(tmp_path).manifest["options"]["floats"] == {"tie_share": 0.5}
    assert len(list(tmp_path.glob("logs/*.csv"))) == 3
    assert "bland and z3 take the same pivots" in (tmp_path / "report.html").read_text()
    assert "Problem & bland & dantzig & z3" in (tmp_path / "problems.tex").read_text()
    assert "cannot be continued" in cli(*words, "--floats", "tie_share=0").output


def test_under_dual_a_pivot_is_degenerate_if_the_costs_stay(tmp_path):
    problem = simp.parse("min z; x + y + z >= 1; x, y, z >= 0")
    [row] = simp.lab.compare([problem], ["bland"], out=tmp_path, method="dual").rows
    assert (row.pivots, row.degenerate_pivots) == (1, 1)


def test_the_first_flips_are_those_of_an_exact_run():
    problem = "max x + y + z; x + y + z <= 2; 0 <= x <= 1; 0 <= y <= 1; 0 <= z <= 1"
    exact, floats = (moves_of(problem, method="dual", arithmetic=own) for own in ("exact", "float"))
    assert floats[:6] == [*exact[:5], "Approximate"]
