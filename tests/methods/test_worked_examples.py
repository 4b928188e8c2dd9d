"""The worked examples of the lecture notes: their answers, and the points on their way."""

from fractions import Fraction
from itertools import groupby

import pytest

import simp
from simp.lab import generate
from simp.methods import prepare
from tests.methods.test_agreement import METHODS
from tests.places import EXAMPLES

ANSWERS = {
    "three_halfplanes": ("sat", None, None),
    "gauss_abraham": ("sat", None, (1, 3, -1)),
    "open_ray": ("unbounded", None, None),
    "free_variable": ("optimal", 9, (6, 1)),
    "three_pivots": ("optimal", 28, (8, 4, 0)),
    "infeasible_origin": ("optimal", 2, None),
    "two_dictionaries": ("optimal", 13, (2, 0, 1)),
    "ray_after_phase_one": ("unbounded", None, None),
    "gauss_manna": ("sat", None, (7, -3, -6)),
    "wedge": ("sat", None, None),
    "open_wedge": ("sat", None, None),
    "one_edge": ("optimal", 2, (0, 2)),
    "corner_cut_off": ("unsat", None, None),
    "three_machines": ("optimal", 49000, (130, 20)),
    "beale": ("optimal", Fraction(1, 20), None),
    "never_reached": ("unattained", 5, None),
}


def example(name):
    return simp.read(EXAMPLES / f"{name}.simp")


def steps_of(name, method, strategy="dantzig"):
    return list(simp.run(example(name), method=method, strategy=strategy, check_invariants=True))


def points_of(name, method, strategy):
    point = prepare(example(name), method).view.point
    visited = (
        tuple(point(step.after, example(name).variables).values())
        for step in steps_of(name, method, strategy)
    )
    return [key for key, _ in groupby(visited)]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ANSWERS)
def test_answer(name, method):
    status, objective, point = ANSWERS[name]
    result = simp.solve(example(name), method=method, check_invariants=True)
    assert (result.status, result.objective) == (status, objective)
    assert point is None or tuple(result.model.values()) == point


@pytest.mark.parametrize("method", METHODS)
def test_duals(method):
    assert list(simp.solve(example("three_machines"), method=method).duals.values()) == [
        200,
        100,
        0,
        0,
        0,
    ]


def test_the_general_simplex_takes_abrahams_steps():
    assert [str(step.move) for step in steps_of("three_halfplanes", "general", "reasonable")] == [
        "EstablishAll",
        "AckIndepBound",
        "FixDepVar≥(s1 ≥ 2, x)",
        "FixDepVar≥(s3 ≥ 1, y)",
        "AckBounds",
    ]
    assert points_of("three_halfplanes", "general", "reasonable") == [(0, 0), (2, 0), (1, 1)]
    assert (
        str(simp.run("2x + 4y <= 6; x + 2y >= 1", method="general").state.E)
        == "{s1 ≈ 2 x + 4 y, s2 ≈ x + 2 y}"
    )


@pytest.mark.parametrize(
    ("name", "values"), [("three_pivots", "27 111/4 28"), ("two_dictionaries", "25/2 13")]
)
def test_the_objective_on_the_way(name, values):
    after_pivots = [step.after for step in steps_of(name, "two-phase") if step.move.rule.pivots]
    assert " ".join(str(state.value(state.goal)) for state in after_pivots) == values


@pytest.mark.parametrize(
    ("name", "ending"), [("infeasible_origin", "Optimal"), ("ray_after_phase_one", "Unbounded")]
)
def test_phase_one_comes_first(name, ending):
    moves = [step.move for step in steps_of(name, "two-phase")]
    names = [move.rule.name for move in moves]
    assert (str(moves[0]), names[-1], names.count("Feasible")) == (
        "EnterAuxiliary(x₀, s2)",
        ending,
        1,
    )


@pytest.mark.parametrize(
    ("name", "strategy", "points"),
    [
        ("three_machines", "dantzig", [(0, 60), (50, 60), (130, 20)]),
        ("one_edge", "reasonable", [(0, 2)]),
        ("wedge", "reasonable", [(1, 0)]),
    ],
)
def test_mannas_vertices(name, strategy, points):
    assert points_of(name, "vertex", strategy) == points


def test_mannas_u_y_and_lambda():
    assert [
        step.move.explain(step.before).partition(";")[0]
        for step in steps_of("three_machines", "vertex")[:3]
    ] == [
        "u(y) = -500, y = [0 1], and s3 gives λ = 60",
        "u(x) = -300, y = [1 0], and s1 gives λ = 50",
        "u(s3) = -100/3, y = [2/3 -1/3], and s2 gives λ = 120",
    ]
    last = steps_of("corner_cut_off", "vertex", "reasonable")[-1]
    assert last.move.explain(last.before) == "M₀ reaches 3 of 4"


@pytest.mark.parametrize("method", ["general", "two-phase", "vertex"])
def test_beales_lp_cycles_under_dantzig_alone(method, tmp_path):
    cycling = simp.solve(example("beale"), method=method, strategy="dantzig", trace=tmp_path / "t")
    assert (cycling.reason, cycling.repeat.end - cycling.repeat.start) == ("cycle", 6)
    assert simp.check(tmp_path / "t").reason == "cycle"
    if method == "two-phase":
        assert cycling.stats.rules["DegeneratePivot"] == cycling.stats.steps
    for strategy in ("bland", "dantzig-fallback"):
        assert simp.solve(example("beale"), method=method, strategy=strategy).objective == Fraction(
            1, 20
        )


@pytest.mark.parametrize("size", [1, 2, 3, 7])
@pytest.mark.parametrize("method", [method for method in METHODS if method != "dual"])
def test_dantzig_visits_every_corner_of_the_klee_minty_cube(method, size):
    stats = simp.solve(generate("klee-minty", size), method=method, strategy="dantzig").stats
    # In ⇒SIMP, x1 ≤ 1 is a simple bound, so the edges along x1 need no pivot.
    assert stats.pivots + stats.rules.get("ImproveMove", 0) == 2**size - 1
    assert (
        simp.solve(
            generate("klee-minty", size), method=method, strategy="greatest-improvement"
        ).stats.pivots
        <= 1
    )


def test_a_dictionary_is_shown_as_the_notes_do(tmp_path):
    simp.solve(
        example("three_pivots"), method="two-phase", strategy="dantzig", trace=tmp_path / "t"
    )
    assert "  z_ = 28 - 1/6 z - 1/6 s2 - 2/3 s3\n" in simp.render(tmp_path / "t")
    assert "z_ │ -1/6  -1/6  -2/3  28\n" in simp.render(tmp_path / "t", layout="tableau")
