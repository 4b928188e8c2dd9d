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
from simp.engine.view import equations_of
from simp.errors import CheckFailed, InputError, InputWarning, SimpError
from simp.formats.reading import read_bytes
from simp.lab.jobs import GRACE_SECONDS, Job
from simp.lab.rows import Row
from simp.own_code import Files
from simp.plan import never_fired
from simp.solving import solve_by
from simp.state.equations import Equations


def measure(job: Job) -> Row:
    settings = job.settings
    deadline = time.monotonic() + settings.timeout
    plan = settings.plan(job.strategy, Files(job.sources), job.seed)
    problem = read_bytes(job.content, job.file_name, relax=settings.relax, sense=settings.sense)
    first: list[object] = []

    def note_first_pivot(step: Step) -> None:
        if not first and step.move.pivots:
            first.append(step.before)

    result = solve_by(
        plan,
        problem,
        max_steps=settings.max_steps,
        timeout=max(deadline - time.monotonic(), 0),
        on_step=note_first_pivot,
    )
    stats, optimum = result.stats, result.certificate and result.certificate.objective
    row = Row(
        *job.key, result.status, result.reason or "", stats.steps, stats.pivots, stats.seconds
    )
    row = evolve(row, objective="" if optimum is None else str(optimum))
    if idle := plan.idle_rules(stats.rules):
        row = evolve(row, detail=never_fired(idle))
    start, end = equations_of(first[0] if first else result.state), equations_of(result.state)
    return row if start is None or end is None else _with_growth(row, start, end)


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
        reason = "unsound" if isinstance(error, CheckFailed) else reason
        row = Row(*job.key, "error", reason, detail=" ".join(str(error).split())[:500])
    json.dump(asdict(row), report)
    report.flush()
    os._exit(0)  # without waiting for threads that the strategy started


if __name__ == "__main__":
    main()
