"""The grader passes no wrong number, and rejects no right work."""

import re
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

import simp
from simp.classroom import grade
from simp.testing import generators

PLAN = "max 3a + 2b; a + b <= 7; 2a + b <= 10; a <= 6; a, b >= 0"
WEDGE = "2x + y >= 3; x - y <= 0; x + 3y >= 5"
OPEN = "max a + b; a - b <= 2; a, b >= 0"
CLASH = "p: x + y >= 4; q: x <= 1; r: y <= 2; t: x - y <= 9"
SYSTEM = "2u + v + w = 7; u + w = 4; u + 3v = 5"
LATE = "max a - b; a + b >= 2; a <= 5; a, b >= 0"
TWO, GENERAL, VERTEX = {"method": "two-phase"}, {"method": "general"}, {"method": "vertex"}
GAUSS, TRIANGLE = {"method": "gauss"}, "R2 := 2R2 - R1\nR3 := 2R3 - R1 + 5R2\n"
TO_THE_END = "a enters, s2 leaves\nb enters, s1 leaves\n"

#: Right work, in which each part in «» may not be changed.
WORK = [
    (PLAN, TWO, "a <= «7», a <= «5», a <= «6»\na enters, s2 leaves"),
    (PLAN, TWO, "a enters, s2 leaves\nratios: «7», «5» for s2\nmin(«7», «5», «6») = «5»"),
    (PLAN, TWO, "a enters, s2 leaves\nbecause a has the cost «3», and s2 restricts it to «5»"),
    (PLAN, TWO, "a enters, s2 leaves\nbecause a has the largest coefficient «3», in row 2"),
    (PLAN, TWO, "a enters, s2 leaves\nbecause «10»/2 is less than «7»"),
    (PLAN, TWO, "a enters, s2 leaves\na ↦ «5», b ↦ s2 ↦ «0»"),
    (PLAN, TWO, f"Name: A. Student\nExercise 2b\nPhase II\n{TO_THE_END}z* = «17», a* = «3»"),
    (PLAN, TWO, f"Phase 2: improve the objective\n{TO_THE_END}Answer: optimal value = «17»"),
    (PLAN, TWO, f"{TO_THE_END}Optimal solution: a = «3», b = «4», s3 = «3»\nmax = «17»"),
    (PLAN, VERTEX, "u_1 = «-3» < 0 ⇒ choose k = «1»\ny = [«1» «0»]^T\nλ_3 = «7»\nTraverse(a, s2)"),
    (PLAN, VERTEX, "λ = λ_4 = «5», ℓ = «4», and v' = [«5» 0]ᵀ\nTraverse(a, s2)\nv_2 = [«5» 0]^T"),
    (PLAN, VERTEX, "Traverse(a, s2)\nū = [«3/2» «-1/2» 0 0 «0»]^T"),
    (PLAN, VERTEX, "k = «1»\nTraverse(a, s2)\nk = «2»\nTraverse(b, s1)\nx = [«3» «4»]^T"),
    (WEDGE, GENERAL, "s1 >= «3», s2 <= «0»\nSo now we pivot s1 with x\nθ = («3» - 0)/2 = «3/2»"),
    (WEDGE, GENERAL, "theta = «3»\npivot s1 with y\nα(y) = 0 + «3» = «3»"),
    (WEDGE, GENERAL, "pivot s1 with y\ns2 = x - (s1 - «2»x) ↔ s2 = «3»x - s1"),
    (WEDGE, GENERAL, "pivot s1 with y\nsat\nx = «1»\ny = 4/3\ns3 = «5»"),
    ("x + y >= 2", {}, "(E; {s1 ≥ «2»}; β₀; ∅; ⊤)\nEstablishBound(s1 >= 2)\n(E; ∅; β₀; S; IV)"),
    (OPEN, TWO, "a enters, s1 leaves\nunbounded\nray: a = «0», b = 3"),
    (CLASH, GENERAL, "pivot s1 with x\npivot x with y\nunsat\ncore: p, x <= «1», y <= «2»"),
    (CLASH, GENERAL, "pivot s1 with x\npivot x with y\nunsat {s1 >= «4», q, r, t}"),
    (SYSTEM, GAUSS, f"{TRIANGLE}w = «2»\n-v + w = «1» ⇒ v = «1»\nu = «4» - w\nu = «2»\nsat"),
    (SYSTEM, GAUSS, "AddMultiple(R2, R1, -1/2)\nbecause R2 := R2 + («-1/2»)·R1 clears u"),
    (LATE, TWO, "z = a - b\ns1 = «-2» + a + b\ns1 = «-2» + a + b + x0"),
    (LATE, TWO, "x0 enters, s1 leaves\na enters, x0 leaves\nfeasible\nz = «2» - 2b + s1"),
]


@pytest.mark.parametrize(("problem", "options", "work"), WORK)
def test_right_work_passes_and_each_wrong_number_fails_on_its_line(problem, options, work):
    found = grade(problem, re.sub("[«»]", "", work), **options)
    assert (found.line, found.checked > 0) == (None, True), found
    for mark in re.finditer("«(.*?)»", work):
        text = re.sub("[«»]", "", f"{work[: mark.start()]}37{work[mark.end() :]}")
        wrong = grade(problem, text, **options)
        line = work.count("\n", 0, mark.start()) + 1
        assert (wrong.verdict, wrong.unreadable) == ("invalid", False), text
        assert wrong.line == line or "sat\nx" in work, text


