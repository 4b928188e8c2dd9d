"""A strategy as a run in floats follows it: into floats, on to its end, and back by Rebase."""

from collections import Counter
from collections.abc import Iterable
from functools import cache

import numpy as np
from attrs import frozen

from simp.errors import InputError
from simp.floats import ratios  # noqa: F401 (it registers its functions)
from simp.floats.generating import obstacle
from simp.floats.matrix import fits_floats
from simp.floats.rules import (
    Recompute,
    Restore,
    ShiftCosts,
    WidenBounds,
    resting_places,
)
from simp.floats.state import FloatState
from simp.rules.dual import FlipBound
from simp.rules.extensions.rebase import Basis, Rebase
from simp.rules.extensions.sum_of_infeasibilities import FailSum
from simp.rules.printed import ON_ONE_ROW, AckIndepBound
from simp.rules.rule import Move, Rule
from simp.rules.text import RuleText
from simp.state.quintuple import DV, TOP, State, Status
from simp.strategy.context import BLAND, Context
from simp.strategy.guided.advice import finishing
from simp.strategy.protocol import Strategy
from simp.strategy.scratch import EXACT_AGAIN, IN_FLOATS
from simp.strategy.short_cuts import misplaced

#: After so many steps of one of these rules, the exact rules take over from where the run is.
_PATIENCE = {Recompute: 200, Restore: 8, WidenBounds: 1000, ShiftCosts: 1000}
_MOST_RETURNS = 20
_OVERFLOW = "a number overflowed"


@frozen
class Steering:
    """It enters floats, maintains them, and leaves them with a reason."""

    strategy: Strategy
    perturbs: bool
    approximate: Rule

    def __call__(self, state: State, context: Context) -> Move | None:
        if type(state) is FloatState:
            return self._in_floats(state, context)
        if EXACT_AGAIN in context.scratch.milestones:
            return _finishing(state, context)
        return self._enter(state, context) or self.strategy.choose(state, context)

    @np.errstate(all="ignore")
    def _in_floats(self, state: FloatState, context: Context) -> Move:
        try:
            return self._maintain(state, context) or self._follow(state, context)
        except OverflowError:
            return _leave(state, context, None, _OVERFLOW)

    def _enter(self, state: State, context: Context) -> Move | None:
        is_ready = not state.B and all(map(state.E.is_dependent, state.violated))
        if not is_ready or state.clashing:
            return None
        if (move := self._exact_start(state, context)) is not None:
            return move
        context.scratch.reach(IN_FLOATS)
        return self.approximate()

    def _exact_start(self, state: State, context: Context) -> Move | None:
        """A jump to a crash basis; or a first FlipBound, which in floats costs a whole array."""
        may_jump = not {Rebase, Rebase.name}.isdisjoint(self.strategy.extensions)
        may_jump = may_jump and getattr(context.history.last_move, "rule", None) is not Rebase
        is_dual = context.scratch.prices_rows and state.goal is not None and state.s is not TOP
        escaping, flipping = misplaced(state, context) if is_dual else ((), ())
        may_flip = bool(flipping) and not escaping
        if not (may_jump or may_flip):
            return None
        move = self.strategy.choose(state, context)
        is_flip = may_flip and getattr(move, "rule", None) in (AckIndepBound, FlipBound)
        return move if is_flip or getattr(move, "rule", None) is Rebase else None

    def _maintain(self, state: FloatState, context: Context) -> Move | None:
        """A step against numerical trouble or stalling, if one is due."""
        if not (is_finite := state.is_finite) and not state.wear.is_worn:
            return _leave(state, context, None, _OVERFLOW)
        if state.E.is_doubtful or not is_finite or (state.s is TOP and state.violated):
            return _patiently(Recompute, state, context)
        if not self.perturbs:
            return None
        history, notes, stall = context.history, context.scratch.notes, state.settings.stall
        if (returns := history.repeats) > _MOST_RETURNS:
            return _leave(state, context, None, f"they came back to a state {returns} times")
        has_returned = returns > notes.get(Steering, 0)
        notes[Steering] = returns
        is_dual = state.s is DV and context.scratch.prices_rows and state.goal is not None
        # From a basis that it has gone back to, a run would take the same way into trouble.
        is_back = getattr(history.last_move, "rule", None) is Recompute
        if is_dual and (is_back or has_returned or state.wear.level >= stall):
            return _patiently(ShiftCosts, state, context)
        if is_back or has_returned or state.wear.still >= stall:
            return _patiently(WidenBounds, state, context)
        return None

    def _follow(self, state: FloatState, context: Context) -> Move:
        """The strategy's move, unless that would end the run."""
        verdict = context.scratch.facts.pop(Restore, None) if context.scratch.has_drawn else None
        if verdict and verdict.rule.failed_condition(state, verdict.arguments) is None:
            return _leave(state, context, verdict, None)  # Its lot is not drawn a second time.
        state.E.matrix.has_withheld = False
        move = proposed = self.strategy.choose(state, context)
        if getattr(proposed, "rule", None) is Rebase:
            return _leave(state, context, None, "the strategy wanted another basis")
        if proposed is not None and not (
            isinstance(proposed, Move) and self.strategy.follows_policy
        ):
            move = context.scratch.repertoire.adopted(proposed, state)
            if not isinstance(move, Move) or not move.rule.takes(move.arguments):
                return proposed  # The engine says what is wrong with it.
        elif context.scratch.found[1] is not proposed:
            move = context.scratch.repertoire.accepted(proposed, state)
        if move is None and proposed is not None:
            context.scratch.depart(
                "a move of the strategy did not apply in floats, so Bland's rule chose"
            )
            move = context.policy(state, context, BLAND)
        if move is not None and _status_after(move.rule) not in _ends(state):
            context.scratch.withheld += state.E.matrix.has_withheld and move.pivots > 0
            return move
        if state.wear.is_worn:
            context.scratch.facts[Restore] = move
            return _patiently(Restore, state, context, move)
        return _leave(state, context, move, None if move else "no rule had a move in them")


