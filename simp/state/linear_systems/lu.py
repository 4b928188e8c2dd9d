"""A sparse LU factorisation, over the rationals or modulo a prime."""

import heapq
from collections import defaultdict
from collections.abc import Mapping, Sized
from operator import mul
from typing import Any, TypeAlias

from gmpy2 import invert, mpq, mpz

#: By row, the non-zero entries by column. Rows and columns have any integers as names.
SparseMatrix: TypeAlias = Mapping[int, Mapping[int, Any]]

# Beyond these, measured on Netlib's bases, lifting is faster than rational arithmetic.
_WORK_BUDGET = 20_000_000
_LONGEST_SOLUTION_BITS = 7_000


class TooLong(Exception):
    """The rationals have grown so long that lifting would be faster."""


#: A row or a column as it was when its pivot was chosen: the pivot's name, the places, the entries.
_Line: TypeAlias = tuple[int, list[int], list[Any]]
_ONE = mpq(1)


class LU:
    """Elimination in Markowitz's order: the pivot that causes the least fill comes first.

    The entries are integers. What is regular modulo a prime is regular.
    """

    def __init__(
        self, matrix: SparseMatrix, prime: mpz | None = None, patient: bool = False
    ) -> None:
        self.prime = prime
        self._impatient = prime is None and not patient
        self._work = 0
        self._steps: list[tuple[_Line, _Line, Any]] = []
        self._rows = {
            r: dict(row) if prime is None else {c: a for c, a in row.items() if a % prime}
            for r, row in matrix.items()
        }
        columns = defaultdict[int, set[int]](set)
        for r, row in self._rows.items():
            for c in row:
                columns[c].add(r)
        self._columns = dict(columns)
        self._peel()
        self._shortest_rows = sorted((len(row), r) for r, row in self._rows.items())
        self._shortest_columns = sorted((len(column), c) for c, column in self._columns.items())
        while (pivot := self._next_pivot()) is not None:
            self._eliminate(*pivot)

    @property
    def pivots(self) -> list[tuple[int, int]]:
        """The rows and columns of a largest regular submatrix."""
        return [(column[0], row[0]) for column, row, _ in self._steps]

    def _inverse(self, pivot: Any) -> Any:
        if self.prime is None:
            return _ONE / pivot
        return pivot if abs(pivot) == 1 else invert(pivot, self.prime)

    def _peel(self) -> None:
        """Most columns of a basis have one entry, or will have. Those need no elimination."""
        rows, columns = self._rows, self._columns
        singles = sorted([c for c, column in columns.items() if len(column) == 1])
        while singles:
            if column := columns.pop(c := heapq.heappop(singles)):
                row = rows.pop(r := column.pop())
                inverse = self._inverse(row.pop(c))
                for j in row:
                    (other := columns[j]).discard(r)
                    if len(other) == 1:
                        heapq.heappush(singles, j)
                self._steps.append(((r, [], []), (c, list(row), list(row.values())), inverse))

    def _next_pivot(self) -> tuple[int, int] | None:
        rows, columns = self._rows, self._columns
        c = _shortest(self._shortest_columns, columns)
        if c is None:
            return None
        if len(columns[c]) == 1:
            return next(iter(columns[c])), c
        r = _shortest(self._shortest_rows, rows)
        assert r is not None
        if len(rows[r]) == 1 and not any(len(rows[other]) == 1 for other in columns[c]):
            return r, next(iter(rows[r]))
        options = [
            (min(columns[c], key=lambda other: len(rows[other])), c),
            (r, min(rows[r], key=lambda other: len(columns[other]))),
        ]
        return min(options, key=lambda at: (len(rows[at[0]]) - 1) * (len(columns[at[1]]) - 1))

    def _eliminate(self, r: int, c: int) -> None:
        rows, columns, prime = self._rows, self._columns, self.prime
        pivot_row = rows.pop(r)
        pivot = pivot_row.pop(c)
        inverse = self._inverse(pivot)
        others = [other for other in columns.pop(c) if other != r]
        below = [rows[other].pop(c) for other in others]
        if self._impatient and others:
            self._work += len(others) * len(pivot_row) * _bits(pivot)
            if self._work > _WORK_BUDGET:
                raise TooLong
        for other, entry in zip(others, below, strict=True):
            row, factor = rows[other], -entry * inverse if pivot_row else 0
            factor = factor if prime is None else factor % prime
            for j, a in pivot_row.items():
                is_new = j not in row
                total = factor * a if is_new else row[j] + factor * a
                if total := total if prime is None else total % prime:
                    row[j] = total
                    if is_new:
                        columns[j].add(other)
                else:
                    del row[j]
                    columns[j].discard(other)
            heapq.heappush(self._shortest_rows, (len(row), other))
        for j in pivot_row:
            columns[j].discard(r)
            heapq.heappush(self._shortest_columns, (len(columns[j]), j))
        upper = c, list(pivot_row), list(pivot_row.values())
        self._steps.append(((r, others, below), upper, inverse))

    def solve(self, right: Mapping[int, mpz], transposed: bool) -> dict[int, Any]:
        """Mx = right, or Mᵀx = right. The matrix must be regular, and `right` complete."""
        prime, rest = self.prime, dict(right)
        steps = (
            [(row, column, inverse) for column, row, inverse in self._steps]
            if transposed
            else self._steps
        )
        most = _LONGEST_SOLUTION_BITS if self._impatient else 0
        for (equation, places, entries), _, inverse in steps:
            if places and (value := rest[equation]):
                value = value * inverse if prime is None else value * inverse % prime
                if most and value.denominator.bit_length() > most:
                    raise TooLong
                for place, entry in zip(places, entries, strict=True):
                    rest[place] -= entry * value
        solution: dict[int, Any] = {}
        known, nothing = solution.__getitem__, mpz(0)
        for (equation, _, _), (unknown, places, entries), inverse in reversed(steps):
            value = rest[equation]
            if places:
                value -= sum(map(mul, entries, map(known, places)))
            if not value:
                solution[unknown] = nothing
                continue
            solution[unknown] = value = (
                value * inverse if prime is None else value * inverse % prime
            )
            if most and value.denominator.bit_length() > most:
                raise TooLong
        return solution


def _bits(value: mpq) -> int:
    return value.numerator.bit_length() + value.denominator.bit_length()


def _shortest(heap: list[tuple[int, int]], lines: Mapping[int, Sized]) -> int | None:
    """The shortest non-empty line. Entries of the heap that are out of date are dropped."""
    while heap:
        length, name = heap[0]
        if length and name in lines and len(lines[name]) == length:
            return name
        heapq.heappop(heap)
    return None
