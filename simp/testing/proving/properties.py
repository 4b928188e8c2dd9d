"""What a step must keep, each as the formula that says that the step breaks it."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from simp.problems.numbers import ZERO
from simp.rules import lemmas
from simp.rules.notation.claims import ClaimText
from simp.state import invariants
from simp.state.invariant import Invariant
from simp.state.quintuple import BOTTOM, DV, TOP, Status
from simp.testing.proving import smt
from simp.testing.proving.reading import Reading
from simp.testing.proving.smt import Formula, Term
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


def properties_of(in_force: Iterable[Invariant[Any]], optimises: bool) -> list[Property]:
    left_out = _IMPLIED if optimises else (*_IMPLIED, invariants.goal_never_falls)
    return [_property(invariant) for invariant in in_force if invariant not in left_out]


def _property(invariant: Invariant[Any]) -> Property:
    if invariant is invariants.goal_never_falls:
        return Property("the goal never falls", invariant, _goal_falls, needs_goal=True)
    if invariant in _BY_HAND:
        return Property(invariant.name, invariant, _BY_HAND[invariant])
    status = _NEEDING_A_GOAL.get(invariant)
    text = invariant.violation if status is None else lemmas.WITH_A_GOAL[status].violation
    if not isinstance(text, ClaimText):
        return Property(invariant.name, invariant, None)
    if text.is_measure:
        return Property(
            invariant.name, invariant, _rising(text), None, text.needs_goal, text.tree.under
        )

    def holds(state: Symbols) -> Formula:
        if text.needs_goal and state.goal is None:
            return state.s is not status
        reading = _reading(text, state)
        return smt.both(reading.holds(text.tree.body, reading.names(), True), *reading.demands)

    def is_broken(before: Symbols, rule: str, after: Symbols) -> Formula:
        now = holds(after)
        return now != holds(before) and smt.denied(now)

    return Property(invariant.name, invariant, is_broken, holds, text.needs_goal)


def _reading(text: ClaimText, state: Symbols) -> Reading:
    return Reading(state, {definition.name: definition for definition in text.definitions})


def _rising(text: ClaimText) -> Callable[[Symbols, str, Symbols], Formula]:
    def is_broken(before: Symbols, rule: str, after: Symbols) -> Formula:
        tree = text.tree
        if text.needs_goal and before.goal is None:
            return False
        then, now = _reading(text, before), _reading(text, after)
        given = tree.given is None or then.holds(tree.given, then.names(), True)
        falls: Formula = False
        for term in reversed(text.terms):
            old, new = (own.term(term, own.names(), given) for own in (then, now))
            is_tied = smt.both(smt.compared("=", new, old), falls)
            falls = smt.any_of([smt.compared("<", new, old), is_tied])
        return smt.denied(smt.both(smt.implies(given, falls), *then.demands, *now.demands))

    return is_broken


def _other_equations(before: Symbols, rule: str, after: Symbols) -> Formula:
    """Each solution of one system solves the other."""
    if after.E is before.E:
        return False
    pairs = ((before, after), (after, before))
    return smt.any_of(smt.denied(b.is_solved_by(a.solution("m"))) for a, b in pairs)


def _other_solutions(before: Symbols, rule: str, after: Symbols) -> Formula:
    point = before.solution("m")
    then, now = ((*state.B, *state.S) for state in (before, after))
    differs = smt.any_of(
        smt.both(satisfied(held, point), smt.denied(satisfied(changed, point)))
        for held, changed in ((now, after.lost), (then, after.gained))
    )
    return differs and smt.both(differs, *_monotonic(before, point))


def _monotonic(state: Symbols, point: list[Term]) -> Iterator[Formula]:
    """Truths that Z3 is slow to think of: a·y is on the side of a·c that a and y ∘ c say."""
    for row in state.E.values():
        for y, _, c, *_ in [slot for slot in (*state.B, *state.S) if slot.variable in row]:
            gap, products = smt.minus(point[y], c), [smt.times(row[y], v) for v in (point[y], c)]
            yield smt.implies(smt.compared("=", row[y], ZERO), f"(= {products[0]} 0.0)")
            for sign in "<>":
                is_so = smt.compared(sign, smt.times(row[y], gap), ZERO)
                yield smt.denied(smt.differ(is_so, smt.compared(sign, *products)))


def _has_a_model(before: Symbols, rule: str, after: Symbols) -> Formula:
    """Any solution of E is β plus another, and rules argue by how far that is from β."""
    point: list[Term] = list(map(smt.total, zip(after.beta, after.solution("m"), strict=True)))
    return after.s is BOTTOM and satisfied((*after.B, *after.S), point)


def _breaks_dv(before: Symbols, rule: str, after: Symbols) -> Formula:
    def violates(state: Symbols, x: int) -> Formula:
        own = [slot for slot in state.S if slot.variable == x]
        return x not in state.E and smt.denied(satisfied(own, state.beta))

    def is_excused(x: int) -> Formula:
        if before.s is not DV or x not in before.E:
            return before.s is DV and violates(before, x)
        own = [b for b in after.S if b.variable == x and rule in ("FixDepVar<=", "FixDepVar>=")]
        return smt.any_of(
            smt.both(b.present, smt.compared("=", b.limit, after.beta[x])) for b in own
        )

    return after.s is DV and smt.any_of(
        smt.both(violates(after, x), smt.denied(is_excused(x))) for x in after.variables
    )


def _goal_falls(before: Symbols, rule: str, after: Symbols) -> Formula:
    if before.goal is None or before.s is not TOP or after.s is not TOP:
        return False
    gain = smt.minus(after.beta[before.goal], before.beta[before.goal])
    return smt.both(smt.compared("<", gain, ZERO), *(smt.denied(b.present) for b in before.B))


_BY_HAND: dict[Invariant[Any], Callable[[Symbols, str, Symbols], Formula]] = {
    invariants.same_solutions: _other_equations,
    invariants.bounds_kept: _other_solutions,
    invariants.bottom_promise: _has_a_model,
    invariants.dv_promise: _breaks_dv,
}
_NEEDING_A_GOAL = {
    lemmas.optimal_promise: Status.OPTIMAL,
    lemmas.unbounded_promise: Status.UNBOUNDED,
}