def require_fit_for_floats(strategy: Strategy, own_rules: Iterable[Rule], start: State) -> None:
    causes = [
        f"{rule.title} cannot run in floats: {cause}"
        for rule in own_rules
        if isinstance(rule.text, RuleText)
        and (cause := obstacle(rule.text, start.goal is not None))
    ]
    if strategy.text is not None and strategy.text.speaks_of_delta:
        causes.append(f"{strategy.name} speaks of δ, which floats take for 0")
    if not fits_floats(start):
        causes.append("a coefficient is beyond 10¹⁰⁰ or below 10⁻¹⁰⁰")
    if causes:
        raise InputError(f"{causes[0]}; use exact arithmetic")


def _patiently(
    rule: Rule, state: FloatState, context: Context, verdict: Move | None = None
) -> Move:
    spent: Counter[Rule] = context.scratch.facts.setdefault(_patiently, Counter())
    spent[rule] += 1
    if spent[rule] <= _PATIENCE[rule]:
        return rule()
    return _leave(state, context, verdict, f"{_PATIENCE[rule]} steps of {rule.name} had not helped")


def _ends(state: State) -> tuple[Status, ...]:
    ends = (Status.BOTTOM, Status.OPTIMAL, Status.UNBOUNDED)
    return (*ends, TOP) if state.goal is None else ends


@cache
def _status_after(rule: Rule) -> Status | None:
    operations = getattr(getattr(rule.text, "meaning", None), "operations", ())
    return next((Status(own.parts[0]) for own in operations if own.kind == "status"), None)


@np.errstate(all="ignore")
def _leave(state: FloatState, context: Context, verdict: Move | None, early: str | None) -> Move:
    """Floats decide nothing, so Rebase takes the place of the step that would end the run."""
    if early is not None:
        context.scratch.depart(f"the run left floats early, since {early}")
    context.scratch.reach(EXACT_AGAIN)
    context.scratch.facts[_leave] = verdict, bool(state.violated)
    dependent = state.E.original.nearest_basis(frozenset(state.E.dependents()))
    resting: list[list[object]] = [[], [], []]
    for x, place in zip(state.variables, resting_places(state.values, state.limits), strict=True):
        if x not in dependent:
            resting[place].append(x)
    return Rebase(Basis(dependent, resting[0], resting[1]))  # type: ignore[arg-type]


def _finishing(state: State, context: Context) -> Move | None:
    """A basis is mended by dual pivots if the method has them, and else by its first phase."""
    verdict, was_violated = context.scratch.facts[_leave]
    is_summing = was_violated and FailSum in context.rules and state.s is not TOP
    can_mend = any(rule.name in context.scratch.repertoire.by_name for rule in ON_ONE_ROW)
    suspect = verdict.arguments[0] if verdict is not None and verdict.arguments else None
    policy = context.policy if is_summing or not can_mend else None
    since = context.scratch.milestones[EXACT_AGAIN]
    move = finishing(state, context, policy, getattr(suspect, "variable", suspect), since)
    if move is not None and move.arguments and _status_after(move.rule) not in _ends(state):
        context.scratch.depart(
            "the exact rules went on by built-in choices, and not by the strategy's"
        )
    return move
