"""⇒SIMP on a problem that changes. It starts with no variable at all."""

from collections.abc import Iterable, Sequence
from typing import Any

from attrs import asdict, evolve

from simp.engine.calculus import Setup
from simp.engine.instance import Instance
from simp.methods.assembly import assemble
from simp.methods.simp import GENERAL, set_up
from simp.problems.numbers import ZERO
from simp.problems.problem import Problem
from simp.rules.incremental import INCREMENTAL_RULES
from simp.rules.lemmas import independents_at_bounds
from simp.rules.rule import Rule
from simp.state.invariant import Invariant
from simp.state.invariants import independents_stay_put
from simp.state.quintuple import State
from simp.state.values import Value


def _point(state: State, names: Iterable[str]) -> dict[str, Value]:
    values = {x.name: value for x, value in zip(state.variables, state.beta, strict=True)}
    return {name: values.get(name, ZERO) for name in names}


def _set_up(problem: Problem, order: Sequence[str]) -> Setup[State]:
    empty = set_up(Problem((), ()), ())
    return evolve(empty, view=evolve(empty.view, point=_point))


INCREMENTAL = evolve(
    GENERAL,
    name="incremental",
    prepare=_set_up,
    objective_rules=(*INCREMENTAL_RULES, *GENERAL.objective_rules),
    invariants=(*GENERAL.invariants, independents_stay_put),
    gives_up=independents_at_bounds,
    has_floats=False,
    fixed_rules=INCREMENTAL_RULES,
)


def prepare(
    problem: Problem,
    order: Iterable[str],
    extensions: Iterable[Rule | str],
    invariants: tuple[Invariant[Any], ...] = (),
    without: Iterable[str] = (),
) -> Instance[State]:
    calculus = assemble(INCREMENTAL, INCREMENTAL, extensions, invariants, True, without)
    setup = asdict(_set_up(problem, ()), recurse=False)
    return Instance(problem=problem, method=INCREMENTAL.name, calculus=calculus, **setup)
