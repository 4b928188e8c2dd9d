"""The functions that the code from `reading` calls."""

from collections.abc import Callable
from typing import Any

import numpy as np

from simp.floats import tolerances
from simp.floats.matrix import Array
from simp.problems.constraints import LOWER, UPPER
from simp.rules.notation.compiling import RuleText


def line(E: Any, own: Any, is_row: bool, is_implied: bool) -> tuple[Array, Array]:
    """The variables and the coefficients of a row or a column. Under E, y ≈ 1·y holds too."""
    found = E.row(own) if is_row else E.column(own)
    if is_implied and not E.is_dependent(own):
        return np.concatenate([found.indices, [own]]), np.concatenate([found.numbers, [1.0]])
    return found.indices, found.numbers


def coefficient(E: Any, x: Any, y: Any, is_implied: bool) -> Any:
    """It is 0 where there is none. One of x and y may be an array."""
    if isinstance(y, np.ndarray):
        number = E.row(x).at(y)
    else:
        number = E.column(y).at(x) if isinstance(x, np.ndarray) else E.coefficient(x, y)
    return number + ((x == y) & (E.places[y] < 0)) if is_implied else number


def least(numbers: Any, mask: Array, so_far: float) -> Any:
    return np.where(mask, numbers, np.inf).min(initial=so_far)


def moves(state: Any, mask: Any, arguments: tuple[Any, ...]) -> list[tuple[Any, ...]]:
    """An argument that was not given is its variables, and for a bound its side."""
    places = np.flatnonzero(mask)
    if not places.size:
        return []
    lists = []
    for own in arguments:
        if type(own) is not tuple:
            lists.append([own] * len(places))
            continue
        indices, side = own
        indices = indices[places] if isinstance(indices, np.ndarray) else [indices] * len(places)
        if side is None:
            lists.append(state.E.matrix.variables[indices].tolist())
        else:
            lists.append([state.S.tightest(x, side) for x in np.asarray(indices).tolist()])
    return list(zip(*lists, strict=True)) if lists else [()]


def finishing(text: RuleText, keys: list[str], find: Callable[..., Any]) -> Callable[..., Any]:
    """It withholds small pivot elements, and spares the engine a second look at a move."""
    is_whole, parameters = len(keys) == len(text.meaning.arguments), list(text.meaning.parameters)
    find = np.errstate(all="ignore")(find)

    def finder(state: Any, *given: Any) -> list[tuple[Any, ...]]:
        if is_whole and state.approved[0] is text and given in state.approved[1]:
            return [given]
        found: list[tuple[Any, ...]] = find(state, *given)
        if found and text.meaning.pivots and len(keys) == 1 and len(parameters) == 2:
            found = _sturdy(state, given[0], found)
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


NAMES: dict[str, object] = {
    **{function.__name__: function for function in (line, coefficient, least, moves)},
    "LOWER": LOWER,
    "UPPER": UPPER,
    "NOUGHT": np.float64(0),
    "arange": np.arange,
    "inf": np.inf,
    "where": np.where,
}
