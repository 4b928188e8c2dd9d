"""A run: ask the strategy for a move, apply it, yield the step."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeVar

from simp.engine.asking import ask
from simp.engine.calculus import Calculus
from simp.engine.guard import Abandon, Guard, Stop
from simp.engine.repeats import Repeat, RepeatWatch
from simp.errors import InputError
from simp.rules.rule import Move
from simp.state.invariant import Trail
from simp.strategy.protocol import Context, History, Strategy

T = TypeVar("T")


class Step(NamedTuple):
    """One rewrite. Steps count from 1."""

    number: int
    move: Move
    before: Any
    after: Any


class Run:
    """A lazy stream of steps. When it ends, `stop` says why, and `state` is where it got to."""

    def __init__(
        self,
        calculus: Calculus,
        start: Any,
        strategy: Strategy,
        *,
        seed: int = 0,
        max_steps: int | None = None,
        timeout: float | None = None,
        check_invariants: bool = False,
    ) -> None:
        if max_steps is not None and max_steps < 0:
            raise InputError(f"max_steps must be 0 or more, not {max_steps}")
        self.calculus = calculus
        self.strategy = strategy
        self.state = start
        self.stop: Stop | None = None
        #: The latest return to an earlier state, whether or not it proves a cycle.
        self.repeat: Repeat | None = None
        self.history = History()
        self.counts: Counter[str] = Counter()
        self.context = Context(calculus.rules, calculus.policy, self.history, seed)
        self._max_steps = max_steps
        self._guard = Guard(timeout)
        self._watch = RepeatWatch(start)
        self._trail = Trail(start) if check_invariants else None
        if self._trail is not None:
            calculus.require_invariants(start, self._trail)

    def __iter__(self) -> Run:
        return self

    def __next__(self) -> Step:
        if self.stop is None:
            self.stop = self._reason_to_stop()
        if self.stop is None and (step := self.guarded(self._step)) is not None:
            self._record(step)
            return step
        raise StopIteration

    def finish(self, observers: Iterable[Callable[[Step], object]] = ()) -> None:
        """Go to the end, showing each step to the observers. Ctrl-C ends the run in good order."""
        listed = list(observers)
        with self._guard.watching():
            for step in self:
                for observe in listed:
                    observe(step)

    def conclude(self, certify: Callable[[Any, Move | None], T]) -> T | None:
        """Certify the answer, if there is one. With long numbers that is a step of its own."""
        if self.stop is not Stop.ANSWER:
            return None
        with self._guard.watching():
            return self.guarded(lambda: certify(self.state, self.history.last_move))

    def _reason_to_stop(self) -> Stop | None:
        if self.calculus.is_final(self.state):
            return Stop.ANSWER
        if self.history.steps == self._max_steps:
            return Stop.STEP_LIMIT
        return self._guard.should_stop()

    def guarded(self, work: Callable[[], T]) -> T | None:
        """Do something that Ctrl-C or the time limit may cut short, and that then sets `stop`."""
        try:
            try:
                self._guard.in_step = True
                return work()
            finally:
                self._guard.in_step = False
        except (Abandon, KeyboardInterrupt):
            self.stop = self._guard.reason or Stop.INTERRUPTED
            return None

    def _step(self) -> Step | None:
        state = self.state
        move = ask(self.strategy, state, self.context)
        if move is None:
            self.stop = Stop.STUCK
            return None
        after = move.rule.apply(state, *move.arguments)
        if self._trail is not None:
            trail = self._trail.after(state, move.rule.name, move.arguments)
            self.calculus.require_invariants(after, trail)
        return Step(self.history.steps + 1, move, state, after)

    def _record(self, step: Step) -> None:
        self.state = step.after
        self.history.record(step.move)
        self.counts[step.move.rule.name] += 1
        repeat = self._watch.observe(step.after, step.number, self.context.consultations)
        if repeat is not None:
            self.repeat = repeat
            self.history.repeats += 1
            if self.strategy.pure and not repeat.consulted:
                self.stop = Stop.CYCLE
