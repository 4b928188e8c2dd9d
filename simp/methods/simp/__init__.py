"""⇒SIMP as a method, and Ábrahám's general simplex, which differs from it in two points."""

from collections.abc import Collection, Iterable
from functools import partial

from simp.certificates.extract import certify
from simp.engine.calculus import Calculus
from simp.engine.instance import Instance
from simp.engine.view import View
from simp.problems.constraints import Objective
from simp.problems.numbers import ZERO
from simp.problems.problem import Problem
from simp.rules.extensions.establish_all import EstablishAll
from simp.rules.extensions.rebase import Rebase
from simp.rules.extensions.sum_of_infeasibilities import SUM_RULES
from simp.rules.optimisation import OPTIMISATION_RULES
from simp.rules.printed import NINE_RULES, EstablishBound
from simp.rules.rule import Rule
from simp.state.invariants import INVARIANTS, OPTIMISATION_INVARIANTS
from simp.state.quintuple import State
from simp.state.separation import Separation, separate
from simp.state.values import Value
from simp.strategy.reasonable import simp_policy

GENERAL_RULES = tuple(EstablishAll if rule is EstablishBound else rule for rule in NINE_RULES)


EXTENSIONS = (EstablishAll, Rebase, *SUM_RULES)


def _with(rules: tuple[Rule, ...], extensions: Collection[str]) -> tuple[Rule, ...]:
    return (*rules, *(rule for rule in EXTENSIONS if rule.name in extensions and rule not in rules))


def calculus_of(rules: tuple[Rule, ...], optimising: bool = False) -> Calculus:
    return Calculus(
        rules=(*rules, *OPTIMISATION_RULES) if optimising else rules,
        invariants=(*INVARIANTS, *OPTIMISATION_INVARIANTS) if optimising else INVARIANTS,
        is_final=State.is_final,
        policy=simp_policy,
    )


def prepare_simp(problem: Problem, order: Iterable[str], extensions: Collection[str]) -> Instance:
    return _instance("simp", separate(problem, order=order), _with(NINE_RULES, extensions))


def prepare_general(
    problem: Problem, order: Iterable[str], extensions: Collection[str]
) -> Instance:
    """Rows stay as written, and all bounds are established at once."""
    return _instance(
        "general", separate(problem, order=order, as_written=True), _with(GENERAL_RULES, extensions)
    )


def _measures(objective: Objective | None, state: State) -> dict[str, Value]:
    excesses = (
        (state.beta[x] - limit) * side
        for x, side, limit in map(state.violated_bound, state.violated)
    )
    measures = {"Infeasibility": sum(excesses, ZERO)}
    if state.goal is None:
        return measures
    z = state.beta[state.goal]
    return measures | (
        {"Goal": z} if objective is None else {"Objective": z * objective.sign + objective.constant}
    )


def _instance(method: str, separation: Separation, rules: tuple[Rule, ...]) -> Instance:
    problem, variables = separation.problem, separation.variables
    return Instance(
        problem=problem,
        method=method,
        calculus=calculus_of(rules, optimising=problem.objective is not None),
        start=separation.start,
        variables=variables,
        fresh=separation.fresh,
        evidence=partial(certify, separation),
        view=View(
            facts=lambda state: {"B": state.B, "S": state.S, "violated": state.violated_bounds()},
            point=lambda state, names: {name: state.beta[variables[name]] for name in names},
            measures=partial(_measures, problem.objective),
            shows_beta=True,
        ),
        separation=separation,
    )
