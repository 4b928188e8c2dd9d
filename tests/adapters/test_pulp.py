import subprocess
import sys
from fractions import Fraction

import pulp
import pytest
from hypothesis import given
from hypothesis import strategies as st

import simp
from simp.adapters.pulp import Simp

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def variable(model, *arguments):
    return getattr(model, "add_variable", pulp.LpVariable)(*arguments)


def status_of(solved):
    """PuLP 4 returns statistics, and PuLP 3 the code."""
    return int(getattr(solved, "status", solved))


def rows_of(model):
    return model.constraints() if callable(model.constraints) else model.constraints.values()


def machines():
    model = pulp.LpProblem("machines", pulp.LpMaximize)
    x, y, w = (variable(model, name, 0) for name in "xyw")
    model += 300 * x + 500 * y + 50 * w + 7
    model += x + 2 * y + w <= 170, "a"
    model += x + y <= 150, "b"
    model += -3 * y >= -180
    return model, x, y, w


def test_values_duals_reduced_costs_and_the_exact_result():
    (model, x, y, w), solver = machines(), Simp()
    assert status_of(model.solve(solver)) == 1
    assert (pulp.value(model.objective), x.value(), y.value(), w.dj) == (49007, 130, 20, -150)
    assert [(row.pi, row.slack) for row in rows_of(model)] == [(200, 0), (100, 0), (0, -120)]
    assert solver.result.objective == Fraction(49007)
    assert model.solver.result is solver.result


def test_an_infeasible_model_names_its_core_and_keeps_no_old_values():
    (model, x, y, _), solver = machines(), Simp()
    model.solve(solver)
    model += x + y >= 160, "demand"
    assert status_of(model.solve(solver)) == -1
    assert (solver.core, x.value()) == (("b", "demand"), None)


@pytest.mark.parametrize("relaxed", [{"mip": False}, {"relax": True}])
def test_integers_are_refused_unless_relaxed(relaxed, tmp_path):
    model = pulp.LpProblem("pick", pulp.LpMaximize)
    n = variable(model, "n", 0, None, pulp.LpInteger)
    model += n
    model += 2 * n <= 3
    with pytest.raises(pulp.PulpSolverError, match="n is an integer"):
        model.solve(Simp())
    model.solve(Simp(trace=tmp_path / "t", **relaxed))
    assert n.value() == 1.5
    assert "integrality" in str(simp.check(tmp_path / "t"))


def test_no_objective_and_limits():
    model = pulp.LpProblem("any")
    x = variable(model, "x")
    model += 2 * x >= 3
    assert (status_of(model.solve(Simp())), x.value()) == (1, 1.5)
    assert status_of(model.solve(Simp(max_steps=0))) in (0, -8)


NUMBERS = st.integers(-4, 4)
ROWS = st.tuples(st.lists(NUMBERS, min_size=3, max_size=3), st.sampled_from([-1, 0, 1]), NUMBERS)
BOUNDS = st.tuples(st.sampled_from([None, 0, -2]), st.sampled_from([None, 0, 3]))


@given(
    st.lists(ROWS, min_size=2, max_size=5), st.lists(BOUNDS, min_size=3, max_size=3), st.booleans()
)
def test_pulps_own_solver_agrees(rows, bounds, maximises):
    model = pulp.LpProblem("generated", pulp.LpMaximize if maximises else pulp.LpMinimize)
    xs = [variable(model, f"x{j}", *pair) for j, pair in enumerate(bounds)]
    sums = [pulp.lpSum(a * x for a, x in zip(row, xs, strict=True)) for row, _, _ in rows]
    model += sums[0] + xs[0] / 2
    for left, (row, sense, right) in zip(sums[1:], rows[1:], strict=True):
        if any(row):
            model += left <= right if sense < 0 else left >= right if sense else left == right
    expected = status_of(model.solve(pulp.HiGHS(msg=False, presolve="off")))
    optimum = pulp.value(model.objective)
    assert status_of(model.solve(Simp())) == expected
    if expected == 1:
        assert pulp.value(model.objective) == pytest.approx(optimum)
        by_duals = sum(-row.pi * row.constant for row in rows_of(model))
        assert by_duals + sum(x.dj * x.value() for x in model.variables()) == pytest.approx(optimum)


@pytest.mark.parametrize(
    ("package", "use"), [("scipy", "linprog([1])"), ("sympy", "lpmin(1, [])"), ("pulp", "Simp()")]
)
def test_a_library_is_imported_when_used_and_named_if_missing(package, use):
    script = f"""
import sys, simp.adapters.{package}
assert {package!r} not in sys.modules
sys.modules[{package!r}] = None
simp.adapters.{package}.{use}"""
    errors = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    assert errors.endswith(f"MissingExtra: this adapter needs {package}: pip install {package}\n")


@pytest.mark.parametrize("is_the_same_solver", [True, False])
def test_a_warm_start_uses_the_last_basis(is_the_same_solver):
    model, solver = pulp.LpProblem("plan", pulp.LpMaximize), Simp(warmStart=True)
    x, y = (getattr(model, "add_variable", pulp.LpVariable)(name, 0) for name in "xy")
    model += 2 * x + 3 * y
    model += x + 2 * y <= 8
    model += 2 * x + y <= 7
    model.solve(solver)
    assert (solver.result.mending, solver.result.stats.pivots) == (None, 2)
    model += x + y <= 50
    model.solve(solver := solver if is_the_same_solver else Simp(warmStart=True))
    assert (solver.result.mending, solver.result.objective) == ((0, 0, False), 13)
