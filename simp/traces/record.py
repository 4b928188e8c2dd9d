"""Writing a run to a trace as it goes."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import BinaryIO

from simp.engine.instance import Instance
from simp.engine.run import Step
from simp.files import FilePath, open_output
from simp.formats.json.problem import problem_to_json
from simp.formats.json.values import Document, dumps
from simp.rules.rule import Move
from simp.traces.lines import TRACE_FORMAT, TRACE_VERSION
from simp.traces.moves import step_line

_FLUSH_SECONDS = 0.5
_FLUSH_LINES = 1024


class Recorder:
    """Call it with each step, then `conclude`. It holds at most a batch of lines."""

    def __init__(self, output: BinaryIO, header: Document, flush_on_time: bool) -> None:
        self._output = output
        self._lines = [dumps(header) + "\n"]
        self._steps = 0
        self._flush_on_time = flush_on_time
        self._flushed_at = 0.0
        self.flush()

    def __call__(self, step: Step) -> None:
        self.add(step.move)

    def add(self, move: Move) -> None:
        self._steps += 1
        self._lines.append(step_line(self._steps, move))
        if len(self._lines) >= _FLUSH_LINES or (
            move.rule.pivots
            and self._flush_on_time
            and time.monotonic() > self._flushed_at + _FLUSH_SECONDS
        ):
            self.flush()

    def note(self, event: Document) -> None:
        self._lines.append(dumps(event) + "\n")
        if (self._flush_on_time and "status" in event) or len(self._lines) >= _FLUSH_LINES:
            self.flush()

    def conclude(self, outcome: Document) -> None:
        self._lines.append(dumps({"steps": self._steps} | outcome) + "\n")

    def flush(self) -> None:
        self._output.write("".join(self._lines).encode())
        self._output.flush()
        self._lines.clear()
        self._flushed_at = time.monotonic()


def header_of(instance: Instance, strategy: str, seed: int) -> Document:
    return {
        "format": TRACE_FORMAT,
        "version": TRACE_VERSION,
        "method": instance.method,
        "rules": [rule.name for rule in instance.calculus.rules],
        "strategy": strategy,
        "seed": seed,
        "order": list(instance.variables),
        "fresh": [x.name for x in instance.fresh],
        "problem": problem_to_json(instance.problem),
    }


@contextmanager
def recording(path: FilePath, instance: Instance, strategy: str, seed: int) -> Iterator[Recorder]:
    header = header_of(instance, strategy, seed)
    with open_output(path, keep_partial=True) as output:
        # Flushing changes compressed bytes, so there it must not depend on the clock.
        recorder = Recorder(output, header, flush_on_time=not str(path).lower().endswith(".gz"))
        try:
            yield recorder
        finally:
            recorder.flush()


def save_trace(
    path: FilePath,
    instance: Instance,
    strategy: str,
    seed: int,
    moves: Iterable[Move],
    outcome: Document,
) -> None:
    """Write a run whose moves are already known."""
    with recording(path, instance, strategy, seed) as recorder:
        for move in moves:
            recorder.add(move)
        recorder.conclude(outcome)
