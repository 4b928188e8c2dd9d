"""The theory as CaDiCaL's external propagator.

It speaks to CaDiCaL in clauses only, each a checked lemma. So however the two get out of step, the
search can lose time but cannot conclude anything false.
"""

from collections.abc import Callable, Iterator

from simp.formulas.clauses import Clauses
from simp.formulas.theory import Lemma, NoAnswer, Theory
from simp.problems.constraints import LOWER, UPPER, Side
from simp.problems.numbers import ONE, ZERO
from simp.state.bounds import Bound
from simp.state.quintuple import State
from simp.state.variables import Variable

_LONGEST_PROPAGATING_ROW = 8
# After a repair that found nothing to learn, this many decisions pass before the next one.
_RESPITE = 4


class Propagator:
    is_lazy = False

    def __init__(self, theory: Theory, clauses: Clauses) -> None:
        self._theory, self._clauses, self._bounds = theory, clauses, clauses.bounds
        #: Assumed true in each search. The clause that denies it ends the search.
        self.brake = clauses.fresh()
        self.failure: BaseException | None = None
        self._trail: list[int] = []
        self._levels: list[int] = []
        self._fixed: list[int] = []
        self._late_fixed: list[tuple[int, int]] = []
        #: The bounds in force, each with its position on the trail. They imply this much of it.
        self._in_force: list[tuple[int, Bound]] = []
        self._implied = 0
        self._stale: list[Bound] = []
        #: β is known to satisfy this much of the trail.
        self._satisfied = 0
        self._lemmas: list[list[int]] = []
        self._propagated: set[tuple[int, ...]] = set()
        self._refuted = False
        self._waiting = 0

    def start(self) -> None:
        self.on_backtrack(0)
        self._trail = [literal for literal in self._fixed if literal in self._bounds]
        self._late_fixed, self._in_force, self._lemmas = [], [], []
        self._stale, self._satisfied, self._implied = list(self._theory.settle().S), 0, 0

    def on_assignment(self, literal: int, fixed: bool = False) -> None:
        if fixed:
            self._fixed.append(literal)
        if literal in self._bounds:
            if fixed and self._levels:
                self._late_fixed.append((len(self._trail), literal))
            self._trail.append(literal)

    def on_new_level(self) -> None:
        self._levels.append(len(self._trail))
        self._waiting -= 1

    def on_backtrack(self, to: int) -> None:
        self._refuted = False
        if to >= len(self._levels):
            return
        length = self._levels[to]
        del self._trail[length:], self._levels[to:]
        self._satisfied = min(self._satisfied, length)
        self._implied = min(self._implied, length)
        while self._in_force and self._in_force[-1][0] >= length:
            self._stale.append(self._in_force.pop()[1])
        # A literal that was fixed on a higher level outlives that level.
        survivors = [literal for position, literal in self._late_fixed if position >= length]
        if survivors:
            del self._late_fixed[-len(survivors) :]
            self._late_fixed += enumerate(survivors, length) if to else ()
            self._trail += survivors

    def decide(self) -> int:
        return 0

    def propagate(self) -> list[int]:
        return []

    def provide_reason(self, literal: int) -> list[int]:
        raise AssertionError("no literal is propagated except by a clause")

    def add_clause(self) -> list[int]:
        if not self._lemmas and self.failure is None:
            self._safely(self._look_at_trail)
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
            self.failure, self._lemmas = error, [[-self.brake]]

    def _look_at_trail(self) -> None:
        if self._theory.run.must_stop():
            raise NoAnswer
        if self._refuted or self._waiting > 0:
            return
        beta, bounds, trail = self._theory.satisfied.beta, self._bounds, self._trail
        # Bounds that β satisfies anyway can wait. Many are taken back before they matter.
        for position in range(self._satisfied, len(trail)):
            x, side, limit = bounds[trail[position]]
            if beta[x] > limit if side is UPPER else beta[x] < limit:
                # The lower levels go first and alone, so that a conflict does not take them back.
                self._put_in_force(min(position, self._levels[-1] if self._levels else 0))
                self._propagate(self._put_in_force(len(trail)))
                self._waiting = 0 if self._lemmas else _RESPITE
                return
        self._satisfied = len(trail)

    def _check_in_full(self, model: list[int]) -> None:
        told = [literal for literal in model if literal in self._bounds]
        if set(told) != set(self._trail):  # Out of step. The model is what counts.
            self._stale += [bound for _, bound in self._in_force]
            self._trail, self._levels, self._in_force = told, [0] * len(self._levels), []
            self._late_fixed, self._satisfied, self._implied = [], 0, 0
        self._put_in_force(len(self._trail))

    def _put_in_force(self, length: int) -> list[Bound]:
        """Assert this much of the trail, and return the new bounds; or else queue the conflict."""
        theory, trail, bounds = self._theory, self._trail, self._bounds
        theory.retract(self._stale)
        self._stale = []
        intervals, tightest, batch = (
            theory.satisfied.S.intervals,
            dict[tuple[Variable, Side], Bound](),
            [],
        )
        for position in range(self._implied, length):
            x, side, limit = bound = bounds[trail[position]]
            rival = tightest.get((x, side)) or intervals[x].tightest(side)
            if rival is None or (limit < rival.limit if side is UPPER else limit > rival.limit):
                tightest[x, side] = bound
                batch.append((position, bound))
        new = [bound for _, bound in batch]
        if (lemma := theory.add(new)) is not None:
            self._refuted = True
            self._lemmas.append(self._clauses.denial(lemma))
            return []
        self._in_force += batch
        self._implied = self._satisfied = max(self._implied, length)
        return new

    def _propagate(self, batch: list[Bound]) -> None:
        """Bound propagation: rule out each bound that a short row now makes unreachable."""
        state = self._theory.satisfied
        E = state.E
        touched = {x for bound in batch for x in E.occurrences(bound.variable) or (bound.variable,)}
        for x in sorted(touched):
            if 0 < len(E.row(x)) <= _LONGEST_PROPAGATING_ROW:
                for lemma in self._unreachable(state, x):
                    clause = self._clauses.denial(lemma)
                    if tuple(clause) not in self._propagated:
                        self._propagated.add(tuple(clause))
                        self._lemmas.append(self._clauses.denial(self._theory.checked(lemma)))

    def _unreachable(self, state: State, x: Variable) -> Iterator[Lemma]:
        row, intervals = state.E.row(x), state.S.intervals
        for side in (LOWER, UPPER):
            if not self._clauses.ladders.get((x, side)):
                continue
            reasons, opposite = [], side.opposite
            for y, a in row.items():
                end = intervals[y].tightest(opposite if a > 0 else side)
                if end is None:
                    break
                reasons.append((end, abs(a)))
            else:
                ends = zip(reasons, row.values(), strict=True)
                reach = sum([end.limit * a for (end, _), a in ends], ZERO)
                refuted, own = (
                    self._clauses.loosest_refuted(x, side, reach),
                    intervals[x].tightest(opposite),
                )
                if refuted is not None and (own is None or refuted.admits(own.limit)):
                    yield [(refuted, ONE), *reasons]
