"""⇒SIMP on a problem that changes. It starts with no variable at all."""

from collections.abc import Collection, Iterable

from attrs import evolve

from simp.engine.instance import Instance
from simp.methods.simp import calculus_of, prepare_general
from simp.problems.numbers import ZERO
from simp.problems.problem import Problem
from simp.rules.incremental import INCREMENTAL_RULES
from simp.state import invariants
from simp.state.quintuple import State
from simp.state.values import Value


def prepare(problem: Problem, order: Iterable[str], extensions: Collection[str]) -> Instance:
    empty = prepare_general(Problem((), ()), (), extensions)
    calculus = calculus_of((*empty.calculus.rules, *INCREMENTAL_RULES), optimising=True)
    weakened = tuple(
        invariants.independents_stay_put
        if invariant is invariants.independents_at_bounds
        else invariant
        for invariant in calculus.invariants
    )

    def point(state: State, names: Iterable[str]) -> dict[str, Value]:
        values = {x.name: value for x, value in zip(state.variables, state.beta, strict=True)}
        return {name: values.get(name, ZERO) for name in names}

    return evolve(
        empty,
        problem=problem,
        method="incremental",
        calculus=evolve(calculus, invariants=weakened),
        view=evolve(empty.view, point=point),
    )
