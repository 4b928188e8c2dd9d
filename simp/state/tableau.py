"""E as sparse rows with a column index."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import TypeAlias

from attrs import frozen
from gmpy2 import mpq

from simp.problems.numbers import ONE
from simp.state.equations import Equations, Original, Row, fingerprint_of
from simp.state.variables import Variable
from simp.state.vector import Vector

_Entries: TypeAlias = dict[Variable, mpq]

# The row of every independent variable. A dependent one may have an empty row of its own.
_NO_ROW: _Entries = {}
_NOWHERE: frozenset[Variable] = frozenset()


@frozen(eq=False, repr=False)
class Tableau(Equations):
    """A pivot rebuilds the rows that mention the entering variable, and shares the others."""

    variables: tuple[Variable, ...]
    fingerprint: int
    _rows: Vector[_Entries]
    _columns: Vector[frozenset[Variable]]

    @classmethod
    def of(cls, variables: Sequence[Variable], rows: Mapping[Variable, Row]) -> Tableau:
        columns: list[list[Variable]] = [[] for _ in variables]
        for x, row in rows.items():
            for y in row:
                columns[y].append(x)
        return cls(
            tuple(variables),
            fingerprint_of(rows),
            Vector.of([dict(rows[x]) if x in rows else _NO_ROW for x in variables]),
            Vector.of(map(frozenset, columns)),
        )

    @cached_property
    def original(self) -> Original:
        return Original(self)

    def is_dependent(self, x: Variable) -> bool:
        return self._rows[x] is not _NO_ROW

    def dependents(self) -> Iterator[Variable]:
        return (x for x, row in zip(self.variables, self._rows, strict=True) if row is not _NO_ROW)

    def row(self, x: Variable) -> Row:
        return MappingProxyType(self._rows[x])

    def column(self, y: Variable) -> Row:
        rows = self._rows
        return {x: rows[x][y] for x in self._columns[y]}

    def occurrences(self, y: Variable) -> frozenset[Variable]:
        return self._columns[y]

    def rows_changed_since(self, earlier: Equations) -> Iterable[int]:
        if not isinstance(earlier, Tableau):
            return self.variables
        return self._rows.differences(earlier._rows)

    def pivot(self, x: Variable, y: Variable) -> Tableau:
        rows, columns = self._rows, self._columns
        solved = _solved_for(y, x, rows[x])
        others = columns[y] - {x}

        cancelled: defaultdict[Variable, list[Variable]] = defaultdict(list)
        new_rows = [(x, _NO_ROW), (y, solved)]
        for z in others:
            row = rows[z].copy()
            factor = row.pop(y)
            for v, a in solved.items():
                if v not in row:
                    row[v] = factor * a
                elif entry := row[v] + factor * a:
                    row[v] = entry
                else:
                    del row[v]
                    cancelled[v].append(z)
            new_rows.append((z, row))

        rewritten = others | {y}
        new_columns = [(y, _NOWHERE)]
        for v in solved:
            new_columns.append((v, (columns[v] | rewritten).difference(cancelled.get(v, ()), (x,))))

        return Tableau(
            self.variables,
            fingerprint_of((x, y), self.fingerprint),
            rows.update(new_rows),
            columns.update(new_columns),
        )

    def extended(self, fresh: Mapping[Variable, Row | None]) -> Tableau:
        rows: dict[Variable, _Entries] = {}
        gained: defaultdict[Variable, list[Variable]] = defaultdict(list)
        for x, terms in fresh.items():
            if terms is None:
                continue
            total: defaultdict[Variable, mpq] = defaultdict(mpq)
            for z, factor in terms.items():
                known = rows.get(z, _NO_ROW) if z in fresh else self._rows[z]
                for y, a in ({z: ONE} if known is _NO_ROW else known).items():
                    total[y] += factor * a
            rows[x] = {y: a for y, a in total.items() if a}
            for y in rows[x]:
                gained[y].append(x)
        columns = self._columns.extended([_NOWHERE] * len(fresh))
        return Tableau(
            (*self.variables, *fresh),
            fingerprint_of(rows, self.fingerprint),
            self._rows.extended(rows.get(x, _NO_ROW) for x in fresh),
            columns.update((y, columns[y].union(more)) for y, more in gained.items()),
        )

    def __reduce__(self) -> tuple[object, ...]:
        # Copies must not duplicate _NO_ROW, which is recognised by identity.
        return Tableau.of, (self.variables, {x: self._rows[x] for x in self.dependents()})


def _solved_for(y: Variable, x: Variable, row: _Entries) -> _Entries:
    """From x ≈ a·y + t, the right side of y ≈ (1/a)·x + (1/−a)·t."""
    factor = -1 / row[y]
    solved = {v: a * factor for v, a in row.items()}
    del solved[y]
    solved[x] = -factor
    return solved
