"""The process behind `run_job`: a job on standard input, a row on standard output."""

import faulthandler
import gc
import json
import os
import sys
import threading
import time
import warnings

from attrs import asdict, evolve

from simp.engine.run import Step
from simp.errors import InputError, InputWarning, SimpError
from simp.formats.reading import read_bytes
from simp.lab.jobs import GRACE_SECONDS, Job
from simp.lab.rows import Row
from simp.solving import solve
from simp.state.equations import Equations
from simp.strategy.loading import from_source, load_strategy


def measure(job: Job) -> Row:
    settings, source = job.settings, job.strategy_source
    deadline = time.monotonic() + settings.timeout
    strategy = load_strategy(job.strategy) if source is None else from_source(source, job.strategy)
    problem = read_bytes(job.content, job.file_name, relax=settings.relax)
    first: list[Equations] = []

    def note_first_pivot(step: Step) -> None:
        if not first and step.move.rule.pivots:
            first.append(step.before.E)

    result = solve(
        problem,
        strategy=strategy,
        method=settings.method,
        feasibility=settings.feasibility,
        seed=job.seed,
        max_steps=settings.max_steps,
        timeout=max(deadline - time.monotonic(), 0),
        on_step=note_first_pivot,
    )
    stats, optimum = result.stats, result.certificate and result.certificate.objective
    row = Row(
        *job.key, result.status, result.reason or "", stats.steps, stats.pivots, stats.seconds
    )
    row = evolve(row, objective="" if optimum is None else str(optimum))
    return _with_growth(row, first[0] if first else result.state.E, result.state.E)


def _with_growth(row: Row, start: Equations, end: Equations) -> Row:
    bits = [
        max(a.numerator.bit_length(), a.denominator.bit_length()) for a in end.stored_coefficients()
    ]
    at_start = sum(1 for _ in start.stored_coefficients())
    fill_in = round(len(bits) / at_start, 3) if at_start else 1.0
    return evolve(row, max_bits=max(bits, default=0), fill_in=fill_in)


def _die_with_parent(pipe: int) -> None:
    os.read(pipe, 1)  # The parent writes nothing more, so this returns when the pipe closes.
    os._exit(1)


def main() -> None:
    job = Job.from_line(sys.stdin.buffer.readline())
    gc.set_threshold(1_000_000, 10, 10)  # as in the command, so that times compare
    report = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # A strategy may print.
    threading.Thread(target=_die_with_parent, args=(os.dup(0),), daemon=True).start()
    # This timer needs no interpreter lock, so it also ends an orphan that hangs in C.
    faulthandler.dump_traceback_later(job.settings.timeout + 2 * GRACE_SECONDS, exit=True)
    warnings.simplefilter("ignore", InputWarning)
    try:
        row = measure(job)
    except SimpError as error:
        reason = "bad-input" if isinstance(error, InputError) else "raised"
        row = Row(*job.key, "error", reason, detail=" ".join(str(error).split())[:500])
    json.dump(asdict(row), report)
    report.flush()
    os._exit(0)  # without waiting for threads that the strategy started


if __name__ == "__main__":
    main()
