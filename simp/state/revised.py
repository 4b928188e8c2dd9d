"""The revised simplex: once a tableau has filled up, a basis with its factors takes its place.

That pays only while the run reads a few rows and columns for each pivot. Where it reads many, as
steepest edge does, it goes back to a tableau for good. The values are the same either way.
"""

from collections.abc import Callable, Iterator

from attrs import evolve
from gmpy2 import mpq

from simp.state.equations import Equations, Row
from simp.state.factored import Factored
from simp.state.quotients import Quotients
from simp.state.tableau import Tableau
from simp.state.variables import Variable

#: Measured on Netlib: a pivot that rewrites more entries than this, and than this many times those
#: of the problem, takes longer than a factorisation. A long entry costs more.
_LEAST_WORK, _TIMES, _LONG = 3_000, 8, 3
_MOST_SOLVES = 12


def revisable(first: Tableau) -> Tableau:
    enough = _LEAST_WORK + _TIMES * sum(first.row_efforts(first.variables))

    def way_out(E: Tableau, x: Variable, y: Variable) -> Equations | None:
        row = E.row(x)
        work = len(row) * len(E.occurrences(y)) * (_LONG if type(row) is Quotients else 1)
        if work < enough or y not in row:
            return None
        revised = Revised(first.original, frozenset(E.dependents()) ^ {x, y})
        vars(revised)["_written_out"] = lambda: evolve(E, way_out=None).pivot(x, y)
        return revised

    return evolve(first, way_out=way_out)


class Revised(Factored):
    _solves = 0
    _tableau: Equations | None = None

    def _written_out(self) -> Equations:
        return Tableau.of(self.variables, {x: self._solve_row(x) for x in self.basis})

    def _remembered(self, x: Variable, compute: Callable[[Variable], Row]) -> Row:
        if self._tableau is None and x not in self._lines:
            vars(self)["_solves"] = self._solves + 1
            if self._solves > _MOST_SOLVES:
                vars(self)["_tableau"] = self._written_out()
        if self._tableau is None:
            return super()._remembered(x, compute)
        return self._tableau.row(x) if x in self.basis else self._tableau.column(x)

    def pivot(self, x: Variable, y: Variable) -> Equations:
        return super().pivot(x, y) if self._tableau is None else self._tableau.pivot(x, y)

    def stored_coefficients(self) -> Iterator[mpq]:
        """Those of the tableau that it stands for."""
        return Equations.stored_coefficients(self)
