import pytest

import simp
from tests.driving import start_of


@pytest.mark.parametrize(
    ("text", "equations", "bounds"),
    [
        ("x/2 + y/3 <= 1", "{s1 ≈ 3 x + 2 y}", "{s1 ≤ 6}"),
        ("-2x - 4y <= 6; 3y + 1.5x < 3", "{s1 ≈ -x - 2 y}", "{s1 ≤ 3, s1 > -2}"),
        ("-2x <= 6", "∅", "{x ≥ -3}"),
        ("x - y = 1", "{s1 ≈ x - y}", "{s1 ≥ 1, s1 ≤ 1}"),
        ("x >= 1; 2x >= 2; 0 <= 1", "∅", "{x ≥ 1}"),
        ("x >= 1; x - x > 0", "{s1 ≈ 0}", "{s1 > 0, x ≥ 1}"),
        ("s1 + s_7 >= 1", "{ss1 ≈ s1 + s_7}", "{ss1 ≥ 1}"),
    ],
)
def test_normal_form(text, equations, bounds):
    start = start_of(text)
    assert (str(start.E), str(start.B), str(start.S), start.s) == (equations, bounds, "∅", "⊤")
    assert not any(start.beta)


def test_a_cancelled_variable_gets_a_value():
    assert simp.solve("x + y - y >= 2; z <= z").model == {"x": 2, "y": 0, "z": 0}


def test_a_false_constant_refutes_the_problem_alone():
    result = simp.solve("x + y >= 1; bad: 2 < 2")
    assert [(m.constraint, m.side) for m in result.farkas] == [("bad", "upper")]


def test_the_order_is_first_appearance_unless_given():
    assert str(start_of("y + x >= 1; z + x >= 1").variables) == "(y, x, z, s1, s2)"
    assert str(start_of("y + x >= 1", order=["s1", "x"]).variables) == "(s1, x, y)"
    assert simp.solve("y + x >= 1", order=["x"]).model == {"x": 1, "y": 0}


@pytest.mark.parametrize(("order", "cause"), [(["q"], "not a variable"), (["x", "x"], "twice")])
def test_a_bad_order_is_refused(order, cause):
    with pytest.raises(simp.InputError, match=cause):
        simp.solve("x >= 1", order=order)
