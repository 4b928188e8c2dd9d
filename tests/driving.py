"""Steering runs by hand."""

import simp
from simp.rules import EstablishBound
from simp.strategy import reasonable


def start_of(problem, **options):
    return simp.run(problem, **options).state


def bound_in(state, text):
    [bound] = [bound for bound in (*state.B, *state.S) if str(bound) == text]
    return bound


def scripted(*moves, then=reasonable):
    """A strategy that makes the moves with these texts in order, and then hands over."""

    def strategy(state, context):
        if context.history.steps >= len(moves):
            return then(state, context)
        wanted = moves[context.history.steps]
        [move] = [move for move in context.moves(state) if str(move) == wanted]
        return move

    return strategy


def state_after(problem, *moves):
    run = simp.run(problem, strategy=scripted(*moves), max_steps=len(moves))
    run.finish()
    return run.state


def loosest_bound(state, context):
    """Reasonable, except that FixDepVar takes the loosest violated bound."""
    move = reasonable(state, context)
    if move is None or not move.rule.pivots:
        return move
    rivals = [
        m
        for m in move.rule.moves(state)
        if (m.leaving, m.entering) == (move.leaving, move.entering)
    ]
    return max(rivals, key=lambda m: m.bound.limit * m.bound.side)


def never_fail_bounds(state, context):
    return next((move for move in context.moves(state) if move.rule.name != "FailBounds"), None)


BEALE_CYCLE = (("s1", "u"), ("s2", "v"), ("s3", "s1"), ("s4", "s2"), ("u", "s3"), ("v", "s4"))


def beale_cycler(state, context):
    """Makes the pivots of Beale's cycle wherever one applies, and is reasonable elsewhere."""
    if state.s == "⊤" and state.B:
        return EstablishBound(min(state.B, key=lambda bound: bound.variable.name == "s3"))
    dependents = {x.name for x in state.E.dependents()}
    basis = {"s1", "s2", "s3", "s4"}
    for leaving, entering in BEALE_CYCLE:
        if basis == dependents:
            for move in context.moves(state):
                if move.rule.pivots and (move.leaving.name, move.entering.name) == (
                    leaving,
                    entering,
                ):
                    return move
        basis = basis - {leaving} | {entering}
    return reasonable(state, context)
