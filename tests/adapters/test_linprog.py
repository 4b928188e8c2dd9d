from fractions import Fraction

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import simp

EXAMPLE = {
    "c": [-1, 4, 1],
    "A_ub": [[-3, 1, 0], [1, 2, 0]],
    "b_ub": [6, 4],
    "A_eq": [[0, 1, -2]],
    "b_eq": [-9],
    "bounds": [(None, None), (-3, None), (0, 7.5)],
}


def test_every_field_matches_scipys():
    ours, theirs = simp.linprog(**EXAMPLE), scipy.optimize.linprog(**EXAMPLE)
    assert (ours.fun, ours["x"], ours.status, ours.success) == (-19, [10, -3, 3], 0, True)
    for key in ("x", "slack", "con"):
        assert list(map(float, ours[key])) == pytest.approx(list(theirs[key]))
    for key in ("ineqlin", "eqlin", "lower", "upper"):
        for part in ("residual", "marginals"):
            assert list(map(float, ours[key][part])) == pytest.approx(list(theirs[key][part]))


@given(st.data())
def test_status_and_optimum_match_scipys(data):
    width, height = data.draw(st.integers(1, 3)), data.draw(st.integers(1, 3))

    def vector(size):
        return data.draw(st.lists(st.integers(-3, 3), min_size=size, max_size=size))

    given = vector(width), [vector(width) for _ in range(height)], vector(height)
    bounds = data.draw(st.sampled_from([(0, None), (-1, 2), (-np.inf, np.inf), None]))
    ours, theirs = (
        simp.linprog(*given, bounds=bounds),
        scipy.optimize.linprog(*given, bounds=bounds, options={"presolve": False}),
    )
    assert ours.status == theirs.status
    assert ours.fun == (theirs.fun if theirs.fun is None else pytest.approx(theirs.fun))


@pytest.mark.parametrize(
    "kind", [np.array, lambda a: np.array(a, dtype=np.float32), scipy.sparse.csr_matrix]
)
def test_arrays_are_read_as_their_decimals(kind):
    answer = simp.linprog(
        np.array([-1.0]),
        kind([[0.3]]),
        np.array([[0.1]]),
        bounds=np.array([[0, np.inf]]),
        method="highs",
    )
    assert answer.x == [Fraction(1, 3)]


def test_limits_and_the_callback():
    assert simp.linprog(**EXAMPLE, options={"maxiter": 1}).status == 1
    seen = []
    answer = simp.linprog(**EXAMPLE, callback=seen.append, strategy="reasonable")
    assert (len(seen), seen[-1].x) == (answer.nit, answer.x)


@pytest.mark.parametrize(
    "change",
    [
        {"b_ub": [1]},
        {"A_eq": [1, 2, 3]},
        {"bounds": [(0, 1)] * 2},
        {"integrality": [0, 1, 0]},
        {"method": "magic"},
        {"c": [1, np.nan, 1]},
    ],
    ids=str,
)
def test_bad_arguments_are_refused(change):
    with pytest.raises(ValueError, match=r"must|entries|integrality|no method|not a number"):
        simp.linprog(**EXAMPLE | change)
