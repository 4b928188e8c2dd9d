"""Derivations as students write them, and objectives under their own name and sign."""

import pytest

import simp
from simp.classroom import Stepper, grade

LEAST = "min Cost = 2a - 3b; a + b <= 4; b - a <= 2; a, b >= 0"
MOST = "max P = 5x + 4y; 2x + 3y <= 5; 4x + y <= 11; x, y >= 0"
PLANES = "x + y >= 2; x - y <= -4; x <= 3"
SYSTEM = "x + 2y = 5; 3x + y = 5"


@pytest.mark.parametrize("method", ["simp", "general", "primal", "two-phase", "vertex"])
def test_a_minimum_keeps_its_name_and_its_sign(method, tmp_path):
    stepper = Stepper(LEAST, method=method)
    stepper.go_on()
    moves = "\n".join(str(step.move) for step in stepper.steps)
    verdicts = [grade(LEAST, f"{moves}\nCost = {v}", method=method).verdict for v in (-7, 7)]
    assert verdicts == ["valid", "invalid"]
    stepper.save_trace(tmp_path / "t")
    shown = simp.render(tmp_path / "t", layout="dictionary")
    assert "Cost = -7 +" in shown or "Cost ↦ -7" in shown
    assert "z " not in shown.partition("Start")[2]


def test_a_constant_of_the_objective_is_not_lost():
    problem, start = "max P = x + 10; x <= 1", "EstablishAll\nAckBounds\n"
    verdicts = [grade(problem, f"{start}P = {v}", method="general").verdict for v in (10, 0)]
    assert verdicts == ["incomplete", "invalid"]


def test_a_dependent_objective_of_a_minimum_needs_no_sign(recwarn):
    text = "min z; z = a - 2b; c = 3 - a - b; a, b, c >= 0"
    options = {"method": "two-phase", "dependent": "c, z"}
    assert grade(text, "Pivot(b, c)\nz = -6 + 3a + 2c\noptimal -6", **options).verdict == "valid"
    assert not recwarn


@pytest.mark.parametrize(
    ("problem", "method", "derivation"),
    [
        (MOST, "two-phase", "Step 1: x enters, s1 leaves\nStep 2:\nOPTIMAL 25/2, x = 5/2, y = 0"),
        (MOST, "two-phase", "s1 leaves the basis and x enters.\noptimum: P = 12.5 at x = 2.5"),
        (MOST, "two-phase", "entering: x\nleaving variable is s1\noptimal 25/2 ≈ 12.5"),
        (MOST, "two-phase", "Pivot(x, s1)\n | x y s1 s2 | b\nx | 1 3/2 1/2 0 | 5/2\n---\nOptimal"),
        (MOST, "two-phase", "x y s1 s2 P rhs\nP -5 -4 0 0 1 0\nPivot(x, s1)\noptimal"),
        (MOST, "two-phase", "Pivot(x, s1)\n  x │ -3/2 -1/2 5/2\noptimal"),
        (
            "max x; x - y <= 0; y <= 1; x, y >= 0",
            "two-phase",
            "Pivot(x, s1)\nPivot(y, s2)\noptimal",
        ),
        ("x >= 1; x + y >= 0; y >= 0; x >= 0", "two-phase", "Pivot(x0, s1)\nPivot(x, x0)\nSAT"),
        (PLANES, "general", "Pivot(s2, y)\n   | x s2 | β\ny | 1 -1 | 4\nβ | 0 -4\nSAT"),
        (PLANES, "general", "y enters, s2 leaves\ns1 │ 2 -1 │ 4\nsatisfiable: x = 0, y = 4"),
        ("x + y >= 2; x <= 0; y <= 1", "general", "FixDepVar(s1 >= 2, y)\nUNSAT"),
        (LEAST, "primal", "Pivot(b, s2)\nPivot(a, s1)\noptimal -7"),
        (SYSTEM, "gauss", "R1 <-> R2\nR2 := 3 R2 - R1\n0 5 | 10\n[3 1 | 5]\nsat, x = 1, y = 2"),
        (SYSTEM, "gauss", "R2 - 3R1 -> R2\nScaleRow(R2, 7)\nR2: -35y = -70\nsat"),
    ],
)
def test_what_students_write_is_read(problem, method, derivation):
    assert grade(problem, derivation, method=method).verdict == "valid"


