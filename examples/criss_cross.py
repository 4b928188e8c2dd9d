"""The least-index criss-cross method. It has no phase one and no ratio test.

The least variable that violates a bound or improves the goal is exchanged with the least one that
can help, even if that makes other things worse.

simp solve examples/beale.simp --strategy examples/criss_cross.py:criss_cross
"""

from simp.rules import Condition, EstablishAll, Rule, suitable_variables
from simp.state import Bound, Side, Status, Variable
from simp.strategy import Strategy, reasonable


def way_of(number):
    return Side.UPPER if number > 0 else Side.LOWER


def least_wrong(state):
    improving = [y for y, cost in state.costs.items() if state.can_move(y, way_of(cost))]
    return min([*state.violated, *improving], default=None)


def least_index_moves(state):
    """At most one: the bound that becomes tight, and the variable that moves to get there."""
    k = least_wrong(state)
    if k is None:
        return []
    if k in state.violated:
        bound = state.violated_bound(k)
        return [(bound, y) for y in sorted(suitable_variables(state, bound))[:1]]
    slopes = {k: 1, **state.E.column(k)}
    ahead = (state.S.tightest(x, way_of(slopes[x] * state.cost(k))) for x in sorted(slopes))
    return [(bound, k) for bound in ahead if bound is not None][:1]


def is_ready(state, *_):
    return not state.B and state.s in (Status.TOP, Status.DV)


def exchange(state, bound, y):
    if bound.variable != y:  # Otherwise y only goes to its other bound.
        state = state.pivot(bound.variable, y)
    state = state.update(bound.variable, bound.limit)
    return state.with_status(Status.DV if state.violated else Status.TOP)


CrissCross = Rule(
    name="CrissCross",
    premise="(E; ∅; β; S; s) with s ∈ {⊤, DV}",
    conclusion="(E′; ∅; upd(β, x, c, E′); S; s′) with E′ := piv(E, x, y) unless x is y",
    parameters={"bound": Bound, "entering": Variable},
    matches=[Condition("B = ∅ and s ∈ {⊤, DV}", is_ready)],
    side_conditions=[
        Condition(
            "one of x and y is the least that is wrong, and the other the least that can help",
            lambda state, *move: move in least_index_moves(state),
        )
    ],
    search=least_index_moves,
    effect=exchange,
    explain=lambda state, bound, y: f"{least_wrong(state)} is the least variable that is wrong",
)


def choose(state, context):
    if is_ready(state) and "ended" not in context.memory:
        for move in CrissCross.moves(state):
            return move
        # An optimum, a conflict or a ray. With a ray, only satisfiability is still open.
        context.memory["ended"] = True
    return reasonable(state, context)


criss_cross = Strategy(choose, name="criss-cross", extensions=(CrissCross, EstablishAll))
