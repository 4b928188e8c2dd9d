"""⇒SIMP as a method."""

from collections.abc import Collection, Iterable
from functools import partial

from simp.certificates.extract import certify
from simp.engine.calculus import Calculus
from simp.errors import InputError
from simp.methods.instance import Instance
from simp.rules.printed import NINE_RULES
from simp.state.invariants import INVARIANTS
from simp.state.problem import Problem
from simp.state.quintuple import BOTTOM, TOP, State
from simp.state.separation import separate
from simp.strategy.reasonable import simp_policy


def is_final(state: State) -> bool:
    return state.s is BOTTOM or (state.s is TOP and not state.B)


SIMP = Calculus(rules=NINE_RULES, invariants=INVARIANTS, is_final=is_final, policy=simp_policy)


def prepare(problem: Problem, order: Iterable[str], extensions: Collection[str]) -> Instance:
    if problem.objective is not None:
        raise InputError("the problem has an objective; --feasibility ignores it")
    separation = separate(problem, order=order)
    return Instance(
        problem=problem,
        method="simp",
        calculus=SIMP,
        start=separation.start,
        variables=separation.variables,
        fresh=separation.slacks,
        evidence=partial(certify, separation),
        facts=lambda state: {"B": state.B, "S": state.S, "violated": state.violated_bounds()},
    )
