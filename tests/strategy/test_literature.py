"""The rules and the hard problems of the literature behave as it says."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import simp
from simp.lab import generate
from simp.rules import Basis, Rebase
from simp.strategy import Candidate, Strategy, prefer
from simp.strategy.outlook import Outlook
from simp.testing import cycle_prone_problems, problems
from tests.oracle import z3_confirms
from tests.places import EXAMPLES

BIGGEST = f"{EXAMPLES / 'biggest_pivot.py'}:"
CYCLES = {
    "beale": "dantzig",
    "chvatal": "dantzig",
    "marshall_suurballe": "dantzig",
    "kuhn": BIGGEST + "dantzig",
    "hall_mckinnon": BIGGEST + "dantzig",
    "hall_mckinnon_steepest": BIGGEST + "steepest_edge",
}
RULES = ["devex", "least-entered", "round-robin", "shadow-vertex", "random-facet", "lexicographic"]


def pivots(problem, strategy, method="two-phase", **options):
    run = simp.run(problem, strategy=strategy, method=method, max_steps=500, **options)
    return [step for step in run if step.move.pivots]


@pytest.mark.parametrize("method", ["two-phase", "general"])
@pytest.mark.parametrize("name", CYCLES)
def test_each_example_cycles_in_six_pivots_but_not_lexicographically(name, method):
    file = EXAMPLES / f"{name}.simp"
    result = simp.solve(file, strategy=CYCLES[name], method=method)
    assert (result.reason, result.repeat.end - result.repeat.start) == ("cycle", 6)
    assert simp.solve(file, strategy="lexicographic", method=method, max_steps=99).reason is None


@pytest.mark.filterwarnings("ignore::simp.NoEffectWarning")
@given(
    problems(objective=True) | cycle_prone_problems(),
    st.sampled_from([*RULES, "tuned"]),
    st.sampled_from(["simp", "general", "two-phase", "vertex"]),
)
def test_each_rule_works_under_each_method(problem, rule, method):
    result = simp.solve(problem, strategy=rule, method=method, max_steps=2000)
    assert result.reason or z3_confirms(problem, result.status, result.objective)


def test_blands_rule_on_avis_and_chvatals_cubes():
    counts = [len(pivots(generate("avis-chvatal", n), "bland")) for n in range(2, 9)]
    assert counts == [3, 5, 9, 15, 25, 41, 67]


@pytest.mark.parametrize("size", [2, 3, 6])
def test_steepest_edge_on_goldfarb_and_sits_cubes(size):
    def edges(counts):
        def slope(y):
            moving = {y.variable: 1, **y.column}
            return -(y.cost**2) / sum(a * a for v, a in moving.items() if v.name[0] in counts)

        def choose(state, context):
            if context.history.steps != 1:
                return prefer(improving=slope)(state, context)
            tight = {state.variable(f"s{2 * i - 1}") for i in range(1, size)}
            rest = set(state.variables) - tight - {state.variable("x1")}
            return Rebase(Basis(rest, upper=tight))

        strategy = Strategy(choose, extensions=[Rebase])
        fired = simp.solve(generate("goldfarb-sit", size), method="general", strategy=strategy)
        return fired.stats.rules["ImprovePivot"] + fired.stats.rules["ImproveMove"]

    assert (edges("x"), edges("xs")) == (2**size - 1, 1)


def test_zadeh_and_cunningham_keep_their_promises():
    for rule in ("least-entered", "round-robin"):
        entered = []
        for step in pivots(generate("avis-chvatal", 6), rule):
            improving = sorted(step.before.improving())
            later = [y for y in improving if entered and y > entered[-1]]
            due = min(improving, key=entered.count) if rule[0] == "l" else (later or improving)[0]
            entered.append(step.move.entering)
            assert entered[-1] == due


def test_the_shadow_rule_stays_optimal_for_its_turning_objective():
    steps = pivots(generate("avis-chvatal", 5), "shadow-vertex")
    start = [y for y in steps[0].before.E.independents() if y.name != "1"]
    points = [
        (s.value(s.goal), sum(map(s.value, start)))
        for s in (steps[0].before, *(t.after for t in steps))
    ]
    slopes = [(d - b) / (c - a) for (a, b), (c, d) in pairwise(points)]
    assert slopes == sorted(slopes)


def test_random_facet_needs_polynomially_many_pivots_on_a_cube():
    counts = [len(pivots(generate("klee-minty", 10), "random-facet", seed=s)) for s in range(8)]
    assert len(set(counts)) > 1
    assert sum(counts) / 8 < 60


@pytest.mark.parametrize("rule", ["devex", "steepest-edge", "round-robin", "shadow-vertex"])
def test_keys_choose_the_same_under_each_method(rule):
    text = "max 2a + 3b + c + 4d; 3a + b + 2c + 9d <= 17; a + 7b + c + d <= 13; a + b + 5c <= 11"
    entered = [
        [s.move.entering.name for s in pivots(f"{text}; a, b, c, d >= 0", rule, method)]
        for method in ("general", "two-phase", "vertex")
    ]
    assert entered[0] == entered[1] == entered[2]


def test_a_candidate_sees_no_constants_and_no_idle_goals():
    run = simp.run("max x + y; x + 2y >= 2; x, y >= 0", method="two-phase")
    state = next(run).after
    [x, x0] = (
        Candidate(state, run.context, v) for v in (state.E.variables[1], state.E.variables[0])
    )
    assert (x.squared_norm, x.column_length, x0.row_length) == (2, 2, 3)


def test_a_hook_hears_of_each_pivot_and_shares_the_memory():
    heard = []

    def note(pivot):
        assert pivot.after.E.is_dependent(pivot.entering)
        pivot.memory["count"] = pivot.memory.get("count", 0) + 1
        heard.append(pivot.memory["count"])

    own = prefer(leaving=lambda x: x.memory.get("count", 0) * x.variable, after_pivot=note)
    result = simp.solve(generate("sparse", 9), strategy=lambda state, context: own(state, context))
    assert heard == list(range(1, result.stats.pivots + 1))
    with pytest.raises(simp.StrategyError, match="ZeroDivisionError"):
        simp.solve("x + y >= 1", strategy=prefer(after_pivot=lambda pivot: 1 / 0))


def test_keys_that_were_never_asked_are_warned_of():
    with pytest.warns(simp.NoEffectWarning, match="ran as Bland's rule.*choice of entering"):
        simp.solve(EXAMPLES / "beale.simp", method="two-phase", strategy=prefer(entering=id))


@pytest.mark.parametrize("seed", range(4))
def test_looking_ahead_foretells_the_pivot(seed):
    def check(y):
        state, x = y.state, y.partner
        after = state.pivot(x, y.variable).update(x, state.violated_bound(x).limit)
        assert y.breaks == len(after.violated - state.violated - {y.variable})
        assert y.mends == len(state.violated - after.violated)
        assert y.distance_change == Outlook().prospect(state, x, y.variable).change
        return y.distance_change

    def furthest(x):
        assert x.distance == Outlook().distance(x.state, x.variable)
        return -x.distance

    strategy = prefer(leaving=furthest, entering=check)
    result = simp.solve(generate("sparse", 15, seed=seed), method="general", strategy=strategy)
    assert result.stats.pivots > 3
