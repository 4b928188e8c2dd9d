"""Choosing the moves of the sum-of-infeasibilities rules."""

from operator import truediv
from typing import Any, NamedTuple

from attrs import evolve
from gmpy2 import mpq

from simp.problems.constraints import LOWER, UPPER, Side
from simp.problems.numbers import ZERO
from simp.rules.extensions.sum_of_infeasibilities import (
    SUM_RULES,
    FailSum,
    SumMove,
    SumPivot,
)
from simp.rules.rule import Move
from simp.state.bounds import Bound
from simp.state.quintuple import DV, State
from simp.state.values import Value
from simp.state.variables import Variable
from simp.strategy.combinators import fallback
from simp.strategy.context import Context
from simp.strategy.default import reasonable
from simp.strategy.protocol import Strategy
from simp.strategy.scratch import History

SUM_EXTENSIONS = tuple(rule.name for rule in SUM_RULES)


class _Breakpoint(NamedTuple):
    """Where a dependent variable meets a bound. Among equals, the shortest row comes first."""

    distance: Value
    can_return: bool
    row_length: int
    variable: Variable
    side: Side
    slope: mpq
    bound: Bound


def is_repairing(state: State) -> bool:
    violated = state.violated
    if state.s is not DV or not violated or state.clashing:
        return False
    return len(state.E.dependents_among(violated)) == len(violated)


def lower_the_sum(state: State) -> Move:
    """Take the steepest slope per length of column, and go on for as long as the sum falls."""
    slopes = state.violation_row()
    if not (listed := sorted(state.movable(slopes, LOWER))):
        return FailSum()
    rates = list(
        map(truediv, map(abs, map(slopes.__getitem__, listed)), state.E.column_efforts(listed))
    )
    y = listed[rates.index(max(rates))]
    way = LOWER if slopes[y] > 0 else UPPER
    on_y, falling, points = state.S.tightest(y, way), abs(slopes[y]), _breakpoints(state, y, way)
    noise = state.arithmetic.noise(falling)
    for point in points:
        if on_y is not None and (on_y.limit - state.beta[y]) * way <= point.distance:
            return SumMove(on_y)
        falling -= point.slope
        if falling <= noise:
            break
    return SumPivot(next(p.bound for p in points if p.distance == point.distance), y)


def _breakpoints(state: State, y: Variable, way: Side) -> list[_Breakpoint]:
    points = []
    for x, a in state.E.column(y).items():
        speed, interval = a * way, state.S.intervals[x]
        for bound in filter(None, (interval.lower, interval.upper)):
            # In floats, a value that is slightly beyond its bound does not violate it.
            is_beyond = x in state.violated and not bound.admits(state.beta[x])
            if is_beyond != (speed * bound.side > 0):
                distance = max((bound.limit - state.beta[x]) / speed, ZERO)
                length = len(state.E.row(x))
                points.append(
                    _Breakpoint(
                        distance, not interval.is_point, length, x, bound.side, abs(a), bound
                    )
                )
    return sorted(points)


def has_gone_on_too_long(state: Any, history: History) -> bool:
    """Under `dual`, a cycle may have no pivot at all, so returns to a state count too."""
    return max(history.pivots, history.repeats) > 1_000 + 20 * len(state.E.variables)


def with_blands_last_word(strategy: Strategy, name: str, description: str) -> Strategy:
    return evolve(
        fallback(strategy, when=has_gone_on_too_long),
        name=name,
        description=description,
        terminates=True,
        termination="argued; Bland's rule takes over after 1,000 pivots plus 20 for each variable",
    )


def _always_summing(state: State, context: Context) -> Move | None:
    return lower_the_sum(state) if is_repairing(state) else reasonable(state, context)


sum_of_infeasibilities = with_blands_last_word(
    Strategy(_always_summing, pure=True, follows_policy=True, extensions=SUM_EXTENSIONS),
    "sum-of-infeasibilities",
    "Lowers the sum of all violations with each step, by extension rules.",
)
