"""How far one cost or one limit can move while the optimal basis stays optimal."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from attrs import frozen
from gmpy2 import mpq

from simp.errors import InputError
from simp.formats.json.values import Document
from simp.problems.constraints import LOWER, UPPER, Objective, Side
from simp.problems.numbers import ONE, ZERO, rational, to_fraction
from simp.state.bounds import Bound
from simp.state.quintuple import State
from simp.state.separation import Carrier, Separation
from simp.state.values import Delta, parts
from simp.state.variables import Variable

#: The requirement `slope · change ≤ room`.
_Restriction = tuple[mpq, mpq]


class Range(NamedTuple):
    """A closed interval. None means that there is no end on that side."""

    low: Fraction | None
    high: Fraction | None

    def to_json(self) -> list[str | None]:
        return [None if end is None else str(rational(end)) for end in self]

    def __str__(self) -> str:
        low, high = self.to_json()
        return f"{'(-∞' if low is None else f'[{low}'}, {'∞)' if high is None else f'{high}]'}"


@frozen
class Ranging:
    #: By variable: its coefficient in the objective.
    costs: dict[str, Range]
    #: By constraint, and then by "lower" or "upper", or "both" for an equation: that limit.
    limits: dict[str, dict[str, Range]]

    def to_json(self) -> Document:
        return {
            "costs": {x: interval.to_json() for x, interval in self.costs.items()},
            "limits": {
                name: {side: interval.to_json() for side, interval in sides.items()}
                for name, sides in self.limits.items()
            },
        }

    def __str__(self) -> str:
        lines = [f"cost of {x} in {interval}" for x, interval in self.costs.items()]
        for name, sides in self.limits.items():
            words = {"lower": "lower limit", "upper": "upper limit", "both": "right side"}
            lines += [f"{words[side]} of {name} in {interval}" for side, interval in sides.items()]
        return "\n".join(lines)


def ranging(separation: Separation, state: State) -> Ranging:
    objective = separation.problem.objective
    assert objective is not None
    if any(isinstance(bound.limit, Delta) for bound in state.S):
        raise InputError("ranging needs a problem without strict constraints")
    if set(state.S) != separation.origins.keys():
        raise InputError("ranging needs a run in which no rule has derived or dropped a bound")
    coefficients = dict(objective.terms)
    costs = {
        name: _around(
            coefficients.get(name, ZERO),
            _cost_restrictions(state, separation.variables[name], objective),
        )
        for name in separation.problem.variables
    }
    on_variable: defaultdict[Variable, list[Carrier]] = defaultdict(list)
    for carrier in separation.carriers:
        on_variable[carrier.variable].append(carrier)
    limits = {
        carrier.constraint.name or "": dict(
            _limit_ranges(separation, state, carrier, on_variable[carrier.variable])
        )
        for carrier in separation.carriers
        if not carrier.in_bounds_section
    }
    return Ranging(costs, limits)


def _around(value: mpq, restrictions: Iterable[_Restriction]) -> Range:
    ends = [(slope > 0, value + room / slope) for slope, room in restrictions]
    low = max((end for is_upper, end in ends if not is_upper), default=None)
    high = min((end for is_upper, end in ends if is_upper), default=None)
    return Range(*(None if end is None else to_fraction(end) for end in (low, high)))


def _cost_restrictions(state: State, x: Variable, objective: Objective) -> Iterator[_Restriction]:
    """No independent variable may get a cost that would make it move."""
    for y, a in (state.E.row(x) if state.E.is_dependent(x) else {x: ONE}).items():
        for side in Side:
            if state.can_move(y, side):
                yield a * objective.sign * side, -state.cost(y) * side


def _limit_ranges(
    separation: Separation, state: State, carrier: Carrier, sharing: list[Carrier]
) -> Iterator[tuple[str, Range]]:
    constraint, _, x, scale = carrier
    own = list(carrier.bounds())
    for bound, origin in own[:1] if constraint.is_equation else own:
        limit, moved = parts(bound.limit)[0] * scale, [bound]
        if constraint.is_equation:
            moved = [bound for bound, _ in own]
        if any(_rests_on(separation, state, b, carrier) for b in moved):
            others = [
                b for c in sharing for b, _ in c.bounds() if c is not carrier or b not in moved
            ]
            restrictions = list(_shift_restrictions(state, x, others, scale))
        else:  # The point stays where it is, so the limit may go anywhere that admits it.
            restrictions = [(-b.side / scale, _room(state, b)) for b in moved]
        yield "both" if constraint.is_equation else origin.side.word, _around(limit, restrictions)


def _rests_on(separation: Separation, state: State, bound: Bound, carrier: Carrier) -> bool:
    """Whether the basis holds the variable at this constraint's bound."""
    x = bound.variable
    if state.E.is_dependent(x) or state.beta[x] != bound.limit:
        return False
    pushed = UPPER if state.cost(x) > 0 else LOWER if state.cost(x) < 0 else bound.side
    return pushed is bound.side and separation.origins[bound].constraint is carrier.constraint


def _shift_restrictions(
    state: State, x: Variable, others: list[Bound], scale: mpq
) -> Iterator[_Restriction]:
    for bound in others:
        yield bound.side / scale, _room(state, bound)
    for dependent, a in state.E.column(x).items():
        for bound in state.S.on(dependent):
            yield a * bound.side / scale, _room(state, bound)


def _room(state: State, bound: Bound) -> mpq:
    return parts(bound.limit - state.beta[bound.variable])[0] * bound.side
