"""The invariants of the methods on dictionaries."""

from typing import Any

from simp.methods.dictionary.state import Dictionary, Phase
from simp.problems.numbers import ZERO
from simp.rules.lemmas import solved_form
from simp.state import invariants
from simp.state.derived import substituted
from simp.state.invariant import Invariant, Trail, invariant


@invariant("Feasibility", "after the start, the basic solution is non-negative, so it is a vertex")
def basic_solution_feasible(state: Dictionary, trail: Trail[Dictionary]) -> str | None:
    negative = [x for x in state.basics() if state.value(x) < 0]
    return f"{negative[0]} is negative" if negative and state.s is not Phase.START else None


@invariant("Held at 0", "a variable that is held at 0 has that value, and 1 stays non-basic")
def held_variables_are_zero(state: Dictionary, trail: Trail[Dictionary]) -> str | None:
    if state.E.is_dependent(state.roles.one):
        return "the constant is basic"
    moved = [x for x in sorted(state.fixed) if state.value(x)]
    return f"{moved[0]} is {state.value(moved[0])}" if moved else None


@invariant(
    "Progress",
    "within a phase the goal never falls, and a pivot marked degenerate keeps it",
    of_step=True,
)
def goal_never_falls(state: Dictionary, trail: Trail[Dictionary]) -> str | None:
    before, goal = trail.before, state.goal
    if before is None or goal is None or before.s is not state.s:
        return None
    change = state.value(goal) - before.value(goal)
    as_marked = {"Pivot": change > 0, "DegeneratePivot": change == 0}.get(
        trail.rule or "", change >= 0
    )
    return None if as_marked else f"it changed by {change}"


@invariant("Multipliers", "ūᵀA = cᵀ, with ū zero outside the defining constraints")
def multipliers_give_objective(state: Dictionary, trail: Trail[Dictionary]) -> str | None:
    if state.goal is None:
        return None
    start = trail.start.E
    combined, c = substituted(state.costs, start), start.row(state.goal)
    differing = [x for x in state.roles.coordinates if combined.get(x, ZERO) != c.get(x, ZERO)]
    return f"they differ at {differing[0]}" if differing else None


DICTIONARY_INVARIANTS: tuple[Invariant[Any], ...] = (
    invariants.one_equation_each,
    solved_form,
    invariants.same_solutions,
    invariants.basis_determines_equations,
    invariants.columns_agree,
    basic_solution_feasible,
    held_variables_are_zero,
    goal_never_falls,
)
