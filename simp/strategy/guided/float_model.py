"""A state as a linear program in floats, scaled so that floats can hold it."""

import math
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from itertools import pairwise, repeat
from operator import mul

from attrs import define, field
from gmpy2 import mpq

from simp.problems.numbers import ONE, ZERO, Memo
from simp.rules.optimisation import improving_variables
from simp.state.quintuple import State
from simp.state.values import Value, magnitude, parts
from simp.state.variables import Variable

_Limits = tuple[list[float], list[float]]
_LARGEST_LIMIT, _LARGEST_COST = 10**15, 10**7


@define
class FloatModel:
    """max costs·x within the limits. The matrix is stored by rows."""

    columns: list[Variable]
    rows: list[Variable]
    costs: list[float] = field(factory=list)
    column_limits: _Limits = ([], [])
    row_limits: _Limits = ([], [])
    starts: list[int] = field(factory=lambda: [0])
    indices: list[int] = field(factory=list)
    values: list[float] = field(factory=list)
    #: A slack of the model is this multiple of the state's.
    scales: dict[Variable, mpq] = field(factory=dict)

    def entries(self) -> Iterator[tuple[int, int, float]]:
        for row, (start, end) in enumerate(pairwise(self.starts)):
            yield from ((row, self.indices[k], self.values[k]) for k in range(start, end))


def _matrix(state: State, slacks_as_columns: bool) -> FloatModel:
    E = state.E.original.E
    rows = [x for x in E.dependents() if x != state.goal]
    model = FloatModel([*E.independents(), *(rows if slacks_as_columns else ())], rows)
    position = {x: j for j, x in enumerate(model.columns)}
    convert = Memo[mpq, float](float).__getitem__
    for x in rows:
        row = E.row(x)
        model.scales[x], floats = _scaled(row.values(), convert)
        model.indices += map(position.__getitem__, row)
        model.values += floats
        if slacks_as_columns:
            model.indices.append(position[x])
            model.values.append(-1.0)
        model.starts.append(len(model.values))
    return model


def _scaled(
    numbers: Collection[mpq], convert: Callable[[mpq], float] = float
) -> tuple[mpq, list[float]]:
    """A power of 2 that brings the numbers near 1, and the floats that they then are."""
    if not numbers:
        return ONE, []
    with suppress(OverflowError):
        floats = list(map(convert, numbers))
        distinct = list(map(abs, set(floats)))
        most, least = max(distinct), min(distinct)
        if 1e-150 < least <= most < 1e150:  # the usual case, and much faster
            if not (power := _power(math.log2(most), math.log2(least))):
                return ONE, floats
            return mpq(2) ** power, list(map(mul, floats, repeat(2.0**power)))
    sizes = list(map(abs, numbers))
    scale = mpq(2) ** _power(magnitude(max(sizes)), magnitude(min(sizes)))
    return scale, [float(number * scale) for number in numbers]


def _power(most: float, least: float) -> int:
    return -round(max((most + least) / 2, most - 20))


def _clamped(value: mpq, largest: int) -> float:
    return (
        0.0
        if not value
        else float(value if abs(value) < largest else largest if value > 0 else -largest)
    )


def _limits(
    state: State, variables: list[Variable], view: Callable[[Variable, Value], mpq] | None = None
) -> _Limits:
    def seen(x: Variable, limit: Value) -> float:
        if view is None and not limit:  # Most are.
            return 0.0
        return _clamped(view(x, limit) if view else parts(limit)[0], _LARGEST_LIMIT)

    lower, upper = [], []
    for x, interval in zip(variables, state.S.intervals.pick(variables), strict=True):
        low, high = interval.lower, interval.upper
        lower.append(-math.inf if low is None else seen(x, low.limit))
        upper.append(math.inf if high is None else seen(x, high.limit))
    return lower, upper


def overview(state: State) -> FloatModel:
    """The whole problem as it stands. A strict bound counts as if it were not strict."""
    model = _matrix(state, slacks_as_columns=False)
    model.column_limits = _limits(state, model.columns)
    model.row_limits = _limits(
        state, model.rows, lambda x, limit: parts(limit)[0] * model.scales[x]
    )
    goal = {} if state.goal is None else state.E.original.E.row(state.goal)
    costs = dict(zip(goal, _scaled(goal.values())[1], strict=True))
    model.costs = [costs.get(x, 0.0) for x in model.columns]
    return model


def close_up(state: State) -> FloatModel:
    """The problem around β, magnified until what is still wrong there has a size that floats see.

    The costs are the reduced ones, which slacks have too. So here the slacks are columns.
    """
    model = _matrix(state, slacks_as_columns=True)
    model.row_limits = ([0.0] * len(model.rows),) * 2

    def offset(x: Variable, limit: Value) -> tuple[mpq, mpq]:
        return parts((limit - state.beta[x]) * model.scales.get(x, ONE))

    errors = [offset(x, state.violated_bound(x).limit) for x in state.violated]
    if largest := max((abs(c) for c, _ in errors), default=ZERO if errors else ONE):
        model.column_limits = _limits(
            state, model.columns, lambda x, limit: offset(x, limit)[0] / largest
        )
    else:  # Only multiples of δ are wrong. Next to δ, every other distance is huge.

        def in_deltas(x: Variable, limit: Value) -> mpq:
            c, k = offset(x, limit)
            return k if not c else c / abs(c) * 10**6

        model.column_limits = _limits(state, model.columns, in_deltas)

    costs = {x: state.cost(x) / model.scales.get(x, ONE) for x in model.columns}
    unit = max((abs(costs[y]) for y in improving_variables(state)), default=None)
    unit = unit or max(map(abs, costs.values()), default=ZERO) or ONE
    model.costs = [_clamped(cost / unit, _LARGEST_COST) for cost in costs.values()]
    return model
