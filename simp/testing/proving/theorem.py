"""A proof that tries each claim for every size, and falls back to one size. Also termination."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any

from attrs import evolve

from simp.plan import Plan
from simp.rules import lemmas
from simp.rules.notation.compiling import RuleText
from simp.rules.notation.plan import Steps
from simp.rules.notation.strategies import REASONABLE
from simp.rules.rule import Rule
from simp.rules.strategies import shipped_text
from simp.strategy.written import Written, decider_for
from simp.testing.proving.any_size import helpers
from simp.testing.proving.any_size.deciding import Claim, Refuter
from simp.testing.proving.any_size.formulas import Unreadable
from simp.testing.proving.any_size.steps import Theory
from simp.testing.proving.any_size.termination import Termination, edges_of
from simp.testing.proving.cycles import cycle_under
from simp.testing.proving.permitted import unrivalled
from simp.testing.proving.prover import Prover, Task
from simp.testing.proving.report import (
    ALL_RULES,
    ANY,
    APPLIES,
    DEFINED,
    PROGRESS,
    START,
    TERMINATION,
    Finding,
    Proof,
)
from simp.testing.proving.symbols import Size
from simp.traces.record import Course

_QUICK, _PATIENT, _FOR_A_COUNTEREXAMPLE, _FOR_A_CYCLE = 1, 6, 2, 30
_ASSUMED = (
    "piv and upd keep the solutions of E, and β among them. A finite set has an extreme member.",
    "A state with δ is like one in which δ is a small rational.",
    "The row lemma: if two solutions of E differ in a dependent variable, then some variable of "
    "its equation differs in the way that accounts for that.",
)
_ASSUMED_OF_CYCLES = (
    "Corollary 6.2.9: if no rule adds a bound and Lemma 6.2.7 (iv) holds, then there are finitely "
    "many states, so an infinite run has a cycle.",
    "In Bland's argument, t is the last variable that changes its role on a cycle. It leaves at "
    "some step, and keeps its value until it next enters. A variable that is always independent "
    "keeps its value throughout.",
)
#: Claims under their titles, by the name of a rule, that of a property, and perhaps more.
Proofs = Mapping[tuple[Any, ...], Mapping[str, Claim]]


class Theorem(Prover):
    def __init__(
        self, plan: Plan, size: Size, timeout: float, tries_any: bool, needs_any: bool
    ) -> None:
        super().__init__(plan, size, timeout)
        self._tries_any, self._needs_any = tries_any, needs_any
        self._refuter, self._unrivalled = Refuter(self._deadline), self._restrictions()
        in_force = [own.invariant for own in self._properties]
        self._theory = Theory(in_force, self._unrivalled, self._optimises)
        #: What is proved for every size so far.
        self._proofs: dict[tuple[Any, ...], dict[str, Claim]] = {}

    def _restrictions(self) -> dict[Rule, Steps]:
        """A method whose choices are not one text is taken to permit anything."""
        if (text := self._plan.strategy.text) is None:
            return {}
        policy = self._calculus.policy
        method = policy.name if type(policy) is Written else "any"
        filters = decider_for(self._calculus.context(0), text, method, False).filters
        if method == "any":
            lines = list(text.sieves(None))
            is_last = (
                text.is_open or [*text.sieves(shipped_text(REASONABLE))][: len(lines)] == lines
            )
            filters = filters if is_last else ()
        written = [rule for rule in self._calculus.rules if isinstance(rule.text, RuleText)]
        return {rule: unrivalled(rule, filters) for rule in written}

    def interrupt(self) -> None:
        self._refuter.deadline = 0
        super().interrupt()

    def whole_proof(
        self, progress: bool, terminates: bool, jobs: int, on_progress: Callable[[int, int], object]
    ) -> Proof:
        found: helpers.Found = {}
        is_chosen = self._plan.strategy.text is not None
        if self._tries_any or is_chosen or terminates:
            found = helpers.inductive(self._theory, self._calculus.rules, self._refuter.proved)
            self.assume(found, self._unrivalled)
        proof = self.proof(list(self.tasks(progress)), jobs, on_progress)
        results, reasons = list(proof.results), list[str]()
        of_helpers: Proofs = {
            (rule.name if rule else START, own.name): {
                f"{rule.name if rule else START}: {own.name}": claim
            }
            for own, claims in found.items()
            for rule, claim in claims.items()
        }
        if terminates:
            results.append(self._termination(reasons, of_helpers))
        used = _used([*self._proofs.values()], {**self._proofs, **of_helpers})
        # A proof for one size may have used any of them.
        has_fallen_back = any(own.scope != ANY and own.property != APPLIES for own in results)
        kept = [own for own in found if own.name in used or has_fallen_back]
        results += [
            _for_every_size(key[0], key[1], claims)
            for key, claims in of_helpers.items()
            if key[1] in [own.name for own in kept]
        ]
        places = {
            rule: place for place, rule in enumerate(dict.fromkeys(own.rule for own in results))
        }
        results.sort(key=lambda own: places[own.rule])
        outline = [
            f"Helper invariant, found and proved: {own.name}: {own.statement}" for own in kept
        ]
        outline += (
            ["Why each rule is on no cycle:", *[f"  {own}" for own in reasons]] if reasons else []
        )
        if self._proofs:
            assumed = (*_ASSUMED, *(_ASSUMED_OF_CYCLES if reasons else ()))
            outline += ["Assumed, and not derived:", *[f"  {own}" for own in assumed]]
        return evolve(
            proof,
            results=tuple(results),
            lemmas=tuple([own.name for own in kept]),
            strategy=self._plan.strategy.name if is_chosen else None,
            outline=tuple(outline),
        )

    def _claims(self, task: Task) -> Iterator[list[Claim]]:
        """For each claim of the task, the ways to prove it."""
        theory, rule, invariant = self._theory, task.claim.rule, task.claim.invariant
        if task.property == PROGRESS and invariant is None:
            yield from theory.of_progress(self._calculus.rules)
        elif rule is None and invariant is not None:
            yield theory.of_the_start(invariant)
        elif rule is not None and invariant is not None:
            yield theory.of_keeping(rule, invariant)
        elif rule is not None:
            yield theory.of_being_defined(rule)

    def _prove_for_every_size(self, task: Task, seconds: float) -> bool:
        """Raises `Unreadable`."""
        if (key := task[:3]) not in self._proofs:
            proofs = []
            for ways in self._claims(task):
                if (proof := self._refuter.proved(ways, seconds)) is None:
                    return False
                proofs.append(proof)
            title = f"{task.rule}: {task.property}"
            self._proofs[key] = {
                f"{title} ({n})" if proofs[1:] else title: own for n, own in enumerate(proofs, 1)
            }
        return True

    def settle(self, task: Task, seconds: float = float("inf")) -> Finding | None:
        small = partial(super().settle, task)
        if not self._tries_any or task.questions is None:
            return small(seconds)
        if task.property == APPLIES and task.claim.invariant is None:
            found = small(seconds)  # One state shows it.
            return evolve(found, scope=ANY) if found and found.verdict == "proved" else found
        try:
            is_proved = self._prove_for_every_size(task, _QUICK)
            found = small(min(seconds, _FOR_A_COUNTEREXAMPLE) if is_proved else seconds)
            if found is not None and found.verdict == "counterexample":
                return found
            if self._prove_for_every_size(task, _PATIENT):
                return _for_every_size(task.rule, task.property, self._proofs[task[:3]])
            cause = "Z3 has found no proof for every size"
        except Unreadable as error:
            found, cause = small(seconds), f"a proof for every size cannot read {error}"
        if self._needs_any and found is not None and found.verdict == "proved":
            return evolve(
                found, verdict="unknown", detail=f"it holds up to {found.scope}, but {cause}"
            )
        return found

    def _termination(self, reasons: list[str], of_helpers: Proofs) -> Finding:
        argument = Termination(self._theory, self._refuter.proved)
        try:
            left = argument.left_of([e for rule in self._calculus.rules for e in edges_of(rule)])
            names = ", ".join(dict.fromkeys(edge.rule.title for edge in left))
            doubt = (
                f"these rules may be on a cycle: {names}"
                if left
                else self._unfounded(argument, of_helpers)
            )
        except Unreadable as error:
            doubt = f"a proof for every size cannot read {error}"
        if not doubt:
            reasons += argument.reasons
            self._proofs[ALL_RULES, TERMINATION] = claims = {
                f"{TERMINATION}: {t}": c for t, c in argument.claims.items()
            }
            return _for_every_size(ALL_RULES, TERMINATION, claims)
        finding = partial(Finding, rule=ALL_RULES, property=TERMINATION, scope=ANY)
        seconds = min(_FOR_A_CYCLE, self._deadline - time.monotonic())
        if seconds <= 0:
            return finding(verdict="unknown", detail=f"the time limit came first; {doubt}")
        if (cycle := cycle_under(self._plan, seconds)) is None:
            return finding(verdict="unknown", detail=f"no cycle was found, but {doubt}")
        order = f" It takes --order {','.join(cycle.order)}." if cycle.order else ""
        course = cycle.failure.course if isinstance(cycle.failure.course, Course) else None
        return finding(verdict="counterexample", detail=cycle.failure.detail + order, course=course)

    def _unfounded(self, argument: Termination, of_helpers: Proofs) -> str:
        """What the argument rests on, and is not proved for every size."""
        if lemmas.independents_at_bounds not in self._theory.in_force:
            return "without Lemma 6.2.7 (iv), a run may have infinitely many states"
        tasks, done = list(self.tasks(progress=False)), set[str]()
        needed = {DEFINED, lemmas.independents_at_bounds.name}
        while (
            needed := (
                needed | _used([argument.claims], {**self._proofs, **of_helpers}, needed | done)
            )
            - done
        ):
            for task in [task for task in tasks if task.property in needed]:
                if not self._prove_for_every_size(task, _QUICK):
                    return f"the proof needs {task.property}, which is not proved for {task.rule}"
            done |= needed
        return ""


def _used(
    claims: Iterable[Mapping[str, Claim]],
    proofs: Proofs,
    names: Iterable[str] = (),
) -> set[str]:
    """The names of what these claims assume, and of what the proofs of that assume in turn."""
    used = {*names, *(name for own in claims for claim in own.values() for name in claim.assumed)}
    while True:
        later = [claim for key, own in proofs.items() if key[1] in used for claim in own.values()]
        if (more := {name for claim in later for name in claim.assumed}) <= used:
            return used
        used |= more


def _for_every_size(rule: str, name: str, claims: Mapping[str, Claim]) -> Finding:
    def scripts() -> dict[str, str]:
        return {title: f"(set-logic UFNRA)\n{claim.script()}" for title, claim in claims.items()}

    return Finding(rule=rule, property=name, verdict="proved", scope=ANY, scripts=scripts)
