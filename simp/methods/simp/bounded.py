"""The primal and the dual simplex with bounded variables, as papers on pivot rules measure them."""

from collections.abc import Collection, Iterator, Sequence
from functools import partial
from typing import Any

from attrs import evolve

from simp.engine.calculus import Setup
from simp.methods.simp import GENERAL, set_up
from simp.problems.constraints import LOWER, UPPER
from simp.problems.problem import Problem
from simp.rules.dual import DUAL_RULES, BlockEscape, FlipBound
from simp.rules.extensions.sum_of_infeasibilities import SUM_RULES, FailSum, SumMove, SumPivot
from simp.rules.printed import FAIL_DEP_VAR, FIX_DEP_VAR, ON_ONE_ROW, AckBounds, AckIndepBound
from simp.rules.rule import Move
from simp.state import ratios
from simp.state.quintuple import DV, IV, TOP, State
from simp.state.revised import revisable
from simp.state.tableau import Tableau
from simp.state.variables import Variable
from simp.strategy.context import Choices, Context, Selector
from simp.strategy.reasonable import simp_policy

_NO_OPTIMUM = "the dual is infeasible"


def _in_turn(
    select: Selector,
    state: State,
    context: Context,
    variables: Collection[Variable],
    partner: Variable | None = None,
) -> Iterator[Variable]:
    """The strategy's choice, and then its next ones, since a variant may refuse a move."""
    while variables:
        yield (chosen := select(state, context, variables, partner))
        variables = [x for x in variables if x != chosen]


def _first(moves: Iterator[Move], state: State, context: Context) -> Move | None:
    accepted = (context.repertoire.accepted(move, state) for move in moves)
    return next(filter(None, accepted), None) or context.any_move(state)


def primal_policy(state: State, context: Context, choices: Choices) -> Move | None:
    if state.s is not DV or not state.violated:
        return simp_policy(state, context, choices)
    return _first(_lowering_the_sum(state, context, choices), state, context)


def _lowering_the_sum(state: State, context: Context, choices: Choices) -> Iterator[Move]:
    view = ratios.summing(state)
    for y in _in_turn(choices.improving, view, context, view.movable(view.costs, UPPER)):
        blocking = {bound.variable: bound for bound in view.ratio_test(y)[1]}
        if y in blocking:
            yield SumMove(blocking.pop(y))
        for x in _in_turn(choices.blocking, view, context, blocking, y):
            yield SumPivot(blocking[x], y)
    yield FailSum()


def dual_policy(state: State, context: Context, choices: Choices) -> Move | None:
    """It keeps away from status ⊤, where the primal rules optimise, until the dual is solved."""
    if state.s is TOP or state.goal is None or _NO_OPTIMUM in context.milestones:
        return simp_policy(state, context, choices)
    if state.s is IV:
        return context.repertoire.first(AckIndepBound, state) or simp_policy(
            state, context, choices
        )
    return _first(_dual_moves(state, context, choices), state, context)


dual_policy.prices_rows = True  # type: ignore[attr-defined]


def _dual_moves(state: State, context: Context, choices: Choices) -> Iterator[Any]:
    unblocked, flipping = ratios.misplaced(state)
    if unblocked:
        view = ratios.escaping(state, unblocked)
        for x in _in_turn(choices.leaving, view, context, view.violated):
            bound = state.S.tightest(x, view.violated_bound(x).side)
            ties = ratios.escape_ties(state, x, view.beta[x])
            for y in _in_turn(choices.entering, view, context, ties, x):
                yield BlockEscape(bound, y)
        # No bound blocks them, so it is only left to tell unbounded from infeasible.
        context.reach(_NO_OPTIMUM)
        yield simp_policy(state, context, choices)
        return
    for y in sorted(flipping):
        yield FlipBound(state.S.tightest(y, UPPER if state.cost(y) > 0 else LOWER))
    for x in _in_turn(choices.leaving, state, context, state.E.dependents_among(state.violated)):
        bound = state.violated_bound(x)
        ties = ratios.dual_ties(state, x, bound.side)
        for y in _in_turn(choices.entering, state, context, ties, x):
            yield FIX_DEP_VAR[bound.side](bound, y)
        yield FAIL_DEP_VAR[bound.side](bound)
    yield AckBounds()


def _set_up(
    problem: Problem,
    order: Sequence[str],
    dependent: Sequence[str] = (),
    slacks: Sequence[str] = (),
) -> Setup[State]:
    setup = set_up(problem, order, True, dependent, slacks)
    assert isinstance(setup.start.E, Tableau)
    return evolve(setup, start=evolve(setup.start, E=revisable(setup.start.E)))


# Each has a `prepare` of its own, by which a variant is known to come from it.
PRIMAL = evolve(
    GENERAL,
    name="primal",
    prepare=partial(_set_up),
    rules=(*(rule for rule in GENERAL.rules if rule not in ON_ONE_ROW), *SUM_RULES),
    policy=primal_policy,
)
DUAL = evolve(
    GENERAL,
    name="dual",
    prepare=partial(_set_up),
    objective_rules=(*DUAL_RULES, *GENERAL.objective_rules),
    policy=dual_policy,
)
