"""Checking a certificate against the problem as the user wrote it. Nothing here solves anything."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from weakref import WeakKeyDictionary

from gmpy2 import mpq, mpz

from simp.certificates.certificate import Certificate, Multiplier
from simp.certificates.circuit import assertions_of
from simp.certificates.refutation import Refutation
from simp.errors import CheckFailed
from simp.problems.constraints import (
    LOWER,
    UPPER,
    Constraint,
    Limit,
    Objective,
    Side,
    evaluate,
    evaluator,
)
from simp.problems.formula import Logical
from simp.problems.numbers import ZERO, added, over_one_denominator, rational
from simp.problems.problem import Problem
from simp.problems.semantics import values_along, values_of

_EVIDENCE = {
    "sat": {"model"},
    "unsat": {"farkas"},
    "optimal": {"model", "objective", "duals"},
    "unattained": {"model", "objective", "duals", "limit_point"},
    "unbounded": {"model", "ray"},
}
Point = Mapping[str, mpq]
Costs = tuple[Point, Mapping[str, mpz], mpz]
#: What the check of an optimum has computed, for its report. The check itself never reads it.
CHECKED_COSTS = WeakKeyDictionary[Certificate, Costs]()


def verify(certificate: Certificate) -> None:
    """Raise `CheckFailed` unless the evidence proves the answer.

    Of a formula's answer without its proof, see `is_proof`, only what is there is checked.
    """
    problem, status = certificate.problem, certificate.status
    if status not in _EVIDENCE:
        raise CheckFailed(f"{status!r} is not an answer")
    due = _EVIDENCE[status]
    if not problem.is_conjunction:
        due = due - {"farkas", "duals"}
        if certificate.proof is None and certificate.limit_point is None:
            due = due - {"limit_point"}
    if certificate.proof is not None and (problem.is_conjunction or status in ("sat", "unbounded")):
        raise CheckFailed(f"a refutation is no part of the evidence for this {status}")
    given = {
        key for keys in _EVIDENCE.values() for key in keys if getattr(certificate, key) is not None
    }
    if given != due:
        raise CheckFailed(
            f"the evidence for {status} is exactly: {', '.join(sorted(due)) or 'nothing'}"
        )
    _require_names(certificate.truths, problem.booleans if "model" in due else (), "the model")
    if not problem.is_conjunction:
        _verify_formulas(certificate)
        return
    if certificate.farkas is not None:
        _verify_farkas(problem, certificate.farkas)
    if certificate.model is not None:
        _verify_point(problem, certificate.model, "the model", closure=False)
    if certificate.limit_point is not None:
        _verify_point(problem, certificate.limit_point, "the limit point", closure=True)
    if certificate.ray is not None:
        _verify_ray(problem, certificate.ray)
    if certificate.duals is not None:
        objective = _objective_of(problem)
        point = certificate.model if certificate.limit_point is None else certificate.limit_point
        if evaluate(objective.terms, point or {}) + objective.constant != certificate.objective:
            raise CheckFailed("the point does not give the stated objective value")
        _require_names(certificate.duals, (c.name for c in problem.constraints), "the duals")
        costs = CHECKED_COSTS[certificate] = reduced_costs(problem, objective, certificate.duals)
        bound, strict = _dual_bound(problem, objective, costs)
        if bound != certificate.objective:
            raise CheckFailed(f"the duals bound the objective by {bound}, not by its stated value")
        if status == "unattained" and not strict:
            raise CheckFailed("no strict constraint has a dual, so the optimum may be attained")


def _verify_formulas(certificate: Certificate) -> None:
    problem, model, truths = certificate.problem, certificate.model, certificate.truths
    if model is not None:
        _verify_point(problem, model, "the model", closure=False)
        _require_all(problem.formulas, values_of(problem.formulas, model, truths), "the model")
        if certificate.objective is not None:
            [value] = values_of([_objective_of(problem)], model, truths)
            gap = (certificate.objective - value) * _objective_of(problem).sign
            if gap < 0 or (gap == 0) != (certificate.status == "optimal"):
                raise CheckFailed("the model does not fit the stated objective value")
        if certificate.ray is not None or certificate.limit_point is not None:
            _verify_line(certificate, model)
    if certificate.proof is not None:
        refutation_of(certificate)


def _verify_line(certificate: Certificate, model: Point) -> None:
    """Far out on the ray, or close to the limit point on the way to the model, all are models."""
    problem, ray, end = certificate.problem, certificate.ray, certificate.limit_point
    what, given = ("the limit point", end or {}) if ray is None else ("the ray", ray)
    _require_names(given, problem.variables, what)
    line = {x: (a, model[x] - a if ray is None else model[x]) for x, a in given.items()}
    objective, assertions = _objective_of(problem), assertions_of(problem)
    (lead, _), *holds = values_along(
        [objective, *assertions], line, certificate.truths, is_ray=ray is not None
    )
    _require_all(assertions, holds, what)
    if ray is None and lead != certificate.objective:
        raise CheckFailed("the limit point does not give the stated objective value")
    if ray is not None and lead * objective.sign <= 0:
        raise CheckFailed("the objective does not improve along the ray")


def _require_all(formulas: Iterable[Logical], truths: Iterable[object], what: str) -> None:
    for formula, holds in zip(formulas, truths, strict=True):
        if not holds:
            raise CheckFailed(f"{what} violates {formula.name!r}")


def refutation_of(certificate: Certificate) -> Refutation:
    """The checked proof that the problem has no model, or none that beats the stated value."""
    problem, claims = certificate.problem, []
    if certificate.objective is not None:
        goal = _objective_of(problem)
        claims.append(goal.beyond(certificate.objective, certificate.status == "optimal"))
    return Refutation(certificate.proof or {}, [*assertions_of(problem), *claims])


def _objective_of(problem: Problem) -> Objective:
    if problem.objective is None:
        raise CheckFailed("the problem has no objective")
    return problem.objective


def _require_names(given: Iterable[str], due: Iterable[str | None], what: str) -> None:
    if differing := set(due).symmetric_difference(given):
        raise CheckFailed(f"{what} and the problem differ in the name {min(differing, key=str)!r}")


def _verify_point(problem: Problem, point: Point, what: str, closure: bool) -> None:
    _require_names(point, problem.variables, what)
    numerators, unit = over_one_denominator(point, if_short=True)
    value_of = evaluator(numerators)
    for constraint in chain(problem.bounds, problem.constraints):
        terms, lower, upper = constraint.terms, constraint.lower, constraint.upper
        is_single = len(terms) == 1
        value = terms[0][1] * point[terms[0][0]] if is_single else value_of(terms)
        for side, limit in ((LOWER, lower), (UPPER, upper)):
            if limit is not None:
                end = limit.value if is_single else limit.value * unit
                is_beyond = value > end if side is UPPER else value < end
                if is_beyond or (limit.strict and not closure and value == end):
                    raise CheckFailed(
                        f"{what} violates the {side.word} side of {constraint.name!r}"
                    )


def _verify_ray(problem: Problem, ray: Point) -> None:
    _require_names(ray, problem.variables, "the ray")
    for constraint in chain(problem.bounds, problem.constraints):
        slope = evaluate(constraint.terms, ray)
        for side, _ in constraint.limits():
            if slope * side > 0:
                raise CheckFailed(f"the ray runs into the {side.word} side of {constraint.name!r}")
    objective = _objective_of(problem)
    if evaluate(objective.terms, ray) * objective.sign <= 0:
        raise CheckFailed("the objective does not improve along the ray")


def reduced_costs(problem: Problem, objective: Objective, duals: Point) -> Costs:
    """What the duals leave of the objective, for the bounds section to take.

    Returned are its numerators, those of the duals, and their common denominator.
    """
    weights, unit = over_one_denominator(duals, if_short=True)
    reduced = dict.fromkeys(problem.variables, ZERO) | {x: c * unit for x, c in objective.terms}
    for constraint in problem.constraints:
        if weight := weights[constraint.name or ""]:
            for x, a in constraint.terms:
                reduced[x] -= a * weight
    return reduced, weights, unit


def dual_summands(
    problem: Problem, objective: Objective, duals: Point
) -> tuple[list[tuple[Constraint, Side, Limit, mpq]], mpz]:
    """The sides that add up to a bound on the objective, and the unit of their signed weights."""
    _require_names(duals, (c.name for c in problem.constraints), "the duals")
    costs = reduced_costs(problem, objective, duals)
    return _summands(problem, objective, costs), costs[2]


def _summands(
    problem: Problem, objective: Objective, costs: Costs
) -> list[tuple[Constraint, Side, Limit, mpq]]:
    bounds, (reduced, weights, _) = {bound.name: bound for bound in problem.bounds}, costs
    weighted = [(c, mpq(weights[c.name or ""])) for c in problem.constraints]
    weighted += [(bounds[x] if x in bounds else _free(x), c) for x, c in reduced.items() if c]
    summands, is_maximum = [], objective.sign > 0
    for constraint, weight in weighted:
        if weight:
            side = UPPER if (weight > ZERO) == is_maximum else LOWER
            if (limit := constraint.limit(side)) is None:
                raise CheckFailed(f"the duals need a {side.word} limit on {constraint.name!r}")
            summands.append((constraint, side, limit, weight))
    return summands


def _free(x: str) -> Constraint:
    return Constraint((), name=x)


def _dual_bound(problem: Problem, objective: Objective, costs: Costs) -> tuple[mpq, bool]:
    """The value that no solution can beat, and whether none can even reach it."""
    summands, unit = _summands(problem, objective, costs), costs[2]
    total = added([weight * limit.value for _, _, limit, weight in summands if limit.value])
    return objective.constant + total / unit, any(limit.strict for _, _, limit, _ in summands)


def _verify_farkas(problem: Problem, farkas: tuple[Multiplier, ...]) -> None:
    left: defaultdict[str, mpq] = defaultdict(mpq)
    for constraint, side, _, weight in farkas_summands(problem, farkas):
        for x, a in constraint.terms:
            left[x] += weight * side * a
    right, strict = farkas_total(problem, farkas)
    if remaining := [x for x, a in left.items() if a]:
        raise CheckFailed(f"{remaining[0]!r} does not cancel in the Farkas sum")
    if right > 0 or (right == 0 and not strict):
        raise CheckFailed(f"the Farkas sum is 0 {'<' if strict else '≤'} {right}, which is true")


def farkas_total(problem: Problem, farkas: tuple[Multiplier, ...]) -> tuple[mpq, bool]:
    """The right side of the sum, and whether its relation is strict."""
    limits = [(weight * side, limit) for _, side, limit, weight in farkas_summands(problem, farkas)]
    return sum((factor * limit.value for factor, limit in limits), ZERO), any(
        limit.strict for _, limit in limits
    )


def farkas_summands(
    problem: Problem, farkas: tuple[Multiplier, ...]
) -> Iterator[tuple[Constraint, Side, Limit, mpq]]:
    constraints = {constraint.name: constraint for constraint in problem.constraints}
    bounds = {bound.name: bound for bound in problem.bounds}
    for entry in farkas:
        named, name = (
            (bounds, entry.variable)
            if entry.constraint is None
            else (constraints, entry.constraint)
        )
        side = Side.UPPER if entry.side == "upper" else Side.LOWER
        limit = named[name].limit(side) if name in named and entry.side == side.word else None
        if limit is None:
            raise CheckFailed(f"the problem has no {entry.side} side of {name!r}")
        if entry.multiplier <= 0:
            raise CheckFailed(f"the multiplier of {name!r} is not positive")
        yield named[name], side, limit, rational(entry.multiplier)
