"""From weights on the sides of constraints to the multipliers and duals that users get."""

from collections.abc import Iterable

from gmpy2 import mpq

from simp.certificates.certificate import Certificate, Multiplier
from simp.problems.constraints import LOWER, UPPER, Objective, Side, evaluate
from simp.problems.definitions import Definitions
from simp.problems.numbers import ONE, ZERO, to_fraction
from simp.problems.problem import Problem
from simp.state.separation import Origin


def with_equations(
    definitions: Definitions, weights: Iterable[tuple[Origin, mpq]], objective: Objective | None
) -> list[tuple[Origin, mpq]]:
    """Equations that went into E have no bound to weigh, so their weights are what is missing."""
    listed = list(weights)
    if not definitions.sums:
        return listed
    excess = {} if objective is None else {x: -a * objective.sign for x, a in objective.terms}
    for origin, weight in listed:
        for x, a in origin.constraint.terms:
            excess[x] = excess.get(x, ZERO) + a * origin.side * weight / abs(origin.scale)
    return listed + [
        (Origin(equation, False, UPPER if factor > 0 else LOWER, ONE), abs(factor))
        for equation, factor in definitions.cancelling(excess)
    ]


def farkas_of(problem: Problem, weights: Iterable[tuple[Origin, mpq]]) -> tuple[Multiplier, ...]:
    """Weights on bounds as multipliers at the user's scale, in the problem's order."""
    totals: dict[tuple[int, Side], mpq] = {}
    for origin, weight in weights:
        key = id(origin.constraint), origin.side
        totals[key] = totals.get(key, 0) + weight / abs(origin.scale)
    return tuple(
        Multiplier(
            constraint=None if in_section else constraint.name,
            variable=constraint.name if in_section else None,
            side="upper" if side is UPPER else "lower",
            multiplier=to_fraction(totals[id(constraint), side]),
        )
        for in_section, group in ((False, problem.constraints), (True, problem.bounds))
        for constraint in group
        for side in Side
        if totals.get((id(constraint), side))
    )


def optimum(
    problem: Problem,
    model: dict[str, mpq],
    weights: Iterable[tuple[Origin, mpq]],
    limit_point: dict[str, mpq] | None,
) -> Certificate:
    """`weights` add up to an upper bound on the objective, turned into a maximum."""
    objective = problem.objective
    assert objective is not None
    duals = {constraint.name or "": ZERO for constraint in problem.constraints}
    for origin, weight in weights:
        if not origin.in_bounds_section:
            duals[origin.constraint.name or ""] += (
                objective.sign * origin.side * weight / abs(origin.scale)
            )
    return Certificate(
        problem,
        "optimal" if limit_point is None else "unattained",
        model=model,
        objective=evaluate(objective.terms, limit_point or model) + objective.constant,
        duals=duals,
        limit_point=limit_point,
    )
