from fractions import Fraction

import pytest

import simp

x, y = simp.variables("x, y")


def test_constraints_and_text_give_the_same_answer():
    from_python = simp.solve([x + y >= 2, 2 * x - y >= 0, -x + 2 * y >= 1])
    from_text = simp.solve("x + y >= 2; 2x - y >= 0; -x + 2y >= 1")
    assert from_python.model == from_text.model == {"x": 1, "y": 1}
    assert from_python.value(x / 3 + 1) == Fraction(4, 3)


@pytest.mark.parametrize(
    "dropping", [lambda: 0 <= x <= 1, lambda: (x >= 0) and (x <= 1), lambda: not (x >= 0)]
)
def test_python_cannot_drop_half_of_a_constraint(dropping):
    with pytest.raises(TypeError, match="between"):
        dropping()


@pytest.mark.parametrize(
    ("constraint", "text"),
    [
        ((x + 1).between(0, 1.5), "-1 <= x <= 1/2"),
        (x > 3, "x > 3"),
        (x == y + 2, "x - y = 2"),
        (Fraction(1, 2) * x <= 1 - y, "1/2 x + y <= 1"),
        (sum([x, y, x]) < 0, "2 x + y < 0"),
    ],
)
def test_spellings(constraint, text):
    assert repr(constraint) == text


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (lambda: x * y, "product"),
        (lambda: 1 / x, "division by a variable"),
        (lambda: x / 0, "by zero"),
        (lambda: x + None, "expected a number"),
        (lambda: simp.solve([x >= 0, True]), "got True"),
    ],
)
def test_what_is_not_linear_is_refused(bad, cause):
    with pytest.raises(simp.SimpError, match=cause):
        bad()


def test_unnamed_constraints_avoid_the_users_names():
    problem = simp.Problem.of([x >= 0, (x <= 1).named("c1"), y >= 0])
    assert [c.name for c in problem.constraints] == ["c2", "c1", "c3"]
    with pytest.raises(simp.InputError, match="two constraints are named 'a'"):
        simp.Problem.of([(x >= 0).named("a"), (y >= 0).named("a")])
