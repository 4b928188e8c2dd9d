"""What other solvers report beside a solution: activities and reduced costs."""

from collections.abc import Mapping

from gmpy2 import mpq, mpz

from simp.certificates.certificate import Certificate
from simp.certificates.verify import CHECKED_COSTS, reduced_costs
from simp.problems.constraints import evaluator
from simp.problems.numbers import Memo, over_one_denominator


def activities_of(answer: Certificate) -> dict[str, mpq] | None:
    if answer.model is None:
        return None
    point, unit = over_one_denominator(answer.model, if_short=True)
    value_of = evaluator(point)
    sums = {row.name or "": value_of(row.terms) for row in answer.problem.constraints}
    return _divided(sums, unit)


def reduced_costs_of(answer: Certificate) -> Mapping[str, mpq] | None:
    """Where a problem has no bounds section, its constraints x ≥ 0 and x ≤ 0 stand for one."""
    problem, model = answer.problem, answer.limit_point or answer.model
    if answer.duals is None or model is None or problem.objective is None:
        return None
    rows = () if problem.bounds else problem.constraints
    signs = [row.name for row in rows if len(row.terms) == 1 and not model[row.terms[0][0]]]
    duals = {**answer.duals, **{name or "": mpq(0) for name in signs}}
    known = None if signs else CHECKED_COSTS.get(answer)
    numerators, _, unit = known or reduced_costs(problem, problem.objective, duals)
    return _divided(numerators, unit)


def _divided(numerators: Mapping[str, mpq], unit: mpz) -> dict[str, mpq]:
    """Many are equal, and reducing a long fraction takes much longer than looking it up."""
    quotient = Memo[mpq, mpq](lambda numerator: numerator / unit).__getitem__
    values = numerators.values() if unit == 1 else map(quotient, numerators.values())
    return dict(zip(numerators, values, strict=True))
