"""The vertex method (Manna)."""

from collections.abc import Collection, Iterable

from simp.engine.calculus import Calculus
from simp.methods.dictionaries import dictionary_instance
from simp.methods.instance import Instance
from simp.problems.problem import Problem
from simp.textbook import vertex
from simp.textbook.dictionary import Dictionary
from simp.textbook.invariants import DICTIONARY_INVARIANTS, multipliers_give_objective

CALCULUS = Calculus(
    rules=vertex.RULES,
    invariants=(*DICTIONARY_INVARIANTS, multipliers_give_objective),
    is_final=Dictionary.is_final,
    policy=vertex.policy,
)


def prepare(problem: Problem, order: Iterable[str], extensions: Collection[str]) -> Instance:
    draft, start = vertex.problem_m0(problem, order)
    return dictionary_instance("vertex", CALCULUS, draft, start, vertex.describe_vertex, "tableau")
