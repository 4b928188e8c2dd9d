"""Reading the evidence off a final state of ⇒SIMP."""

from collections.abc import Callable, Iterable
from typing import cast

from gmpy2 import mpq

from simp.certificates.certificate import Certificate
from simp.certificates.weights import farkas_of, optimum, with_equations
from simp.errors import CheckFailed
from simp.problems.constraints import LOWER, UPPER, Objective, Side
from simp.problems.numbers import ONE, ZERO
from simp.rules.extensions.sum_of_infeasibilities import FailSum
from simp.rules.optimisation import Unbounded
from simp.rules.printed import FAIL_DEP_VAR, FailBounds
from simp.rules.rule import Move
from simp.state.bounds import Bound
from simp.state.derived import Weighted, in_given_bounds
from simp.state.equations import Assignment, Row
from simp.state.invariants import row_refutes
from simp.state.quintuple import BOTTOM, TOP, Refuted, State, Status
from simp.state.quotients import signs_of
from simp.state.separation import Origin, Separation
from simp.state.values import Delta, parts
from simp.state.variables import Variable


def certify(separation: Separation, state: State, last_move: Move | None) -> Certificate:
    problem = separation.problem

    def at_origins(bounds: Weighted, objective: Objective | None) -> list[tuple[Origin, mpq]]:
        if unknown := [bound for bound, _ in bounds if bound not in separation.origins]:
            raise CheckFailed(f"the answer rests on {unknown[0]}, which has no reason")
        weights = [(separation.origins[bound], weight) for bound, weight in bounds]
        return with_equations(separation.definitions, weights, objective)

    if state.s is BOTTOM:
        weights = at_origins(conflict(state, last_move), None)
        return Certificate(problem, "unsat", farkas=farkas_of(problem, weights))

    def by_name(value_of: Callable[[Variable], mpq]) -> dict[str, mpq]:
        return {name: value_of(separation.variables[name]) for name in problem.variables}

    model = by_name(rational_values(state).__getitem__)
    if state.goal is None:
        return Certificate(problem, "sat", model=model)
    if state.s is Status.UNBOUNDED:
        ray = _ray(state, last_move)
        return Certificate(
            problem, "unbounded", model=model, ray=by_name(lambda x: ray.get(x, ZERO))
        )

    def needs_a_dual(bound: Bound) -> bool:
        """The bounds section takes what is left over. Reading a long cost takes a gcd."""
        origin = separation.origins.get(bound)
        return origin is None or not origin.in_bounds_section or bool(separation.definitions.sums)

    holding = _holding_back(state, state.costs, UPPER, needs_a_dual)
    weights = at_origins(in_given_bounds(holding), problem.objective)
    unattained = isinstance(state.beta[state.goal], Delta)
    limit_point = by_name(lambda x: parts(state.beta[x])[0]) if unattained else None
    return optimum(problem, model, weights, limit_point)


def _ray(state: State, last_move: Move | None) -> dict[Variable, mpq]:
    if last_move is None or last_move.rule is not Unbounded:
        last_move = next(Unbounded.moves(state.with_status(TOP)), None)
    if last_move is None:
        raise CheckFailed("the status is UNB, but every direction is blocked")
    [y] = last_move.arguments
    way = 1 if state.cost(y) > 0 else -1
    return {x: a * way for x, a in {y: ONE, **state.E.column(y)}.items()}


def _holding_back(
    state: State, row: Row, towards: Side, is_wanted: Callable[[Bound], object] = bool
) -> list[tuple[Bound, mpq]]:
    """The bounds that keep a row from moving that way, weighted by its coefficients."""
    weighted = []
    for (y, a), interval in zip(signs_of(row).items(), state.S.intervals.pick(row), strict=True):
        blocking = interval.upper if (a > 0) == (towards is UPPER) else interval.lower
        if blocking is None:
            raise CheckFailed(f"the status is {state.s}, but {y} can still help")
        if is_wanted(blocking):
            weighted.append((blocking, abs(row[y])))
    return weighted


def conflict(state: State, failure: Move | None) -> Weighted:
    """Bounds of the problem with positive weights whose sum, under E, is a false inequality."""
    if isinstance(state, Refuted):
        return state.conflict
    return in_given_bounds(contradiction(state, failure))


def contradiction(state: State, failure: Move | None) -> list[tuple[Bound, mpq]]:
    """The same in bounds of B ∪ S, which may be derived ones."""
    if failure is None or failure.rule not in (FailBounds, FailSum, *FAIL_DEP_VAR.values()):
        failure = _some_failure(state)
    if failure.rule is FailBounds:
        return [(state.member(bound), ONE) for bound in failure.arguments]
    if failure.rule is FailSum:
        violations = [(state.violated_bound(x), ONE) for x in state.violated]
        return violations + _holding_back(state, state.violation_row(), LOWER)
    violated = state.member(failure.arguments[0])
    return [
        (violated, ONE),
        *_holding_back(state, state.E.row(violated.variable), violated.side.opposite),
    ]


def _some_failure(state: State) -> Move:
    """After a user's own rule has led to ⊥, find the reason in the state."""
    for move in FailBounds.moves(state.with_status(TOP)):
        return move
    for bound in state.S:
        if state.E.is_dependent(bound.variable) and row_refutes(state.E, bound, state.S):
            return FAIL_DEP_VAR[bound.side](bound)
    return FailSum()


def rational_values(state: State) -> list[mpq]:
    """β with a rational δ, small enough for every bound in S that β satisfies."""
    if Delta not in map(type, state.beta):
        return cast(list[mpq], list(state.beta))
    delta = small_enough(state.S, state.beta, ONE)
    return [c + k * delta for c, k in map(parts, state.beta)]


def small_enough(bounds: Iterable[Bound], beta: Assignment, delta: mpq) -> mpq:
    for x, side, limit in bounds:
        if type(limit) is Delta or type(beta[x]) is Delta:
            c, k = parts((limit - beta[x]) * side)
            if k < 0 < c:
                delta = min(delta, c / -k)
    return delta
