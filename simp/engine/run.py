"""A run: ask the strategy for a move, apply it, yield the step."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from copy import copy
from typing import Generic, NamedTuple, TypeVar

from simp.engine.asking import ask, tell_hooks
from simp.engine.calculus import Calculus
from simp.engine.guard import Guard, Stop, Stopped
from simp.engine.repeats import Repeat, RepeatWatch
from simp.errors import InputError
from simp.host.own_code import is_from_outside
from simp.rules.memory import Memory
from simp.rules.rule import Move
from simp.state.arithmetic import arithmetic_of
from simp.state.invariant import StateT, Trail
from simp.strategy.context import BLAND
from simp.strategy.protocol import Strategy
from simp.strategy.scratch import History

T = TypeVar("T")
#: In a variant, after so many returns to an earlier state, Bland's rule takes over at once from a
#: strategy that ends by handing over to it. Only a strategy without memory can prove a cycle.
_RETURNS_IN_A_VARIANT = 100
_THE_METHODS_CHOICES: Strategy = Strategy(
    lambda state, context: context.policy(state, context, BLAND), name="Bland's rule", pure=True
)


class Step(NamedTuple, Generic[StateT]):
    """One step of a run.

    Attributes:
        number: Its place in the run, counted from 1.
        move: The rule and its arguments.
        before, after: The state that the move was applied to, and the state that it gave.

    >>> step = next(iter(simp.run("x >= 2")))
    >>> step.number, step.move, step.after.S
    (1, EstablishBound(x ≥ 2), {x ≥ 2})
    """

    number: int
    move: Move[StateT]
    before: StateT
    after: StateT


class Run(Generic[StateT]):
    """A lazy stream of steps, as `simp.run` returns it.

    When it has ended, `stop` says why, and `state` is where it got to.

    Args:
        calculus: The rules and the invariants.
        start: The start state.
        strategy: The `Strategy` that picks each move.
        seed, max_steps, timeout, check_invariants: As in `simp.solve`.

    >>> run = simp.run("x + y >= 2")
    >>> len(list(run)), run.stop.value
    (4, 'answer')
    """

    stop: Stop | None
    #: The step that has ended the run with an error, if one has.
    bad_step: Step[StateT] | None
    #: The latest return to an earlier state, whether or not it proves a cycle.
    repeat: Repeat | None
    history: History
    _chooser: Strategy[StateT]
    _watch: RepeatWatch
    _trail: Trail[StateT] | None

    def __init__(
        self,
        calculus: Calculus[StateT],
        start: StateT,
        strategy: Strategy[StateT],
        *,
        seed: int = 0,
        max_steps: int | None = None,
        timeout: float | None = None,
        check_invariants: bool = False,
    ) -> None:
        self.calculus, self.strategy, self.state = calculus, strategy, start
        self.context = calculus.remembering(strategy, start, seed)
        self.steps = self.pivots = self.phase_one_pivots = 0
        self.counts: Counter[str] = Counter()
        #: Called once, when the run has ended.
        self.on_end: Callable[[], object] | None = None
        self._invariants = calculus.in_force if check_invariants else calculus.always_checked
        self._needs_vetting = bool(self._invariants or calculus.own)
        self._set_limits(max_steps, timeout)
        self.go_on(self.memory)

    @property
    def memory(self) -> Memory:
        return self.context.scratch.memory

    # The loop

    def __iter__(self) -> Run[StateT]:
        return self

    def __next__(self) -> Step[StateT]:
        self.stop = self.stop or self._reason_to_stop()
        if self.stop is None and (step := self.guarded(self._next_step)) is not None:
            self._count(step)
            self._tell_the_strategy(step)
            self._watch_for_a_cycle(step)
            return step
        if self.on_end is not None:
            on_end, self.on_end = self.on_end, None
            on_end()
        raise StopIteration

    def _reason_to_stop(self) -> Stop | None:
        if self.calculus.is_final(self.state):
            return Stop.ANSWER
        if self.steps >= self._last_step:
            return Stop.STEP_LIMIT
        return self._guard.should_stop()

    def _next_step(self) -> Step[StateT] | None:
        move = ask(self._chooser, self.state, self.context)
        if move is None:
            self.stop = Stop.STUCK
            return None
        step = self._vetted(move, self._trail) if self._needs_vetting else self._trusted(move)
        if (memory := self.context.scratch.memory).cells:
            self.context.scratch.memory = memory.after(step.before, step.move)
        return step

    def _trusted(self, move: Move[StateT]) -> Step[StateT]:
        """A move from the rule's own search in this very state has met its conditions already."""
        state, scratch, rule = self.state, self.context.scratch, move.rule
        is_found = scratch.found[1] is move and scratch.found[0] is state
        rewrite = rule.text.effect if is_found and rule.text is not None else rule.apply
        after = rewrite(state, *move.arguments)
        scratch.reached = after if is_found else None
        return tuple.__new__(Step, (self.steps + 1, move, state, after))  # `Step(…)` is slower.

    def _vetted(self, move: Move[StateT], trail: Trail[StateT] | None) -> Step[StateT]:
        """With a trail, the invariants are checked after it."""
        given = self.state, trail, self._invariants, self.memory
        made, after, fault = self.calculus.attempt(move, *given)
        step = Step(self.steps + 1, made, self.state, after)
        if fault is not None:
            self.bad_step = step
            raise fault
        return step

    def _count(self, step: Step[StateT]) -> None:
        self.steps, move, before, self.state = step
        self.counts[move.rule.name] += 1
        if pivots := move.pivots:
            self.pivots += pivots
            if self.context.scratch.phase(before) == 1:
                self.phase_one_pivots += pivots

    def _tell_the_strategy(self, step: Step[StateT]) -> None:
        self.history.record(step.move)
        if self.context.scratch.hooks:
            tell_hooks(self.strategy, step.move, step.before, step.after, self.context)

    def _watch_for_a_cycle(self, step: Step[StateT]) -> None:
        scratch = self.context.scratch
        repeat = self._watch.observe(step.after, scratch.memory, step.number, scratch.consultations)
        if repeat is None:
            return
        self.repeat = repeat
        self.history.repeats += 1
        if arithmetic_of(step.after).has_tolerances:  # A perturbation may lead to a new cycle.
            self._watch.expect_another(repeat)
        if self._chooser.pure and not repeat.consulted:
            self.stop = Stop.CYCLE
        elif self.history.repeats >= _RETURNS_IN_A_VARIANT and self._blands_rule_is_due():
            self._chooser = _THE_METHODS_CHOICES
            scratch.depart("Bland's rule took over, since the run kept returning")

    def _blands_rule_is_due(self) -> bool:
        return bool(self.calculus.displaced) and self.strategy.terminates

    # Going to the end

    def finish(self, observers: Iterable[Callable[[Step[StateT]], object]] = ()) -> None:
        """Go to the end, showing each step to the observers. Ctrl-C ends the run in good order."""
        listed = list(observers)
        with self._guard.watching():
            for step in self:
                for observe in listed:
                    observe(step)
        self.context.scratch.found = None, None  # It holds the state before the last.

    def conclude(self, certify: Callable[[StateT, Move[StateT] | None], T]) -> T | None:
        """Certify the answer, if there is one. With long numbers that is a step of its own."""
        if self.stop is not Stop.ANSWER:
            return None
        with self._guard.watching():
            return self.guarded(lambda: certify(self.state, self.history.last_move))

    # For those who steer a run: the incremental solver, and the environment for learning

    def fire(self, move: Move[StateT]) -> Step[StateT]:
        """Take a step that the user of the run chooses, and not its strategy."""
        step = self.abandonable(
            lambda: self._vetted(move, None) if self._needs_vetting else self._trusted(move)
        )
        for invariant in self.calculus.always_checked:
            invariant.require(step.after, Trail(step.after, None, move.rule.name, move.arguments))
        self._count(step)
        return step

    def go_on(self, memory: Memory | None = None) -> None:
        """Go on from the current state, with no stop reason and no past but the given memory."""
        scratch = self.context.scratch
        scratch.forget()
        scratch.memory = memory or scratch.memory.restarted(self.state)
        self.stop = self.bad_step = self.repeat = None
        self.history, self._chooser = scratch.history, self.strategy
        self._watch = RepeatWatch(self.state, scratch.memory, self.steps, scratch.consultations)
        self._trail = Trail(self.state) if self._invariants else None
        if self._trail is not None:
            for invariant in self._invariants:
                invariant.require(self.state, self._trail)

    def forked(self) -> Run[StateT]:
        """A run that goes on from here by itself. A strategy's notes are copied one level deep."""
        twin = copy(self)
        twin.counts, twin._watch, twin._guard = self.counts.copy(), copy(self._watch), Guard(None)
        twin.context = copy(self.context)
        twin.context.scratch = self.context.scratch.forked()
        twin.history = twin.context.scratch.history
        return twin

    # Limits

    def _set_limits(self, max_steps: int | None, timeout: float | None) -> None:
        if max_steps is not None and max_steps < 0:
            raise InputError(f"max_steps must be 0 or more, not {max_steps}")
        self._last_step = math.inf if max_steps is None else self.steps + max_steps
        self._guard = Guard(timeout)

    @contextmanager
    def limited(self, max_steps: int | None, timeout: float | None) -> Iterator[None]:
        """New limits for the block, which may hold many `go_on`s. Ctrl-C counts as one."""
        self._set_limits(max_steps, timeout)
        with self._guard.watching():
            yield

    def must_stop(self) -> bool:
        """Whether the clock or Ctrl-C has ended the run, for those who work between its steps."""
        if (reason := self._guard.should_stop()) is not None:
            self.stop = reason
        return reason is not None

    def guarded(self, work: Callable[[], T]) -> T | None:
        """Do something that Ctrl-C or the time limit may cut short, and that then sets `stop`."""
        try:
            return self._guard.abandonable(work)
        except Stopped as stopped:
            self.stop = stopped.reason
        except KeyboardInterrupt as error:
            if is_from_outside(error):
                raise
            self.stop = Stop.INTERRUPTED
        return None

    def abandonable(self, work: Callable[[], T]) -> T:
        """As `guarded`, but it also raises `Stopped`."""
        try:
            return self._guard.abandonable(work)
        except Stopped as stopped:
            self.stop = stopped.reason
            raise
