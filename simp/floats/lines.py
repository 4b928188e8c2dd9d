"""Arrays that look like the mappings, sets and vectors of an exact state."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Set
from typing import Any

import numpy as np

from simp.floats.caching import lazy
from simp.floats.matrix import Array
from simp.state.variables import Variable

_NOUGHT = np.float64(0)


def _each(entries: Array) -> Iterator[Any]:
    listed: list[Any] = entries.tolist()
    return iter(listed)


def smallest(numbers: Array, otherwise: float) -> float:
    """On a short array, `min` takes several times as long."""
    found: float = numbers.item(numbers.argmin()) if len(numbers) else otherwise
    return found


def largest(numbers: Array, otherwise: float) -> float:
    found: float = numbers.item(numbers.argmax()) if len(numbers) else otherwise
    return found


class Chosen(Set[Variable]):
    """Some variables, by their `indices` in ascending order."""

    is_ascending = True

    def __init__(self, variables: Array, indices: Array) -> None:
        self._variables, self.indices = variables, indices

    def __iter__(self) -> Iterator[Variable]:
        return _each(self._variables[self.indices])

    def __len__(self) -> int:
        return len(self.indices)

    def __getitem__(self, position: int) -> Variable:
        found: Variable = self._variables[self.indices[position]]
        return found

    def at(self, positions: list[int]) -> Chosen:
        return Chosen(self._variables, self.indices[positions])

    def __or__(self, others: Any) -> Any:
        if type(others) is not Chosen:
            return super().__or__(others)
        is_in = np.zeros(len(self._variables), bool)
        is_in[self.indices] = is_in[others.indices] = True
        return Chosen(self._variables, is_in.nonzero()[0])

    def __contains__(self, x: Any) -> bool:
        place = self.indices.searchsorted(int(x))
        return bool(place < len(self.indices) and self.indices[place] == int(x))

    @classmethod
    def _from_iterable(cls, members: Iterable[Any]) -> frozenset[Any]:
        return frozenset(members)

    def difference(self, others: Iterable[Variable]) -> frozenset[Variable]:
        return frozenset(self).difference(others)

    def remove(self, x: Variable) -> None:
        self.indices = self.indices[self.indices != int(x)]

    def __repr__(self) -> str:
        return repr(list(self))


def indices_of(variables: Collection[Variable]) -> Array:
    """In ascending order."""
    if isinstance(variables, Chosen | Line):
        return variables.indices
    return np.sort(np.fromiter(variables, int, len(variables)))


class Line(Mapping[Variable, float]):
    """A row or a column, in the problem's own scale. `raw` still has what is too small to count."""

    def __init__(self, variables: Array, raw: Array, noise: Array) -> None:
        self._variables, self.raw, self.noise = variables, raw, noise

    @lazy
    def indices(self) -> Array:
        return (abs(self.raw) > self.noise).nonzero()[0]

    @lazy
    def numbers(self) -> Array:
        return self.raw.take(self.indices)

    def at(self, places: Any) -> Any:
        """The entries of a variable or of an array of them, which are 0 where they do not count."""
        raw = self.raw[places]
        if type(raw) is not np.ndarray:
            return raw if not abs(raw) <= self.noise[places] else _NOUGHT
        return raw * (abs(raw) > self.noise[places])

    def __getitem__(self, x: Variable) -> float:
        if not (number := float(self.at(x))):
            raise KeyError(x)
        return number

    def __iter__(self) -> Iterator[Variable]:
        return _each(self._variables[self.indices])

    def __len__(self) -> int:
        return len(self.indices)

    def items(self) -> Any:
        return dict(zip(self, self.numbers.tolist(), strict=True)).items()

    def values(self) -> Any:
        return self.numbers.tolist()

    def __repr__(self) -> str:
        return repr(dict(self.items()))


class Values:
    """The assignment β."""

    def __init__(self, array: Array) -> None:
        self.array = array

    def __getitem__(self, x: int) -> float:
        return float(self.array[x])

    def pick(self, variables: Iterable[int]) -> list[float]:
        picked: list[float] = self.array[np.fromiter(variables, int)].tolist()
        return picked

    def differences(self, other: Values) -> list[int]:
        found: list[int] = (self.array != other.array).nonzero()[0].tolist()
        return found

    def __iter__(self) -> Iterator[float]:
        return _each(self.array)

    def __len__(self) -> int:
        return len(self.array)

    @np.errstate(all="ignore")
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Values) and np.allclose(self.array, other.array, 1e-9, 0)

    def __repr__(self) -> str:
        return f"Values({list(self)})"
