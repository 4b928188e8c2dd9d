"""The two-phase method on dictionaries (Dillig, Tinelli)."""

from collections.abc import Collection, Iterable

from simp.engine.calculus import Calculus
from simp.methods.dictionaries import dictionary_instance
from simp.methods.instance import Instance
from simp.problems.problem import Problem
from simp.textbook import two_phase
from simp.textbook.dictionary import Dictionary
from simp.textbook.invariants import DICTIONARY_INVARIANTS

CALCULUS = Calculus(
    rules=two_phase.RULES,
    invariants=DICTIONARY_INVARIANTS,
    is_final=Dictionary.is_final,
    policy=two_phase.policy,
)


def prepare(problem: Problem, order: Iterable[str], extensions: Collection[str]) -> Instance:
    draft, start = two_phase.slack_form(problem, order)
    return dictionary_instance("two-phase", CALCULUS, draft, start, _facts, "dictionary")


def _facts(state: Dictionary) -> dict[str, Iterable[object]]:
    held = sorted(state.fixed - state.roles.artificials)
    return {"held at 0": held} if held else {}
