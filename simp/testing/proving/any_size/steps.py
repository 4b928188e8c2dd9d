"""The claims of a proof by induction on one step, for every size."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from simp.problems.numbers import ONE, ZERO
from simp.rules import lemmas
from simp.rules.notation.claims import ClaimText
from simp.rules.notation.compiling import RuleText
from simp.rules.notation.plan import Part, Steps
from simp.rules.rule import Rule
from simp.state import invariants
from simp.state.invariant import Invariant
from simp.state.quintuple import TOP, Status
from simp.testing.proving import smt
from simp.testing.proving.any_size import worlds
from simp.testing.proving.any_size.deciding import Claim
from simp.testing.proving.any_size.formulas import Formulas, Unreadable
from simp.testing.proving.any_size.worlds import GOAL, HAS_GOAL, World, exists, for_all, same
from simp.testing.proving.properties import NEEDING_A_GOAL
from simp.testing.proving.smt import Formula

#: `piv` and `upd` keep these by their definitions, wherever they are defined. The last one holds
#: since a step that derives or drops a bound is not read here.
BY_DEFINITION = (lemmas.equations_hold, invariants.same_solutions, invariants.bounds_kept)


class Step:
    """Any move of one rule, from a state of any size."""

    def __init__(self, rule: Rule, formulas: Formulas | None = None, tag: str = "") -> None:
        if not isinstance(rule.text, RuleText):
            raise Unreadable("a rule in Python")
        self.rule, self.lowered = rule, rule.text.lowered
        self.formulas, self.before = formulas or Formulas(), World.named(tag)
        found = self.formulas.solutions(self.before, self.lowered.atoms, {})
        self.constants, self.applies, self.known = found
        self.after, self.is_defined = self.formulas.concluded(
            self.before, self.lowered.operations, self.known
        )

    def term(self, term: Part) -> Any:
        return self.formulas.term(self.before, term, self.known)


class Theory:
    """The invariants that each state has, and what the strategy says of each rule's moves."""

    def __init__(
        self, in_force: Sequence[Invariant[Any]], unrivalled: Mapping[Rule, Steps], optimises: bool
    ) -> None:
        self.in_force, self._unrivalled, self.optimises = in_force, unrivalled, optimises
        self.helpers: list[Invariant[Any]] = []

    def of_a_state(
        self, formulas: Formulas, world: World, tag: str = ""
    ) -> tuple[dict[str, Formula], dict[str, Formula]]:
        """What holds of a state that is not final; and apart from that, each invariant."""
        known: dict[str, Formula] = {}
        for invariant in (*self.in_force, *self.helpers):
            if (
                (text := _text_of(invariant)) is not None
                and not text.is_measure
                and invariant not in NEEDING_A_GOAL
            ):
                try:
                    known[f"{invariant.name}{tag}"] = holds(formulas, world, invariant)
                except Unreadable:
                    continue  # To assume less is safe.
        goes_on = smt.both(smt.denied(world.is_final()), self.optimises or smt.denied(HAS_GOAL))
        return {f"It is a state{tag}": world.is_a_state(), f"It is not final{tag}": goes_on}, known

    def ways(self, step: Step, denial: Mapping[str, Formula]) -> list[Claim]:
        """A proof of any one will do. Most claims need nothing of the strategy."""
        facts, optional = self.of_a_state(step.formulas, step.before)
        facts |= {f"{step.rule.title} applies": step.applies, **denial}
        chosen = {}
        for number, condition in enumerate(self._unrivalled.get(step.rule, ()), 1):
            with suppress(Unreadable):
                formula = step.formulas.truth(step.before, condition, step.known)
                chosen[f"The strategy finds no better move ({number})"] = formula
        plain = Claim(step.constants, facts, optional)
        permitted = plain._replace(optional=optional | chosen)
        return [plain, *_with_extremes(permitted, step.formulas)] if chosen else [plain]

    def of_being_defined(self, rule: Rule) -> list[Claim]:
        step = Step(rule)
        return self.ways(step, {"An operation is undefined": smt.denied(step.is_defined)})[:1]

    def of_keeping(self, rule: Rule, invariant: Invariant[Any]) -> list[Claim]:
        step = Step(rule)
        if invariant in BY_DEFINITION:
            return self.of_being_defined(rule)
        broken = _BY_HAND.get(invariant, lambda step: _is_broken(step, invariant))(step)
        return self.ways(
            step,
            {"Its operations are defined": step.is_defined, f"{invariant.name} is broken": broken},
        )

    def of_the_start(self, invariant: Invariant[Any]) -> list[Claim]:
        world = World.named()._replace(
            value=lambda x: ZERO, in_S=lambda b: False, s=worlds.STATUSES[TOP]
        )
        on_goal = exists(["bb"], smt.both(world.in_B("bb"), same("(owner bb)", GOAL)))
        goal = smt.both(self.optimises, world.is_dependent(GOAL), smt.denied(on_goal))
        # β is 0, which solves E.
        is_kept = invariant is lemmas.equations_hold or holds(Formulas(), world, invariant)
        facts = {"It is a start state": smt.both(world.is_a_state(), smt.implies(HAS_GOAL, goal))}
        return [Claim((), facts | {f"{invariant.name} is broken": smt.denied(is_kept)})]

    def of_progress(self, rules: Sequence[Rule]) -> Iterator[list[Claim]]:
        """A claim for each status, and in ⊤ for each of B = ∅ and B ≠ ∅."""
        for status, is_empty in (("⊤", False), ("⊤", True), ("IV", None), ("DV", None)):
            formulas, denials = Formulas(), dict[str, Formula]()
            world = World.named()._replace(s=worlds.STATUSES[Status(status)])
            if is_empty:
                world = world._replace(in_B=lambda b: False)
            elif is_empty is not None:
                denials["B ≠ ∅"] = exists(["bb"], world.in_B("bb"))
            for rule in [rule for rule in rules if isinstance(rule.text, RuleText)]:
                with suppress(Unreadable):
                    applies = formulas.truth(world, ("exists", rule.text.lowered.atoms), {})  # type: ignore[union-attr]
                    denials[f"{rule.title} does not apply"] = smt.denied(applies)
            facts, optional = self.of_a_state(formulas, world)
            yield _with_extremes(Claim((), facts | denials, optional), formulas)


