"""The theory as CaDiCaL's external propagator.

It speaks to CaDiCaL in clauses only, each a checked lemma. So however the two get out of step, the
search can lose time but cannot conclude anything false.
"""

from collections.abc import Callable
from itertools import count

from simp.formulas.clauses import Clauses
from simp.formulas.ladders import Ladders
from simp.formulas.theory import NoAnswer, Theory

# After a repair that found nothing to learn, this many decisions pass before the next one.
_RESPITE = 30
_CALLS_BETWEEN_CLOCKS = 64


class Propagator:
    is_lazy = False
    # CaDiCaL calls these very often, so they are built-ins: 0 and [] mean "nothing".
    decide, propagate = int, list

    def __init__(
        self, theory: Theory, clauses: Clauses, prefer: Callable[[list[int]], object]
    ) -> None:
        self._theory, self._clauses, self._bounds = theory, clauses, clauses.bounds
        self.ladders, self._prefer = Ladders(clauses), prefer
        #: Assumed true in each search. The clause that denies it ends the search.
        self.brake = clauses.fresh()
        self.failure: BaseException | None = None
        #: The literals that have been assigned since the trail was last read, and whether for good.
        self._arrived: dict[int, bool] = {}
        self.on_assignment = self._arrived.__setitem__
        self._trail: list[int] = []
        self._levels: list[int] = []
        self._fixed: list[int] = []
        self._late_fixed: list[tuple[int, int]] = []
        #: For each variable and side, the tightest literal in this much of the trail.
        self._tightest: dict[int, int] = {}
        self._ranked = 0
        #: Each change of that: its position on the trail, the key, and the literal before.
        self._changes: list[tuple[int, int, int | None]] = []
        #: The literals whose bounds are in S, and that set as it was left.
        self._in_force: set[int] = set()
        self._left: object = None
        #: β is known to satisfy this much of the trail.
        self._satisfied = 0
        self._lemmas: list[list[int]] = []
        self._refuted = False
        self._waiting, self._calls = 0, count()

    def start(self) -> None:
        self.on_backtrack(0)
        self._late_fixed, self._lemmas = [], []
        self._set_trail(list(filter(self._bounds.__contains__, self._fixed)))
        if (S := self._theory.settle(of_atoms=True).S) is not self._left:
            literals = self._clauses.literals
            self._theory.exchange([bound for bound in S if bound not in literals])
            self._in_force = {literals[bound] for bound in S if bound in literals}
        self._follow()

    def _set_trail(self, trail: list[int]) -> None:
        self._trail, self._tightest, self._changes = trail, {}, []
        self._satisfied = self._ranked = 0

    def _follow(self) -> None:
        """Atoms are decided the way β has them, which costs the theory nothing."""
        self._left = self._theory.satisfied.S
        if risen := self.ladders.follow(self._theory.satisfied.beta):
            self._prefer(risen)

    def _take_in(self) -> None:
        arrived, bounds = self._arrived, self._bounds
        if not any(arrived.values()):
            self._trail += filter(bounds.__contains__, arrived)
        else:
            self._fixed += filter(arrived.__getitem__, arrived)
            for literal in filter(bounds.__contains__, arrived):
                if arrived[literal] and self._levels:
                    self._late_fixed.append((len(self._trail), literal))
                self._trail.append(literal)
        arrived.clear()

    def on_new_level(self) -> None:
        if self._arrived:
            self._take_in()
        self._levels.append(len(self._trail))
        self._waiting -= 1

    def on_backtrack(self, to: int) -> None:
        self._refuted = False
        self._take_in()
        if to >= len(self._levels):
            return
        length, changes, tightest = self._levels[to], self._changes, self._tightest
        del self._trail[length:], self._levels[to:]
        self._satisfied, self._ranked = min(self._satisfied, length), min(self._ranked, length)
        while changes and changes[-1][0] >= length:
            _, key, before = changes.pop()
            if before is None:
                del tightest[key]
            else:
                tightest[key] = before
        # A literal that was fixed on a higher level outlives that level.
        survivors = [literal for position, literal in self._late_fixed if position >= length]
        if survivors:
            del self._late_fixed[-len(survivors) :]
            self._late_fixed += enumerate(survivors, length) if to else ()
            self._trail += survivors

    def provide_reason(self, literal: int) -> list[int]:
        raise AssertionError("the theory propagates no literal")

    def add_clause(self) -> list[int]:
        if self._lemmas:
            return self._lemmas.pop()
        if self._waiting > 0 or self._refuted or self.failure is not None:
            return []
        self._take_in()
        # Bounds that β satisfies anyway can wait. Many are taken back before they matter.
        if not self.ladders.false.isdisjoint(self._trail[self._satisfied :]):
            self._safely(self._repair)
        else:
            self._satisfied = len(self._trail)
            if not next(self._calls) % _CALLS_BETWEEN_CLOCKS:
                self._safely(self._mind_the_clock)
        return self._lemmas.pop() if self._lemmas else []

    def check_model(self, model: list[int]) -> bool:
        if self.failure is None:
            self._lemmas.clear()
            self._safely(lambda: self._check_in_full(model))
        if self.failure is not None:
            self._lemmas = [[-self.brake]]
        return not self._lemmas

    def _safely(self, work: Callable[[], None]) -> None:
        """An exception must not pass through CaDiCaL, so it ends the search and is raised later."""
        try:
            work()
        except BaseException as error:
            self.failure, self._lemmas, self._left = error, [[-self.brake]], None

    def _mind_the_clock(self) -> None:
        if self._theory.run.must_stop():
            raise NoAnswer

    def _repair(self) -> None:
        self._mind_the_clock()
        self._put_in_force()
        self._waiting = 0 if self._lemmas else _RESPITE

    def _check_in_full(self, model: list[int]) -> None:
        self._take_in()
        told = list(filter(self._bounds.__contains__, model))
        if set(told) != set(self._trail):  # Out of step. The model is what counts.
            self._levels, self._late_fixed = [0] * len(self._levels), []
            self._set_trail(told)
        self._put_in_force()

    def _wanted(self) -> set[int]:
        tightest, places, changes = self._tightest, self.ladders.places, self._changes
        for position, literal in enumerate(self._trail[self._ranked :], self._ranked):
            key, tightness = places[literal]
            if (rival := tightest.get(key)) is None or tightness > places[rival][1]:
                tightest[key] = literal
                changes.append((position, key, rival))
        self._ranked = len(self._trail)
        return set(tightest.values())

    def _put_in_force(self) -> None:
        """Make S what the trail says, or else queue the conflict."""
        theory, meanings, wanted = self._theory, self._clauses.meanings, self._wanted()
        new = wanted - self._in_force
        violated = new & self.ladders.false
        # What β satisfies goes first and alone, so that a conflict does not take it back.
        dropped, added, to_repair = (
            [meanings[literal] for literal in sorted(group)]
            for group in (self._in_force - wanted, new - violated, violated)
        )
        theory.exchange(dropped, added)
        if (lemma := theory.add(to_repair)) is not None:
            self._in_force, self._left, self._refuted = wanted - violated, theory.satisfied.S, True
            self._lemmas.append(self._clauses.denial(lemma))
            return
        self._in_force, self._satisfied = wanted, len(self._trail)
        self._follow()
