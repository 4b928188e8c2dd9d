"""The atoms on each variable in the order of their limits, and where β stands among them."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import pairwise

from gmpy2 import mpq

from simp.formulas.clauses import Clauses
from simp.problems.constraints import LOWER
from simp.state.equations import Assignment
from simp.state.values import parts


class Ladders:
    """A rung is a literal that says "at least this limit". Its negation says "less"."""

    def __init__(self, clauses: Clauses) -> None:
        self._clauses = clauses
        self._limits: dict[int, list[tuple[mpq, mpq]]] = {}
        self._rungs: dict[int, list[int]] = {}
        #: For a literal: its variable and side as one number, and how tight it is among those.
        self.places: dict[int, tuple[int, int]] = {}
        #: The literals that β makes false.
        self.false: set[int] = set()
        self._reached: dict[int, int] = {}
        self._between: dict[int, int] = {}
        self._beta: Assignment | None = None
        self._renewed: set[int] = set()
        self._linked: set[tuple[int, int]] = set()

    def renew(self) -> Iterator[tuple[int, int]]:
        """Take in the new atoms. Yields new pairs of literals that cannot both hold."""
        clauses, places = self._clauses, self.places
        while clauses.touched:
            x, literals = clauses.touched.popitem()
            limits, rungs = self._limits.setdefault(x, []), self._rungs.setdefault(x, [])
            for literal in literals:
                if literal not in places:
                    bound = clauses.meanings[literal]
                    rung = literal if bound.side is LOWER else -literal
                    limit = parts(clauses.meanings[rung].limit)
                    rungs.insert(at := bisect_left(limits, limit), rung)
                    limits.insert(at, limit)
                    places[rung] = places[-rung] = (0, 0)
            for height, rung in enumerate(rungs):
                places[rung], places[-rung] = (2 * x, height), (2 * x + 1, -height)
            self._reached.pop(x, None)
            self._renewed.add(x)
            for low, high in pairwise(rungs):
                if (high, -low) not in self._linked:
                    self._linked.add((high, -low))
                    yield high, -low

    def follow(self, beta: Assignment) -> list[int]:
        """Returns the literals that have become true."""
        rungs, reached, earlier, self._beta = self._rungs, self._reached, self._beta, beta
        changed = self._renewed.union(() if earlier is None else beta.replaced(earlier))
        self._renewed, listed, risen = set(), list(changed & rungs.keys()), []
        false, between = self.false, self._between
        for x, value in zip(listed, beta.pick(listed), strict=True):
            limits, (c, k) = self._limits[x], parts(value)
            now, before = bisect_right(limits, (c, k)), reached.get(x)
            if x in between:
                false.discard(between.pop(x))
            if now != before:
                reached[x] = now
                own = [*rungs[x][before or 0 : now], *[-rung for rung in rungs[x][now:before]]]
                false.difference_update(own)
                false.update([-literal for literal in own])
                risen += own
            # Within δ below a rung, a value satisfies neither that nor its negation.
            if k and now < len(limits) and limits[now] < (c, k + 1):
                false.add(between.setdefault(x, -rungs[x][now]))
        return risen
