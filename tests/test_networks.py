from itertools import pairwise, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import simp
from simp.networks import verify
from tests.places import EXAMPLES

TWO_RELUS = [([[1, 1], [2, -1]], [0, 0]), ([[-1, 1], [1, -1]], [0, 0])]
BOX = [(-2, 1), (-2, 2)]


def outputs_of(layers, values):
    for depth, (weights, biases) in enumerate(layers, 1):
        values = [
            sum(w * v for w, v in zip(row, values, strict=True)) + b
            for row, b in zip(weights, biases, strict=True)
        ]
        values = values if depth == len(layers) else [max(v, 0) for v in values]
    return values


def test_the_network_of_the_notes(tmp_path):
    assert not verify(TWO_RELUS, BOX, lambda y: y[0] < y[1]).holds
    extreme = verify(TWO_RELUS, BOX, lambda y: y[0] < 4)
    assert (extreme.counterexample, extreme.outputs) == ([1, -2], [4, -4])
    assert verify(TWO_RELUS, BOX, lambda y: y[0] <= 4, trace=tmp_path / "proof").holds
    assert simp.check(tmp_path / "proof").status == "unsat"
    assert verify(TWO_RELUS, BOX, lambda y: y[0] <= 4, max_steps=0).holds is None
    result = simp.solve(EXAMPLES / "two_relus.simp")
    assert (result.objective, result.model["x1"], result.model["x2"]) == (4, 1, -2)


def layers(*widths):
    def vector(size):
        return st.lists(st.integers(-2, 2), min_size=size, max_size=size)

    shapes = pairwise(widths)
    return st.tuples(*(st.tuples(st.tuples(*[vector(a)] * b), vector(b)) for a, b in shapes))


@given(layers(2, 3, 2, 1), st.integers(-3, 6))
def test_verdicts_agree_with_running_the_network(network, limit):
    verdict = verify(network, BOX, lambda y: y[0] <= limit)
    if verdict.holds:
        assert (
            max(outputs_of(network, point)[0] for point in product(range(-2, 2), range(-2, 3)))
            <= limit
        )
    else:
        assert outputs_of(network, verdict.counterexample) == verdict.outputs
        assert verdict.outputs[0] > limit


def test_shapes_are_checked():
    with pytest.raises(simp.InputError, match="layer 1 needs"):
        verify(TWO_RELUS, BOX[:1], lambda y: y[0] < 0)
