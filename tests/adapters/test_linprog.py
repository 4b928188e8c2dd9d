from fractions import Fraction

import numpy as np
import pandas
import pytest
import scipy.optimize
import scipy.sparse
import sympy
from hypothesis import assume, given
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
    assume(theirs.status != 4)  # Some versions say only "infeasible or unbounded".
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


ROWS = [[1, 0, 1], [0, 1, 1]]
LABELS = {"columns": [7, 8, 9], "index": [5, 6]}


@pytest.mark.parametrize(
    "matrix",
    [
        pandas.DataFrame(ROWS, **LABELS),
        pandas.DataFrame(ROWS, **LABELS).astype({7: bool, 8: "float32", 9: "Int64"}),
        pandas.DataFrame.sparse.from_spmatrix(scipy.sparse.csc_matrix(ROWS)),
        np.array(ROWS, dtype=bool),
        np.array(ROWS, dtype=object),
        np.ma.array(ROWS),
        sympy.Matrix(ROWS),
        sympy.SparseMatrix(ROWS) * sympy.Float(1),
        scipy.sparse.dok_array(np.array(ROWS)),
        scipy.sparse.coo_array(([3, -2, 1, 1, 1], ([0, 0, 0, 1, 1], [0, 0, 2, 1, 2]))),
        [pandas.Series(row, index=[2, 1, 0]) for row in ROWS],
    ],
    ids=lambda matrix: type(matrix).__name__,
)
@pytest.mark.parametrize("vector", [pandas.Series, pandas.DataFrame, sympy.Matrix, np.array])
def test_every_kind_of_array_is_read_by_its_values(matrix, vector):
    bounds = pandas.DataFrame({"low": [0, 0, 0], "high": [None, 9, 1]})
    answer = simp.linprog(vector([-1, -2, -4]), matrix, vector([3, 5]), bounds=bounds)
    assert (answer.fun, answer.x) == (-14, [2, 4, 1])


@pytest.mark.parametrize(
    "matrix", [{0: [1]}, [[None]], np.array([[None]]), np.array([[np.nan]]), np.ones((1, 1, 1))]
)
def test_what_is_no_matrix_of_numbers_is_refused(matrix):
    with pytest.raises(simp.SimpError):
        simp.linprog([1], matrix, [1])


@pytest.mark.parametrize("bounds", [(np.inf, np.inf), (-np.inf, -np.inf), (sympy.oo, None)])
def test_a_bound_beyond_all_numbers_is_infeasible(bounds):
    assert simp.linprog([1], bounds=bounds).status == 2


def test_a_sparse_matrix_is_never_made_dense():
    class Sparse(scipy.sparse.csr_array):
        toarray = todense = None

    answer = simp.linprog(-np.ones(3000), Sparse(scipy.sparse.eye(3000)), np.ones(3000))
    assert answer.fun == -3000


@pytest.mark.parametrize("problem", [EXAMPLE, {"c": [1]}])
def test_the_default_strategy_calls_back(problem):
    seen = []
    answer = simp.linprog(**problem, callback=seen.append)
    assert (seen[-1].x, seen[-1].fun) == (answer.x, answer.fun)


@pytest.mark.parametrize(
    ("rights", "says_so"),
    [
        ([1, 1 / 3, 2 / 3], True),
        (np.array([1, 1 / 3, 2 / 3], dtype="float32") * np.float32(1.1), True),
        ([1, 0.3333, 0.6666], False),
        ([1, "0.3333333333333333", "0.6666666666666666"], False),
    ],
)
def test_infeasibility_by_rounding_is_named(rights, says_so):
    answer = simp.linprog([0, 0], A_eq=[[1, 1], [1, 0], [0, 1]], b_eq=rights)
    assert (answer.status, "rounding" in answer.message) == (2, says_so)
