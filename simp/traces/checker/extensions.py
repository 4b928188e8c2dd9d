"""The extension rules of ⇒SIMP, read a second time."""

from collections.abc import Iterable
from fractions import Fraction

from simp.traces.checker.linear import System, need
from simp.traces.checker.quintuple import Quintuple
from simp.traces.checker.reading import Rules
from simp.traces.checker.separation import Bound, Value


class Extended(Quintuple):
    def __init__(
        self, variables: Iterable[str], E: System, B: set[Bound], goal: str | None
    ) -> None:
        super().__init__(variables, E, B)
        self.goal = goal

    def rules(self) -> Rules:
        return super().rules() | {
            "EstablishAll": (self.establish_all,),
            "ImprovePivot": (self.improve_pivot, "bound", "entering"),
            "ImproveMove": (self.improve_move, "bound"),
            "Optimal": (self.optimal,),
            "Unbounded": (self.unbounded, "entering"),
        }

    def establish_all(self) -> None:
        need(self.s == "⊤" and self.B, "s = ⊤ and B ≠ ∅")
        while self.B:
            bound = self.B.pop()
            self.S[bound.x].add(bound)
        self.recheck(list(self.beta))
        self.s = "IV"

    def costs(self) -> dict[str, Fraction]:
        need(
            self.s == "⊤" and not self.B and self.goal is not None,
            "s = ⊤, B = ∅, and there is a goal",
        )
        return self.E[self.goal or ""]

    def stops(self, y: str) -> dict[Bound, Value]:
        """How far the improving y can move until it makes each bound in its way tight."""
        d = self.costs().get(y, 0)
        need(d and self.has_room(y, rising=d > 0), "y improves the goal")
        slopes = {y: Fraction(1)} | {x: t[y] for x, t in self.E.items() if y in t}
        found = {}
        for x, slope in slopes.items():
            speed, (c, k) = slope if d > 0 else -slope, self.beta[x]
            for bound in self.S[x]:
                if speed * bound.direction > 0:
                    found[bound] = ((bound.c[0] - c) / speed, (bound.c[1] - k) / speed)
        return found

    def need_first_stop(self, bound: Bound, y: str) -> None:
        stops = self.stops(y)
        need(
            bound in stops and stops[bound] == min(stops.values()),
            "no other bound is reached first",
        )

    def improve_pivot(self, bound: Bound, y: str) -> None:
        self.need_first_stop(bound, y)
        need(bound.x in self.E, "x is dependent")
        self.pivot(bound.x, y)
        self.upd(bound.x, bound.c)

    def improve_move(self, bound: Bound) -> None:
        self.need_first_stop(bound, bound.x)
        self.upd(bound.x, bound.c)

    def optimal(self) -> None:
        need(
            not any(self.has_room(y, d > 0) for y, d in self.costs().items()),
            "no y improves the goal",
        )
        self.s = "OPT"

    def unbounded(self, y: str) -> None:
        need(not self.stops(y), "no bound is reached")
        self.s = "UNB"

    def answers(self) -> tuple[str, ...]:
        if self.s == "OPT":
            return ("unattained",) if self.beta[self.goal or ""][1] else ("optimal",)
        if self.s == "UNB":
            return ("unbounded",)
        return super().answers() if self.goal is None or self.s == "⊥" else ()
