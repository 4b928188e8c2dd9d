"""An extension: from a satisfied state, go on to maximise the goal z.

Each rule keeps LRA(β) ⊨ S, and none lowers β(z).
"""

from collections.abc import Iterator

from simp.problems.constraints import LOWER, UPPER, show_sum
from simp.rules.explaining import role_of, room_of, set_of
from simp.rules.printed import move_to_bound, pivot_to_bound, status_is
from simp.rules.rule import Condition, Rule
from simp.state.bounds import Bound
from simp.state.quintuple import TOP, State, Status
from simp.state.variables import Variable

_IMPROVES = (
    "(z ≈ dy + t) ∈ E where (d > 0 and β(y) < c′ for all (y ≤ c′) ∈ S) "
    "or (d < 0 and β(y) > c′ for all (y ≥ c′) ∈ S)"
)
_SATISFIED = (
    status_is(TOP),
    Condition(
        "B = ∅, and there is a goal z", lambda state, *_: not state.B and state.goal is not None
    ).otherwise(set_of("B")),
)


def improving_variables(state: State) -> list[Variable]:
    return state.movable(state.costs, UPPER)


def _improves(state: State, y: Variable) -> bool:
    d = state.cost(y)
    return bool(d) and state.can_move(y, UPPER if d > 0 else LOWER)


def _candidates(state: State) -> list[Variable]:
    return sorted(improving_variables(state)) if state.s is TOP and not state.B else []


def _first_stops(state: State) -> Iterator[tuple[Bound, Variable]]:
    for y in _candidates(state):
        yield from (
            (bound, y) for bound in sorted(state.ratio_test(y)[1], key=lambda b: b.variable)
        )


def _explain_step(state: State, bound: Bound, y: Variable) -> str:
    room = state.ratio_test(y)[0]
    degenerate = "" if room else "; the step is degenerate"
    return f"d = {state.cost(y)}, and {y} can move by {room} until {bound} stops it{degenerate}"


def _prospect(state: State, y: Variable) -> str:
    if not (d := state.cost(y)):
        return f"{y} does not occur in {state.goal} ≈ {show_sum(sorted(state.costs.items()))}"
    return f"d = {d}, and {room_of(state, y, UPPER if d > 0 else LOWER)}"


def _first_stop(state: State, y: Variable) -> str:
    room, stops = state.ratio_test(y)
    listed = " and ".join(map(str, sorted(stops)))
    return (
        f"after {y} has moved by {room}, it is stopped by {listed}"
        if stops
        else f"no bound stops {y}"
    )


ImprovePivot: Rule[State] = Rule(
    name="ImprovePivot",
    premise="(E; ∅; β; S; ⊤)",
    conclusion="(E′; ∅; upd(β, x, c, E′); S; ⊤) with E′ := piv(E, x, y)",
    parameters={"bound": Bound, "entering": Variable},
    matches=_SATISFIED,
    side_conditions=(
        Condition(
            f"y improves z: {_IMPROVES}", lambda state, bound, y: _improves(state, y)
        ).otherwise(lambda state, bound, y: _prospect(state, y)),
        Condition(
            "x dependent", lambda state, bound, y: state.E.is_dependent(bound.variable)
        ).otherwise(role_of),
        Condition(
            "as y moves, no bound in S is reached before (x ∘ c) ∈ S",
            lambda state, bound, y: bound in state.ratio_test(y)[1],
        ).otherwise(lambda state, bound, y: _first_stop(state, y)),
    ),
    search=_first_stops,
    effect=pivot_to_bound,
    explain=_explain_step,
    pivots=True,
)

ImproveMove: Rule[State] = Rule(
    name="ImproveMove",
    premise="(E; ∅; β; S; ⊤)",
    conclusion="(E; ∅; upd(β, y, c, E); S; ⊤)",
    parameters={"bound": Bound},
    matches=_SATISFIED,
    side_conditions=(
        Condition("y improves z", lambda state, bound: _improves(state, bound.variable)).otherwise(
            lambda state, bound: _prospect(state, bound.variable)
        ),
        Condition(
            "as y moves, no bound in S is reached before (y ∘ c) ∈ S",
            lambda state, bound: bound in state.ratio_test(bound.variable)[1],
        ).otherwise(lambda state, bound: _first_stop(state, bound.variable)),
    ),
    search=lambda state: ((bound,) for bound, y in _first_stops(state) if bound.variable == y),
    effect=move_to_bound,
    explain=lambda state, bound: _explain_step(state, bound, bound.variable),
)

Optimal: Rule[State] = Rule(
    name="Optimal",
    premise="(E; ∅; β; S; ⊤)",
    conclusion="(E; ∅; β; S; OPT)",
    matches=_SATISFIED,
    side_conditions=(
        Condition("no y improves z", lambda state: not improving_variables(state)).otherwise(
            lambda state: _prospect(state, min(improving_variables(state)))
        ),
    ),
    effect=lambda state: state.with_status(Status.OPTIMAL),
    explain=lambda state: (
        f"in {state.goal} ≈ {show_sum(sorted(state.costs.items()))}, "
        "each variable is at the bound that helps most"
    ),
)

Unbounded: Rule[State] = Rule(
    name="Unbounded",
    premise="(E; ∅; β; S; ⊤)",
    conclusion="(E; ∅; β; S; UNB)",
    parameters={"entering": Variable},
    matches=_SATISFIED,
    side_conditions=(
        Condition("y improves z", _improves).otherwise(_prospect),
        Condition(
            "as y moves, no bound in S is reached", lambda state, y: not state.ratio_test(y)[1]
        ).otherwise(_first_stop),
    ),
    search=lambda state: ((y,) for y in _candidates(state)),
    effect=lambda state, y: state.with_status(Status.UNBOUNDED),
    explain=lambda state, y: f"d = {state.cost(y)}, and no bound stops {y}",
)

OPTIMISATION_RULES = (ImprovePivot, ImproveMove, Optimal, Unbounded)
