"""A strategy sees the same truth in both arithmetics, under each method."""

import csv
from collections import Counter
from random import Random

import pytest
from gmpy2 import mpq

import simp
from simp.lab import compare
from simp.state.values import with_delta
from simp.strategy import BasisMatrix, Candidate, prefer
from simp.strategy.catalogue import CATALOGUE
from tests.places import EXAMPLES, IS_LONG
from tests.strategy.naive import Naive

pytestmark = pytest.mark.filterwarnings("ignore::simp.NoEffectWarning")
UNHELPED = simp.Floats(tie_share=0, repair_share=0, harris=False)
IN_FLOATS = ("general", "primal", "dual")
#: The first jumps, and the others stand for whole classes of runs.
NO_PIVOT_RULES = ("guided", "any", "as-printed")
#: These are the run's own, and have tests of their own.
NOT_OF_THE_PROBLEM = {"bound", "history", "lot", "memory", "note", "partner", "state", "variable"}


def untied(seed):
    """It has free and boxed variables, and an equation, but no two numbers that agree."""
    draw = Random(seed)

    def number(least=-9):
        return f"({draw.randint(100 * least, 900) | 1}/100)"

    def drawn_sum():
        names = draw.sample("pqruv", draw.randint(3, 5))
        return " + ".join(f"{number()} * {x}" for x in sorted(names))

    signs = ["<=", "<=", ">=", ">=", draw.choice(["<=", "="])]
    rows = [f"{drawn_sum()} {sign} {number()}" for sign in signs]
    limits = [f"{x} >= -{number(1)}" for x in "pqruv" if draw.random() < 0.8]
    limits += [f"{x} <= {number(1)}" for x in "pqruv" if draw.random() < 0.5]
    return "\n".join([f"max {drawn_sum()}", *rows, *limits])


def is_near(found, due):
    if isinstance(due, dict):
        return found.keys() == due.keys() and all(is_near(found[x], due[x]) for x in due)
    return found is None if due is None else float(found) == pytest.approx(float(due), 1e-6, 1e-7)


def hold_matrix(matrix, naive):
    slacks = [s for s in naive.equations if s != naive.goal]
    basis = [x for x in naive.rows if x != naive.goal]
    assert matrix.rows == slacks
    for x in [x for x in naive.variables if x != naive.goal]:
        column = {s: naive.equations[s][x] for s in slacks if x in naive.equations[s]}
        assert is_near(matrix.column(x), {x: -1} if x in slacks else column)
    for s in slacks:
        due = {x: naive.inverse[x][s] for x in basis if s in naive.inverse[x]}
        assert is_near(matrix.solve({s: 1}), due)
    for x in basis:
        assert is_near(matrix.solve_transposed({x: 1}), naive.inverse[x])


def hold_members(problem, seen, method, arithmetic):
    def key_for(role):
        def key(candidate):
            naive = Naive(start, run.state, method)
            if getattr(candidate.state, "is_direction", False):
                naive.as_a_direction()
            due = naive.members(candidate.variable, role, candidate.partner)
            for name, value in due.items():
                assert is_near(getattr(candidate, name), value), (
                    name,
                    role,
                    getattr(candidate, name),
                    value,
                )
            pivots = [move for move in moves if move.pivots]
            assert candidate.times_left == sum(m.leaving == candidate.variable for m in pivots)
            assert candidate.times_entered == sum(m.entering == candidate.variable for m in pivots)
            if isinstance(candidate.state, simp.state.State):
                hold_matrix(BasisMatrix(candidate.state), naive)
            seen.update([*due, f"phase {naive.phase}", "times_left", "times_entered"])
            return -candidate.variable

        return key

    keys = {role: key_for(role) for role in ("leaving", "entering", "improving", "blocking")}
    options = {"method": method, "arithmetic": arithmetic, "perturb": arithmetic == "exact"}
    run, moves = simp.run(problem, strategy=prefer(**keys), max_steps=60, **options), []
    start = run.state
    for step in run:
        moves.append(step.move)


