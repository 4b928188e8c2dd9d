"""The compiled parts of SciPy that floats use, against its public interface."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csc_array
from scipy.sparse.csgraph import structural_rank

from simp.floats import sparse
from simp.floats.sparse import Columns, CompiledKernels, PublicKernels


def drawn(seed, density):
    lots = np.random.default_rng(seed)
    dense = lots.uniform(1, 2, (6, 14)) * (lots.random((6, 14)) < density)
    rows, columns = dense.nonzero()
    return lots, dense, Columns.of(dense.shape, rows, columns, dense[rows, columns])


@given(st.integers(0, 10**6), st.sampled_from([CompiledKernels, PublicKernels]))
def test_products_are_those_of_the_dense_matrix(seed, kind):
    lots, dense, own = drawn(seed, 0.3)
    for rest in ((), (3,)):
        x, y = lots.random((14, *rest)), np.asfortranarray(lots.random((6, *rest)))
        assert np.allclose(kind().product(own, x, False), dense @ x)
        assert np.allclose(kind().product(own, y, True), dense.T @ y)


@given(st.integers(0, 10**6), st.floats(0.1, 0.6))
def test_columns_have_an_lu_exactly_if_each_can_have_its_own_row(seed, density):
    lots, dense, own = drawn(seed, density)
    for _ in range(8):  # Each choice starts from the matching of the one before.
        chosen = lots.permutation(14)[:6]
        lu, right = own.lu(chosen), lots.random(6)
        assert (lu is not None) == (structural_rank(csc_array(dense[:, chosen])) == 6)
        assert lu is None or np.allclose(dense[:, chosen] @ lu.solve(right), right, atol=1e-5)


@pytest.mark.parametrize("fault", [ImportError, TypeError])
def test_the_public_interface_serves_if_the_compiled_parts_have_changed(monkeypatch, fault):
    def fail(*_):
        raise fault

    assert type(sparse._working_kernels()) is CompiledKernels
    monkeypatch.setattr(CompiledKernels, "lu", fail)
    monkeypatch.setattr(sparse, "_KERNELS", sparse._working_kernels())
    assert type(sparse._KERNELS) is PublicKernels
    two = Columns(1, np.arange(2), np.zeros(1, int), np.full(1, 2.0))
    assert two.lu(np.zeros(1, int)).solve(np.ones(1)) == [0.5]


def test_the_command_leaves_scipy_sparse_unloaded_and_loadable():
    program = """if 1:
        import sys, simp, simp.cli
        assert simp.solve("x + y >= 2", method="primal", arithmetic="float").stats.float_pivots
        assert "scipy.sparse" not in sys.modules
        from scipy.sparse import eye_array, linalg
        assert linalg.splu(2 * eye_array(2, format="csc")).U.sum() == 4
    """
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
