"""--dependent and --slacks: a run starts where a text starts."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import simp
from simp.problems.constraints import evaluate
from simp.problems.terms import Linear, compare
from simp.testing import problems
from tests.methods.test_agreement import METHODS
from tests.oracle import z3_confirms

GENERAL_FORM = "x + y - s₁ = 0; 2x - y - s₂ = 0; -x + 2y - s₃ = 0; s₁ >= 2; s₂ >= 0; s₃ >= 1"
DICTIONARY = "max z; u = 4 - x - y; v = 1 + x - y; z = x + 2y; x, y, u, v >= 0"


def start(text, **options):
    return str(simp.run(text, **options).state.E)


def test_equations_become_rows_and_get_no_slacks():
    rows = "{s₁ ≈ x + y, s₂ ≈ 2 x - y, s₃ ≈ -x + 2 y}"
    assert start(GENERAL_FORM, method="general", dependent="s1,s2,s3") == rows
    assert start(GENERAL_FORM, dependent=["s₁", "s₂", "s₃"]) == rows


def test_a_bound_on_a_dependent_variable_is_not_its_definition():
    assert start("s = 2; s = x + y", dependent=["s"]) == "{s ≈ x + y}"


def test_definitions_may_use_each_other_and_constants():
    assert start("t = 2s + 1; s = x - y; t + x <= 3", dependent="s,t") == (
        "{s ≈ x - y, t ≈ 2 x - 2 y + one, s1 ≈ 3 x - 2 y + one}"
    )


def test_the_objective_of_a_dictionary_is_its_last_row():
    state = simp.run(DICTIONARY, method="two-phase", dependent="u,v,z").state
    assert (list(map(str, state.E.dependents())), str(state.goal)) == (["u", "v", "z"], "z")


def test_the_name_of_the_objective_may_be_listed():
    assert start("max z = x; s = x + y; s <= 1", dependent="s,z") == "{s ≈ x + y, z ≈ x}"


def test_a_dictionary_says_when_it_has_no_row_for_a_variable():
    with pytest.warns(simp.NoEffectWarning, match="s₁ gets no row"):
        assert simp.solve(GENERAL_FORM, method="two-phase", dependent="s1,s2,s3").status == "sat"


@st.composite
def with_definitions(draw):
    """Some left sides get a name, and perhaps a constant, as slack forms have them."""
    problem = draw(problems(objective=draw(st.booleans())))
    parts, names = [], []
    for number, constraint in enumerate(problem.constraints):
        if draw(st.booleans()):
            parts.append(constraint)
            continue
        names.append(f"d{number}")
        d, (side, limit) = simp.variable(names[-1]), next(constraint.limits())
        shift = draw(st.sampled_from([0, limit.value]))
        parts.append(draw(st.sampled_from([1, -2])) * (d - Linear(constraint.terms) + shift) == 0)
        relation = "=" if constraint.is_equation else side.relation(limit.strict)
        parts.append(compare(d, relation, Linear((), limit.value - shift)))
    if (goal := problem.objective) is not None and draw(st.booleans()):
        names.append("goal")
        parts.append(simp.variable("goal") == Linear(goal.terms, goal.constant))
        goal = (simp.maximize if goal.sign > 0 else simp.minimize)(simp.variable("goal"))
    parts = draw(st.permutations([*parts, *filter(None, [goal])]))
    return simp.Problem.of(parts, variables=problem.variables), draw(st.permutations(names))


@pytest.mark.filterwarnings("ignore::simp.NoEffectWarning")
@pytest.mark.parametrize("method", METHODS)
@given(case=with_definitions())
def test_answers_and_traces_are_right_from_any_start(tmp_path_factory, method, case):
    (problem, names), trace = case, tmp_path_factory.mktemp("start") / "t"
    result = simp.solve(problem, method=method, dependent=names, check_invariants=True, trace=trace)
    assert z3_confirms(problem, result.status, result.objective)
    assert simp.check(trace).verdict == "valid"
    assert list(simp.read_trace(trace).states())[-1] == result.state


@pytest.mark.parametrize("strategy", ["sparse", "guided", "steepest-edge"])
def test_other_strategies_and_the_analyses_work_from_there(strategy):
    result = simp.solve(DICTIONARY, dependent="u,v,z", strategy=strategy)
    assert evaluate(result.certificate.problem.objective.terms, result.model) * 2 == 13
    assert str(result.ranging().costs["x"]) == "[-3, 1]"
    core = simp.solve("d: s = x + y; x <= 0; y <= 0; s >= 1", dependent=["s"], core=True).core
    assert core.names == ("d", "c1", "c2", "c3")


@pytest.mark.parametrize("method", METHODS)
def test_slacks_take_the_names_given(tmp_path, method):
    text, trace = "max x + y; x + 2y <= 4; 2x + y <= 5; x, y >= 0", tmp_path / "t"
    result = simp.solve(text, method=method, slacks="z,s1", order=["s1"], trace=trace)
    assert (result.objective, str(result.state.E.variables[0])) == (3, "s1")
    assert simp.check(trace).verdict == "valid"
    assert "s2" not in simp.render(trace)


def test_the_checker_holds_a_trace_to_its_start(tmp_path):
    simp.solve(GENERAL_FORM, dependent="s1,s2,s3", trace=(trace := tmp_path / "t"))
    header, *rest = trace.read_text().splitlines(keepends=True)
    assert json.loads(header)["version"] == 2
    for claimed in (["s₁", "s₂"], ["x", "s₂", "s₃"], ["s₁", "s₂", "s₃", "x"]):
        trace.write_text(
            json.dumps(json.loads(header) | {"dependent": claimed}) + "\n" + "".join(rest)
        )
        assert simp.check(trace).verdict == "invalid"


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (GENERAL_FORM, {"dependent": "s9"}, "no such variable"),
        (GENERAL_FORM, {"dependent": "s1,s₁"}, "named twice"),
        (GENERAL_FORM, {"dependent": "s1,s2,s3,x"}, "no equation is left"),
        ("x + y >= 1", {"slacks": "a,b"}, "1 slack, but --slacks has 2 names"),
        ("x + y >= 1; x - y >= 0", {"slacks": "a"}, "2 slacks, but --slacks has 1 name"),
        ("x1 + y >= 1", {"slacks": "x_1"}, "would look like the variable 'x1'"),
        ("x + y = 1", {"dependent": "x", "method": "gauss"}, "no use for --dependent"),
        ("x = y or x > 1", {"dependent": "x"}, "this is a formula"),
    ],
)
def test_refusals(text, options, cause):
    with pytest.raises(simp.InputError, match=cause):
        simp.solve(text, **options)
