"""The weights of steepest edge, kept up to date as Goldfarb and Reid, and Forrest, do."""

from __future__ import annotations

from typing import Any

import numpy as np

from simp.floats.factors import Factors, Singular
from simp.floats.matrix import Array

#: So few are computed from their own lines. After so many pivots, unread ones are dropped.
_FEW, _UNREAD = 4, 200
_BLOCK = 64


class Norms:
    """1 plus the sum of squares of each row, and of each column without the goal's entry."""

    def __init__(self) -> None:
        #: By whether they are those of rows: the norms, and the pivots since they were read.
        self._kept: dict[bool, tuple[Array, int]] = {}

    def of(self, E: Any, indices: Array) -> Array:
        """The variables are all dependent, or all independent."""
        of_rows = bool(E.places[indices[0]] >= 0)
        if of_rows not in self._kept and len(indices) <= _FEW:
            lines = (_line(E, x, of_rows) for x in E.matrix.variables[indices])
            return np.array([1 + line.dot(line) for line in lines])
        norms = self._kept[of_rows][0] if of_rows in self._kept else _afresh(E, of_rows)
        self._kept[of_rows] = norms, 0
        found: Array = norms[indices]
        return found

    def after(self, E: Any, x: Any, y: Any) -> Norms:
        new = Norms()
        for of_rows, (norms, age) in self._kept.items():
            if age < _UNREAD:
                own, other = (x, y) if of_rows else (y, x)
                along, across = _line(E, own, of_rows), _line(E, other, not of_rows)
                products = E.shifted(along) if of_rows else E.combination(along)
                rates, length = across / across[own], 1 + along.dot(along)
                updated = norms + rates * (rates * length - 2 * products)
                updated = np.maximum(updated, 1 + rates * rates)
                updated[other] = length / across[own] ** 2
                new._kept[of_rows] = updated, age + 1
        return new

    @staticmethod
    def estimated(weights: Array | None, E: Any, x: Any, y: Any) -> Array:
        """The weights of `devex` after a pivot."""
        old = np.zeros(len(E.places)) if weights is None else weights
        new, size = old.copy(), np.log(abs(E.column(y).raw[x]))
        for line, own in ((E.row(x), y), (E.column(y), x)):
            scaled = np.log(abs(line.numbers)) + (old[own] - size)
            new[line.indices] = np.maximum(old[line.indices], scaled)
        new[x], new[y] = max(old[y] - size, 0), max(old[x] - size, 0)
        return new


def _line(E: Any, x: Any, is_row: bool) -> Array:
    line: Array = E.row(x).raw if is_row else E.column(x).raw.copy()
    if not is_row and E.matrix.goal is not None:
        line[E.matrix.goal] = 0
    return line


def _afresh(E: Any, of_rows: bool) -> Array:
    matrix, head, norms = E.matrix, E.factors.head, np.ones(len(E.places))
    units, is_independent = matrix.units, E.places < 0
    if np.array_equal(head, matrix.slacks):
        squares = matrix.columns.power(2)
        if of_rows:
            norms[head] += (squares @ (is_independent / units**2)) * units[head] ** 2
        else:
            norms += (squares.T @ units[head] ** 2) / units**2
        return norms
    try:
        factors = Factors(matrix, head)
    except Singular:
        return norms
    for start in range(0, len(head), _BLOCK):
        own = head[start : start + _BLOCK]
        rows = matrix.transposed @ factors.solve_transposed(np.eye(len(head), len(own), -start))
        rows *= rows
        if of_rows:
            norms[own] += ((is_independent / units**2) @ rows) * units[own] ** 2
        else:
            norms += (rows @ units[own] ** 2) / units**2
    return norms
