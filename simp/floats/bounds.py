"""The bounds of S as arrays, for the conditions of rules."""

from __future__ import annotations

from typing import Any

import numpy as np

from simp.floats.caching import lazy
from simp.state.bounds import Bound, Established
from simp.state.values import as_float

Array = np.ndarray[Any, Any]


class BoundTable:
    """Each bound has a number. Those on one variable are consecutive."""

    def __init__(self, S: Established, largest: float) -> None:
        self._intervals, listed = list(S.intervals), list(S)
        self.bounds = np.fromiter(listed, object, len(listed))
        self.owners = np.array([bound.variable for bound in listed], int)
        self.sides = np.array([bound.side for bound in listed], float)
        self.limits = np.array([as_float(bound.limit, largest) for bound in listed], float)
        self.every = Choice(np.arange(len(listed)), self.owners, len(self._intervals))
        self._first = self.every.starts.tolist()

    @lazy
    def ends(self) -> Choice:
        numbers = np.array([self.number_of(b) for own in self._intervals for b in own.ends], int)
        return Choice(numbers, self.owners[numbers], len(self._intervals))

    def number_of(self, bound: Bound) -> int:
        """−1 if it is not in S."""
        held = self._intervals[bound.variable].bounds
        return self._first[bound.variable] + held.index(bound) if bound in held else -1


class Choice:
    """Some of the bounds, by their numbers and in the order of their variables."""

    def __init__(self, numbers: Array, owners: Array, size: int) -> None:
        self.numbers, self._counts = numbers, np.bincount(owners, minlength=size)
        self.starts = self._counts.cumsum() - self._counts

    def on(self, variables: Array) -> tuple[Array, Array]:
        """The bounds on each of these variables in turn: that variable's place, and the number."""
        counts = self._counts[variables]
        origins = np.arange(len(counts)).repeat(counts)
        shifts = self.starts[variables] + counts - counts.cumsum()
        return origins, self.numbers[shifts[origins] + np.arange(len(origins))]
