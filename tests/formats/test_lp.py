import pytest

import simp


def spelled(text, **options):
    return "; ".join(str(simp.parse(text, format="lp", **options)).splitlines())


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("x < 1\nx =< 2\nx > 0\nx => 0", "c1: x <= 1; c2: x <= 2; c3: x >= 0; c4: x >= 0"),
        ("r: 2x + 2e1x - 1/3 x + 2 * x <= 1 \\ note", "r: 71/3 x <= 1"),
        ("r: x - 1 >= 2", "r: x >= 3"),
        ("r: 3 x <= x + 4", "r: 2 x <= 4"),
        ("r: -1 <= x + 1 <= 4\n 5 >= x >= 2", "r: -2 <= x <= 3; c1: 2 <= x <= 5"),
        ("r: x\n + x\n <=\n 2\n - x <= 3", "r: 2 x <= 2; c1: -x <= 3"),
        ("end: x <= 1 bounds: x <= 2", "end: x <= 1; bounds: x <= 2"),
        ("r: -inf <= x <= 3\n s: x <= +INFINITY", "r: x <= 3; s: x"),
    ],
)
def test_rows(rows, expected):
    assert spelled(f"min x\nst\n{rows}\nend") == f"minimize x; {expected}; x >= 0"


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [
        ("x free", ""),
        ("-inf <= x <= +inf", ""),
        ("x >= -1e20\nx <= 1e30", ""),
        ("x = 2", "; x = 2"),
        ("1 <= x", "; x >= 1"),
        ("3 >= x", "; 0 <= x <= 3"),
        ("x <= 5\nx <= 7", "; 0 <= x <= 7"),
        ("x <= 5\nx FREE", ""),
        ("x >= -Infinity x <= 1/3", "; x <= 1/3"),
        ("bin free", "; x >= 0"),
    ],
)
def test_bounds(bounds, expected):
    assert spelled(f"min x\nbounds\n{bounds}") == f"minimize x{expected}"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "MAXIMISE\n gain: x[1] + 3\nSUCH THAT\n x[1] <= 1",
            "maximize x[1] + 3; c1: x[1] <= 1; x[1] >= 0",
        ),
        ("minimum - x s.t. x <= 1", "minimize -x; c1: x <= 1; x >= 0"),
        ("Minimize\n obj:\nSubject To\n x >= 1\nGenerals\nEnd", "c1: x >= 1; x >= 0"),
        ("min\n 3\nst\n st + x >= 1", "minimize 3; c1: st + x >= 1; st >= 0; x >= 0"),
    ],
)
def test_sections(text, expected):
    assert spelled(text) == expected


def test_a_lone_negative_upper_bound_is_infeasible():
    with pytest.warns(simp.InputWarning, match="keeps its lower bound 0"):
        assert simp.solve(simp.parse("min x\nbounds\n x <= -1", format="lp")).status == "unsat"


def test_relax_drops_integrality():
    assert (
        spelled("max x + y\ngeneral\n x\nbinary\n y", relax=True)
        == "maximize x + y; x >= 0; 0 <= y <= 1"
    )


@pytest.mark.parametrize(
    ("tail", "place", "cause"),
    [
        ("x + y\n", "4:1", "expected <=, >= or ="),
        ("x y <= 1", "3:3", "expected <=, >= or ="),
        ("x <= 1,5", "3:6", "decimal comma"),
        ("x <= 1 2", "3:8", "the end of the row"),
        ("[ x ^ 2 ] <= 1", "3:1", "quadratic"),
        ("x * y <= 1", "3:3", "quadratic"),
        ("b = 1 -> x <= 1", "3:7", "indicator"),
        ("x <= 1/0", "3:8", "division by zero"),
        ("1 <= x >= 0", "3:1", "a ranged row"),
        ("2 <= x\n + y <= 5", "4:2", "may or may not continue"),
        ("x >= inf", "3:1", "lower limit +∞"),
        ("bounds\n 2 x <= 1", "4:4", "expected <=, >= or ="),
        ("bounds\n x <= y", "4:7", "expected a number"),
        ("general\n x", "4:2", "integer variables; --relax"),
        ("semi-continuous\n x", "3:1", "not part of a linear program"),
        ("maximize\n y", "3:1", "a second objective"),
    ],
)
def test_errors_give_place_and_cause(tail, place, cause):
    with pytest.raises(simp.InputError) as caught:
        simp.parse(f"min x\nst\n{tail}", format="lp", source="f")
    assert cause in caught.value.cause
    assert str(caught.value.place) == f"f:{place}"
