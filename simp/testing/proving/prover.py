"""Asking every question of a proof, on all cores."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import z3
from attrs import evolve

from simp.errors import SimpError
from simp.plan import Plan
from simp.rules.notation.claims import ClaimText
from simp.rules.notation.compiling import RuleText
from simp.rules.notation.plan import Steps
from simp.rules.rule import Rule
from simp.state.invariant import Invariant
from simp.state.quintuple import DV, IV, TOP, Status
from simp.testing.proving import smt
from simp.testing.proving.deciding import Decider, OutOfTime, script_of
from simp.testing.proving.obligations import Induction, Question
from simp.testing.proving.properties import properties_of
from simp.testing.proving.remarks import is_count
from simp.testing.proving.report import (
    ALL_RULES,
    APPLIES,
    DEFINED,
    IN_SCOPE,
    PROGRESS,
    START,
    Finding,
    Proof,
)
from simp.testing.proving.symbols import Size
from simp.testing.proving.witnesses import Claim, Witness, confirmed, permitted_in, run_to

_IN_PYTHON = "it is written in Python, which cannot be read as a formula; test it by `simp falsify`"
_OUT_OF_SCOPE = (
    "a step can give a variable more bounds than --bounds allows, so nothing is proved of the "
    "steps after that one"
)
_FIRST_TRY_SECONDS = 5


class Task(NamedTuple):
    rule: str
    property: str
    claim: Claim
    #: None if the rule or the property is in Python.
    questions: Callable[[], Iterable[Question]] | None


class Prover:
    """For states up to one size."""

    def __init__(self, plan: Plan, size: Size, timeout: float) -> None:
        self._plan, self._size, self._deadline = plan, size, time.monotonic() + timeout
        self._optimises = not plan.feasibility
        self._calculus = calculus = plan.assembled(self._optimises)
        self._properties = properties_of(calculus.in_force, self._optimises)
        self._induction = self._plain = Induction(size, self._properties, self._optimises)
        self._deciders: list[Decider] = []

    def assume(self, helpers: Iterable[Invariant[Any]], unrivalled: Mapping[Rule, Steps]) -> None:
        """Invariants that are proved elsewhere, and what the strategy says of each rule's moves."""
        properties = [*self._properties, *properties_of(helpers, self._optimises)]
        by_name = {rule.name: conditions for rule, conditions in unrivalled.items()}
        self._induction = Induction(self._size, properties, self._optimises, by_name)

    def tasks(self, progress: bool) -> Iterator[Task]:
        induction = self._induction
        for own in self._properties:
            if own.is_broken is None:
                yield Task(ALL_RULES, own.name, Claim(None, own.invariant), None)
        for own in self._properties:
            if own.holds is not None:
                yield Task(
                    START,
                    own.name,
                    Claim(None, own.invariant),
                    partial(induction.of_the_start, own),
                )
        for rule in self._calculus.rules:
            yield from self._of_rule(rule)
        if progress:
            texts = [rule.text for rule in self._calculus.rules if isinstance(rule.text, RuleText)]
            yield Task(
                ALL_RULES, PROGRESS, Claim(None, None), partial(induction.of_progress, texts)
            )

    def _of_rule(self, rule: Rule) -> Iterator[Task]:
        induction, text, name = self._induction, rule.text, rule.name
        if not isinstance(text, RuleText):
            yield Task(name, "every property", Claim(rule, None), None)
            return
        yield Task(name, APPLIES, Claim(rule, None), partial(self._plain.of_applying, text))
        yield Task(name, DEFINED, Claim(rule, None), partial(induction.of_being_defined, text))
        if text.lowered.changes_bounds:
            questions = partial(induction.of_leaving_the_scope, text)
            yield Task(name, IN_SCOPE, Claim(rule, None), questions)
        for own in self._properties:
            if own.is_broken is not None and (not own.under or name in own.under):
                questions = partial(induction.of_keeping, text, own)
                yield Task(name, own.name, Claim(rule, own.invariant), questions)

    def settle(self, task: Task, seconds: float = float("inf")) -> Finding | None:
        """None if the time was too short."""
        finding = partial(Finding, rule=task.rule, property=task.property, scope=self._scope)
        if task.questions is None:
            return finding(verdict="unknown", detail=_IN_PYTHON)
        decider, doubt = Decider(min(self._deadline, time.monotonic() + seconds)), ""
        self._deciders.append(decider)
        try:
            for question in task.questions():
                if (solver := decider.solved(question)) is None:
                    continue
                if task.property == APPLIES:
                    return finding(verdict="proved")
                # An undefined term is an error in any move, since a key may be computed from it.
                if task.property != DEFINED and (restricted := question.restricted()) is not None:
                    question, solver = restricted, decider.solved(restricted)
                    if solver is None:
                        continue
                if task.property == IN_SCOPE:
                    return finding(verdict="unknown", detail=_OUT_OF_SCOPE)
                values = decider.small_values(question, solver)
                witness = values is not None and confirmed(
                    task.claim, self._calculus, question, values
                )
                if witness and self._is_permitted(task, witness):
                    state, move, fault = witness
                    return finding(
                        verdict="counterexample", detail=str(fault), state=state, move=move
                    )
                doubt = "Z3 has a counterexample, but running the real rules does not confirm it"
        except OutOfTime:
            return None
        finally:
            self._deciders.remove(decider)
        if task.property == APPLIES:
            doubt = "it never applies in a state of this size that has the invariants"
        scripts = partial(_scripts, task)
        return finding(verdict="unknown" if doubt else "proved", detail=doubt, scripts=scripts)

    @property
    def _scope(self) -> str:
        return f"{self._size.rows}x{self._size.columns}"

    def _is_permitted(self, task: Task, witness: Witness) -> bool:
        if witness.move is None or task.property == DEFINED or self._plan.strategy.text is None:
            return True
        try:
            return witness.move in permitted_in(self._plan, self._calculus, witness.state)
        except SimpError:
            return False

    def _may_be(self, questions: Iterable[Question]) -> bool:
        """False only if there is surely no such state."""
        decider = Decider(min(self._deadline, time.monotonic() + _FIRST_TRY_SECONDS))
        try:
            return any(decider.solved(question) is not None for question in questions)
        except OutOfTime:
            return True

    def idle_claims(self) -> Iterator[str]:
        """Those of the user's invariants and measures that say nothing in this scope."""
        texts = [rule.text for rule in self._calculus.rules if isinstance(rule.text, RuleText)]
        ends = [op[1] for text in texts for op in text.lowered.operations if op[0] == "status"]
        statuses = list(dict.fromkeys([TOP, IV, DV, *map(Status, ends)]))
        for own in self._properties:
            if self._calculus.is_shipped_lemma(own.invariant) or own.is_broken is None:
                continue
            if own.needs_goal and not self._optimises:
                yield f"{own.name} says nothing, as it speaks of the goal and there is none"
            elif own.holds is not None:
                if not self._may_be(self._induction.of_excluding(own, statuses)):
                    yield f"{own.name} says nothing, as no state of this size can break it"
            elif not self._may_be(
                question
                for text in texts
                if text.tree.name in (own.under or [text.tree.name])
                for question in self._induction.of_being_measured(text, own)
            ):
                yield f"{own.name} says nothing, as it speaks of no step of this size"

    def endless_measures(self) -> Iterator[str]:
        for own in self._properties:
            text = own.invariant.violation
            if isinstance(text, ClaimText) and not all(map(is_count, text.lowered[1])):
                yield (
                    f"the measure {own.name} need not end: it is not made of counts, so it could "
                    "fall for ever, and its falling does not show that a run terminates"
                )

    def proof(
        self, tasks: list[Task], jobs: int, on_progress: Callable[[int, int], object]
    ) -> Proof:
        """Each task gets a short try first, so that a hard one cannot take all the time."""
        found: dict[Task, Finding] = {}
        with ThreadPoolExecutor(jobs) as pool:
            try:
                for seconds in (_FIRST_TRY_SECONDS, 8 * _FIRST_TRY_SECONDS, float("inf")):
                    left = [task for task in tasks if task not in found]
                    for task, own in zip(
                        left, pool.map(partial(self.settle, seconds=seconds), left), strict=True
                    ):
                        found |= {} if own is None else {task: own}
                        on_progress(len(found), len(tasks))
            except BaseException:
                self.interrupt()
                raise
        idle = {t.rule for t in tasks if t.property == APPLIES and t in found and found[t].detail}
        results = [
            self._with_a_run(task, found.get(task))
            for task in tasks
            # What holds of a rule that never applies is not worth the word.
            if task.rule not in idle
            or task.property == APPLIES
            or (task in found and found[task].state)
        ]
        solver = f"Z3 {z3.get_version_string()}"
        return Proof(results=(*results,), size=self._size, solver=solver, optimises=self._optimises)

    def interrupt(self) -> None:
        self._deadline = 0
        for decider in list(self._deciders):
            decider.interrupt()

    def _with_a_run(self, task: Task, finding: Finding | None) -> Finding:
        if finding is None:
            late = "the time limit came first; try a smaller size, or more time"
            return Finding(
                rule=task.rule,
                property=task.property,
                verdict="unknown",
                detail=late,
                scope=self._scope,
            )
        if finding.state is None:
            return finding
        end = self._deadline + 1
        course = run_to(task.claim, self._plan, finding.state, lambda: time.monotonic() > end)
        return evolve(finding, course=course)


def _scripts(task: Task) -> dict[str, str]:
    """All its questions in one. That a rule can apply is no claim that must be unsatisfiable."""
    questions = [] if task.questions is None or task.property == APPLIES else task.questions()
    asked = [(task.property != DEFINED and own.restricted()) or own for own in questions]
    formula = smt.any_of(smt.both(own.wanted, own.assumed, own.equations) for own in asked)
    script = f"(set-logic QF_NRA)\n{script_of(formula)}"
    return {} if task.property == APPLIES else {f"{task.rule}: {task.property}": script}
