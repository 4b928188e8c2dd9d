"""The state of Gaussian elimination: the augmented matrix (A | b | I)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property

from attrs import evolve, field, frozen
from gmpy2 import mpq

from simp.problems.names import fresh_name, fresh_prefix
from simp.problems.numbers import ONE, ZERO
from simp.problems.problem import Problem
from simp.state.display import state_html
from simp.state.equations import Assignment, Row
from simp.state.tableau import Tableau
from simp.state.variables import Variable, ranked
from simp.state.vector import Vector

ELIMINATING = "eliminating"


@frozen(repr=False)
class Matrix:
    """The rows R1, R2, … are the rows of a tableau. The part I records the row operations."""

    s: str
    E: Tableau
    unknowns: tuple[Variable, ...] = field(eq=False)
    right: Variable = field(eq=False)
    units: tuple[Variable, ...] = field(eq=False)
    rows: tuple[Variable, ...] = field(eq=False)

    # What key functions may ask of any state.
    goal: None = field(default=None, init=False, eq=False)

    def is_bounded(self, x: Variable) -> bool:
        return False

    @cached_property
    def leads(self) -> dict[Variable, Variable]:
        """The first unknown of each row that has one."""
        unknown = set(self.unknowns)
        found = {r: min(unknown.intersection(self.E.row(r)), default=None) for r in self.rows}
        return {r: lead for r, lead in found.items() if lead is not None}

    @property
    def is_triangle(self) -> bool:
        """No two rows start with the same unknown."""
        return len({*self.leads.values()}) == len(self.leads)

    def lead_rank(self, row: Variable) -> int:
        return self.leads.get(row, len(self.E.variables))

    def is_contradiction(self, row: Variable) -> bool:
        return row not in self.leads and self.right in self.E.row(row)

    def with_rows(self, changed: Mapping[Variable, Row]) -> Matrix:
        rows = {r: changed[r] if r in changed else self.E.row(r) for r in self.rows}
        return evolve(self, E=Tableau.of(self.E.variables, rows))

    def basic_solution(self) -> dict[Variable, mpq]:
        """Each leading unknown as if the others were 0. Once reduced, that is a solution."""
        values = dict.fromkeys(self.unknowns, ZERO)
        for r, lead in self.leads.items():
            values[lead] = self.E.row(r).get(self.right, ZERO) / self.E.row(r)[lead]
        return values

    @property
    def beta(self) -> Assignment:
        values = self.basic_solution()
        return Vector.of(values.get(x, ZERO) for x in self.E.variables)

    def _repr_html_(self) -> str:
        return state_html(self.E, None, {"s": self.s})

    def __repr__(self) -> str:
        return f"({self.E}; {self.s})"


def augmented_matrix(problem: Problem, order: Iterable[str]) -> Matrix:
    taken, numbers = set(problem.variables), range(1, len(problem.constraints) + 1)
    right = fresh_name("b", taken)
    units, labels = (
        [f"{prefix}{n}" for n in numbers] for prefix in (fresh_prefix(stem, taken) for stem in "eR")
    )
    # The order ranks the unknowns only: rows keep their places, and b stays on the right.
    unknowns = ranked(
        problem.variables, [name for name in order if name not in {right, *units, *labels}]
    )
    variables = ranked([*unknowns, right, *units, *labels])
    rows: dict[Variable, Row] = {}
    for constraint, unit, label in zip(problem.constraints, units, labels, strict=True):
        limit = next(constraint.limits())[1]
        entries = [*constraint.terms, (right, limit.value), (unit, ONE)]
        rows[variables[label]] = {variables[x]: a for x, a in entries if a}
    return Matrix(
        ELIMINATING,
        Tableau.of(list(variables.values()), rows),
        tuple(variables[x] for x in unknowns),
        variables[right],
        tuple(variables[unit] for unit in units),
        tuple(rows),
    )
