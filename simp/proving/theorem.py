"""A whole proof. It tries each claim for every size, and falls back to one size."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import z3
from attrs import evolve

from simp.proving import outline
from simp.proving.any_size.deciding import Claim, proved
from simp.proving.any_size.helpers import HELPERS, Proofs, find_helpers, proof_of
from simp.proving.any_size.steps import Theory
from simp.proving.any_size.suspects import suspects_of
from simp.proving.any_size.termination import Termination, names_of
from simp.proving.budget import Budget, OutOfTime
from simp.proving.obligations import Obligation, obligations_of, of_property
from simp.proving.one_size.settling import SmallStates
from simp.proving.one_size.witnesses import run_to
from simp.proving.properties import Property, properties_of, property_of
from simp.proving.rehearsal import Rehearsal
from simp.proving.remarks import endless_measures, left_out
from simp.proving.report import ANY, START, WORDS, Finding, Proof
from simp.proving.rulebook import Rulebook
from simp.proving.symbols import Size
from simp.proving.world import Unreadable
from simp.rules import lemmas
from simp.rules.claims import ClaimText
from simp.solving.plan import Plan
from simp.traces.record import Course
from simp.wording.plain import counted

_QUICK, _PATIENT = 1, 6
#: Each obligation gets a short try first, so that a hard one cannot take all the time.
_TRIES = (5, 40, float("inf"))
_LATE = "the time limit came first; try a smaller size, or more time"
_TERMINATION = Obligation("termination")
_FINITELY_MANY = (lemmas.independents_at_bounds, lemmas.independents_as_begun)


class Wishes(NamedTuple):
    size: Size
    tries_any: bool = False
    needs_any: bool = False
    progress: bool = False
    terminates: bool = False
    incremental: bool = False
    #: Gives a run with a cycle, and what repeats in words.
    find_cycle: Callable[[Plan, Budget], tuple[Course, str] | None] = lambda plan, budget: None


class Theorem:
    def __init__(self, plan: Plan, wishes: Wishes, budget: Budget) -> None:
        self._plan, self._wishes, self._budget = plan, wishes, budget
        self._properties, resumes = _properties_of(plan, wishes.incremental), wishes.incremental
        texts = [about.invariant.violation for about in self._properties]
        self._rulebook = Rulebook(plan, [text for text in texts if isinstance(text, ClaimText)])
        self._theory = Theory(self._rulebook, self._properties, resumes)
        self._small = SmallStates(plan, self._rulebook, wishes.size, self._properties, resumes)
        self._prove = partial(proved, budget=budget)
        self.obligations = list(obligations_of(self._rulebook, self._properties, wishes.progress))
        #: What is proved for every size so far.
        self._proofs: Proofs = {}
        self._argument = Termination(self._theory, self._prove)
        #: The user's claims that were left out or say nothing.
        self.idle = list(left_out(plan))

    def proof(self, jobs: int, on_progress: Callable[[int, int], object]) -> Proof:
        with ThreadPoolExecutor(jobs) as pool:
            self._prepare(pool)
            doubt = pool.submit(self._doubt_of_termination) if self._wishes.terminates else None
            idle = pool.submit(lambda: list(self._small.idle_claims(self._budget)))
            results = self._findings(pool, on_progress)
            results += [self._termination(doubt.result())] if doubt else []
            self.idle += idle.result()
        helpers = self._helpers_used(results)
        results += [
            self._for_every_size(obligation)
            for helper in helpers
            for obligation in of_property(helper, self._rulebook.rules)
        ]
        subjects = [START, *[rule.name for rule in self._rulebook.rules]]
        results.sort(key=lambda f: subjects.index(f.rule) if f.rule in subjects else len(subjects))
        proof = Proof(
            results=tuple(results),
            size=self._wishes.size,
            solver=f"Z3 {z3.get_version_string()}",
            optimises=self._rulebook.optimises,
            remarks=(*self.idle, *endless_measures(self._properties)),
            lemmas=tuple([helper.name for helper in helpers]),
            strategy=self._plan.strategy.name if self._plan.text is not None else None,
            incremental=self._wishes.incremental,
        )
        return self._rehearsed(evolve(proof, outline=tuple(self._outline(proof, helpers))), helpers)

    def _prepare(self, pool: Executor) -> None:
        if not (self._wishes.tries_any or self._wishes.terminates or self._rulebook.regimes):
            return
        try:
            self._theory.recognise_pivots(self._prove)
            self._proofs |= find_helpers(self._theory, self._prove, pool.map)
        except OutOfTime:
            self._theory.helpers = ()
        given = self._plan, self._rulebook, self._wishes.size, self._properties
        self._small = SmallStates(*given, self._wishes.incremental, self._theory.helpers)

    def _findings(self, pool: Executor, on_progress: Callable[[int, int], object]) -> list[Finding]:
        found: dict[Obligation, Finding] = {}
        for seconds in _TRIES:
            left = [obligation for obligation in self.obligations if obligation not in found]
            findings = pool.map(partial(self.settle, seconds=seconds), left)
            for obligation, finding in zip(left, findings, strict=True):
                found |= {} if finding is None else {obligation: finding}
                on_progress(len(found), len(self.obligations))
        never = {o.rule for o, finding in found.items() if o.kind == "applies" and finding.detail}
        return [
            self._with_a_run(obligation, finding)
            for obligation in self.obligations
            for finding in [
                found.get(obligation) or obligation.found("unknown", self._small.scope, _LATE)
            ]
            # What holds of a rule that never applies is not worth the word.
            if obligation.rule not in never or obligation.kind == "applies" or finding.state
        ]

    def _with_a_run(self, obligation: Obligation, finding: Finding) -> Finding:
        if finding.state is None:
            return finding
        return evolve(finding, course=run_to(obligation, self._plan, finding.state, self._budget))

    def settle(self, obligation: Obligation, seconds: float = float("inf")) -> Finding | None:
        """None if the time was too short."""
        with suppress(OutOfTime):
            self._budget.require_time()
            return self._settle(
                obligation, lambda: self._small.settle(obligation, Budget(seconds, self._budget))
            )
        return None

    def _settle(self, obligation: Obligation, for_one_size: Callable[[], Finding]) -> Finding:
        kind, tries_any = obligation.kind, self._wishes.tries_any
        if kind == "permits" and self._is_proved(obligation, _QUICK):
            return evolve(
                self._for_every_size(obligation), scope=ANY if tries_any else self._small.scope
            )
        if not tries_any or kind in ("in Python", "in scope"):
            return for_one_size()
        if kind == "applies":  # One state shows it.
            return (
                evolve(found, scope=ANY) if (found := for_one_size()).verdict == "proved" else found
            )
        try:
            if self._is_proved(obligation, _QUICK):
                return self._for_every_size(obligation)
            if (found := for_one_size()).verdict == "counterexample":
                return found
            if self._is_proved(obligation, _PATIENT):
                return self._for_every_size(obligation)
            cause, is_read = "Z3 has found no proof for every size", True
        except Unreadable as error:
            found, cause, is_read = (
                for_one_size(),
                f"a proof for every size cannot read {error}",
                False,
            )
        if not self._wishes.needs_any or found.verdict != "proved":
            return found
        failed = [ways[-1] for ways in self._theory.claims(obligation)] if is_read else []
        suspects = next(filter(None, (suspects_of(claim, self._budget) for claim in failed)), ())
        detail = f"it holds up to {found.scope}, but {cause}"
        return evolve(found, verdict="unknown", detail=detail, suspects=suspects)

    def _is_proved(self, obligation: Obligation, seconds: float) -> bool:
        """For every size. Raises `Unreadable`."""
        if obligation not in self._proofs:
            if (claims := proof_of(obligation, self._theory, self._prove, seconds)) is None:
                return False
            self._proofs[obligation] = claims
        return True

    def _for_every_size(self, obligation: Obligation) -> Finding:
        claims, title = self._proofs[obligation], obligation.title
        titled = [(f"{title} ({n})" if claims[1:] else title, c) for n, c in enumerate(claims, 1)]
        if obligation.kind == "defined" and obligation.rule in self._theory.pivots:
            _, is_usual = self._theory.pivots[obligation.rule]
            titled.append((f"{obligation.subject}: it is the usual pivot", is_usual))
        return obligation.found("proved", ANY, scripts=partial(_scripts, titled))

    def _doubt_of_termination(self) -> str:
        try:
            left = self._argument.left()
        except Unreadable as error:
            return f"a proof for every size cannot read {error}"
        except OutOfTime:
            return "the argument is not finished"
        failed = "".join(
            f"; Z3 has no proof that {words}" for words, _ in self._argument.failed[:1]
        )
        return f"these rules may be on a cycle: {names_of(left)}{failed}" if left else ""

    def _termination(self, doubt: str) -> Finding:
        found = partial(_TERMINATION.found, scope=ANY)
        try:
            if not (doubt := doubt or self._unfounded()):
                self._proofs[_TERMINATION] = [claim for _, claim in self._argument.claims]
                titled = [
                    (f"termination: {words}", claim) for words, claim in self._argument.claims
                ]
                return found("proved", scripts=partial(_scripts, titled))
            if (cycle := self._wishes.find_cycle(self._plan, self._budget)) is None:
                failed = [claim for _, claim in self._argument.failed[:1]]
                suspects = suspects_of(failed[0], self._budget) if failed else ()
                return found(
                    "unknown", detail=f"no cycle was found, but {doubt}", suspects=suspects
                )
        except OutOfTime:
            return found("unknown", detail=f"the time limit came first; {doubt}".removesuffix("; "))
        return found("counterexample", detail=cycle[1], course=cycle[0])

    def _unfounded(self) -> str:
        """What the argument rests on, and is not proved for every size."""
        finite = [p for p in self._properties if p.invariant in _FINITELY_MANY]
        if not finite:
            return "without Lemma 6.2.7 (iv), a run may have infinitely many states"
        needed = [obligation for obligation in self.obligations if obligation.kind == "defined"]
        needed += self._premises_of([claim for _, claim in self._argument.claims], finite)
        for obligation in needed:
            with suppress(Unreadable):
                if self._is_proved(obligation, _PATIENT):
                    more = self._premises_of(self._proofs[obligation])
                    needed += [premise for premise in more if premise not in needed]
                    continue
            return (
                f"the proof needs {obligation.name}, which is not proved for {obligation.subject}"
            )
        return ""

    def _premises_of(
        self, claims: Iterable[Claim], more: Sequence[Property] = ()
    ) -> list[Obligation]:
        """The obligations of each invariant that these claims assume."""
        sources = [source for claim in claims for source in claim.sources]
        assumed = dict.fromkeys([*more, *[s for s in sources if isinstance(s, Property)]])
        return [one for about in assumed for one in of_property(about, self._rulebook.rules)]

    def _helpers_used(self, results: list[Finding]) -> list[Property]:
        helpers = list(self._theory.helpers)
        if any(finding.scope != ANY and finding.kind != "applies" for finding in results):
            return helpers  # A proof for one size may have used any of them.
        needed = [obligation for obligation in self._proofs if obligation.about not in helpers]
        for obligation in needed:
            more = self._premises_of(self._proofs[obligation])
            needed += [one for one in more if one.about in helpers and one not in needed]
        return [helper for helper in helpers if any(one.about == helper for one in needed)]

    def _outline(self, proof: Proof, helpers: list[Property]) -> Iterator[str]:
        if proof.strategy is not None:
            yield from outline.of_strategy(proof.strategy, self._rulebook)
        yield from outline.of_unread_keys(self._theory)
        yield from outline.of_helpers(helpers)
        reasons = self._argument.reasons if _TERMINATION in self._proofs else []
        yield from outline.section("Why each rule is on no cycle:", reasons)
        assumed: list[str] = []
        if helpers or any(finding.scope == ANY for finding in proof.results):
            assumed += [*outline.ASSUMED, *(outline.ASSUMED_OF_CYCLES if reasons else ())]
        assumed += [outline.ASSUMED_OF_MEMORY] if reasons and self._argument.late.facts else []
        assumed += [outline.ASSUMED_OF_CHECKS] if proof.incremental else []
        yield from outline.section("Assumed, and not derived:", assumed)

    def _rehearsed(self, proof: Proof, helpers: list[Property]) -> Proof:
        if not proof and _TERMINATION not in self._proofs:
            return proof
        rehearsal = Rehearsal(self._plan, self._theory, proof, helpers)
        try:
            rehearsal.hold(self._budget)
        except OutOfTime:
            late = Obligation("rehearsal").found("unknown", ANY, _LATE)
            kept = [finding for finding in proof.results if finding.kind != "termination"]
            return evolve(proof, results=(*kept, late))
        runs, steps = counted(rehearsal.runs, "real run"), counted(rehearsal.steps, "step")
        tested = f"The proof has been tested on {runs}, with {steps} in all."
        return evolve(proof, outline=(*proof.outline, tested))


def _properties_of(plan: Plan, resumes: bool) -> list[Property]:
    """One of the user's that is named like something else is told from that in print."""
    calculus = plan.assembled(not plan.feasibility)
    properties = properties_of(calculus.in_force, not plan.feasibility)
    taken = {*WORDS.values(), *HELPERS.names_of("invariant"), *HELPERS.names_of("measure")}
    taken.add(lemmas.independents_as_begun.name)
    taken |= {about.name for about in properties if calculus.is_shipped_lemma(about.invariant)}
    for place, about in enumerate(properties):
        if not calculus.is_shipped_lemma(about.invariant):
            name = about.name
            while name in taken:
                name = f'your "{name}"'
            taken.add(name)
            properties[place] = about._replace(name=name, is_shipped=False)
    if resumes:
        weaker = property_of(lemmas.independents_as_begun)
        return [weaker if p.invariant is lemmas.independents_at_bounds else p for p in properties]
    return properties


def _scripts(titled: Iterable[tuple[str, Claim]]) -> dict[str, str]:
    return {
        title: f"(set-logic UFNRA)\n{claim.text()}" for title, claim in titled if not claim.is_idle
    }
