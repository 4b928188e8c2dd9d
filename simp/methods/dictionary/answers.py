"""What the two-phase and the vertex method share: building dictionaries, and reading answers."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial

from gmpy2 import mpq

from simp.certificates.certificate import Certificate
from simp.certificates.weights import farkas_of, optimum, with_equations
from simp.engine.calculus import Setup
from simp.engine.view import Layout, Tabulator, View
from simp.methods.dictionary.standard_form import Draft
from simp.methods.dictionary.state import Dictionary, Phase
from simp.methods.full_tableau import of_dictionary
from simp.problems.constraints import Objective
from simp.problems.numbers import ONE, ZERO
from simp.problems.problem import Problem
from simp.rules.rule import Move
from simp.state.equations import Assignment, Row
from simp.state.separation import Origin
from simp.state.values import parts
from simp.state.variables import Variable


def dictionary_setup(
    draft: Draft,
    start: Dictionary,
    facts: Callable[[Dictionary], Mapping[str, str | Iterable[object]]],
    layout: Layout,
    drops_artificials: bool = False,
    **tables: Tabulator,
) -> Setup[Dictionary]:
    variables = {x.name: x for x in start.E.variables}
    reader = _Reader(draft, variables)
    return Setup(
        start=start,
        variables=variables,
        fresh=tuple(variables[name] for name in draft.fresh),
        evidence=reader.evidence,
        view=View(
            facts=facts,
            point=lambda state, names: {x: reader.value(x, state.value) for x in names},
            measures=partial(_measures, draft.problem),
            hidden=partial(_hidden, drops_artificials),
            one=start.roles.one,
            tables={"full-tableau": of_dictionary, **tables},
            layout=layout,
            goal=start.roles.shown,
        ),
    )


def _measures(problem: Problem, state: Dictionary) -> dict[str, mpq]:
    roles = state.roles
    shortfall = ZERO if roles.auxiliary is None else roles.target - state.value(roles.auxiliary)
    if state.s is Phase.START:
        shortfall = -min(map(state.value, state.basics()))
    if problem.objective is None or roles.objective is None:
        return {"Infeasibility": shortfall}
    return {
        "Infeasibility": shortfall,
        "Objective": state.value(roles.objective) * problem.objective.sign,
    }


def _hidden(drops_artificials: bool, state: Dictionary) -> set[Variable]:
    idle_goals = state.roles.goals - {state.goal}
    dropped = state.roles.artificials & state.fixed if drops_artificials else frozenset()
    return set(idle_goals | dropped)


class _Reader:
    def __init__(self, draft: Draft, variables: Mapping[str, Variable]) -> None:
        self._problem, self._definitions = draft.problem, draft.definitions
        self._one = variables[draft.one]
        self._parts = {
            x: [(variables[name], sign) for name, sign in split] for x, split in draft.parts.items()
        }
        self._origins = {variables[name]: origin for name, origin in draft.origins.items()}

    def value(self, name: str, value_of: Callable[[Variable], mpq]) -> mpq:
        if (defined := self._definitions.sums.get(name)) is not None:
            summands = (a * self.value(x, value_of) for x, a in defined.terms.items())
            return sum(summands, defined.constant * value_of(self._one))
        return sum((value_of(part) * sign for part, sign in self._parts[name]), ZERO)

    def _in_users_terms(self, value_of: Callable[[Variable], mpq]) -> dict[str, mpq]:
        return {name: self.value(name, value_of) for name in self._problem.variables}

    def point(self, beta: Assignment) -> dict[str, mpq]:
        return self._in_users_terms(lambda x: parts(beta[x])[0])

    def _weights(self, costs: Row, objective: Objective | None) -> list[tuple[Origin, mpq]]:
        """At an optimum, minus the cost of a slack is the multiplier of its constraint."""
        weights = ((self._origins[x], -cost) for x, cost in costs.items() if x in self._origins)
        return with_equations(self._definitions, weights, objective)

    def evidence(self, state: Dictionary, last_move: Move | None) -> Certificate:
        problem, here = self._problem, self.point(state.beta)
        inside = here if state.witness is None else self.point(state.witness)
        match state.s:
            case Phase.INFEASIBLE:
                return Certificate(
                    problem, "unsat", farkas=farkas_of(problem, self._weights(state.costs, None))
                )
            case Phase.OPTIMAL:
                return optimum(problem, here, self._weights(state.costs, problem.objective), None)
            case Phase.UNATTAINED:
                weights = self._weights(_costs_with_margin(state), problem.objective)
                return optimum(problem, inside, weights, here)
            case Phase.UNBOUNDED if last_move is not None:
                [y] = last_move.arguments
                direction = {y: ONE, **state.E.column(y)}
                ray = self._in_users_terms(lambda x: direction.get(x, ZERO))
                return Certificate(problem, "unbounded", model=inside, ray=ray)
        return Certificate(problem, "sat", model=here)


def _costs_with_margin(state: Dictionary) -> Row:
    """The costs of objective + t·margin, for a t > 0 that turns none of them positive.

    They bound the objective as tightly as its own, and give a strict constraint some weight.
    """
    assert state.roles.objective is not None
    costs, margins = state.E.row(state.roles.objective), state.costs
    t = min((-costs[x] / e for x, e in margins.items() if e > 0 > costs.get(x, ZERO)), default=ONE)
    return {x: costs.get(x, ZERO) + t * margins.get(x, ZERO) for x in {*costs, *margins}}
