"""The exact weights of steepest edge, kept from one pivot to the next."""

from collections.abc import Collection

from gmpy2 import mpq, mpz

from simp.problems.numbers import ONE, ZERO
from simp.state.equations import Equations, Row
from simp.state.quotients import Quotients, weighted_sum
from simp.state.tableau import Tableau
from simp.state.variables import Variable


class Norms:
    """1 plus the sum of squares of each row or column that has been asked for."""

    def __init__(self) -> None:
        self._E: Equations | None = None
        #: The variables whose entries do not count.
        self._ignored: Collection[Variable | None] = ()
        self._known: dict[int, mpq] = {}

    def of(self, E: Equations, x: Variable, ignored: Collection[Variable | None]) -> mpq:
        if E is not self._E or ignored != self._ignored:
            self._known = self._carried_over(E) if ignored == self._ignored else {}
            self._E, self._ignored = E, ignored
        if x not in self._known:
            self._known[x] = self._length(E.row(x) or E.column(x))
        return self._known[x]

    def _length(self, line: Row) -> mpq:
        if type(line) is not Quotients:
            return sum([a * a for x, a in line.items() if x not in self._ignored], ONE)
        squares = [n * n for x, n in line.numerators.items() if x not in self._ignored]
        return 1 + mpq(sum(squares, mpz(0)), line.denominator**2)

    def _carried_over(self, E: Equations) -> dict[int, mpq]:
        """A row that a pivot shares keeps its norm. Columns follow Goldfarb and Reid's formula."""
        old, known = self._E, self._known
        if not (type(old) is type(E) is Tableau) or old is None or old.variables is not E.variables:
            return {}
        changed = [E.variables[z] for z in E.rows_changed_since(old)]
        leaving = [z for z in changed if not E.is_dependent(z)]
        entering = [z for z in changed if not old.is_dependent(z)]
        if len(leaving) != 1 or len(entering) != 1 or {*leaving, *entering} & {*self._ignored}:
            return {}
        [x], [y] = leaving, entering
        for z in changed:
            known.pop(z, None)
        if touched := [v for v in old.row(x) if v in known]:
            row = old.row(x)
            column = {z: a for z, a in old.column(y).items() if z not in self._ignored}
            length = self._length(column)
            products = weighted_sum([(old.row(z), a) for z, a in column.items()], touched)
            for v in touched:
                rate = row[v] / row[y]
                known[v] += rate * (rate * length - 2 * products.get(v, ZERO))
        return known