def _with_extremes(claim: Claim, formulas: Formulas) -> list[Claim]:
    """Each of these axioms makes new bounds from old ones, so Z3 gets few at a time."""
    axioms = list(map(smt.spelled, formulas.extremes.values()))
    of_ratios = [own for own in axioms if "(/ " in own]
    of_limits = [own for own in axioms if own not in of_ratios]
    on_variables = smt.all_of(own for own in of_limits if own.startswith("(not (exists ((v"))
    chosen = dict.fromkeys([*of_ratios[:1], on_variables, *of_ratios, *of_limits])
    name = "A finite set has an extreme member"
    ways = [
        claim._replace(optional={**claim.optional, name: own}) for own in chosen if own is not True
    ]
    return [claim, *ways]


def _text_of(invariant: Invariant[Any]) -> ClaimText | None:
    status = NEEDING_A_GOAL.get(invariant)
    text = invariant.violation if status is None else lemmas.WITH_A_GOAL[status].violation
    return text if isinstance(text, ClaimText) else None


def holds(formulas: Formulas, world: World, invariant: Invariant[Any]) -> Formula:
    """For an invariant of one state."""
    if (text := _text_of(invariant)) is None:
        raise Unreadable("an invariant in Python")
    truth = formulas.truth(world, text.lowered[0], {})
    if (status := NEEDING_A_GOAL.get(invariant)) is not None:
        return smt.implies(world.has_status(status), smt.both(HAS_GOAL, truth))
    return smt.implies(HAS_GOAL, truth) if text.needs_goal else truth


