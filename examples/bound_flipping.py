"""The bound-flipping ratio test, for the method `dual`.

    simp solve examples/three_machines.simp --method dual
        --strategy examples/bound_flipping.py:long_step

The usual test stops at the first cost that reaches 0. This one goes on past each variable with two
bounds, for as long as moving it to its other bound would not yet repair the leaving variable.
FlipBound then moves those variables.
"""

from simp.rules import FixDepVarGeq, FixDepVarLeq, suitable_variables
from simp.strategy import Strategy, prefer

worst_first = prefer(leaving=lambda x: -x.violation)


def choose(state, context):
    move = worst_first(state, context)
    if move is None or move.rule not in (FixDepVarLeq, FixDepVarGeq):
        return move
    row, left = state.E.row(move.leaving), abs(state.beta[move.leaving] - move.bound.limit)
    suitable = suitable_variables(state, move.bound)
    for y in sorted(suitable, key=lambda y: (abs(state.cost(y) / row[y]), -abs(row[y]))):
        own = state.S.intervals[y]
        if own.lower is None or own.upper is None:
            break
        if (left := left - abs(row[y]) * (own.upper.limit - own.lower.limit)) <= 0:
            break
    return move.rule(move.bound, y)


long_step = Strategy(choose, name="bound-flipping", pure=True)