@pytest.mark.parametrize(
    ("problem", "method", "derivation", "message"),
    [
        (MOST, "two-phase", "Pivot(x, s1)\noptimal 25/2, x = 5/2, y = 1", "no optimal solution"),
        (MOST, "two-phase", "Pivot(x, s1)\noptimal 25/2 ≈ 12.7", "not ≈ 12.7"),
        (MOST, "two-phase", "x enters, s2 leaves", "s1 restricts x to 5/2"),
        (MOST, "two-phase", "optimal 0", "not reached"),
        (MOST, "two-phase", "x y s1 s2 b\ns1 2 3 1 0 6", "the row of s1 is 2 3 1 0 5"),
        (MOST, "two-phase", "Pivot(x, s1)\nbecause x has the cost 5, and s1 restricts it to 7/2; "
         "the ratios are 5/2 for s1, 11/4 for s2", "the reason is"),
        (PLANES, "general", "Pivot(s2, y)\ns1 | 2 -1 | 5", "the row of s1 is 2 -1 4"),
        (PLANES, "general", "Pivot(s1, x)\nPivot(s1, y)", "neither s1 nor y is dependent"),
        (PLANES, "general", "Pivot(s1, x)\nsat", "not reached"),
        (PLANES, "general", "EstablishAll\nPivot(s2, y)", "does not apply"),
        (PLANES, "simp", "Pivot(s2, y)", "no bound"),
        (SYSTEM, "gauss", "R2 := 0 R2 + R1", "c ≠ 0"),
        (SYSTEM, "gauss", "R1 <-> R2\n1 2 | 6", "the nearest is 1 2 5"),
    ],
)  # fmt: skip
def test_a_false_line_is_told_why(problem, method, derivation, message):
    found = grade(problem, derivation, method=method)
    assert (found.line, found.unreadable) == (derivation.count("\n") + 1, False)
    assert message in found.message


@pytest.mark.parametrize(
    "line",
    ["so we are done", "x = ", "q = 1", "Pivott(x, s1)", "x enters, hooray", "s1 1 2 3 4 5 6 7 8"],
)
def test_a_line_that_cannot_be_read_gets_an_example(line):
    found = grade(MOST, line, method="two-phase")
    assert (found.verdict, found.unreadable) == ("invalid", True)
    assert "cannot be read" in found.message
    assert "`x2 enters, x4 leaves`" in found.message


def test_a_whole_quintuple_is_a_claim():
    state = "({s1 = x + y}; {s1 >= 2}; {x -> 0, y -> 0, s1 -> 0}; ∅; T)"
    assert grade("x + y >= 2", state).verdict == "incomplete"
    for right, wrong in (
        ("+ y", "- y"),
        (">= 2", ">= 3"),
        ("y -> 0", "y -> 1"),
        ("s1 = x + y", ""),
    ):
        assert grade("x + y >= 2", state.replace(right, wrong)).verdict == "invalid"


def test_the_order_for_the_smallest_subscript_is_named():
    problem, options = "max x10 + x2; x2 + x10 <= 1; x2, x10 >= 0", {"method": "two-phase"}
    assert "--order x2,x10" in grade(problem, "Pivot(x2, s1)", strategy="bland", **options).message


def test_a_pivots_explanation_lists_every_ratio():
    for method in ("two-phase", "vertex", "general"):
        step = next(step for step in simp.run(MOST, method=method) if step.move.pivots)
        assert all(ratio in step.move.explain(step.before) for ratio in ("5/2", "11/4"))


def test_problems_and_steppers_display_in_a_notebook():
    problem = simp.parse('max "<b>"; "<b>" + y <= 1')
    for html in (problem._repr_html_(), Stepper(problem)._repr_html_()):
        assert ("&lt;b&gt;" in html, "<b>" in html, "<table>" in html) == (True, False, True)
