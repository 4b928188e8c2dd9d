"""The reasonable strategy of Definition 6.2.10, with the gaps in that definition closed."""

from typing import Any

from simp.rules.extensions.establish_all import EstablishAll
from simp.rules.optimisation import (
    ImproveMove,
    ImprovePivot,
    Optimal,
    Unbounded,
    improving_variables,
)
from simp.rules.printed import (
    FAIL_DEP_VAR,
    FIX_DEP_VAR,
    AckBounds,
    AckIndepBound,
    EstablishBound,
    FailBounds,
    FixIndepVar,
    suitable_variables,
)
from simp.rules.rule import Move
from simp.state.quintuple import IV, TOP, State
from simp.strategy.context import BLAND, Choices, Context
from simp.strategy.protocol import Strategy


def simp_policy(state: State, context: Context, choices: Choices) -> Move | None:
    """Prefer FailBounds, take the tightest violated bound, and leave the rest to `choices`."""
    if state.s is TOP:
        if state.clashing:
            return next(FailBounds.moves(state))
        if not state.B:
            return None if state.goal is None else _optimise(state, context, choices)
        if EstablishAll in context.rules:
            return EstablishAll()
        return EstablishBound(choices.establish(state, context, state.B))
    if not state.violated:
        return AckBounds()

    dependent = state.E.dependents_among(state.violated)
    if state.s is IV:
        if independent := state.violated.difference(dependent):
            return FixIndepVar(state.violated_bound(min(independent)))
        return AckIndepBound()

    if not dependent:
        return None  # Stuck: another strategy led here by not taking the tightest bound.
    x = choices.leaving(state, context, dependent, None)
    bound = state.violated_bound(x)
    suitable = suitable_variables(state, bound)
    if not suitable:
        return FAIL_DEP_VAR[bound.side](bound)
    return FIX_DEP_VAR[bound.side](bound, choices.entering(state, context, suitable, x))


def _optimise(state: State, context: Context, choices: Choices) -> Move:
    improving = improving_variables(state)
    if not improving:
        return Optimal()
    y = choices.improving(state, context, improving, None)
    blocking = {bound.variable: bound for bound in state.ratio_test(y)[1]}
    if not blocking:
        return Unbounded(y)
    if y in blocking:
        return ImproveMove(blocking[y])
    return ImprovePivot(blocking[choices.blocking(state, context, blocking, y)], y)


def _bland_minimal(state: Any, context: Context) -> Move | None:
    return context.policy(state, context, BLAND)


reasonable = Strategy(
    _bland_minimal,
    name="reasonable",
    description="FailBounds first; minimal variables in ≺; the tightest violated bound.",
    pure=True,
    follows_policy=True,
    terminates=True,
    termination="Bland's rule (Theorem 6.2.11)",
)
