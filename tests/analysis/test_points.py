import json
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy import Matrix

import simp
from tests.places import EXAMPLES

RAY = "max 2y - x; a: x + y <= 3; b: 2x - y <= -5"


@pytest.mark.parametrize(
    ("point", "violated", "tight", "vertex"),
    [
        ("x = 0, y = 0", ("b",), (), False),
        ("x = -2, y = 1", (), ("b",), False),
        ("x=-2/3,y=11/3", (), ("a", "b"), True),
        ({"x": 3, "y": 0.0}, ("b",), ("a",), False),
    ],
)
def test_dilligs_points(point, violated, tight, vertex):
    found = simp.locate(RAY, point)
    assert (found.violated, found.tight, found.vertex) == (violated, tight, vertex)


def test_a_strict_constraint_is_violated_at_its_limit():
    assert simp.locate("x < 1; x >= 1", "x = 1").to_json() == {
        "feasible": False,
        "violated": ["c1"],
        "tight": ["c2"],
        "vertex": False,
    }


@given(st.lists(st.lists(st.integers(-1, 1), min_size=4, max_size=4), min_size=1, max_size=6))
def test_a_vertex_needs_full_rank(rows):
    xs = simp.variables("a b c d")
    problem = [simp.total(a * x for a, x in zip(row, xs, strict=True)) <= 0 for row in rows]
    assert simp.locate(problem, dict.fromkeys("abcd", 0)).vertex == (Matrix(rows).rank() == 4)


def test_formulas_bounds_and_dependent_variables():
    found = simp.locate("f: p or x > 1; max ite(p, 1, x)", "x = 1/2, p = false")
    assert (found.violated, found.vertex, found.objective) == (("f",), None, Fraction(1, 2))
    lp = simp.parse("min\n x\nst\n r: x + y >= 1\nend", format="lp")
    assert simp.locate(lp, "x = -1, y = 2").violated == ("bound on x",)
    assert simp.locate("s₁ = 5 - x; low: s₁ >= 0", "x = 6", dependent="s1").violated == ("low",)


@pytest.mark.parametrize(
    ("point", "cause"),
    [
        ("x = 1", "no value for 'y'"),
        ("x = 1, y = 1, z = 1", "has 'z'"),
        ("x = 1, x = 2", "has a value already"),
        ("x = y, y = 1", "expected a number"),
        ("x = true, y = 1", "must be a number"),
        ("(0, 0)", "expected a variable"),
    ],
)
def test_refusals(point, cause):
    with pytest.raises(simp.InputError, match=cause):
        simp.locate(RAY, point)


def test_the_command(cli, tmp_path):
    arguments = ("solve", EXAMPLES / "wedge.simp", "--at", "x = 0, y = 1")
    assert json.loads(cli(*arguments, "--json").stdout)["vertex"] is True
    refused = cli(*arguments, "--trace", tmp_path / "t")
    assert (refused.exit_code, "--trace would have no effect" in refused.stderr) == (2, True)
