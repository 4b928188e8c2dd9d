"""Z3 as a second opinion."""

import z3


def z3_sum(terms):
    return z3.Sum([z3.RealVal(0), *(z3.RealVal(str(a)) * z3.Real(x) for x, a in terms)])


def z3_constraint(constraint):
    sides = []
    for side, limit in constraint.limits():
        excess = int(side) * (z3_sum(constraint.terms) - z3.RealVal(str(limit.value)))
        sides.append(excess < 0 if limit.strict else excess <= 0)
    return z3.And(sides)


def z3_status(problem, *extra):
    solver = z3.Solver()
    solver.add(*map(z3_constraint, (*problem.constraints, *problem.bounds)), *extra)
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
