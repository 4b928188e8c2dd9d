"""That no run is infinite. By Corollary 6.2.9 it would have a cycle, so no rule may be on one.

The rules that may be on one cycle are a *loop*. A rule leaves its loop if no chain of statuses
leads back, or if it lowers a measure that no rule of the loop raises. Bland's argument is tried on
the pivots that remain.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from simp.problems.numbers import ZERO
from simp.rules.notation.claims import ClaimText
from simp.rules.notation.compiling import RuleText
from simp.rules.notation.lowering import Lowering, names_of_any_state
from simp.rules.notation.plan import Part
from simp.rules.notation.tree import NUMBER, VARIABLE
from simp.rules.rule import Rule
from simp.testing.proving import smt
from simp.testing.proving.any_size.deciding import Claim
from simp.testing.proving.any_size.formulas import Formulas, Unreadable
from simp.testing.proving.any_size.helpers import HELPERS, Prove
from simp.testing.proving.any_size.steps import Step, Theory, change_of
from simp.testing.proving.any_size.worlds import for_all, same
from simp.testing.proving.smt import Formula

_OPEN = ("⊤", "IV", "DV")
_QUICK, _PATIENT = 1.5, 6
_STILL = "β stays as it is"


class Edge(NamedTuple):
    """The steps of a rule from one status."""

    rule: Rule
    source: str
    target: str


class Measure(NamedTuple):
    name: str
    term: Part


def edges_of(rule: Rule) -> Iterator[Edge]:
    step = Step(rule)
    targets = [own[1] for own in step.lowered.operations if own[0] == "status"]
    for status in _OPEN:
        world = step.before._replace(s=step.term(("status", status)))
        if step.formulas.truth(world, ("exists", step.lowered.atoms), {}) is not False:
            yield Edge(rule, status, targets[-1] if targets else status)


def loops_in(edges: Sequence[Edge]) -> list[list[Edge]]:
    """The edges within each strongly connected set of statuses."""
    reach = {(edge.source, edge.target) for edge in edges}
    for between, a, b in product(_OPEN, repeat=3):
        reach |= {(a, b)} if {(a, between), (between, b)} <= reach else set()
    loops: dict[str, list[Edge]] = {}
    for edge in [edge for edge in edges if (edge.target, edge.source) in reach]:
        first = next(s for s in _OPEN if {(s, edge.source), (edge.source, s)} <= reach)
        loops.setdefault(first, []).append(edge)
    return list(loops.values())


class Termination:
    def __init__(self, theory: Theory, prove: Prove) -> None:
        self._theory, self._prove = theory, prove
        #: Why each rule is on no cycle, in the order of the argument.
        self.reasons: list[str] = []
        #: Each claim that the argument rests on, by what it says.
        self.claims: dict[str, Claim] = {}
        texts = [HELPERS.invariant(name).violation for name in HELPERS.names_of("measure")]
        texts += [invariant.violation for invariant in theory.in_force]
        self._measures = [
            Measure(
                text.tree.name if len(text.terms) == 1 else f"part {n} of {text.tree.name}", term
            )
            for text in texts
            if isinstance(text, ClaimText) and (theory.optimises or not text.needs_goal)
            for n, term in enumerate(text.lowered[1], 1)
        ]

    def left_of(self, edges: Sequence[Edge], constant: Sequence[Measure] = ()) -> list[Edge]:
        """Those that may be on a cycle, given that these measures are constant on it."""
        loops = loops_in(edges)
        if gone := [edge for edge in edges if not any(edge in loop for loop in loops)]:
            self.reasons.append(f"{_names(gone)}: no chain of statuses leads back.")
        return [edge for loop in loops for edge in self._left_of_loop(loop, constant)]

    def _left_of_loop(self, loop: list[Edge], constant: Sequence[Measure]) -> list[Edge]:
        for measure in [own for own in self._measures if own not in constant]:
            if (claims := self._never_rises(loop, measure, constant)) is None:
                continue
            falling = []
            for edge in [own for own in loop if change_of(Step(own.rule), measure.term)[1]]:
                if proof := self._proved(edge, [*constant, measure], {}, _QUICK):
                    claims[f"{_names([edge])} in {edge.source} lowers {measure.name}"] = proof
                    falling.append(edge)
            self.claims |= claims
            if falling:
                self.reasons.append(
                    f"{_names(falling)}: each step lowers {measure.name}, "
                    "which no rule on a cycle with it raises."
                )
                return self.left_of([e for e in loop if e not in falling], [*constant, measure])
            constant = [*constant, measure]
        is_refuted = all(map(_is_one_pivot, loop)) and any(
            self._blands_argument(loop, constant, is_reversed) for is_reversed in (False, True)
        )
        return [] if is_refuted else loop

    def _never_rises(
        self, loop: list[Edge], measure: Measure, constant: Sequence[Measure]
    ) -> dict[str, Claim] | None:
        claims = {}
        for edge in loop:
            try:
                never_rises, _ = change_of(step := Step(edge.rule), measure.term)
            except Unreadable:
                return None
            denial = {f"{measure.name} may rise": smt.denied(never_rises)}
            if (proof := self._proved(edge, constant, denial, _QUICK, step)) is None:
                return None
            claims[f"{_names([edge])} in {edge.source} does not raise {measure.name}"] = proof
        return claims

    def _on_a_cycle(self, step: Step, edge: Edge, constant: Sequence[Measure]) -> Formula:
        stays = [smt.denied(change_of(step, measure.term)[1]) for measure in constant]
        return smt.both(step.before.has_status(edge.source), step.is_defined, *stays)

    def _proved(
        self,
        edge: Edge,
        constant: Sequence[Measure],
        denial: dict[str, Formula],
        seconds: float,
        step: Step | None = None,
    ) -> Claim | None:
        step = step or Step(edge.rule)
        premise = {
            "It lowers no measure that is constant on the cycle": self._on_a_cycle(
                step, edge, constant
            )
        }
        return self._prove(self._theory.ways(step, premise | denial), seconds)

    def _blands_argument(
        self, loop: list[Edge], constant: Sequence[Measure], is_reversed: bool
    ) -> bool:
        facts: dict[Edge, dict[str, Claim]] = {edge: {} for edge in loop}
        for edge, name in product(loop, [_STILL, *HELPERS]):
            step = Step(edge.rule)
            denial = {
                f"It is false that {_words(name)}": smt.denied(fact_of(step, name, is_reversed))
            }
            if proof := self._proved(edge, constant, denial, _QUICK, step):
                facts[edge][name] = proof
        is_still = all(_STILL in facts[edge] for edge in loop)
        claims, used = {}, {(edge, _STILL) for edge in loop if is_still}
        for first, second in product(loop, repeat=2):
            known = [[name for name in facts[edge] if name != _STILL] for edge in (first, second)]
            claim = two_states(self._theory, (first, second), known, is_still, is_reversed)
            if (proof := self._prove([claim], _PATIENT)) is None:
                return False
            leaves, enters = (f"{own.rule.title} in {own.source}" for own in (first, second))
            claims[f"no cycle has t leave by {leaves} and enter by {enters}"] = proof
            for edge, tag in ((first, "P"), (second, "Q")):
                used |= {
                    (edge, name)
                    for name in facts[edge]
                    if f"In {tag}, {_words(name)}" in proof.formulas
                }
        for edge, name in filter(used.__contains__, product(loop, (_STILL, *HELPERS))):
            self.claims[f"at {edge.rule.title} in {edge.source}, {_words(name)}"] = facts[edge][
                name
            ]
        self.claims |= claims
        names = [
            _words(name) for name in (_STILL, *HELPERS) if any((e, name) in used for e in loop)
        ]
        order = ", where ≺ is read backwards" if is_reversed else ""
        self.reasons.append(
            f"{_names(loop)}: Bland's argument{order}. "
            f"At each such pivot on a cycle, {'; '.join(names) or 'the rule applies'}."
        )
        return True


def _is_one_pivot(edge: Edge) -> bool:
    """Of the variables that are independent afterwards, only the leaving one gets a new value."""
    assert isinstance(edge.rule.text, RuleText)
    match [own for own in edge.rule.text.lowered.operations if own[0] != "status"]:
        case [("piv", x, _, _), ("upd", updated, _, _)]:
            return bool(x == updated)
    return False


def pivot_of(step: Step) -> tuple[str, str]:
    [(_, x, y, _)] = [own for own in step.lowered.operations if own[0] == "piv"]
    return step.term(x), step.term(y)


def fact_of(step: Step, name: str, is_reversed: bool) -> Formula:
    """What a definition of helpers.rules says of this pivot."""
    (x, y), lowering = pivot_of(step), Lowering(HELPERS.definitions)
    if name == _STILL:
        return smt.compared("=", step.after.value(x), step.before.value(x))
    registers = {own: lowering.register(NUMBER if own == "c" else VARIABLE) for own in "xcy"}
    condition = lowering.condition(HELPERS[name].body, names_of_any_state() | registers)
    known = dict(zip(registers.values(), (x, step.after.value(x), y), strict=True))
    return step.formulas.truth(step.before._replace(is_reversed=is_reversed), condition, known)


def two_states(
    theory: Theory,
    edges: tuple[Edge, Edge],
    known: Sequence[Sequence[str]],
    is_still: bool,
    is_reversed: bool,
) -> Claim:
    """t is the last variable that changes its role. It leaves at P, and next enters at Q."""
    formulas, facts, optional = Formulas(), dict[str, Formula](), dict[str, Formula]()
    P, Q = steps = [Step(edge.rule, formulas, tag) for edge, tag in zip(edges, "PQ", strict=True)]
    for step, edge, names, tag in zip(steps, edges, known, "PQ", strict=True):
        sure, invariants = theory.of_a_state(formulas, step.before, f" ({tag})")
        facts |= sure | {
            f"{edge.rule.title} applies in {tag}": smt.both(
                step.applies, step.is_defined, step.before.has_status(edge.source)
            )
        }
        optional |= invariants | {
            f"In {tag}, {_words(n)}": fact_of(step, n, is_reversed) for n in names
        }
    (t, entering), (leaving, again), x = pivot_of(P), pivot_of(Q), "vx"
    p, q = P.before._replace(is_reversed=is_reversed), Q.before
    keeps_value = smt.compared("=", p.value(x), q.value(x))
    keeps_role = smt.denied(smt.differ(p.is_dependent(x), q.is_dependent(x)))
    rests = smt.both(keeps_role, smt.any_of([p.is_dependent(x), keeps_value]))
    facts |= {
        "t leaves in P and enters in Q": same(t, again),
        "The variables of both pivots change their roles": smt.all_of(
            f"(changes {v})" for v in (t, entering, leaving)
        ),
        "None after t does": for_all(
            [x], smt.implies(f"(changes {x})", smt.denied(p.before(t, x)))
        ),
        "The others keep their roles, and if independent their values": for_all(
            [x], smt.any_of([f"(changes {x})", rests])
        ),
        "In Q, t has the value that P gave it": smt.compared("=", q.value(t), P.after.value(t)),
    }
    if is_still:
        facts[f"On the cycle, {_STILL}"] = for_all([x], keeps_value)
        facts["The row lemma, for Q's equations and P's entering column"] = q.row_lemma(
            lambda z: p.implied(z, entering), lambda z: ZERO
        )
    else:
        facts["The row lemma, for Q's equations and P's values"] = q.row_lemma(p.value, q.value)
    return Claim([*P.constants, *Q.constants], facts, optional)


def _words(name: str) -> str:
    return name.replace("_", " ")


def _names(edges: Sequence[Edge]) -> str:
    return ", ".join(dict.fromkeys(edge.rule.title for edge in edges))
