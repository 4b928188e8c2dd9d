"""Side conditions with the variables and values of one move filled in, whether they hold or not."""

from collections.abc import Callable

from simp.problems.constraints import UPPER, Side
from simp.state.bounds import Bound, abridged, show_set
from simp.state.quintuple import State
from simp.state.variables import Variable


def violation_of(state: State, bound: Bound, *_: object) -> str:
    value = state.beta[bound.variable]
    verb = "satisfies" if bound.admits(value) else "violates"
    return f"β({bound.variable}) = {value} {verb} {bound}"


def role_of(state: State, bound: Bound, *_: object) -> str:
    return f"{bound.variable} is {'' if state.E.is_dependent(bound.variable) else 'in'}dependent"


def set_of(name: str) -> Callable[..., str]:
    """B or S"""
    return lambda state, *_: f"{name} = {show_set(abridged(getattr(state, name)))}"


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
    if (a := state.E.row(bound.variable).get(y)) is None:
        return f"{y} does not occur on the right of {state.E.show(bound.variable)}"
    return f"{violation_of(state, bound)}; a = {a}, and {_helpful_room(state, bound, y)}"


def explain_failure(state: State, bound: Bound) -> str:
    rooms = (_helpful_room(state, bound, y) for y in sorted(state.E.row(bound.variable)))
    return "; ".join([violation_of(state, bound), state.E.show(bound.variable), *rooms])
