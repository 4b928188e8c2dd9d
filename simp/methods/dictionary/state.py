"""The state of the two-phase and the vertex method: a dictionary over non-negative variables."""

from __future__ import annotations

from collections.abc import Iterator
from enum import StrEnum
from functools import cached_property

from attrs import evolve, field, frozen
from gmpy2 import mpq

from simp.problems.numbers import ONE, ZERO
from simp.state.display import state_html
from simp.state.equations import Assignment, Equations, Row
from simp.state.goal import Goal
from simp.state.variables import Variable
from simp.state.vector import Vector


class Phase(StrEnum):
    START = "infeasible start"
    ONE = "phase one"
    STRICT = "strictness"
    TWO = "phase two"
    ATTAIN = "attainment"
    SAT = "sat"
    INFEASIBLE = "infeasible"
    OPTIMAL = "optimal"
    UNATTAINED = "unattained"
    UNBOUNDED = "unbounded"


PIVOTING_PHASES = (Phase.ONE, Phase.STRICT, Phase.TWO, Phase.ATTAIN)


@frozen(eq=False, kw_only=True)
class Roles:
    """The variables with a special meaning. They stay the same throughout a run."""

    #: Stands for 1, so that the equations can have constants.
    one: Variable
    #: The coordinates of the standard form.
    coordinates: tuple[Variable, ...]
    #: The goals of the phases, where the problem needs them. Each has a row of its own.
    auxiliary: Variable | None
    margin: Variable | None
    objective: Variable | None
    #: Phase one has succeeded when its goal has this value; the artificials are then 0.
    target: mpq
    artificials: frozenset[Variable]
    shown: Goal | None = None

    @cached_property
    def goals(self) -> frozenset[Variable]:
        return frozenset(filter(None, (self.auxiliary, self.margin, self.objective)))


@frozen(repr=False)
class Dictionary:
    """Each basic (dependent) variable in terms of the non-basic ones, which are 0."""

    s: Phase
    E: Equations
    goal: Variable | None
    #: The variables that are held at 0 from now on.
    fixed: frozenset[Variable]
    roles: Roles = field(eq=False)
    #: A point that satisfies the strict constraints strictly, once one is known.
    witness: Assignment | None = field(default=None, eq=False)

    def value(self, x: Variable) -> mpq:
        return ONE if x == self.roles.one else self.E.coefficient(x, self.roles.one)

    @cached_property
    def beta(self) -> Assignment:
        """The basic solution."""
        return Vector.of(map(self.value, self.E.variables))

    @cached_property
    def bookkeeping(self) -> frozenset[Variable]:
        """What E holds beyond the variables of the problem and the present goal."""
        return self.roles.goals - {self.goal} | {self.roles.one}

    def basics(self) -> Iterator[Variable]:
        return (x for x in self.E.dependents() if x not in self.roles.goals)

    def is_bounded(self, x: Variable) -> bool:
        return x not in self.roles.goals

    @property
    def costs(self) -> Row:
        return {} if self.goal is None else self.E.row(self.goal)

    def cost(self, y: Variable) -> mpq:
        return self.costs.get(y, ZERO)

    def as_written(self, number: mpq) -> mpq:
        """A cost or the value of the present goal, with the objective's own sign."""
        shown = self.roles.shown
        return number * shown.sign if shown is not None and shown.variable == self.goal else number

    def is_free_to_enter(self, y: Variable) -> bool:
        return y != self.roles.one and y not in self.fixed

    def improving(self) -> list[Variable]:
        return [y for y, cost in self.costs.items() if cost > 0 and self.is_free_to_enter(y)]

    def ratios(self, y: Variable) -> dict[Variable, mpq]:
        """How far each basic variable that restricts y lets it rise."""
        return {
            x: self.value(x) / abs(a)
            for x, a in self.E.column(y).items()
            if x not in self.roles.goals and (a < 0 or x in self.fixed)
        }

    def ratio_test(self, y: Variable) -> tuple[mpq | None, list[Variable]]:
        """How far y can rise, and the basic variables that restrict it most."""
        ratios = self.ratios(y)
        least = min(ratios.values(), default=None)
        return least, sorted(x for x, ratio in ratios.items() if ratio == least)

    def pivot(self, leaving: Variable, entering: Variable) -> Dictionary:
        return evolve(self, E=self.E.pivot(leaving, entering))

    def entering_phase_after(self, done: Phase) -> Dictionary:
        """Go on to the next phase that the problem needs."""
        if done is Phase.ONE and self.roles.margin is not None:
            return evolve(self, s=Phase.STRICT, goal=self.roles.margin)
        objective = self.roles.objective
        return evolve(self, s=Phase.SAT if objective is None else Phase.TWO, goal=objective)

    def phase(self) -> int:
        return 1 if self.s in (Phase.START, Phase.ONE, Phase.STRICT) else 2

    def is_final(self) -> bool:
        return self.s is not Phase.START and self.s not in PIVOTING_PHASES

    def _repr_html_(self) -> str:
        return state_html(
            (self.roles.shown.shown_in(self) if self.roles.shown else self).E, None, {"s": self.s}
        )

    def __repr__(self) -> str:
        return f"({self.E}; {self.s})"
