"""A strategy as a run in floats follows it: into floats, on to its end, and back by Rebase."""

import warnings
from collections import Counter
from collections.abc import Iterable
from functools import cache

import numpy as np
from attrs import evolve

from simp.errors import NoEffectWarning
from simp.floats import ratios, tolerances  # noqa: F401 (it registers its functions)
from simp.floats.matrix import fits_floats
from simp.floats.reading import obstacle
from simp.floats.rules import (
    Approximate,
    Recompute,
    Restore,
    ShiftCosts,
    WidenBounds,
    resting_places,
)
from simp.floats.state import FloatState
from simp.rules.extensions.rebase import Basis, Rebase
from simp.rules.extensions.sum_of_infeasibilities import FailSum
from simp.rules.notation.compiling import RuleText
from simp.rules.rule import Move, Rule
from simp.state.quintuple import DV, TOP, State, Status
from simp.strategy.context import BLAND, EXACT_AGAIN, IN_FLOATS, Context
from simp.strategy.guided.advice import finishing
from simp.strategy.protocol import Strategy

#: After so many steps of one of these rules, the exact rules take over from where the run is.
_PATIENCE = {Recompute: 200, Restore: 8, WidenBounds: 1000, ShiftCosts: 1000}
_MOST_RETURNS = 20


def in_floats(strategy: Strategy, perturbs: bool, own_rules: Iterable[Rule] = ()) -> Strategy:
    def choose(state: State, context: Context) -> Move | None:
        if isinstance(state, FloatState):
            return _in_floats(state, context, strategy, perturbs)
        if EXACT_AGAIN in context.milestones:
            return _finishing(state, context)
        is_ready = not state.B and all(map(state.E.is_dependent, state.violated))
        if not is_ready or state.clashing or "out of range" in context.milestones:
            return strategy.choose(state, context)
        if (cause := _obstacle(state, own_rules)) is not None:
            context.reach("out of range")
            warnings.warn(f"{cause}, so all pivots are exact", NoEffectWarning, stacklevel=2)
            return strategy.choose(state, context)
        context.reach(IN_FLOATS)
        return Approximate()

    return evolve(strategy, choose=choose)


def _obstacle(state: State, own_rules: Iterable[Rule]) -> str | None:
    has_goal = state.goal is not None
    for rule in own_rules:
        if isinstance(rule.text, RuleText) and (cause := obstacle(rule.text, has_goal)) is not None:
            return f"{rule.title} is refused for floats: {cause}"
    return None if fits_floats(state) else "a coefficient is beyond 10¹⁰⁰ or below 10⁻¹⁰⁰"


def _in_floats(state: FloatState, context: Context, strategy: Strategy, perturbs: bool) -> Move:
    spent: Counter[Rule] = context.facts.setdefault(_in_floats, Counter())

    def fire(rule: Rule, verdict: Move | None = None) -> Move:
        spent[rule] += 1
        return rule() if spent[rule] <= _PATIENCE[rule] else _handover(state, context, verdict)

    is_lost = state.E.is_doubtful or not np.isfinite(state.values.sum())
    if is_lost or (state.s is TOP and state.violated):
        return fire(Recompute)
    if perturbs:
        if (returns := context.history.repeats) > _MOST_RETURNS:
            return _handover(state, context, None)
        has_returned = returns > context.memory.get(_in_floats, 0)
        context.memory[_in_floats] = returns
        is_dual = state.s is DV and getattr(context.policy, "prices_rows", False)
        # From a basis that it has gone back to, a run would take the same way into trouble.
        is_back = getattr(context.history.last_move, "rule", None) is Recompute
        if is_dual and state.goal is not None and (is_back or state.wear.level >= tolerances.STALL):
            return fire(ShiftCosts)
        if is_back or has_returned or state.wear.still >= tolerances.STALL:
            return fire(WidenBounds)
    proposed = strategy.choose(state, context)
    if proposed is not None and not (isinstance(proposed, Move) and strategy.follows_policy):
        move = context.repertoire.adopted(proposed, state)
        if not isinstance(move, Move) or not move.rule.takes(move.arguments):
            return proposed  # The engine says what is wrong with it.
    else:
        move = context.repertoire.accepted(proposed, state)
    if move is None and proposed is not None:
        move = context.policy(state, context, BLAND)
    if move is not None and _status_after(move.rule) not in _ends(state):
        return move
    return fire(Restore, move) if state.wear.is_worn else _handover(state, context, move)


def _ends(state: State) -> tuple[Status, ...]:
    ends = (Status.BOTTOM, Status.OPTIMAL, Status.UNBOUNDED)
    return (*ends, TOP) if state.goal is None else ends


@cache
def _status_after(rule: Rule) -> Status | None:
    operations = getattr(getattr(rule.text, "meaning", None), "operations", ())
    return next((Status(own.parts[0]) for own in operations if own.kind == "status"), None)


def _handover(state: FloatState, context: Context, verdict: Move | None) -> Move:
    """Floats decide nothing, so Rebase takes the place of the step that would end the run."""
    context.reach(EXACT_AGAIN)
    context.facts[_handover] = verdict, bool(state.violated)
    dependent = state.E.original.nearest_basis(frozenset(state.E.dependents()))
    resting: list[list[object]] = [[], [], []]
    for x, place in zip(state.variables, resting_places(state.values, state.limits), strict=True):
        if x not in dependent:
            resting[place].append(x)
    return Rebase(Basis(dependent, resting[0], resting[1]))  # type: ignore[arg-type]


def _finishing(state: State, context: Context) -> Move | None:
    """The first phase of `primal` goes on as it was. Any other basis is mended by dual pivots."""
    verdict, was_violated = context.facts[_handover]
    is_summing = was_violated and FailSum in context.rules and state.s is not TOP
    suspect = verdict.arguments[0] if verdict is not None and verdict.arguments else None
    policy, since = context.policy if is_summing else None, context.milestones[EXACT_AGAIN]
    return finishing(state, context, policy, getattr(suspect, "variable", suspect), since)
