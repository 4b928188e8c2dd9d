"""An extension: all bounds at once, as in the general simplex.

It is sound because it keeps B ∪ S, and status IV promises nothing.
"""

from simp.rules.explaining import set_of
from simp.rules.printed import status_is
from simp.rules.rule import Condition, Rule
from simp.state.bounds import NOTHING_PENDING
from simp.state.quintuple import IV, TOP, State
from simp.wording import counted


def _establish_all(state: State) -> State:
    bounds = list(state.B)
    values = zip(bounds, state.beta.pick([bound.variable for bound in bounds]), strict=True)
    violated = state.violated.union(
        [x for (x, side, limit), value in values if (value > limit if side > 0 else value < limit)]
    )
    S = state.S.union(bounds)
    return State(
        state.E,
        NOTHING_PENDING,
        state.beta,
        S,
        IV,
        violated,
        state.clashing,
        state.goal,
        state.resumption,
    )


EstablishAll: Rule[State] = Rule(
    name="EstablishAll",
    premise="(E; B; β; S; ⊤)",
    conclusion="(E; ∅; β; S ∪ B; IV)",
    matches=(status_is(TOP),),
    side_conditions=(Condition("B ≠ ∅", lambda state: bool(state.B)).otherwise(set_of("B")),),
    effect=_establish_all,
    explain=lambda state: f"B has {counted(len(state.B), 'bound')}",
)

RULES = (EstablishAll,)
READ_TWICE = True