@pytest.mark.parametrize(
    ("problem", "options", "work", "line", "cause"),
    [
        (PLAN, TWO, "θ = 7\na enters, s2 leaves", 1, "θ is 5, not 7"),
        (PLAN, VERTEX, "k = 1\nTraverse(a, s2)\nk = 1", 3, "k is 2"),
        (PLAN, TWO, "a enters, s2 leaves\nbecause s1 restricts it to 6", 2, "ratio of s1 is 7"),
        (PLAN, TWO, f"{TO_THE_END}optimal\na = 1", 4, "no optimal solution has a = 1"),
        (OPEN, TWO, "a enters, s1 leaves\nunbounded\nray: a = 1", 3, "no ray"),
        (WEDGE, GENERAL, "pivot s1 with y\nx = 1", 2, "the value of x is 0"),
        (WEDGE, GENERAL, "pivot s1 with y\nsat\nx = 2", 3, "no value for y"),
        (CLASH, GENERAL, "pivot s1 with x\npivot x with y\nunsat: p, q", 3, "have a solution"),
        (CLASH, GENERAL, "pivot s1 with x\npivot x with y\nIIS: p, q, r, t", 3, "without t"),
        (SYSTEM, GAUSS, f"{TRIANGLE}u = 7/2", 3, "no solution has u = 7/2"),
        (LATE, TWO, "feasible", 1, "not reached"),
        ("x >= 2", {}, "EstablishBound(x >= 2)\nFixIndepVar(x >= 2)\n(E; ∅; β₀; S; IV)", 3, "β₀"),
    ],
)
def test_a_number_that_is_right_elsewhere_is_wrong_here(problem, options, work, line, cause):
    found = grade(problem, work, **options)
    assert (found.line, cause in found.message) == (line, True), found


def test_the_verdict_counts_the_stated_values():
    bare, full = (grade(PLAN, TO_THE_END + end, **TWO) for end in ("optimal", "optimal 17\na = 3"))
    assert (bare.checked, full.to_json()["checked"]) == (0, 2)
    assert str(bare) == "valid: 3 steps to optimal 17; 0 stated values checked"


@pytest.mark.parametrize("method", ["two-phase", "vertex", "general", "primal"])
def test_a_tie_of_the_strategy_is_right_and_a_worse_key_is_not(method):
    problem = "max a + 2b + 2c; a + b + c <= 4; a + 2b + 2c <= 8; a, b, c >= 0"

    def verdict(pivot, strategy="dantzig"):
        return grade(problem, pivot, method=method, strategy=strategy).verdict

    assert verdict("c enters, s2 leaves") == verdict("b enters, s1 leaves") == "incomplete"
    assert verdict("a enters, s1 leaves") == verdict("b enters, s1 leaves", "bland") == "invalid"


@pytest.mark.parametrize("strategy", ["any", "as-printed"])
def test_every_move_that_a_strategy_permits_is_right(strategy):
    work = "EstablishBound(y >= -1)\nAckBounds\nEstablishBound(x <= 1)\nAckBounds\nsat"
    assert grade("x <= 1; y >= -1", work, strategy=strategy).verdict == "valid"


def test_with_a_name_for_each_every_constraint_has_a_slack(tmp_path, cli):
    options, trace = GENERAL | {"slacks": "r,s,t"}, tmp_path / "run.jsonl"
    assert grade("y <= 2; x + y >= 3; 2x <= 1", "r = y\nt = 2x\nt <= 1", **options).checked == 3
    assert simp.solve("y <= 2; x + y >= 3; 2x <= 1", trace=trace, **options).status == "unsat"
    assert simp.check(trace).verdict == "valid"
    assert "FailDepVar≤(t ≤ 1)" in cli("show", trace).output


def _shown(folder, problem, method, layout):
    with warnings.catch_warnings(action="ignore"):
        simp.solve(problem, method=method, trace=folder / "run.jsonl", max_steps=40)
    return simp.render(folder / "run.jsonl", layout=layout)


LAYOUTS = [None, "tableau", "dictionary", "in-place", "full-tableau"]


@given(
    generators.problems(objective=True) | generators.problems(),
    st.sampled_from(["simp", "general", "primal", "dual", "two-phase", "vertex"]),
    st.sampled_from(LAYOUTS),
    st.randoms(use_true_random=False),
)
def test_all_that_show_prints_is_right_and_no_number_of_it_may_change(
    tmp_path_factory, problem, method, layout, lots
):
    text = _shown(tmp_path_factory.getbasetemp(), problem, method, layout)
    found = grade(problem, text, method=method)
    assert found.line is None, (found, text)
    # A model and a ray may change and still be right, and so may the number of a step.
    steps = re.split(r"\n\n(?=[a-z]+\b(?!\.))", text)[0]
    numbers = [*re.finditer(r"(?<![\w/\n])[0-9]+(?![\w/])", steps)]
    for number in lots.sample(numbers, min(len(numbers), 6)):
        wrong = f"{text[: number.start()]}7919{text[number.end() :]}"
        assert grade(problem, wrong, method=method).verdict == "invalid", wrong


def test_an_elimination_is_read_as_show_prints_it(tmp_path):
    for problem in (SYSTEM, "x + y = 1; 3x + 3y = 4", "y + z = 1; x + y = 2"):
        assert grade(problem, _shown(tmp_path, problem, "gauss", None), **GAUSS).checked > 9
