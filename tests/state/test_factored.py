from random import Random

import pytest
from gmpy2 import mpz
from hypothesis import given
from hypothesis import strategies as st

from simp.state.factored import Factored
from simp.state.linear_systems import IntegerSystem
from simp.state.linear_systems.lifting import PRIME
from simp.testing import problems
from tests.driving import start_of


@given(problems(max_variables=5), st.randoms())
def test_a_factorised_basis_has_the_rows_and_columns_of_the_tableau(problem, random):
    tableau = start_of(problem).E
    factored = Factored(tableau.original, frozenset(tableau.dependents()))
    for _ in range(4):
        if pivots := [(x, y) for x in tableau.dependents() for y in sorted(tableau.row(x))]:
            pivot = random.choice(pivots)
            tableau, factored = tableau.pivot(*pivot), factored.pivot(*pivot)
        assert (tableau, hash(tableau)) == (factored, hash(factored))
        assert all(dict(factored.column(y)) == tableau.column(y) for y in tableau.variables)


def assert_solves(matrix, right):
    system = IntegerSystem(matrix)
    for transposed in (False, True):
        x, denominator = system.solve(right, transposed)
        for i in matrix:
            entries = (
                (j, matrix[j].get(i, 0) if transposed else matrix[i].get(j, 0)) for j in matrix
            )
            assert sum(a * x[j] for j, a in entries) == right.get(i, 0) * denominator


@pytest.fixture
def lifting_only(monkeypatch):
    monkeypatch.setattr("simp.state.linear_systems.lu._WORK_BUDGET", -1)
    monkeypatch.setattr("simp.state.linear_systems.lu._LONGEST_SOLUTION_BITS", -1)


@pytest.mark.usefixtures("lifting_only")
@pytest.mark.parametrize("bits", [3, 200, 3000])
@pytest.mark.parametrize("size", [1, 2, 12])
def test_lifting_finds_solutions_of_any_length(size, bits):
    random = Random(size)

    def entry():
        return mpz(random.choice([-1, 1]) * random.randint(1, 2**bits))

    matrix = {i: {j: entry() for j in {i, *random.choices(range(size), k=3)}} for i in range(size)}
    assert_solves(matrix, {i: entry() for i in range(0, size, 2)})


@pytest.mark.usefixtures("lifting_only")
def test_a_determinant_that_the_prime_divides():
    assert_solves({0: {0: PRIME + 1, 1: mpz(1)}, 1: {0: mpz(1), 1: mpz(1)}}, {0: mpz(1), 1: mpz(2)})


def test_a_singular_matrix_shows_its_rank():
    matrix = {0: {0: mpz(1), 1: mpz(2)}, 1: {0: mpz(2), 1: mpz(4)}, 2: {}}
    assert len(IntegerSystem(matrix).pivots) == 1
