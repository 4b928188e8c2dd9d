"""Standard form: max cᵀx subject to Ax ≤ b and x ≥ 0."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from gmpy2 import mpq

from simp.methods.dictionary.state import Dictionary, Phase, Roles
from simp.problems.constraints import Terms
from simp.problems.names import appearance, fresh_prefix
from simp.problems.numbers import ONE, ZERO
from simp.problems.problem import Problem
from simp.state.separation import Origin
from simp.state.tableau import Tableau
from simp.state.variables import Variable, ranked

Sum = dict[str, mpq]


class Inequality(NamedTuple):
    """left ≤ right. Only the cap on the margin has no origin."""

    left: Sum
    right: mpq
    origin: Origin | None


class Draft:
    """A problem in standard form, and the variables and equations that a method adds to it.

    A variable without the constraint x ≥ 0 is split into x⁺ − x⁻. An equation is two inequalities.
    Strict ones share a margin, `left + margin ≤ right`, which is capped at 1 and must get positive.
    """

    def __init__(self, problem: Problem, margin_name: str) -> None:
        self.problem = problem
        self.fresh: list[str] = []
        self.equations: dict[str, Sum] = {}
        #: For a variable that is the slack of one of the user's limits: that limit.
        self.origins: dict[str, Origin] = {}
        self._taken = set(problem.variables)
        self._looks = set(map(appearance, problem.variables))
        self._prefix = fresh_prefix("s", problem.variables)
        self.one = self.new("1")

        limits = self._absorb_signs()
        self.parts = {
            x: [(x, 1)] if x in self.origins else [(self.new(f"{x}⁺"), 1), (self.new(f"{x}⁻"), -1)]
            for x in problem.variables
        }
        self.coordinates = [name for split in self.parts.values() for name, _ in split]
        self.inequalities: list[Inequality] = []
        self.margin: str | None = None
        for origin, value, strict in limits:
            left = self.expanded(origin.constraint.terms, origin.side)
            if strict:
                self.margin = self.margin or self.new(margin_name)
                left[self.margin] = ONE
            self.inequalities.append(Inequality(left, value * origin.side, origin))
        if self.margin is not None:
            self.coordinates.append(self.margin)
            self.inequalities.append(Inequality({self.margin: ONE}, ONE, None))

    def _absorb_signs(self) -> list[tuple[Origin, mpq, bool]]:
        """Note each variable's x ≥ 0, and return the other limits."""
        others = []
        for in_section, group in ((False, self.problem.constraints), (True, self.problem.bounds)):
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

    def expanded(self, terms: Terms, factor: int) -> Sum:
        return {part: a * factor * sign for x, a in terms if a for part, sign in self.parts[x]}

    def define(self, name: str, terms: Mapping[str, mpq]) -> str:
        name = self.new(name)
        self.equations[name] = {x: a for x, a in terms.items() if a}
        return name

    def define_slack(self, left: Sum, right: mpq, origin: Origin | None = None) -> str:
        terms = {self.one: right} | {x: -a for x, a in left.items()}
        slack = self.define(f"{self._prefix}{len(self.equations) + 1}", terms)
        if origin is not None:
            self.origins[slack] = origin
        return slack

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
        margin = self.margin and self.define(f"max {self.margin}", {self.margin: ONE})
        objective = None
        if (given := self.problem.objective) is not None:
            terms = self.expanded(given.terms, given.sign) | {self.one: given.constant * given.sign}
            objective = self.define(objective_name, terms)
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
