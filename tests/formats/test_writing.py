import highspy
import pytest
import z3
from hypothesis import given
from hypothesis import strategies as st

import simp
from simp.formats.json.problem import problem_from_json, problem_to_json
from simp.problems.constraints import variable_bound
from simp.problems.numbers import rational
from simp.testing import formulas, problems
from tests.oracle import z3_constraint
from tests.places import EXAMPLES, corpus_file, needs_corpus

pytestmark = pytest.mark.filterwarnings("ignore::simp.InputWarning")
AWKWARD_NAMES = [
    "a b",
    "and",
    "end",
    "e1",
    "1st",
    'q"|\\',
    "x₁",
    "x1",
    "RHS",
    "$c",
    "größe",
    "inf",
    "max",
    "c1",
    "s.t",
    "_a_b",
]


def answer(problem):
    result = simp.solve(problem)
    return result.status, result.objective


def as_formula(problem):
    return z3.And(
        [z3_constraint(c) for c in (*problem.constraints, *problem.bounds, *problem.formulas)]
    )


def equivalent(first, second):
    return z3.Solver().check(first != second) == z3.unsat


@st.composite
def bounded_problems(draw, strict):
    problem = draw(problems(objective=draw(st.booleans()), strict=strict))
    end = st.none() | st.sampled_from(["0", "-1", "1/3", "2.5", "1e25"]).map(rational)
    bounds = [variable_bound(x, draw(end), draw(end)) for x in problem.variables]
    x = simp.variable(problem.variables[0])
    ranged = (3 * x).between(*(draw(st.sampled_from([-7, "1/7", 10**21])) for _ in range(2)))
    parts = [
        *filter(None, [problem.objective]),
        *problem.constraints,
        *[ranged][: draw(st.integers(0, 1))],
    ]
    return simp.Problem.of(
        parts, bounds=[b for b in bounds if b.lower or b.upper], variables=["unused"]
    )


@pytest.mark.parametrize("format", ["text", "mps", "lp", "smtlib"])
@given(data=st.data())
def test_nothing_is_lost_on_the_way_there_and_back(format, data):
    problem = data.draw(bounded_problems(strict=format in ("text", "smtlib")))
    back = simp.parse(simp.unparse(problem, format=format), format=format)
    assert answer(back) == answer(problem)
    assert set(back.variables) - {"objective"} == set(problem.variables)
    if "objective" not in back.variables:
        assert equivalent(as_formula(back), as_formula(problem))


@given(st.lists(formulas(), min_size=1, max_size=3))
def test_formulas_survive_text_smtlib_and_json(parts):
    problem = simp.Problem.of(parts)
    copies = [simp.parse(simp.unparse(problem, format=f), format=f) for f in ("text", "smtlib")]
    for copy in (*copies, problem_from_json(problem_to_json(problem))):
        assert equivalent(as_formula(copy), z3.And([z3_constraint(part) for part in parts]))


@given(bounded_problems(strict=True) | formulas().map(lambda formula: simp.Problem.of([formula])))
def test_z3_reads_the_smtlib_as_the_same_problem(problem):
    script = simp.unparse(problem.without_objective(), format="smtlib")
    assert equivalent(z3.And(list(z3.parse_smt2_string(script))), as_formula(problem))


@pytest.mark.parametrize("format", ["text", "mps", "lp", "smtlib"])
def test_awkward_names_stay_distinct_and_stay_text(format):
    xs = simp.variables(AWKWARD_NAMES)
    problem = simp.Problem.of(
        [(x == n).named(name) for n, (x, name) in enumerate(zip(xs, AWKWARD_NAMES, strict=True))]
    )
    written = simp.unparse(problem, format=format)
    if format == "smtlib":
        assert z3.Solver().check(z3.parse_smt2_string(written)) == z3.sat
        return
    model = simp.solve(simp.parse(written, format=format)).model
    assert sorted(model.values()) == list(range(len(xs)))
    assert format != "text" or list(model) == AWKWARD_NAMES


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize(
    "example", ["blending.mps", "three_machines.simp", "free_variable.simp", "beale.simp"]
)
def test_highs_reads_what_is_written(example, suffix, cli, tmp_path):
    assert cli("convert", EXAMPLES / example, tmp_path / f"out.{suffix}").exit_code == 0
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / f"out.{suffix}"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(
        float(simp.solve(EXAMPLES / example).objective)
    )


def test_what_a_format_cannot_hold_is_refused_and_destroys_nothing(cli, tmp_path):
    (target := tmp_path / "out.lp").write_text("precious")
    outcome = cli("convert", EXAMPLES / "open_wedge.simp", target)
    assert (outcome.exit_code, target.read_text()) == (2, "precious")
    assert "no strict inequalities, so it cannot hold c1" in outcome.stderr
    assert "names no format" in cli("convert", EXAMPLES / "wedge.simp", tmp_path / "out.doc").stderr


def test_the_dual_can_be_written_and_solved(cli, tmp_path):
    cli("convert", "--dual", EXAMPLES / "three_machines.simp", tmp_path / "dual.lp.gz")
    result = simp.solve(tmp_path / "dual.lp.gz")
    assert (result.objective, result.model) == (
        49000,
        {"machine_a": 200, "machine_b": 100, "machine_c": 0},
    )


@needs_corpus
@pytest.mark.parametrize("format", ["text", "mps", "lp"])
def test_a_netlib_problem_keeps_its_optimum(format):
    problem = simp.read(corpus_file("kb2"))
    assert answer(simp.parse(simp.unparse(problem, format=format), format=format)) == answer(
        problem
    )
