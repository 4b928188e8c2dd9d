"""The functions that the code from `reading` calls."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from simp.errors import Place, Undefined
from simp.floats import tolerances
from simp.floats.matrix import Array
from simp.rules.notation.compiling import RuleText
from simp.rules.notation.plan import Plan


def line(E: Any, own: Any, is_row: bool, is_implied: bool) -> tuple[Array, Array]:
    """The variables and the coefficients of a row or a column. Under E, y ≈ 1·y holds too."""
    found = E.row(own) if is_row else E.column(own)
    if is_implied and not E.is_dependent(own):
        return np.concatenate([found.indices, [own]]), np.concatenate([found.numbers, [1.0]])
    return found.indices, found.numbers


def lines(E: Any, alive: Array, owners: Array, is_row: bool, is_implied: bool) -> list[Array]:
    """The entries of the lines of those owners that are alive, each with its owner's place."""
    places = alive.nonzero()[0]
    found = [line(E, own, is_row, is_implied) for own in owners[places].tolist()]
    origins = places.repeat([len(indices) for indices, _ in found])
    return [origins, *map(np.concatenate, zip((origins[:0], np.zeros(0)), *found, strict=True))]


def crossed(alive: Array | None, values: Array) -> tuple[Array | None, Array]:
    """All the values, for each place that is alive. The root has None."""
    if alive is None:
        return None, values
    places = alive.nonzero()[0]
    return places.repeat(len(values)), np.tile(values, len(places))


def united(tables: Iterable[Sequence[Array]]) -> Sequence[Array]:
    """The rows of the branches of an `or`, with those that give the same values as one.

    A table has origins, a mask and faults, and then values, radii and faults for each register.
    """
    rows: dict[object, list[float]] = {}
    for origins, mask, *columns in tables:
        for row in np.array([origins, *columns], float).T[mask].tolist():
            key = row[0], *[f"{value + 0.0:.11e}" for value in row[2::3]]
            if key not in rows or not row[1]:
                rows[key] = row
    found = np.array(sorted(rows.values(), key=lambda row: row[0])).reshape(-1, len(columns) + 1).T
    return [found[0].astype(int), *found[1:]]


def coefficient(E: Any, x: Any, y: Any, is_implied: bool) -> Any:
    """It is 0 where there is none. Each of x and y may be an array."""
    if not isinstance(y, np.ndarray):
        number = E.column(y).at(x) if isinstance(x, np.ndarray) else E.coefficient(x, y)
    elif not isinstance(x, np.ndarray):
        number = E.row(x).at(y)
    else:
        number = np.zeros(len(x))
        for own in np.unique(x).tolist():
            number[x == own] = E.row(own).at(y[x == own])
    return number + ((x == y) & (E.places[y] < 0)) if is_implied else number


def sum_of_rows(E: Any, is_chosen: Array) -> Any:
    weights, goal = is_chosen * 1.0, E.matrix.goal
    if goal is not None and is_chosen[goal]:  # It has no row of its own in the matrix.
        weights += E.prices
        weights[goal] = 0
    return E.sum_of(weights)


def sum_by(origins: Array, values: Array, size: int) -> Array:
    return np.bincount(origins, values, size)


def any_by(origins: Array, values: Array, size: int) -> Array:
    return np.bincount(origins, values, size) > 0


def min_by(origins: Array, values: Array, size: int) -> Array:
    np.minimum.at(least := np.full(size, np.inf), origins, values)
    return least


def max_by(origins: Array, values: Array, size: int) -> Array:
    return -min_by(origins, -values, size)


def require_defined(faults: Iterable[float], places: Sequence[Place]) -> None:
    if fault := next(filter(None, faults), 0):
        raise Undefined.quotient(places[int(fault) - 1], 0)


def finishing(text: RuleText, plan: Plan, find: Callable[..., Any]) -> Callable[..., Any]:
    """It withholds small pivot elements, and spares the engine a second look at a move."""
    find, arguments = np.errstate(all="ignore")(find), text.lowered.arguments
    if plan not in text.searches:
        return find
    is_whole = plan.parameters == arguments
    # A pivot element that may be 0 is not withheld: that step is an error, as it is in exact runs.
    is_defined = all(own[3] is None for own in text.lowered.operations if own[0] == "piv")
    offers_pivots = text.meaning.pivots and is_defined
    offers_pivots = offers_pivots and len(plan.parameters) == 1 and len(arguments) == 2

    def finder(state: Any, *given: Any) -> list[tuple[Any, ...]]:
        if is_whole and state.approved[0] is text and given in state.approved[1]:
            return [given]
        found: list[tuple[Any, ...]] = find(state, *given)
        if found and offers_pivots:
            found = _sturdy(state, given[0], found)
        found = found[:1] if plan.mode == "first" else found
        if found:
            vars(state)["approved"] = text, found
        return found

    return finder


def _sturdy(state: Any, given: Any, found: list[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    x, position = getattr(given, "variable", given), int(found[0][0] is given)
    others = np.array([getattr(own[position], "variable", own[position]) for own in found], int)
    if state.E.is_dependent(x):
        fit = state.sturdy(x, others, state.E.row(x).raw[others], tolerances.SHARE_OF_SUITABLE)
    else:
        fit = state.sturdy(x, others, state.E.column(x).raw[others], tolerances.SHARE_OF_TIES)
    return [own for own, is_fit in zip(found, fit.tolist(), strict=True) if is_fit]


_FUNCTIONS: tuple[Any, ...] = (
    *(line, lines, crossed, united, coefficient, sum_of_rows, require_defined),
    *(sum_by, any_by, min_by, max_by, np.arange, np.full, np.maximum, np.where),
)
NAMES: dict[str, object] = {
    **{function.__name__: function for function in _FUNCTIONS},
    "NOUGHT": np.float64(0),
    "inf": np.inf,
}
