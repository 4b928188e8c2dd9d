"""Noticing that a run has returned to an earlier state (Corollary 6.2.9)."""

from typing import NamedTuple


class Repeat(NamedTuple):
    """The state after step `end` equals the state after step `start`."""

    start: int
    end: int
    #: The strategy consulted its history, memory or random numbers in between.
    consulted: bool


class RepeatWatch:
    """Brent's method: remember one state, and replace it at doubling distances.

    A cycle is noticed within three times the steps that it takes to close it once.
    """

    def __init__(self, start: object, step: int, consultations: int) -> None:
        self._state = start
        self._step, self._consultations = step, consultations
        self._span = 1

    def observe(self, state: object, step: int, consultations: int) -> Repeat | None:
        repeat = None
        if state == self._state:
            repeat = Repeat(self._step, step, consultations != self._consultations)
        elif step - self._step < self._span:
            return None
        else:
            self._span *= 2
        self._state, self._step, self._consultations = state, step, consultations
        return repeat
