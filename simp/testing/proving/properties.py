"""What a step must keep, each as the formula that says that the step breaks it."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from simp.rules import lemmas
from simp.rules.notation.claims import ClaimText
from simp.rules.notation.plan import Part, leaves, may_be_undefined
from simp.state import invariants
from simp.state.invariant import Invariant
from simp.state.quintuple import BOTTOM, DV, TOP, Status
from simp.testing.proving import pairs, smt
from simp.testing.proving.implied import is_solution, is_unfounded
from simp.testing.proving.reading import Case, Reading
from simp.testing.proving.smt import Formula
from simp.testing.proving.symbols import Symbols, satisfied

#: The first two hold if the operations are defined, and the third follows from Lemma 6.2.7 (v).
#: The others speak of how a state is stored.
_IMPLIED = (
    invariants.one_equation_each,
    lemmas.solved_form,
    invariants.basis_determines_equations,
    invariants.indexes_agree,
    invariants.columns_agree,
)


class Property(NamedTuple):
    name: str
    invariant: Invariant[Any]
    #: From the state before, the rule's name and the state after. None if it is in Python.
    is_broken: Callable[[Symbols, str, Symbols], Formula] | None
    #: If it speaks of one state: that it holds there.
    holds: Callable[[Symbols], Formula] | None = None
    needs_goal: bool = False
    #: The rules that a measure speaks of, unless it speaks of all.
    under: tuple[str, ...] = ()
    #: That a measure speaks of the steps from this state.
    is_given: Callable[[Symbols], Formula] = lambda state: True
    tells_delta: bool = False


def tells_delta(part: Part) -> bool:
    """Whether it can tell δ from a small rational: by name, or by a product or a quotient."""
    return "δ" in leaves(part) or may_be_undefined(part)


def properties_of(in_force: Iterable[Invariant[Any]], optimises: bool) -> list[Property]:
    left_out = _IMPLIED if optimises else (*_IMPLIED, invariants.goal_never_falls)
    return [_property(invariant) for invariant in in_force if invariant not in left_out]


def _property(invariant: Invariant[Any]) -> Property:
    if invariant is invariants.goal_never_falls:
        return Property("the goal never falls", invariant, _goal_falls, needs_goal=True)
    if invariant in _BY_HAND:
        return Property(invariant.name, invariant, _BY_HAND[invariant])
    status = NEEDING_A_GOAL.get(invariant)
    text = invariant.violation if status is None else lemmas.WITH_A_GOAL[status].violation
    if not isinstance(text, ClaimText):
        return Property(invariant.name, invariant, None)
    if text.is_measure:
        return _measure(invariant, text)

    condition, _ = text.lowered

    def holds(state: Symbols) -> Formula:
        if text.needs_goal and state.goal is None:
            return state.s is not status
        return Reading(state).truth(condition, {}).holds

    def is_broken(before: Symbols, rule: str, after: Symbols) -> Formula:
        now = holds(after)
        return now != holds(before) and smt.denied(now)

    return Property(
        invariant.name,
        invariant,
        is_broken,
        holds,
        text.needs_goal,
        tells_delta=tells_delta(condition),
    )


def _measure(invariant: Invariant[Any], text: ClaimText) -> Property:
    condition, terms = text.lowered

    def given(state: Symbols) -> Case:
        if text.needs_goal and state.goal is None:
            return Case(False)
        return Reading(state).truth(condition, {})

    def is_broken(before: Symbols, rule: str, after: Symbols) -> Formula:
        if (case := given(before)).may_hold is False:
            return False
        falls: Formula = False
        faults = [case.doubt]
        for term in reversed(terms):
            old, new = (Reading(state).term(term, {}) for state in (before, after))
            is_tied = smt.both(pairs.compared("=", new.pair, old.pair), falls)
            falls = smt.any_of([pairs.compared("<", new.pair, old.pair), is_tied])
            faults += [old.is_undefined, new.is_undefined]
        return smt.both(case.may_hold, smt.any_of([smt.denied(falls), *faults]))

    return Property(
        invariant.name,
        invariant,
        is_broken,
        needs_goal=text.needs_goal,
        under=text.under,
        is_given=lambda state: given(state).may_hold,
        tells_delta=tells_delta(text.lowered),
    )


def _other_equations(before: Symbols, rule: str, after: Symbols) -> Formula:
    """Each solution of one system solves the other."""
    if after.E is before.E:
        return False
    ways = ((before, after), (after, before))
    return smt.any_of(smt.denied(b.is_solved_by(a.solution("m"))) for a, b in ways)


def _has_a_model(before: Symbols, rule: str, after: Symbols) -> Formula:
    """Any solution of E is β plus another, and rules argue by how far that is from β."""
    point = [smt.total([b.c, m]) for b, m in zip(after.beta, after.solution("m"), strict=True)]
    return after.s is BOTTOM and is_solution((*after.B, *after.S), point)


def _breaks_dv(before: Symbols, rule: str, after: Symbols) -> Formula:
    def violates(state: Symbols, x: int) -> Formula:
        own = [slot for slot in state.S if slot.variable == x]
        return x not in state.E and smt.denied(satisfied(own, state.beta))

    def is_excused(x: int) -> Formula:
        if before.s is not DV or x not in before.E:
            return before.s is DV and violates(before, x)
        own = [b for b in after.S if b.variable == x and rule in ("FixDepVar<=", "FixDepVar>=")]
        return smt.any_of(
            smt.both(b.present, pairs.compared("=", b.limit, after.beta[x])) for b in own
        )

    return after.s is DV and smt.any_of(
        smt.both(violates(after, x), smt.denied(is_excused(x))) for x in after.variables
    )


def _goal_falls(before: Symbols, rule: str, after: Symbols) -> Formula:
    if before.goal is None or before.s is not TOP or after.s is not TOP:
        return False
    gain = pairs.minus(after.beta[before.goal], before.beta[before.goal])
    return smt.both(
        pairs.compared("<", gain, pairs.NOUGHT), *(smt.denied(b.present) for b in before.B)
    )


_BY_HAND: dict[Invariant[Any], Callable[[Symbols, str, Symbols], Formula]] = {
    invariants.same_solutions: _other_equations,
    invariants.bounds_kept: is_unfounded,
    invariants.bottom_promise: _has_a_model,
    invariants.dv_promise: _breaks_dv,
}
NEEDING_A_GOAL = {
    lemmas.optimal_promise: Status.OPTIMAL,
    lemmas.unbounded_promise: Status.UNBOUNDED,
}
