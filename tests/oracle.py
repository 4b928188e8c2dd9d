"""Z3 as a second opinion."""

import z3

from simp.problems.formula import Conditional, Formula


def z3_variable(x):
    if not isinstance(x, Conditional):
        return z3.Real(x)
    then, otherwise = (z3_sum(t.terms) + z3.RealVal(str(t.constant)) for t in (x.then, x.otherwise))
    return z3.If(z3_constraint(x.condition), then, otherwise)


def z3_sum(terms):
    return z3.Sum([z3.RealVal(0), *(z3.RealVal(str(a)) * z3_variable(x) for x, a in terms)])


def z3_constraint(constraint):
    if isinstance(constraint, Formula):
        connectives = {"and": z3.And, "or": z3.Or, "not": z3.Not, "xor": z3.Xor, "ite": z3.If}
        operands = map(z3_constraint, constraint.operands)
        return (
            z3.Bool(constraint.symbol)
            if constraint.symbol
            else connectives[constraint.connective](*operands)
        )
    sides = []
    for side, limit in constraint.limits():
        excess = int(side) * (z3_sum(constraint.terms) - z3.RealVal(str(limit.value)))
        sides.append(excess < 0 if limit.strict else excess <= 0)
    return z3.And(sides)


def z3_status(problem, *extra):
    solver = z3.Solver()
    solver.add(
        *map(z3_constraint, (*problem.constraints, *problem.bounds, *problem.formulas)), *extra
    )
    return str(solver.check())


def z3_confirms(problem, status, value):
    """Whether this is the problem's status and optimum, by satisfiability questions alone."""
    if status == "unsat" or problem.objective is None:
        return z3_status(problem) == status
    objective = problem.objective
    gain = objective.sign * (z3_sum(objective.terms) + z3.RealVal(str(objective.constant)))
    if status == "unbounded":
        return z3_status(problem, gain > 10**400) == "sat"
    best, tiny = objective.sign * z3.RealVal(str(value)), z3.Q(1, 10**400)
    verdicts = [
        z3_status(problem, claim) for claim in (gain > best, gain == best, gain > best - tiny)
    ]
    return verdicts == ["unsat", "sat" if status == "optimal" else "unsat", "sat"]
