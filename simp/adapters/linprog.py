"""`linprog`: SciPy's interface, with exact numbers."""

import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

from simp.certificates.verify import reduced_costs
from simp.engine.run import Step
from simp.errors import InputError
from simp.methods import METHODS, MethodLike, load_method
from simp.plan import Invariants, Rules
from simp.problems.constraints import Constraint, Limit, Objective, Terms, evaluate, variable_bound
from simp.problems.numbers import ZERO, rational, to_fraction
from simp.problems.problem import Problem
from simp.result import Result
from simp.solving import solve
from simp.state.values import parts
from simp.strategy.catalogue import fastest
from simp.strategy.loading import StrategyLike

_SCIPY_METHODS = ("highs", "highs-ds", "highs-ipm", "simplex", "revised simplex", "interior-point")
_STATUSES = {
    "optimal": (0, "The optimum was found and certified."),
    "step-limit": (1, "The step limit was reached."),
    "time-limit": (1, "The time limit was reached."),
    "unsat": (2, "The problem is infeasible."),
    "unbounded": (3, "The problem is unbounded."),
}


class OptimizeResult(dict[str, Any]):
    """A dictionary whose keys are also attributes, as in SciPy."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: MethodLike = "general",
    callback: Callable[[OptimizeResult], object] | None = None,
    options: Mapping[str, Any] | None = None,
    x0: Any = None,
    integrality: Any = None,
    *,
    strategy: StrategyLike | None = None,
    rules: Rules = (),
    invariants: Invariants = (),
) -> OptimizeResult:
    """Minimise c·x subject to A_ub·x ≤ b_ub, A_eq·x = b_eq and the bounds.

    >>> answer = linprog([-1, -1], A_ub=[[3, 1], [1, 3]], b_ub=[1, 0.5])
    >>> answer.fun, answer.x
    (Fraction(-3, 8), [Fraction(5, 16), Fraction(1, 16)])
    """
    if integrality is not None and any(_flat(integrality)):
        raise InputError("integrality is not supported")
    if isinstance(method, str) and method.lower() in _SCIPY_METHODS:
        method = "general"
    calculus = load_method(method)
    if strategy is None:
        strategy = fastest() if isinstance(method, str) and method in METHODS else "reasonable"
    costs = list(map(rational, _flat(c)))
    names = [f"x{j}" for j in range(len(costs))]
    upper = [
        Constraint(t, None, Limit(b), f"ub{i}")
        for i, (t, b) in enumerate(_rows(A_ub, b_ub, names, "ub"))
    ]
    equal = [
        Constraint(t, Limit(b), Limit(b), f"eq{i}")
        for i, (t, b) in enumerate(_rows(A_eq, b_eq, names, "eq"))
    ]
    ends = _bounds(bounds, len(names))
    objective = Objective("minimize", tuple(zip(names, costs, strict=True)))
    problem = Problem.of(
        [objective, *upper, *equal],
        bounds=(
            variable_bound(x, *pair)
            for x, pair in zip(names, ends, strict=True)
            if pair != (None, None)
        ),
    )
    result = solve(
        problem,
        method=method,
        strategy=strategy,
        rules=rules,
        invariants=invariants,
        max_steps=(options or {}).get("maxiter"),
        timeout=(options or {}).get("time_limit"),
        on_step=None if callback is None else _reporter(callback, objective, calculus.name),
    )
    return _as_scipy(result, objective, upper, equal, ends)


def _as_scipy(
    result: Result,
    objective: Objective,
    upper: list[Constraint],
    equal: list[Constraint],
    ends: list[tuple[mpq | None, mpq | None]],
) -> OptimizeResult:
    if result.reason == "interrupted":
        raise KeyboardInterrupt
    status, message = _STATUSES.get(
        result.reason or result.status, (4, f"No answer: {result.reason}.")
    )
    answer = OptimizeResult(dict.fromkeys(("x", "fun", "slack", "con")))
    answer.update(
        success=status == 0, status=status, message=message, nit=result.stats.pivots, result=result
    )
    answer.update(
        {
            key: OptimizeResult(residual=None, marginals=None)
            for key in ("ineqlin", "eqlin", "lower", "upper")
        }
    )
    found = result.certificate
    if found is None or found.model is None or found.duals is None:
        return answer
    model, duals = found.model, found.duals
    answer.update(x=_fractions(model.values()), fun=result.objective)
    for key, short, rows in (("ineqlin", "slack", upper), ("eqlin", "con", equal)):
        answer[short] = _fractions(
            row.upper.value - evaluate(row.terms, model) for row in rows if row.upper
        )
        answer[key].update(
            residual=answer[short], marginals=_fractions(duals[row.name or ""] for row in rows)
        )
    numerators, _, unit = reduced_costs(found.problem, objective, duals)
    reduced = [numerator / unit for numerator in numerators.values()]
    for index, (key, sign) in enumerate((("lower", 1), ("upper", -1))):
        limits = zip(model.values(), (pair[index] for pair in ends), strict=True)
        answer[key].update(
            residual=[
                math.inf if end is None else to_fraction((x - end) * sign) for x, end in limits
            ],
            marginals=_fractions(cost if cost * sign > 0 else ZERO for cost in reduced),
        )
    return answer


def _reporter(
    callback: Callable[[OptimizeResult], object], objective: Objective, method: str
) -> Callable[[Step], None]:
    if method not in ("simp", "general"):
        raise InputError("a callback needs the method simp or general")
    pivots = 0

    def report(step: Step) -> None:
        nonlocal pivots
        if step.move.pivots:
            pivots += step.move.pivots
            state = step.after
            point = {
                x: parts(state.beta[y])[0]
                for (x, _), y in zip(objective.terms, state.variables, strict=False)
            }
            fun = to_fraction(evaluate(objective.terms, point))
            phase = 2 if state.s == "⊤" else 1
            callback(OptimizeResult(x=_fractions(point.values()), fun=fun, nit=pivots, phase=phase))

    return report


def _fractions(values: Iterable[mpq]) -> list[Fraction]:
    return list(map(to_fraction, values))


def _listed(array: Any) -> Any:
    """Nested lists. Elements of NumPy arrays stay as they are: float32(0.1) is still 1/10."""
    array = array.toarray() if hasattr(array, "toarray") else getattr(array, "A", array)
    is_sequence = (
        isinstance(array, Iterable) and not isinstance(array, str) and getattr(array, "ndim", True)
    )
    if is_sequence:
        return [_listed(item) for item in array]
    return array[()] if getattr(array, "ndim", None) == 0 else array


def _flat(array: Any) -> list[Any]:
    nested = _listed(array)
    return (
        [item for part in nested for item in _flat(part)] if isinstance(nested, list) else [nested]
    )


def _rows(A: Any, b: Any, names: list[str], kind: str) -> list[tuple[Terms, mpq]]:
    rows, rights = [] if A is None else _listed(A), [] if b is None else _flat(b)
    if not isinstance(rows, list) or not all(
        isinstance(row, list) and len(row) == len(names) for row in rows
    ):
        raise InputError(f"A_{kind} must have two dimensions, and a column for each entry of c")
    if len(rows) != len(rights):
        raise InputError(f"b_{kind} has {len(rights)} entries, but A_{kind} has {len(rows)} rows")
    return [
        (
            tuple((x, rational(a)) for x, a in zip(names, row, strict=True) if a != 0),
            rational(right),
        )
        for row, right in zip(rows, rights, strict=True)
    ]


def _bounds(bounds: Any, count: int) -> list[tuple[mpq | None, mpq | None]]:
    pairs = _listed((0, None) if bounds is None else bounds) or [0, None]
    if isinstance(pairs, list) and not isinstance(pairs[0], list):
        pairs = [pairs]
    if (
        not isinstance(pairs, list)
        or len(pairs) not in (1, count)
        or any(not isinstance(p, list) or len(p) != 2 for p in pairs)
    ):
        raise InputError("bounds must be one pair (min, max), or a pair for each entry of c")

    def end(value: Any, absent: float) -> mpq | None:
        return None if value is None or value == absent or value != value else rational(value)

    ends = [(end(low, -math.inf), end(high, math.inf)) for low, high in pairs]
    return ends * count if len(ends) == 1 else ends
