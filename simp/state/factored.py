"""E as a basis with an exact factorisation. Rows and columns are computed when asked for.

The original equations are slack ≈ a·x. Of those, only the *kernel* has to be solved: the rows whose
slack is independent, restricted to the original variables that are dependent.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, partial
from itertools import repeat
from types import MappingProxyType
from typing import cast

from attrs import field, frozen
from gmpy2 import mpq, mpz

from simp.problems.numbers import ONE, ZERO, over_one_denominator
from simp.state.equations import Assignment, Equations, Original, Row, fingerprint_of
from simp.state.linear_systems import IntegerSystem
from simp.state.linear_systems.lifting import Integers
from simp.state.quotients import Quotients
from simp.state.tableau import add_to, solved_for
from simp.state.values import Value, parts, with_delta
from simp.state.variables import Variable
from simp.state.vector import Vector

_REMEMBERED_LINES = 4
#: Up to this many rows in the factorisation, solving for each of them is quick enough.
_MOST_SOLVED_FOR = 1000


@frozen(eq=False, repr=False, slots=False)
class Factored(Equations):
    original: Original
    basis: frozenset[Variable]
    variables: tuple[Variable, ...] = field(init=False)
    fingerprint: int = field(init=False)
    _lines: dict[Variable, Row] = field(init=False, factory=dict)
    #: The lines that follow from those of the basis before, for less than a solve.
    _heirs: dict[Variable, Callable[[], Row]] = field(init=False, factory=dict)

    @variables.default
    def _variables(self) -> tuple[Variable, ...]:
        return self.original.E.variables

    @fingerprint.default
    def _fingerprint(self) -> int:
        return fingerprint_of(self.basis)

    @cached_property
    def _system(self) -> IntegerSystem:
        return self.original.system(self.basis)

    def is_dependent(self, x: Variable) -> bool:
        return x in self.basis

    def coefficient(self, x: Variable, y: Variable) -> mpq:
        is_at_hand = y in self._lines and y not in self.basis
        return self.column(y).get(x, ZERO) if is_at_hand else self.row(x).get(y, ZERO)

    def pivot(self, x: Variable, y: Variable) -> Equations:
        if not self.coefficient(x, y):
            raise KeyError(y)
        new, lines = type(self)(self.original, self.basis ^ {x, y}), self._lines
        if y in lines:
            new._heirs[x] = partial(_turned, lines[y], x, y)
        if x in lines:
            others = (lines.keys() & self.basis) - {x}
            new._heirs.update({z: partial(_rewritten, lines[z], lines[x], x, y) for z in others})
        return new

    def extended(self, fresh: Mapping[Variable, Row | None]) -> Factored:
        defined = (x for x, terms in fresh.items() if terms is not None)
        return Factored(self.original.E.extended(fresh).original, self.basis.union(defined))

    def explicit(self) -> Equations:
        """A solve passes the whole basis, even for a short row. A pivot costs what it changes."""
        return self._pivoted if len(self._system.pivots) > _MOST_SOLVED_FOR else self

    @cached_property
    def _pivoted(self) -> Equations:
        E, variables = self.original.E, self.variables
        for r, c in self._system.pivots:
            E = E.pivot(variables[r], variables[c])
        return E

    def row(self, x: Variable) -> Row:
        return self._remembered(x, self._solve_row) if x in self.basis else {}

    def column(self, y: Variable) -> Row:
        return (
            {}
            if y in self.basis
            else self._remembered(y, lambda _: MappingProxyType(self._dependent_values({y: ONE})))
        )

    def _remembered(self, x: Variable, compute: Callable[[Variable], Row]) -> Row:
        if x in self._lines:
            line = self._lines.pop(x)
        else:
            line = self._heirs.pop(x)() if x in self._heirs else compute(x)
        self._lines[x] = line
        if len(self._lines) > _REMEMBERED_LINES:
            del self._lines[next(iter(self._lines))]
        return line

    def signed_sum(self, signs: Mapping[Variable, int]) -> dict[Variable, mpq]:
        total = cast(Mapping[int, mpq], self.original.E.signed_sum(signs))
        return dict(self._in_independents(*over_one_denominator(total)).items())

    def moved_by(self, shifts: Row) -> dict[Variable, mpq]:
        return self._dependent_values(shifts)

    def _solve_row(self, x: Variable) -> Row:
        rows, scales = self.original.rows, self.original.scales
        return self._in_independents(*(rows[x], scales[x]) if x in rows else ({x: mpz(1)}, mpz(1)))

    def _in_independents(self, terms: Integers, scale: mpz) -> Row:
        """From a sum of the original variables, cancel the dependent ones by kernel rows."""
        rows, scales, basis = self.original.rows, self.original.scales, self.basis
        weights, denominator = self._system.solve(
            {j: a for j, a in terms.items() if j in basis}, transposed=True
        )
        totals = {j: a * denominator for j, a in terms.items()}
        for slack, weight in weights.items():
            if weight:
                totals[slack] = weight * scales[slack]
                for j, a in rows[slack].items():
                    totals[j] = totals[j] - weight * a if j in totals else -weight * a
        numerators = {self.variables[j]: total for j, total in totals.items() if total}
        if mpq in map(type, weights.values()):
            return MappingProxyType({y: mpq(total, scale) for y, total in numerators.items()})
        return Quotients(numerators, denominator * scale)

    def _dependent_values(self, independent: Row) -> dict[Variable, mpq]:
        """The non-zero values of the dependent variables. Unnamed independent ones are 0."""
        scales, basis = self.original.scales, self.basis
        given, unit = over_one_denominator(cast(Mapping[int, mpq], independent), if_short=True)
        sums = self.original.products(given, {})
        right = {slack: -total for slack, total in sums.items() if slack not in basis}
        for slack in given.keys() & scales.keys():
            right[slack] = right.get(slack, mpz(0)) + given[slack] * scales[slack]
        solved, denominator = self._system.solve(right)
        solved = {j: value for j, value in solved.items() if value}
        sums = {slack: total * denominator for slack, total in sums.items() if slack in basis}
        denominator *= unit
        values = {self.variables[j]: mpq(value, denominator) for j, value in solved.items()}
        for slack, total in self.original.products(solved, sums, basis).items():
            if total:
                values[self.variables[slack]] = mpq(total, denominator * scales[slack])
        return values

    def assignment(self, independent: Mapping[Variable, Value]) -> Assignment:
        """The solution of E in which the independent variables have these values, or else 0."""
        pairs = [(y, parts(value)) for y, value in independent.items() if value]
        c, k = ({y: pair[i] for y, pair in pairs if pair[i]} for i in (0, 1))
        c |= self._dependent_values(c)
        values: list[Value] = list(map(c.get, self.variables, repeat(ZERO)))
        for x, deltas in (k | self._dependent_values(k)).items() if k else ():
            values[x] = with_delta(c.get(x, ZERO), deltas)
        return Vector.of(values)

    def stored_coefficients(self) -> Iterator[mpq]:
        return self.original.E.stored_coefficients()

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Factored) and other.original is self.original:
            return self.basis == other.basis
        return super().__eq__(other)

    def __hash__(self) -> int:
        return self.fingerprint

    def __reduce__(self) -> tuple[object, ...]:
        return Factored, (self.original, self.basis)  # without what it has computed


def _turned(column: Row, x: Variable, y: Variable) -> Row:
    """The column of x after a pivot, from that of y before it."""
    rate = 1 / column[x]
    turned = {z: a * rate for z, a in column.items() if z != x}
    return MappingProxyType(turned | {y: rate})


def _rewritten(row: Row, pivot_row: Row, x: Variable, y: Variable) -> Row:
    if y not in row:
        return row
    if type(row) is Quotients and type(pivot_row) is Quotients:
        return row.substituted(y, pivot_row.solved_for(y, x))[0]
    total = {v: a for v, a in row.items() if v != y}
    add_to(total, {v: a * row[y] for v, a in solved_for(y, x, pivot_row).items()})
    return MappingProxyType(total)
