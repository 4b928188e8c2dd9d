"""Positive Edge, by Raymond, Soumis, Metrane and Desrosiers, for the method `primal`.

    simp solve examples/beale.simp --method primal
        --strategy examples/positive_edge.py:positive_edge

A variable is compatible if its column is 0 in each row whose variable is at a bound, so that its
pivot gains something. A random sum of those rows shows which are, in one solve.
"""

import numpy as np

from simp.strategy import BasisMatrix, at_once, prefer

#: A compatible variable goes first if its cost is at least one part in this many of the largest.
PARTS = 2


def draw_weights(state, context):
    context.memory["weights"] = [context.random.randint(1, 10**6) for _ in state.variables]


def is_at_a_bound(state, x):
    return any(abs(state.beta[x] - bound.limit) * 10**9 <= 1 for bound in state.S.intervals[x].ends)


def key(candidates):
    state, sizes = candidates.state, abs(candidates.cost)
    if candidates.phase == 1:
        return -sizes
    matrix, weights = BasisMatrix(state), candidates.memory["weights"]
    stuck = {x: weights[x] for x in state.E.dependents() if is_at_a_bound(state, x)}
    prices = matrix.solve_transposed(stuck)

    def is_compatible(y):
        column = matrix.column(state.variables[y])
        return abs(sum(prices.get(s, 0) * a for s, a in column.items())) * 10**6 <= 1

    compatible = np.array([is_compatible(y) for y in candidates.variable])
    return np.where(compatible, -sizes * PARTS, -sizes)


positive_edge = prefer(improving=at_once(key), on_start=draw_weights, name="positive-edge")
