"""A basis matrix as a sparse LU, and the columns that have been exchanged since."""

from __future__ import annotations

import numpy as np

from simp.floats.matrix import Array, Matrix


class Singular(ArithmeticError):
    """The columns are no basis, as far as floats can tell."""


class _Updates:
    """The product form of the inverse. It only grows, so versions share what they have in common.

    Applying k updates in turn is one product with `inverse` and one with `etas`, and no loop.
    """

    def __init__(self, most: int, size: int) -> None:
        self.count = 0
        self.places = np.zeros(most, int)
        self.etas, self.inverse = np.empty((most, size)), np.eye(most)

    def first(self, count: int) -> _Updates:
        own = _Updates(*self.etas.shape)
        own.count, own.places[:] = count, self.places
        own.etas[:count], own.inverse[:count] = self.etas[:count], self.inverse[:count]
        return own


class Factors:
    """It is never changed. `head` has the dependent variable of each place."""

    def __init__(self, matrix: Matrix, head: Array) -> None:
        self.head = self.factored_head = head
        self.count, self._lu = 0, None
        if size := len(head):
            self._lu = matrix.columns.lu(head)
            if self._lu is None:
                raise Singular
        # The dearer the LU is, the more updates it takes to pay for it.
        most = min(40 + 3 * self._lu.nnz // size, 120) if self._lu else 1
        self._updates = _Updates(most, size)

    @property
    def is_full(self) -> bool:
        return self.count == len(self._updates.places)

    def solve(self, right: Array) -> Array:
        found: Array = self._lu.solve(right) if self._lu else right
        if k := self.count:
            own = self._updates
            found += own.inverse[:k, :k].dot(found[own.places[:k]]).dot(own.etas[:k])
        return found

    def solve_transposed(self, right: Array, only_at: int | None = None) -> Array:
        """It changes `right`. With `only_at`, that is a unit vector."""
        if k := self.count:
            own = self._updates
            products = own.etas[:k].dot(right) if only_at is None else own.etas[:k, only_at]
            np.add.at(right, own.places[:k], products.dot(own.inverse[:k, :k]))
        found: Array = self._lu.solve(right, "T") if self._lu else right
        return found

    def exchanged(self, place: int, y: int, solved: Array) -> Factors:
        """With y at that place. `solved` is what `solve` gives for the column of y."""
        new, k = object.__new__(Factors), self.count
        vars(new).update(vars(self))  # as `copy`, which takes five times as long
        if self._updates.count != k:
            new._updates = self._updates.first(k)
        own, new.head = new._updates, self.head.copy()
        new.head[place], own.places[k] = y, place
        own.inverse[k, :k] = own.etas[:k, place].dot(own.inverse[:k, :k])
        np.divide(solved, -solved[place], out=own.etas[k])
        own.etas[k, place] = 1 / solved[place] - 1
        new.count = own.count = k + 1
        return new
