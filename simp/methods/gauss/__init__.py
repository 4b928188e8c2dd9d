"""Gaussian elimination as a method, for problems that are systems of equations."""

from collections.abc import Iterable, Iterator
from functools import partial

from gmpy2 import mpq

from simp.certificates.certificate import Certificate
from simp.certificates.weights import farkas_of
from simp.engine.calculus import Calculus, Setup
from simp.engine.view import View
from simp.errors import InputError
from simp.methods.gauss.matrix import ELIMINATING, Matrix, augmented_matrix
from simp.methods.gauss.rules import INVARIANTS, RULES, policy
from simp.problems.constraints import LOWER, UPPER, Constraint, Limit
from simp.problems.numbers import ONE, ZERO
from simp.problems.problem import Problem
from simp.rules.rule import Move
from simp.state.quintuple import BOTTOM
from simp.state.separation import Origin


def _set_up(problem: Problem, order: Iterable[str]) -> Setup[Matrix]:
    for constraint in (*problem.constraints, *problem.bounds):
        if not constraint.is_equation or constraint in problem.bounds:
            raise InputError(f"Gaussian elimination takes equations only, and not {constraint}")
    start = augmented_matrix(problem, order)
    return Setup(
        start=start,
        variables={x.name: x for x in start.E.variables},
        fresh=(start.right, *start.units, *start.rows),
        evidence=partial(_evidence, problem),
        view=View(point=_point, measures=_measures, constraints=_equations),
    )


def _point(matrix: Matrix, names: Iterable[str]) -> dict[str, mpq]:
    values = {x.name: value for x, value in matrix.basic_solution().items()}
    return {name: values[name] for name in names}


def _equations(matrix: Matrix) -> Iterator[Constraint]:
    for label in matrix.rows:
        row = matrix.E.row(label)
        terms = tuple([(x.name, row.get(x, ZERO)) for x in matrix.unknowns])
        right = Limit(row.get(matrix.right, ZERO))
        yield Constraint(terms, right, right, label.name)


def _measures(matrix: Matrix) -> dict[str, mpq]:
    return {
        "Non-zero coefficients": mpq(sum(len(matrix.E.occurrences(x)) for x in matrix.unknowns))
    }


def _evidence(problem: Problem, matrix: Matrix, last_move: Move | None) -> Certificate:
    if matrix.s is not BOTTOM:
        return Certificate(problem, "sat", model=_point(matrix, problem.variables))
    # The identity part of the row 0 = b says how the equations were combined.
    row = next(matrix.E.row(r) for r in matrix.rows if matrix.is_contradiction(r))
    factors = [row.get(unit, ZERO) / -row[matrix.right] for unit in matrix.units]
    weights = (
        (Origin(constraint, False, UPPER if factor > 0 else LOWER, ONE), abs(factor))
        for constraint, factor in zip(problem.constraints, factors, strict=True)
    )
    return Certificate(problem, "unsat", farkas=farkas_of(problem, weights))


CALCULUS: Calculus[Matrix] = Calculus(
    name="gauss",
    prepare=_set_up,
    rules=RULES,
    invariants=INVARIANTS,
    is_final=lambda matrix: matrix.s != ELIMINATING,
    policy=policy,
)
