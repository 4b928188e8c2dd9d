"""E after Rebase: the start state's equations, solved for other variables only when asked.

An adviser does the solving. It is not trusted: what it gives is multiplied out.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from heapq import heapify, heappop, heappush
from typing import Protocol, TypeAlias

from gmpy2 import mpq, mpz

from simp.problems.numbers import over_one_denominator
from simp.traces.checker.linear import Sum, System, need

Integers: TypeAlias = dict[str, mpz]
Matrix: TypeAlias = dict[str, Integers]
_PRIMES = (2**30 - 35, 2**61 - 1, 2**521 - 1)


class Advice(Protocol):
    #: An order of elimination, as pairs of a row and a column.
    pivots: list[tuple[str, str]]

    def solve(self, right: Integers, transposed: bool) -> tuple[Integers, mpz]:
        """The numerators and the denominator of x in Mx = right, or in Mᵀx = right."""


Adviser: TypeAlias = Callable[[Matrix], Advice]


class Implicit(Mapping[str, Sum]):
    """The *kernel* is the equations of independent slacks, in the other dependent variables."""

    def __init__(self, start: System, dependents: set[str], adviser: Adviser) -> None:
        self.start, self.dependents, self._adviser = start, dependents, adviser
        self._rows: System = {}

    @cached_property
    def _equations(self) -> Matrix:
        """Each start equation as a sum that is 0, in integers."""
        return {x: over_one_denominator(t | {x: mpq(-1)})[0] for x, t in self.start.items()}

    @cached_property
    def _kernel(self) -> Matrix:
        return {
            slack: {x: a for x, a in equation.items() if x in self.dependents}
            for slack, equation in self._equations.items()
            if slack not in self.dependents
        }

    @cached_property
    def _advice(self) -> Advice:
        return self._adviser(self._kernel)

    def need_solvable(self) -> None:
        """What is regular modulo a prime is regular."""
        need(len(self) == len(self.start), "there is one dependent variable for each equation")
        pivots = self._advice.pivots
        rows, columns = ([pivot[i] for pivot in pivots] for i in (0, 1))
        need(
            sorted(rows) == sorted(self._kernel)
            and sorted(columns) == sorted(self.dependents.difference(self.start))
            and any(_eliminates(self._kernel, pivots, prime) for prime in _PRIMES),
            "E can be solved for these variables",
        )

    def solution(self, independent: Sum) -> Sum:
        """The non-zero values of the dependent variables."""
        given, unit = over_one_denominator(
            {y: v for y, v in independent.items() if v}, if_short=True
        )
        if not given:
            return {}
        right = {slack: -_dot(self._equations[slack], given) for slack in self._kernel}
        found, denominator = self._advice.solve(right, False)
        found = {x: found.get(x, mpz(0)) for x in self.dependents.difference(self.start)}
        point = {y: value * denominator for y, value in given.items()} | found
        holds = not any(_dot(self._equations[slack], point) for slack in self._kernel)
        need(holds and denominator, "the advised values satisfy E")
        values = {x: mpq(value, unit * denominator) for x, value in found.items() if value}
        for slack in self.dependents.intersection(self.start):
            if total := _dot(equation := self._equations[slack], point):
                values[slack] = mpq(total, -equation[slack] * unit * denominator)
        return values

    def __getitem__(self, x: str) -> Sum:
        if x not in self.dependents:
            raise KeyError(x)
        if x not in self._rows:
            # x, or its start equation, less the kernel's equations that cancel the dependent part.
            own = self._equations.get(x, {x: mpz(1)})
            right = {y: a for y, a in own.items() if y in self.dependents and y not in self.start}
            weights, denominator = self._advice.solve(right, True)
            total = {y: a * denominator for y, a in own.items()}
            for slack in self._kernel:
                if weight := weights.get(slack):
                    for y, a in self._equations[slack].items():
                        total[y] = total.get(y, 0) - weight * a
            scale = -total.pop(x) if x in self.start else denominator
            cancels = not any(a for y, a in total.items() if y in self.dependents)
            need(cancels and denominator, "the advised row follows from E")
            self._rows[x] = {y: mpq(a, scale) for y, a in total.items() if a}
        return self._rows[x]

    def __contains__(self, x: object) -> bool:
        return x in self.dependents

    def __iter__(self) -> Iterator[str]:
        return iter(self.dependents)

    def __len__(self) -> int:
        return len(self.dependents)


def _dot(row: Integers, point: Integers) -> mpz:
    return sum([a * point[x] for x, a in row.items() if x in point], mpz(0))


def _eliminates(matrix: Matrix, pivots: list[tuple[str, str]], prime: int) -> bool:
    """Whether no pivot is 0, with the rows and columns in this order."""
    rank = {column: position for position, (_, column) in enumerate(pivots)}
    reduced: list[list[tuple[int, int]]] = []
    for position, (name, _) in enumerate(pivots):
        row = {rank[x]: int(a) for x, a in matrix[name].items()}
        heapify(earlier := [j for j in row if j < position])
        while earlier:
            factor = row.pop(i := heappop(earlier)) % prime
            for j, a in reduced[i] if factor else ():
                if j in row:
                    row[j] -= factor * a
                else:
                    row[j] = -factor * a
                    if j < position:
                        heappush(earlier, j)
        if not (pivot := row.pop(position, 0) % prime):
            return False
        inverse = pow(pivot, -1, prime)
        reduced.append([(j, b) for j, a in row.items() if (b := a * inverse % prime)])
    return True
