"""Rewriting a problem so that MPS and LP, which have decimals only, can hold it exactly."""

from collections.abc import Iterable, Iterator

from attrs import evolve
from gmpy2 import lcm, mpq, mpz

from simp.errors import InputError, Place
from simp.formats.decoding import warn
from simp.formats.infinite import INFINITE_FROM
from simp.problems.constraints import Constraint, Limit, Objective, Side
from simp.problems.names import fresh_name
from simp.problems.numbers import ONE, ZERO
from simp.problems.problem import Problem


def _awkward_part(denominator: mpz) -> mpz:
    """What is left without the factors 2 and 5."""
    for prime in (2, 5):
        while denominator % prime == 0:
            denominator = mpz(denominator // prime)
    return denominator


def _decimal_scale(numbers: Iterable[mpq]) -> mpz:
    return _awkward_part(lcm(1, *(number.denominator for number in numbers)))


def decimal(number: mpq) -> str:
    """The exact spelling of a number that has one."""
    places = 0 if number.denominator == 1 else number.denominator.bit_length()
    shifted = abs(number) * mpz(10) ** places
    assert shifted.denominator == 1, f"{number} is not a decimal"
    digits = str(shifted).rjust(places + 1, "0")
    text = f"{digits[:-places]}.{digits[-places:]}".rstrip("0") if places else digits
    return f"-{text}" if number < 0 else text


def in_decimal_form(problem: Problem, format: str, keeps_ranges: bool) -> Problem:
    """The same solutions and the same optimum, with decimals below the format's infinity."""
    if not problem.is_conjunction:
        raise InputError(
            f"the {format} format holds only conjunctions of constraints, and no formulas"
        )
    for constraint in (*problem.constraints, *problem.bounds):
        if any(limit.strict for _, limit in constraint.limits()):
            raise InputError(
                f"the {format} format has no strict inequalities, so it cannot hold {constraint}"
            )
    rows = {c.name or "": c for c in problem.constraints}
    bounds, variables, objective = [], problem.variables, problem.objective
    for bound in problem.bounds:
        if _scaled(bound) is bound:
            bounds.append(bound)
        else:
            rows[fresh_name(f"{bound.name}.bound", rows)] = bound
    if (
        objective is not None
        and _decimal_scale([objective.constant, *(a for _, a in objective.terms)]) != 1
    ):
        # Scaling the objective would change the optimum, so a row defines it.
        value, limit = fresh_name("objective", variables), Limit(-objective.constant)
        rows[fresh_name(f"{value}.definition", rows)] = Constraint(
            (*objective.terms, (value, -ONE)), limit, limit
        )
        warn(
            f"the objective is not decimal, so the new variable {value!r} stands for it",
            Place(format),
        )
        variables, objective = (
            (*variables, value),
            Objective(objective.sense, ((value, ONE),), ZERO, objective.name),
        )
    constraints = tuple(
        _scaled(part) for name in rows for part in _sides_apart(name, rows, keeps_ranges)
    )
    return Problem(variables, constraints, tuple(bounds), objective, problem.name)


def _sides_apart(
    name: str, rows: dict[str, Constraint], keeps_ranges: bool
) -> Iterator[Constraint]:
    row = rows[name]
    if (
        row.lower
        and row.upper
        and not row.is_equation
        and (not keeps_ranges or row.lower > row.upper)
    ):
        yield evolve(row, upper=None, name=fresh_name(f"{name}.lower", rows))
        yield evolve(row, lower=None, name=fresh_name(f"{name}.upper", rows))
    elif row.lower or row.upper:
        yield row.named(name)


def _scaled(row: Constraint) -> Constraint:
    limits = [limit.value for _, limit in row.limits()]
    scale = mpq(_decimal_scale([*limits, *(a for _, a in row.terms)]))
    largest = sum(map(abs, limits), ZERO) * scale  # A range's width must stay finite too.
    if largest >= INFINITE_FROM:
        scale /= mpz(10) ** (len(str(mpz(largest.numerator // largest.denominator))) - 19)
    if scale == 1:
        return row
    lower, upper = (
        None if (old := row.limit(side)) is None else Limit(old.value * scale) for side in Side
    )
    return Constraint(tuple((x, a * scale) for x, a in row.terms), lower, upper, row.name)
