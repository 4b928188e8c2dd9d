"""A sparse matrix by columns, with SciPy's products and its LU.

Importing `scipy.sparse` takes longer than most problems take to solve, so the command loads only
two of its compiled parts. They are not SciPy's public interface, which serves if they have changed.
"""

from __future__ import annotations

import os
import sys
from collections import deque
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from typing import Any

import numpy as np

from simp.problems.numbers import Memo

Array = np.ndarray[Any, Any]


def _compiled(name: str) -> Any:
    if "simp.cli" not in sys.modules or sys.modules.keys() & {name, "scipy.sparse"}:
        return import_module(name)
    package: Any = find_spec("scipy")
    folder = os.path.join(*package.submodule_search_locations[:1], *name.split(".")[1:-1])
    spec: Any = PathFinder.find_spec(name, [folder])
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return sys.modules.setdefault(name, module)


class PublicKernels:
    def product(self, own: Columns, vector: Array, is_transposed: bool) -> Array:
        found: Array = (self._array(own).T if is_transposed else self._array(own)) @ vector
        return found

    def lu(self, own: Columns) -> Any:
        return import_module("scipy.sparse.linalg").splu(self._array(own), relax=1, panel_size=1)

    def _array(self, own: Columns) -> Any:
        parts = own.entries, own.rows, own.starts
        return import_module("scipy.sparse").csc_array(parts, shape=(own.height, own.width))


class CompiledKernels(PublicKernels):
    def __init__(self) -> None:
        self._tools = _compiled("scipy.sparse._sparsetools")
        self._superlu = _compiled("scipy.sparse.linalg._dsolve._superlu")

    def product(self, own: Columns, vector: Array, is_transposed: bool) -> Array:
        shape = (own.width, own.height) if is_transposed else (own.height, own.width)
        found, parts = np.zeros((shape[0], *vector.shape[1:])), (own.starts, own.rows, own.entries)
        if vector.ndim == 1:
            multiply = self._tools.csr_matvec if is_transposed else self._tools.csc_matvec
            multiply(*shape, *parts, vector, found)
        else:
            multiply = self._tools.csr_matvecs if is_transposed else self._tools.csc_matvecs
            multiply(*shape, vector.shape[1], *parts, vector.ravel(), found.ravel())
        return found

    def lu(self, own: Columns) -> Any:
        parts = own.width, len(own.entries), own.entries, own.rows, own.starts
        options = {"Relax": 1, "PanelSize": 1}
        return self._superlu.gstrf(*parts, csc_construct_func=tuple, ilu=False, options=options)


class Columns:
    """Column y has the `entries` from `starts[y]` up to `starts[y + 1]`, in ascending `rows`."""

    def __init__(self, height: int, starts: Array, rows: Array, entries: Array) -> None:
        self.height, self.width, self.entries = height, len(starts) - 1, entries
        self.starts, self.rows = starts.astype(np.intc), rows.astype(np.intc)
        #: For each row the column that it was last matched with, or −1.
        self._partners = np.full(height, -1)
        self._rows_of: Memo[int, list[int]] = Memo(
            lambda y: rows[starts[y] : starts[y + 1]].tolist()
        )

    @classmethod
    def of(cls, shape: tuple[int, int], rows: Array, columns: Array, entries: Array) -> Columns:
        order, lengths = np.lexsort((rows, columns)), np.bincount(columns, minlength=shape[1])
        return cls(shape[0], np.append(0, lengths.cumsum()), rows[order], entries[order])

    def times(self, vector: Array) -> Array:
        return _KERNELS.product(self, vector, False)

    def transposed_times(self, vector: Array) -> Array:
        return _KERNELS.product(self, vector, True)

    def squared(self) -> Columns:
        return Columns(self.height, self.starts, self.rows, self.entries**2)

    def dense(self, y: int) -> Array:
        found, own = np.zeros(self.height), slice(self.starts[y], self.starts[y + 1])
        found.put(self.rows[own], self.entries[own])
        return found

    def lu(self, chosen: Array) -> Any:
        """Of those columns, or None if they are singular."""
        # On a matrix that its zeros make singular, SuperLU writes to standard output.
        if not self._can_match(chosen):
            return None
        lengths = self.starts[chosen + 1] - self.starts[chosen]
        starts = np.append(0, lengths.cumsum())
        places = (self.starts[chosen] - starts[:-1]).repeat(lengths) + np.arange(starts[-1])
        try:
            return _KERNELS.lu(
                Columns(self.height, starts, self.rows[places], self.entries[places])
            )
        except RuntimeError:
            return None

    def _can_match(self, chosen: Array) -> bool:
        """Whether each can have a row of its own. Most still have theirs from the last time."""
        is_open = np.zeros(self.width + 1, bool)
        is_open[chosen] = True
        kept = np.where(is_open[self._partners], self._partners, -1)
        is_open[kept] = False
        partners = kept.tolist()
        is_matched = all(self._augment(y, partners) for y in is_open.nonzero()[0][::-1].tolist())
        self._partners = np.array(partners, int)
        return is_matched

    def _augment(self, start: int, partners: list[int]) -> bool:
        """Breadth first, to a row without a partner. The columns on the way move up by one."""
        came_from: dict[int, int] = {}
        waiting = deque([(start, -1)])
        while waiting:
            y, own_row = waiting.popleft()
            for row in self._rows_of[y]:
                if row not in came_from:
                    came_from[row] = own_row
                    if partners[row] < 0:
                        while (before := came_from[row]) >= 0:
                            partners[row], row = partners[before], before
                        partners[row] = start
                        return True
                    waiting.append((partners[row], row))
        return False


def _working_kernels() -> PublicKernels:
    two = Columns(1, np.arange(2), np.zeros(1), np.full(1, 2.0))
    try:
        kernels = CompiledKernels()
        products = [
            kernels.product(two, np.ones(n), way) for n in (1, (1, 1)) for way in (False, True)
        ]
        if all(kernels.lu(two).solve(own).item() == 1 for own in products):
            return kernels
    except (ImportError, AttributeError, TypeError, ValueError):
        pass
    return PublicKernels()


_KERNELS = _working_kernels()
