"""What is kept from pivot to pivot, against what is computed afresh."""

from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import simp
from simp.lab import generate
from simp.state.deferred import Deferred
from simp.state.norms import Norms
from simp.testing import problems


@pytest.mark.parametrize("method", ["general", "two-phase"])
def test_updated_norms_are_the_true_ones(method):
    norms, problem = Norms(), f"max x1 + x2\n{generate('dense', 16)}"
    for step in simp.run(problem, method=method, strategy="devex", max_steps=25):
        E, goal = step.after.E, step.after.goal
        for x in E.variables:
            line = E.row(x) or E.column(x)
            assert norms.of(E, x, {goal}) == 1 + sum(a * a for y, a in line.items() if y != goal)


@given(problems(), st.integers())
def test_a_deferred_pivot_gives_the_same_equations(problem, seed):
    random, due = Random(seed), simp.run(problem, method="general").state.E
    found = None
    for _ in range(6):
        pairs = [(x, y) for x in due.dependents() for y in sorted(due.row(x))]
        if not pairs:
            return
        x, y = random.choice(pairs)
        found, due = Deferred(due, x, y) if found is None else found.pivot(x, y), due.pivot(x, y)
        assert found == due
        for v in due.variables:
            assert (found.row(v), found.column(v)) == (due.row(v), due.column(v))
            assert all(found.coefficient(v, w) == due.coefficient(v, w) for w in due.variables)