@pytest.mark.parametrize(
    ("method", "arithmetic"),
    [(method, "exact") for method in ("simp", *IN_FLOATS, "two-phase", "vertex")]
    + [(method, UNHELPED) for method in IN_FLOATS],
)
def test_each_member_of_a_candidate_and_of_the_basis_matrix_is_as_on_paper(method, arithmetic):
    seen = Counter()
    for seed in range(200 if IS_LONG else 8):
        hold_members(untied(seed), seen, method, arithmetic)
    assert min(seen["phase 1"], seen["phase 2"]) > 0
    if method == "general":
        members = {name for name in dir(Candidate) if name[0] != "_"}
        assert members - seen.keys() == NOT_OF_THE_PROBLEM


@pytest.mark.parametrize("method", IN_FLOATS)
@pytest.mark.parametrize("name", [name for name in CATALOGUE if name not in NO_PIVOT_RULES])
def test_without_ties_a_strategy_takes_the_same_pivots_in_floats_or_says_so(name, method):
    def pivots(problem, arithmetic):
        steps, options = [], {"strategy": name, "method": method, "max_steps": 200}
        result = simp.solve(problem, arithmetic=arithmetic, on_step=steps.append, **options)
        return [pair for step in steps for pair in step.move.exchanges], result.stats

    # Where one row is violated, each variable that can mend it has the same key under these.
    same, has_ties = 0, method == "primal" and name in ("devex", "greatest-improvement")
    for problem in map(untied, range(count := 60 if IS_LONG else 4)):
        (exact, _), (rounded, stats) = pivots(problem, "exact"), pivots(problem, UNHELPED)
        assert exact == rounded or stats.departures or stats.perturbations or has_ties, problem
        same += exact == rounded
    assert same >= count * (0.9 if has_ties else 0.25)


def test_dual_steepest_edge_is_not_the_greatest_violation():
    def pivots(name, seed):
        steps = simp.run(untied(seed), strategy=name, method="dual")
        return [step.move.exchanges for step in steps]

    assert any(
        pivots("dual-steepest-edge", n) != pivots("greatest-violation", n) for n in range(30)
    )


def test_the_pivots_of_phase_one_are_those_of_the_log_even_if_a_run_returns_to_it(tmp_path):
    returns = 0
    for seed in range(30):
        options = {"method": "dual", "strategy": "any", "seed": seed, "max_steps": 60}
        stats = simp.solve(untied(seed), log=tmp_path / "log.csv", **options).stats
        rows = csv.DictReader((tmp_path / "log.csv").read_text().splitlines())
        phases = [row["phase"] for row in rows if row["leaving"]]
        assert stats.phase_one_pivots == phases.count("1")
        returns += phases != sorted(phases)
    assert returns


def test_powers_products_and_quotients_of_strict_violations_keep_their_order():
    values = [
        with_delta(mpq(c), mpq(k)) for c, k in [(0, 1), (0, 2), (1, -1), (1, 0), (1, 1), (2, -1)]
    ]
    for rising in (lambda v: v**2, lambda v: v * v, lambda v: v**3 / 2):
        assert sorted(set(map(rising, values))) == list(map(rising, values))
    assert 1 / values[2] > 1 > 1 / values[4] > values[2] / values[5]
    squares = prefer(leaving=lambda x: -(x.violation**2))
    assert simp.solve("x + y > 2; x - y > 3", strategy=squares, method="general").status == "sat"


def test_a_table_for_a_paper_says_whose_counts_it_has(tmp_path):
    options = {"method": "primal", "arithmetic": simp.Floats(stall=1), "out": tmp_path}
    results = compare(EXAMPLES / "beale.simp", ["dantzig"], **options)
    for table in (results.to_latex(), results.problems_to_latex()):
        assert "under the method primal, in floats" in table
        assert "dantzig was perturbed" in table or "withheld" in table
