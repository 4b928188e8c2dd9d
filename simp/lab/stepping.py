"""A run in which a person picks the moves."""

from collections.abc import Iterable
from typing import Any

from simp.certificates.certificate import Certificate
from simp.engine.guard import Stop
from simp.engine.run import Run, Step
from simp.errors import IllegalMove
from simp.files import FilePath
from simp.formats.json.values import Document
from simp.rules.rule import Move
from simp.solving import ProblemLike, instantiate
from simp.strategy.loading import StrategyLike, load_strategy
from simp.traces.record import save_trace


class Stepper:
    """Keeps every step, so undoing is forgetting the last one.

    >>> stepper = Stepper("x + y >= 2")
    >>> stepper.go_on(steps=2).value, stepper.moves()
    ('step-limit', [FixDepVar≥(s1 ≥ 2, x), FixDepVar≥(s1 ≥ 2, y)])
    """

    def __init__(
        self,
        problem: ProblemLike,
        *,
        strategy: StrategyLike = "reasonable",
        method: str = "simp",
        feasibility: bool = False,
        order: Iterable[str] = (),
        seed: int = 0,
    ) -> None:
        self._strategy, self._seed = load_strategy(strategy), seed
        self.instance = instantiate(problem, self._strategy, method, feasibility, order)
        self.steps: list[Step] = []

    @property
    def state(self) -> Any:
        return self.steps[-1].after if self.steps else self.instance.start

    def moves(self) -> list[Move]:
        return [move for rule in self.instance.calculus.rules for move in rule.moves(self.state)]

    def fire(self, move: Move) -> None:
        if move.rule not in self.instance.calculus.rules:
            raise IllegalMove(repr(move), "the rule belongs to the calculus of this run")
        self._append(Step(0, move, self.state, move.apply(self.state)))

    def _append(self, step: Step) -> None:
        self.steps.append(step._replace(number=len(self.steps) + 1))

    def undo(self, steps: int = 1) -> None:
        del self.steps[max(len(self.steps) - steps, 0) :]

    def go_on(
        self, strategy: StrategyLike | None = None, *, steps: int | None = None
    ) -> Stop | None:
        """Let a strategy take over, to the end or for some steps."""
        chosen = self._strategy if strategy is None else load_strategy(strategy)
        run = Run(self.instance.calculus, self.state, chosen, seed=self._seed, max_steps=steps)
        run.finish([self._append])
        return run.stop

    def answer(self) -> Certificate | None:
        if not self.instance.calculus.is_final(self.state):
            return None
        return self.instance.answer(self.state, self.steps[-1].move if self.steps else None)

    def outcome(self) -> Document:
        if (certificate := self.answer()) is not None:
            return certificate.evidence
        if not self.moves():
            return {"status": "unknown", "reason": "stuck"}
        for step in reversed(self.steps):
            if step.before == self.state:
                return {"status": "unknown", "reason": "cycle", "cycle_start": step.number - 1}
        return {"status": "unknown", "reason": "interrupted"}

    def save_trace(self, path: FilePath) -> None:
        moves = (step.move for step in self.steps)
        save_trace(path, self.instance, "by hand", self._seed, moves, self.outcome())
