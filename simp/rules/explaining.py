"""Side conditions with the variables and values of one move filled in."""

from simp.problems.constraints import UPPER, Side
from simp.state.bounds import Bound
from simp.state.quintuple import State
from simp.state.variables import Variable


def violation_of(state: State, bound: Bound) -> str:
    return f"β({bound.variable}) = {state.beta[bound.variable]} violates {bound}"


def room_of(state: State, y: Variable, towards: Side) -> str:
    verb, limit = "rise" if towards is UPPER else "fall", state.S.tightest(y, towards)
    if limit is None:
        return f"{y} can {verb}, as it has no {towards.word} bound"
    can = "can" if state.can_move(y, towards) else "cannot"
    return f"{y} {can} {verb}, as β({y}) = {state.beta[y]} and {limit}"


def _helpful_room(state: State, bound: Bound, y: Variable) -> str:
    a = state.E.row(bound.variable)[y]
    return room_of(state, y, bound.side if a < 0 else bound.side.opposite)


def explain_fix(state: State, bound: Bound, y: Variable) -> str:
    a = state.E.row(bound.variable)[y]
    return f"{violation_of(state, bound)}; a = {a}, and {_helpful_room(state, bound, y)}"


def explain_failure(state: State, bound: Bound) -> str:
    rooms = (_helpful_room(state, bound, y) for y in sorted(state.E.row(bound.variable)))
    return "; ".join([violation_of(state, bound), state.E.show(bound.variable), *rooms])