def _is_broken(step: Step, invariant: Invariant[Any]) -> Formula:
    if (text := _text_of(invariant)) is None or not text.is_measure:
        return smt.denied(holds(step.formulas, step.after, invariant))
    given, terms = text.lowered
    falls: Formula = False
    for term in reversed(terms):
        never_rises, is_lower = change_of(step, term)
        falls = smt.both(never_rises, smt.any_of([is_lower, falls]))
    speaks = smt.both(step.formulas.truth(step.before, given, {}), not text.needs_goal or HAS_GOAL)
    return smt.both(speaks, smt.denied(falls))


def change_of(step: Step, term: Part) -> tuple[Formula, Formula]:
    """Enough for a term not to rise with the step; and given that, enough for it to fall.

    A count does not rise if its set gains no member, and then it falls if the set loses one.
    """
    formulas = step.formulas
    match term:
        case "sum", atoms, ("number", one) if one == ONE:
            binders, was, known = formulas.solutions(step.before, atoms, {})
            given = {register: name for register, name in known.items() if name in binders}
            more, now, _ = formulas.solutions(step.after, atoms, given)
            assert not more
            if _is_unchanged(step, atoms):
                return True, False
            return for_all(binders, smt.implies(now, was)), exists(
                binders, smt.both(was, smt.denied(now))
            )
        case "+", left, right:
            (first, a), (second, b) = change_of(step, left), change_of(step, right)
            return smt.both(first, second), smt.any_of([a, b])
    old, new = (formulas.term(world, term, {}) for world in (step.before, step.after))
    return smt.compared("≤", new, old), smt.compared("<", new, old)


def _is_unchanged(step: Step, atoms: Steps) -> bool:
    """Whether the step changes nothing that the atoms read."""
    was, now = (
        Formulas().truth(world, ("exists", atoms), {}) for world in (step.before, step.after)
    )
    return was == now


def _has_a_model(step: Step) -> Formula:
    """The step keeps the solutions of E and the bounds, so those before it serve."""
    world = step.before

    def alpha(x: str) -> str:
        return f"(alpha {x})"

    is_held = smt.any_of([world.in_B("bb"), world.in_S("bb")])
    is_model = for_all(["bb"], smt.implies(is_held, worlds.admits("bb", alpha)))
    return smt.both(step.after.has_status("⊥"), is_model, world.row_lemma(alpha, world.value))


def _breaks_dv(step: Step) -> Formula:
    before, after, x = step.before, step.after, "vx"

    def has_bound(world: World, condition: Formula) -> Formula:
        return exists(["bb"], smt.both(world.in_S("bb"), same("(owner bb)", x), condition))

    def violates(world: World) -> Formula:
        is_beyond = smt.denied(worlds.admits("bb", world.value))
        return smt.both(smt.denied(world.is_dependent(x)), has_bound(world, is_beyond))

    is_fixed = smt.both(
        step.rule.name in ("FixDepVar<=", "FixDepVar>="),
        before.is_dependent(x),
        has_bound(after, smt.compared("=", "(limit bb)", after.value(x))),
    )
    is_excused = smt.both(before.has_status("DV"), smt.any_of([violates(before), is_fixed]))
    return smt.both(
        after.has_status("DV"), exists([x], smt.both(violates(after), smt.denied(is_excused)))
    )


def _goal_falls(step: Step) -> Formula:
    before, after = step.before, step.after
    is_optimising = smt.both(
        HAS_GOAL, before.has_status("⊤"), smt.denied(exists(["bb"], before.in_B("bb")))
    )
    return smt.both(
        is_optimising,
        after.has_status("⊤"),
        smt.compared("<", after.value(GOAL), before.value(GOAL)),
    )


_BY_HAND: dict[Invariant[Any], Callable[[Step], Formula]] = {
    invariants.bottom_promise: _has_a_model,
    invariants.dv_promise: _breaks_dv,
    invariants.goal_never_falls: _goal_falls,
}
