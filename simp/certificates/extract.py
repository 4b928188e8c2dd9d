"""Reading the evidence off a final state of ⇒SIMP."""

from collections.abc import Iterable

from gmpy2 import mpq

from simp.certificates.certificate import Certificate, Multiplier
from simp.errors import CheckFailed
from simp.rules.printed import FAIL_DEP_VAR, FailBounds
from simp.rules.rule import Move
from simp.state.bounds import Bound
from simp.state.invariants import row_refutes
from simp.state.numbers import ONE, parts, to_fraction
from simp.state.problem import UPPER, Problem, Side
from simp.state.quintuple import BOTTOM, TOP, State
from simp.state.separation import Origin, Separation


def certify(separation: Separation, state: State, last_move: Move | None) -> Certificate:
    problem = separation.problem
    if state.s is BOTTOM:
        weights = (
            (separation.origins[bound], weight) for bound, weight in conflict(state, last_move)
        )
        return Certificate(problem, "unsat", farkas=farkas_of(problem, weights))
    values = rational_values(state)
    model = {name: values[separation.variables[name]] for name in problem.variables}
    return Certificate(problem, "sat", model=model)


def conflict(state: State, failure: Move | None) -> list[tuple[Bound, mpq]]:
    """Bounds with positive weights whose sum, under E, is a false inequality."""
    if failure is None or failure.rule not in (FailBounds, *FAIL_DEP_VAR.values()):
        failure = _some_failure(state)
    if failure.rule is FailBounds:
        return [(bound, ONE) for bound in failure.arguments]
    violated: Bound = failure.arguments[0]
    weighted = [(violated, ONE)]
    for y, a in state.E.row(violated.variable).items():
        blocking = state.S.tightest(y, violated.side if a < 0 else violated.side.opposite)
        if blocking is None:
            raise CheckFailed(f"the status is ⊥, but nothing keeps {y} from repairing {violated}")
        weighted.append((blocking, abs(a)))
    return weighted


def _some_failure(state: State) -> Move:
    """After a user's own rule has led to ⊥, find the reason in the state."""
    for move in FailBounds.moves(state.with_status(TOP)):
        return move
    for bound in state.S:
        if state.E.is_dependent(bound.variable) and row_refutes(state.E, bound, state.S):
            return FAIL_DEP_VAR[bound.side](bound)
    raise CheckFailed("the status is ⊥, but the state shows no contradiction")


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


def rational_values(state: State) -> list[mpq]:
    """β with a rational δ, small enough for every bound in S that β satisfies."""
    delta = ONE
    for bound in state.S:
        c, k = parts((bound.limit - state.beta[bound.variable]) * bound.side)
        if k < 0 < c:
            delta = min(delta, c / -k)
    return [c + k * delta for c, k in map(parts, state.beta)]
