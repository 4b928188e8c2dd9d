"""Gaussian elimination on a matrix of numbers: its equations, and what its result says."""

from collections.abc import Iterable
from fractions import Fraction

from attrs import frozen

from simp.errors import InputError
from simp.methods.gauss.matrix import Matrix
from simp.problems.constraints import Constraint, Limit
from simp.problems.numbers import ONE, ZERO, Number, rational, to_fraction
from simp.problems.problem import Problem

Vector = list[Fraction]


@frozen
class Elimination:
    rank: int
    #: A solution of Ax = b with the free unknowns at 0; None if the system is inconsistent.
    solution: Vector | None
    #: A basis of the solutions of Ax = 0. It is empty if a solution is unique.
    kernel: list[Vector]
    #: A⁻¹; None unless A is square and regular.
    inverse: list[Vector] | None


def equations_of(A: Iterable[Iterable[Number]], b: Iterable[Number] | None) -> Problem:
    rows = [list(map(rational, row)) for row in A]
    rights = [ZERO] * len(rows) if b is None else list(map(rational, b))
    if len({len(row) for row in rows}) != 1 or len(rights) != len(rows):
        raise InputError("A needs at least one row, rows of one length, and an entry of b for each")
    names = [f"x{j + 1}" for j in range(len(rows[0]))]
    equations = (
        Constraint(tuple(zip(names, row, strict=True)), Limit(right), Limit(right))
        for row, right in zip(rows, rights, strict=True)
    )
    return Problem.of(equations)


def read_off(matrix: Matrix, solution: Vector | None) -> Elimination:
    rows = {lead: matrix.E.row(r) for r, lead in matrix.leads.items()}
    kernel = [
        [
            to_fraction(-rows[x].get(free, ZERO) if x in rows else ONE * (x == free))
            for x in matrix.unknowns
        ]
        for free in matrix.unknowns
        if free not in rows
    ]
    regular = len(rows) == len(matrix.unknowns) == len(matrix.rows)
    inverse = [[to_fraction(row.get(unit, ZERO)) for unit in matrix.units] for row in rows.values()]
    return Elimination(len(rows), solution, kernel, inverse if regular else None)
