"""Stopping a run on Ctrl-C or at its deadline, even in the middle of a long step.

A signal abandons the current step, which is safe because states are immutable. It never cuts a line
of a trace in two.
"""

import math
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from enum import StrEnum
from functools import partial
from types import FrameType
from typing import Any, TypeVar

from simp.errors import InputError
from simp.host.clock import SIGNAL, ringing_from

# What starts after the deadline, such as checking an answer, still gets this long.
_LEAST_SECONDS = 0.1
_NAMES = "ALRM BREAK CHLD HUP INT IO PIPE PROF QUIT TERM URG USR1 USR2 VTALRM WINCH XCPU"
#: Those that programs handle in Python.
_SIGNALS = [int(n) for name in _NAMES.split() if (n := getattr(signal, f"SIG{name}", None))]

T = TypeVar("T")


class Stop(StrEnum):
    """Why a run ended: an answer, a limit, a cycle, a stuck state, or Ctrl-C.

    >>> run = simp.run("x + y >= 2", max_steps=1)
    >>> _ = list(run)
    >>> run.stop is Stop.STEP_LIMIT
    True
    """

    ANSWER = "answer"
    STEP_LIMIT = "step-limit"
    TIME_LIMIT = "time-limit"
    CYCLE = "cycle"
    STUCK = "stuck"
    INTERRUPTED = "interrupted"


class Abandon(BaseException):
    """Leaves a step half done. That is safe, because states are immutable."""


class Stopped(Exception):
    """Work was cut short."""

    def __init__(self, reason: Stop) -> None:
        super().__init__(reason)
        self.reason = reason


def _is_ctrl_c(handler: Any) -> bool:
    """The handlers of asyncio and of an outer guard mean to stop, though they raise nothing."""
    is_asyncios = getattr(getattr(handler, "func", None), "__module__", "") == "asyncio.runners"
    return (
        handler is signal.default_int_handler or is_asyncios or getattr(handler, "is_ctrl_c", False)
    )


def _report_unraisable(theirs: Callable[[Any], object], unraisable: Any) -> None:
    """Python drops what is raised in a finaliser. That is no fault: a later signal tries again."""
    if unraisable.exc_type is not Abandon:
        theirs(unraisable)


def _may_raise_in(frame: FrameType | None) -> bool:
    """Not while a step is being left, nor while a finaliser's exception is being reported."""
    while frame is not None and frame.f_code is not _report_unraisable.__code__:
        frame = frame.f_back
    return frame is None and not isinstance(sys.exception(), Abandon)


class Guard:
    """While `in_step`, a signal abandons the step. At other times it only sets `reason`.

    So a trace is never cut in the middle of a line. What a signal handler of the host's raises
    counts as Ctrl-C, and is raised again once the watch is over.
    """

    def __init__(self, timeout: float | None) -> None:
        if timeout is not None and not timeout >= 0:
            raise InputError(f"timeout must be 0 or more, not {timeout}")
        self.deadline = None if timeout is None else time.monotonic() + timeout
        self.reason: Stop | None = None
        self.in_step = False
        self._is_watching = False
        self._rings_at = math.inf
        self._raised: BaseException | None = None

    def remaining(self) -> float | None:
        return None if self.deadline is None else max(self.deadline - time.monotonic(), 0)

    def should_stop(self) -> Stop | None:
        if self.reason is None and self.deadline is not None and time.monotonic() >= self.deadline:
            self.reason = Stop.TIME_LIMIT
        return self.reason

    def abandonable(self, work: Callable[[], T]) -> T:
        """Do something that may be left half done. Raises `Stopped` then."""
        outside = self.in_step
        try:
            try:
                self.in_step = True
                if self.reason is Stop.INTERRUPTED:
                    raise Abandon(self)
                return work()
            finally:
                self.in_step = outside and self.reason is None
        except Abandon as abandon:
            if abandon.args[0] is not self:  # An outer limit has run out.
                raise
            raise Stopped(self.reason or Stop.INTERRUPTED) from None

    def within(self, work: Callable[[], T]) -> T:
        """The same under a watch of its own."""
        with self.watching():
            return self.abandonable(work)

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Stand before the handlers of signals. Only the main thread can."""
        if self._is_watching or threading.current_thread() is not threading.main_thread():
            yield
            return
        try:
            with ExitStack() as stack:
                self._is_watching = True
                stack.callback(setattr, sys, "unraisablehook", sys.unraisablehook)
                sys.unraisablehook = partial(_report_unraisable, sys.unraisablehook)
                for number in _SIGNALS:
                    if callable(handler := signal.getsignal(number)):
                        self._stand_before(number, handler, stack)
                self._set_clock(stack)
                yield
        finally:
            self._is_watching, raised, self._raised = False, self._raised, None
            if raised is not None:
                raise raised

    def _set_clock(self, stack: ExitStack) -> None:
        if self.deadline is not None and SIGNAL is not None:
            if (handler := signal.getsignal(SIGNAL)) in (signal.SIG_DFL, signal.SIG_IGN):
                self._stand_before(SIGNAL, handler, stack)
            self._rings_at = max(self.deadline, time.monotonic() + _LEAST_SECONDS)
            stack.enter_context(ringing_from(self._rings_at))

    def _stand_before(self, number: int, theirs: Any, stack: ExitStack) -> None:
        def ours(number: int, frame: FrameType | None) -> None:
            if self._is_watching:
                self._on_signal(theirs, number, frame)
            elif callable(theirs):
                theirs(number, frame)

        def restore() -> None:
            if signal.getsignal(number) is ours:  # Their handler may have set another.
                signal.signal(number, theirs)

        ours.is_ctrl_c = _is_ctrl_c(theirs)  # type: ignore[attr-defined]
        stack.callback(restore)
        signal.signal(number, ours)

    def _on_signal(self, theirs: Any, number: int, frame: FrameType | None) -> None:
        is_due = number == SIGNAL and time.monotonic() >= self._rings_at
        stop = Stop.TIME_LIMIT if is_due else None
        if number == signal.SIGINT and _is_ctrl_c(theirs):
            stop = Stop.INTERRUPTED
        if callable(theirs) and theirs is not signal.default_int_handler:
            try:
                theirs(number, frame)
            except BaseException as error:
                self._raised, stop = self._raised or error, Stop.INTERRUPTED
        elif theirs is signal.default_int_handler:
            stop = Stop.INTERRUPTED
        if stop is not None:
            self.reason = self.reason or stop
            if self.in_step and _may_raise_in(frame):
                raise Abandon(self)
