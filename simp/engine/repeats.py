"""Noticing that a run has returned to an earlier state (Corollary 6.2.9)."""

from typing import NamedTuple

from simp.rules.memory import Memory


class Repeat(NamedTuple):
    """The state after step `end` equals the state after step `start`."""

    start: int
    end: int
    #: A memory differs, or the strategy consulted its history, notes or random numbers in between.
    consulted: bool


class _Visit(NamedTuple):
    state: object
    memory: Memory
    step: int
    consultations: int
    #: It is kept for so many steps.
    span: int = 1


class RepeatWatch:
    """Brent's method: remember one state, and replace it at doubling distances.

    A cycle is noticed within three times the steps that it takes to close it once. One with memory
    may pass through a state several times, so a second visit is kept for the pair of both.
    """

    def __init__(self, start: object, memory: Memory, step: int, consultations: int) -> None:
        self._of_state = _Visit(start, memory, step, consultations)
        self._of_pair = _Visit(start if memory.cells else None, memory, step, consultations)

    def observe(
        self, state: object, memory: Memory, step: int, consultations: int
    ) -> Repeat | None:
        if memory.cells:
            old = self._of_pair
            if consultations == old.consultations and memory == old.memory and state == old.state:
                self._of_pair = _Visit(state, memory, step, consultations, old.span)
                return Repeat(old.step, step, False)
            if step - old.step >= old.span:
                self._of_pair = _Visit(state, memory, step, consultations, 2 * old.span)
        old = self._of_state
        if state == old.state:
            self._of_state = _Visit(state, memory, step, consultations, old.span)
            return Repeat(
                old.step, step, consultations != old.consultations or memory != old.memory
            )
        if step - old.step >= old.span:
            self._of_state = _Visit(state, memory, step, consultations, 2 * old.span)
        return None

    def expect_another(self, repeat: Repeat) -> None:
        """Keep the state for one lap only. Else each new cycle is noticed twice as late."""
        self._of_state = self._of_state._replace(span=repeat.end - repeat.start)
