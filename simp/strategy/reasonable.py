"""The reasonable strategy of Definition 6.2.10, with the gaps in that definition closed."""

from typing import Any

from simp.problems.constraints import LOWER, UPPER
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
)
from simp.rules.rule import Move
from simp.state.quintuple import IV, TOP, State
from simp.strategy.context import BLAND, Choices, Context
from simp.strategy.protocol import Strategy


def simp_policy(state: State, context: Context, choices: Choices) -> Move | None:
    """Prefer FailBounds, take the tightest violated bound, and leave the rest to `choices`.

    It only proposes. The run's own rules say which moves apply, so a variant may refuse any.
    """
    first = context.repertoire.first
    if state.s is not TOP:
        move = first(AckBounds, state) or (
            _fix_independent(state, context) if state.s is IV else _repair(state, context, choices)
        )
    elif state.B:
        move = first(FailBounds, state) or _establish(state, context, choices)
    elif state.goal is None:
        return None
    else:
        move = _optimise(state, context, choices)
    return move or context.any_move(state)


def _establish(state: State, context: Context, choices: Choices) -> Move | None:
    rules = context.repertoire
    if rules.in_place_of[EstablishAll] and (move := rules.first(EstablishAll, state)):
        return move
    bound = choices.establish(state, context, state.B)
    if move := rules.first(EstablishBound, state, "bound", bound):
        return move
    moves = {b: move for b in state.B if (move := rules.first(EstablishBound, state, "bound", b))}
    return moves[choices.establish(state, context, moves)] if moves else None


def _fix_independent(state: State, context: Context) -> Move | None:
    first, violated = context.repertoire.first, state.violated
    independent = violated.difference(state.E.dependents_among(violated))
    while independent:
        if move := first(FixIndepVar, state, "bound", state.violated_bound(x := min(independent))):
            return move
        independent -= {x}
    return first(AckIndepBound, state)


def _repair(state: State, context: Context, choices: Choices) -> Move | None:
    rules, dependent = context.repertoire, state.E.dependents_among(state.violated)
    while dependent:
        x = choices.leaving(state, context, dependent, None)
        bound = state.violated_bound(x)
        rule, found = rules.offers(FIX_DEP_VAR[bound.side], state, "bound", bound)
        if found:
            if (position := rule.positions.get("entering")) is None:
                return Move(rule, found[0])
            suitable = {arguments[position]: arguments for arguments in found}
            return Move(rule, suitable[choices.entering(state, context, suitable, x)])
        if move := rules.first(FAIL_DEP_VAR[bound.side], state, "bound", bound):
            return move
        dependent.remove(x)
    return None


def _optimise(state: State, context: Context, choices: Choices) -> Move | None:
    rules, improving = context.repertoire, improving_variables(state)
    while improving:
        y = choices.improving(state, context, improving, None)
        own = state.S.tightest(y, UPPER if state.cost(y) > 0 else LOWER)
        if own and (move := rules.first(ImproveMove, state, "bound", own)):
            return move
        rule, found = rules.offers(ImprovePivot, state, "entering", y)
        if found:
            blocking = {Move(rule, arguments).leaving: arguments for arguments in found}
            leaving = [x for x in blocking if x is not None]
            x = choices.blocking(state, context, leaving, y) if leaving else None
            return Move(rule, blocking[x])
        if move := rules.first(Unbounded, state, "entering", y):
            return move
        improving.remove(y)
    return rules.first(Optimal, state)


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
