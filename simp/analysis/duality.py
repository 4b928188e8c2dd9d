"""The dual of a linear program."""

from gmpy2 import mpq

from simp.errors import InputError
from simp.problems.constraints import Constraint, Limit, Objective, Side, variable_bound
from simp.problems.names import fresh_name
from simp.problems.numbers import ZERO
from simp.problems.problem import Problem


def dual(problem: Problem) -> Problem:
    """The dual of a linear program.

    Args:
        problem: A conjunction with an objective and without strict constraints.

    Returns:
        A problem with a variable for each limit and a constraint for each variable, under the same
        names. At its optimum, each variable is the rate at which the original optimum changes with
        that limit.

    >>> print(dual(simp.parse("max 3x + y; labour: x + 2y <= 4; x >= 0")))
    minimize 4 labour
    x: labour >= 3
    y: 2 labour = 1
    labour >= 0
    """
    if not problem.is_conjunction:
        raise InputError("only a conjunction of constraints has a dual")
    objective = problem.objective or Objective("maximize", ())
    columns: dict[str, list[tuple[str, mpq]]] = {x: [] for x in problem.variables}
    #: For a variable with x ≥ 0 or x ≤ 0: the side of that limit.
    signs: dict[str, Side] = {}
    costs: dict[str, mpq] = {}
    bounds = []
    for in_section, group in ((False, problem.constraints), (True, problem.bounds)):
        for constraint in group:
            terms = [term for term in constraint.terms if term[1]]
            limits = list(constraint.limits())[: 1 if constraint.is_equation else 2]
            for side, (value, strict) in limits:
                if strict:
                    raise InputError(f"a strict constraint has no dual: {constraint}")
                is_sign = len(terms) == 1 and not value and not constraint.is_equation
                if is_sign and terms[0][0] not in signs:
                    signs[terms[0][0]] = side if terms[0][1] > 0 else side.opposite
                    continue
                suffix = f".{side.word}" if in_section or len(limits) == 2 else ""
                name = fresh_name(f"{constraint.name}{suffix}", costs)
                costs[name] = value
                for x, a in terms:
                    columns[x].append((name, a))
                if not constraint.is_equation:
                    ends = (ZERO, None) if side * objective.sign > 0 else (None, ZERO)
                    bounds.append(variable_bound(name, *ends))

    coefficients, rows = dict(objective.terms), []
    for x, column in columns.items():
        limit = Limit(coefficients.get(x, ZERO))
        facing = signs[x] * objective.sign if x in signs else 0
        rows.append(
            Constraint(
                tuple(column), limit if facing <= 0 else None, limit if facing >= 0 else None, x
            )
        )
    goal = Objective(
        "minimize" if objective.sign > 0 else "maximize", tuple(costs.items()), objective.constant
    )
    return Problem.of(
        [goal, *rows], bounds=bounds, name=f"{problem.name}-dual" if problem.name else ""
    )
