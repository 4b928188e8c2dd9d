"""The invariants of ⇒SIMP: Lemmas 6.2.7 and 6.2.8, and what each status promises.

Those that the notation can say are in lemmas.rules.
"""

from typing import Any

from attrs import evolve

from simp.rules.notation.declared import Declared
from simp.state.invariant import Invariant, Trail
from simp.state.invariants import (
    basis_determines_equations,
    bottom_promise,
    bounds_kept,
    columns_agree,
    dv_promise,
    goal_never_falls,
    independents_stay_put,
    indexes_agree,
    one_equation_each,
    same_solutions,
)
from simp.state.quintuple import State, Status

LEMMAS = Declared.shipped(__file__, {})


def _promise_of(status: Status) -> Invariant[Any]:
    """Its text speaks of the goal, and so says nothing of a problem that has none."""
    written: Invariant[Any] = LEMMAS[f"Status {status}"]

    def violation(state: State, trail: Trail[State]) -> str | None:
        is_aimless = state.s is status and state.goal is None
        return "there is no goal" if is_aimless else written.violation(state, trail)

    return evolve(written, violation=violation)


solved_form, equations_hold = LEMMAS["Lemma 6.2.7 (ii)"], LEMMAS["Lemma 6.2.7 (iii)"]
independents_at_bounds = LEMMAS["Lemma 6.2.7 (iv)"]
independent_fixes_end = LEMMAS["Lemma 6.2.8 (iv)"]
top_promise, printed_dv_promise = LEMMAS["Status ⊤"], LEMMAS["Status DV as printed"]
optimal_promise, unbounded_promise = _promise_of(Status.OPTIMAL), _promise_of(Status.UNBOUNDED)

INVARIANTS: tuple[Invariant[Any], ...] = (
    one_equation_each,
    solved_form,
    equations_hold,
    independents_at_bounds,
    same_solutions,
    basis_determines_equations,
    independent_fixes_end,
    top_promise,
    dv_promise,
    bottom_promise,
    bounds_kept,
    indexes_agree,
    columns_agree,
)
OPTIMISATION_INVARIANTS = (optimal_promise, unbounded_promise, goal_never_falls)
#: Those that no answer rests on. The others cannot be given up.
DISPENSABLE = (
    independents_at_bounds,
    independents_stay_put,
    independent_fixes_end,
    dv_promise,
    goal_never_falls,
)
