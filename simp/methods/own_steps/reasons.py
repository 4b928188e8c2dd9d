"""Finding the multipliers that a rule has left out: in one equation, or else by the nine rules."""

from contextlib import suppress

from simp.certificates.extract import contradiction
from simp.engine.calculus import Calculus
from simp.engine.guard import Abandon, Stop
from simp.engine.run import Run
from simp.errors import CheckFailed
from simp.rules.extensions.establish_all import EstablishAll
from simp.rules.printed import NINE_RULES
from simp.state.bounds import Bound, Established, Pending
from simp.state.derived import Weighted, reasons_in_one_row, shortfall
from simp.state.quintuple import BOTTOM, TOP, State
from simp.strategy.opensmt import opensmt
from simp.strategy.reasonable import simp_policy

_DECIDING: Calculus[State] = Calculus(
    rules=(*NINE_RULES, EstablishAll), is_final=State.is_final, policy=simp_policy
)


def reasons_for(state: State, bound: Bound) -> Weighted | None:
    if (near := reasons_in_one_row(state.E, bound, state.tightest)) is not None:
        return near
    denial = bound.complement()
    weights = dict(_refute(state, denial) or ())
    unit = weights.pop(denial, None)
    return None if unit is None else tuple([(b, weight / unit) for b, weight in weights.items()])


def reasons_to_fail(state: State) -> Weighted | None:
    with suppress(CheckFailed):
        near = tuple(contradiction(state, None))
        if shortfall(state.E, near, None) is None:
            return near
    return _refute(state)


def _refute(state: State, *assumed: Bound) -> Weighted | None:
    B, S = Pending.of([*state.S, *state.B, *assumed]), Established.empty(len(state.variables))
    run = Run(_DECIDING, State.of(state.E, B, state.beta, S, TOP), opensmt)
    for _ in run:
        pass
    if run.stop is not Stop.ANSWER:
        raise Abandon  # The signal was meant for the run that this step belongs to.
    return tuple(contradiction(run.state, run.history.last_move)) if run.state.s is BOTTOM else None
