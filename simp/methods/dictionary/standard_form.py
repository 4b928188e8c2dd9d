"""Standard form: max cᵀx subject to Ax ≤ b and x ≥ 0."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from simp.methods.dictionary.state import Dictionary, Phase, Roles
from simp.problems.constraints import Objective, Terms
from simp.problems.definitions import Definitions
from simp.problems.names import SlackNames, appearance
from simp.problems.numbers import ONE, ZERO
from simp.problems.problem import Problem
from simp.state.goal import Goal
from simp.state.separation import Origin
from simp.state.tableau import Tableau
from simp.state.variables import Variable, ranked

Sum = dict[str, mpq]


class Inequality(NamedTuple):
    """left ≤ right. Only the cap on the margin has no origin."""

    left: Sum
    right: mpq
    origin: Origin | None
    #: The user's dependent variable that is its slack, if one is.
    slack: str | None = None


class Draft:
    """A problem in standard form, and the variables and equations that a method adds to it.

    A variable without the constraint x ≥ 0 is split into x⁺ − x⁻. An equation is two inequalities.
    Strict ones share a margin, `left + margin ≤ right`, which is capped at 1 and must get positive.
    A dependent variable is replaced by its definition everywhere, so its x ≥ 0 becomes a row.
    """

    def __init__(
        self, problem: Problem, margin_name: str, dependent: Sequence[str], slacks: Sequence[str]
    ) -> None:
        self.problem = problem
        self.definitions = Definitions(problem, dependent)
        self.fresh: list[str] = []
        self.equations: dict[str, Sum] = {}
        #: For a variable that is the slack of one of the user's limits: that limit.
        self.origins: dict[str, Origin] = {}
        self._taken = {*problem.variables, *slacks}
        self._looks = set(map(appearance, self._taken))
        self._slacks = SlackNames(problem.variables, slacks)
        self.one = self.new("1")

        limits = self._absorb_signs()
        self.parts = {
            x: [(x, 1)] if x in self.origins else [(self.new(f"{x}⁺"), 1), (self.new(f"{x}⁻"), -1)]
            for x in problem.variables
            if x not in self.definitions.sums
        }
        self.coordinates = [name for split in self.parts.values() for name, _ in split]
        self.inequalities = [
            self._inequality(((x, -ONE),), 1, ZERO, self.origins[x])._replace(slack=x)
            for x in self.definitions.sums
            if x in self.origins
        ]
        self.margin: str | None = None
        for origin, value, strict in limits:
            row = self._inequality(origin.constraint.terms, origin.side, value, origin)
            if strict:
                self.margin = self.margin or self.new(margin_name)
                row.left[self.margin] = ONE
            self.inequalities.append(row)
        if self.margin is not None:
            self.coordinates.append(self.margin)
            self.inequalities.append(Inequality({self.margin: ONE}, ONE, None))

    def _absorb_signs(self) -> list[tuple[Origin, mpq, bool]]:
        """Note each variable's x ≥ 0, and return the other limits."""
        others = []
        for in_section, group in ((False, self.definitions.others), (True, self.problem.bounds)):
            for constraint in group:
                terms = [term for term in constraint.terms if term[1]]
                for side, (value, strict) in constraint.limits():
                    if len(terms) == 1 and terms[0][1] * side < 0 and not value and not strict:
                        self.origins.setdefault(
                            terms[0][0], Origin(constraint, in_section, side, terms[0][1])
                        )
                    else:
                        others.append((Origin(constraint, in_section, side, ONE), value, strict))
        return others

    def new(self, name: str) -> str:
        while name in self._taken or appearance(name) in self._looks:
            name += "_"
        self._taken.add(name)
        self.fresh.append(name)
        return name

    def expanded(self, terms: Terms, factor: int, constant: mpq) -> Sum:
        """factor · (terms + constant), in the coordinates and `one`."""
        own, more = self.definitions.expanded(terms)
        split = {part: a * factor * sign for x, a in own.items() for part, sign in self.parts[x]}
        return split | {self.one: (constant + more) * factor}

    def _inequality(self, terms: Terms, side: int, limit: mpq, origin: Origin) -> Inequality:
        left = self.expanded(terms, side, -limit)
        return Inequality(left, -left.pop(self.one), origin)

    def define(self, name: str, terms: Mapping[str, mpq]) -> str:
        self.equations[name] = {x: a for x, a in terms.items() if a}
        return name

    def define_slack(self, row: Inequality) -> str:
        left, right, origin, slack = row
        if slack is None:
            self.fresh.append(slack := self._slacks.take())
        self.define(slack, {self.one: right} | {x: -a for x, a in left.items()})
        if origin is not None:
            self.origins[slack] = origin
        return slack

    def _own_goal(self, objective: Objective) -> str | None:
        """In `max z` with a dependent z that has no sign, the row of z is the goal."""
        if len(objective.terms) != 1 or objective.constant:
            return None
        [(z, a)] = objective.terms
        is_goal = a * objective.sign == 1 and z in self.definitions.sums and z not in self.origins
        return z if is_goal else None

    def _shown(self, goal: Variable, taken: Collection[str]) -> Goal | None:
        """In `min z` with a dependent z, the goal is shown as z. cᵀx stays a maximum."""
        objective = self.problem.objective
        assert objective is not None
        is_lone = [a for _, a in objective.terms] == [1] and not objective.constant
        own = (
            objective.terms[0][0]
            if is_lone and objective.terms[0][0] in self.definitions.sums
            else None
        )
        shown = Goal.of(objective, goal, taken, own)
        return None if shown.variable.name.startswith("cᵀx") else shown

    def dictionary(
        self,
        order: Iterable[str],
        objective_name: str,
        auxiliary: str | None,
        artificials: Iterable[str],
        target: mpq = ZERO,
        least: Iterable[str] = (),
    ) -> Dictionary:
        """The first dictionary, after the rows of the remaining goals have been added."""
        self._slacks.require_a_name_for_each()
        margin = self.margin and self.define(self.new(f"max {self.margin}"), {self.margin: ONE})
        objective = None
        if (given := self.problem.objective) is not None:
            terms = self.expanded(given.terms, given.sign, given.constant)
            objective = self.define(self._own_goal(given) or self.new(objective_name), terms)
        variables = ranked([*least, *self.coordinates, *self.equations, self.one], order)

        def named(name: str | None) -> Variable | None:
            return None if name is None else variables[name]

        roles = Roles(
            one=variables[self.one],
            coordinates=tuple(variables[name] for name in self.coordinates),
            auxiliary=named(auxiliary),
            margin=named(margin),
            objective=named(objective),
            target=target,
            artificials=frozenset(variables[name] for name in artificials),
            shown=None if objective is None else self._shown(variables[objective], variables),
        )
        rows = {
            variables[x]: {variables[y]: a for y, a in t.items()} for x, t in self.equations.items()
        }
        start = Dictionary(
            Phase.ONE,
            Tableau.of(list(variables.values()), rows),
            roles.auxiliary,
            frozenset(),
            roles,
        )
        return start.entering_phase_after(Phase.ONE) if auxiliary is None else start
