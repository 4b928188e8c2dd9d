"""An extension: all bounds at once, as in the general simplex.

It is sound because it keeps B ∪ S, and status IV promises nothing.
"""

from simp.rules.printed import status_is
from simp.rules.rule import Condition, Rule
from simp.state.bounds import Pending
from simp.state.quintuple import IV, TOP, State, violated_variables


def _establish_all(state: State) -> State:
    S = state.S.union(state.B)
    violated = violated_variables(state.variables, state.beta, S)
    return State(state.E, Pending.of([]), state.beta, S, IV, violated, state.clashing, state.goal)


EstablishAll = Rule(
    name="EstablishAll",
    premise="(E; B; β; S; ⊤)",
    conclusion="(E; ∅; β; S ∪ B; IV)",
    matches=(status_is(TOP),),
    side_conditions=(Condition("B ≠ ∅", lambda state: bool(state.B)),),
    effect=_establish_all,
    explain=lambda state: f"B has {len(state.B)} bounds",
)
