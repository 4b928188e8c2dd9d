"""Stopping a run on Ctrl-C or at its deadline, even in the middle of a long step."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from enum import StrEnum
from types import FrameType

from simp.errors import InputError

# What starts after the deadline, such as checking an answer, still gets this long.
_LEAST_SECONDS = 0.1


class Stop(StrEnum):
    """Why a run ended."""

    ANSWER = "answer"
    STEP_LIMIT = "step-limit"
    TIME_LIMIT = "time-limit"
    CYCLE = "cycle"
    STUCK = "stuck"
    INTERRUPTED = "interrupted"


class Abandon(BaseException):
    """Leaves a step half done. That is safe, because states are immutable."""


class Guard:
    """While `in_step`, a signal abandons the step. At other times it only sets `reason`.

    So a trace is never cut in the middle of a line.
    """

    def __init__(self, timeout: float | None) -> None:
        if timeout is not None and not timeout >= 0:
            raise InputError(f"timeout must be 0 or more, not {timeout}")
        self.deadline = None if timeout is None else time.monotonic() + timeout
        self.reason: Stop | None = None
        self.in_step = False

    def remaining(self) -> float | None:
        return None if self.deadline is None else max(self.deadline - time.monotonic(), 0)

    def should_stop(self) -> Stop | None:
        if self.reason is None and self.deadline is not None and time.monotonic() >= self.deadline:
            self.reason = Stop.TIME_LIMIT
        return self.reason

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Take over the signals that nobody else has claimed. Only the main thread can."""
        with ExitStack() as stack:
            if threading.current_thread() is threading.main_thread():
                if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
                    self._handle(signal.SIGINT, stack)
                if self.deadline is not None and _alarm_is_free():
                    self._handle(signal.SIGALRM, stack)
                    stack.callback(signal.setitimer, signal.ITIMER_REAL, 0)
                    remaining = min(max(self.deadline - time.monotonic(), _LEAST_SECONDS), 1e8)
                    signal.setitimer(signal.ITIMER_REAL, remaining)
            yield

    def _handle(self, number: int, stack: ExitStack) -> None:
        stack.callback(signal.signal, number, signal.signal(number, self._on_signal))

    def _on_signal(self, number: int, frame: FrameType | None) -> None:
        if self.reason is None:
            self.reason = Stop.INTERRUPTED if number == signal.SIGINT else Stop.TIME_LIMIT
        if self.in_step:
            self.in_step = False
            raise Abandon


def _alarm_is_free() -> bool:
    return hasattr(signal, "setitimer") and signal.getsignal(signal.SIGALRM) == signal.SIG_DFL
