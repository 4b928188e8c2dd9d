"""The process behind `run_job`: a job on standard input, rows on standard output."""

import faulthandler
import gc
import json
import os
import sys
import threading
import time
import warnings
from collections.abc import Iterator
from random import Random
from typing import Any

from attrs import asdict, evolve

from simp.engine.run import Step
from simp.errors import CheckFailed, InputError, InputWarning, SimpError
from simp.lab.jobs import GRACE_SECONDS, Job, problem_in
from simp.lab.measures import Replayer, Stalls, course, growth, own_measures
from simp.lab.rows import Row
from simp.lab.summary import SHORTEST, UNASKED, UNPROVED
from simp.own_code import Files
from simp.plan import Plan, UnaskedWarning, never_fired
from simp.problems.problem import Problem
from simp.solving import solve_by


def rows_of(job: Job) -> Iterator[Row]:
    """The run's row, and then the same with its measures."""
    settings, objects, files = job.settings, {}, Files(job.sources)
    deadline = time.monotonic() + settings.timeout
    if job.parcel:
        from simp.lab.parcels import unpack

        objects = unpack(job.parcel)
    plan = settings.plan(job.strategy, files, job.seed, objects)
    problem = problem_in(job.content, job.file_name, settings)
    plan = evolve(plan, order=permutation(plan, problem, job.order))
    timeout, replayer, stalls = max(deadline - time.monotonic(), 0), Replayer(), Stalls()
    if job.strategy == SHORTEST:
        yield _shortest(job, plan, problem, timeout)
        return
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always", UnaskedWarning)
        observer = stalls if plan.in_floats else replayer
        result = solve_by(
            plan, problem, max_steps=settings.max_steps, timeout=timeout, on_step=observer
        )
    stats, optimum = result.stats, result.certificate and result.certificate.objective
    notes = [never_fired(idle)] if (idle := plan.idle_rules(stats.rules)) else []
    notes += [UNASKED] * any(warning.category is UnaskedWarning for warning in heard)
    row = job.row(
        result.status,
        result.reason or "",
        steps=stats.steps,
        pivots=stats.pivots,
        seconds=stats.seconds,
        objective="" if optimum is None else str(optimum),
        detail="; ".join(notes),
        bound_moves=stats.bound_moves,
        iterations=stats.pivots + stats.bound_moves,
        float_pivots=stats.float_pivots,
        perturbations=stats.perturbations,
        recoveries=stats.recoveries,
    )
    more = stalls.columns() if plan.in_floats else growth(replayer.first_equations, result.state)
    yield (row := evolve(row, **more))
    if result.reason == "time-limit":  # Replaying would take as long again, and tell little.
        return
    if row.max_bits is not None:
        yield (row := evolve(row, **course(replayer.steps(), row.max_bits)))
    measures: dict[str, Any] = {
        column: objects.get(f"measure: {column}") or files.find(address)
        for column, address in job.measures.items()
    }

    def steps() -> Iterator[Step]:
        """Moves alone do not give the roundings of a run in floats, so that is made again."""
        return plan.run(plan.instance(problem), stats.steps) if plan.in_floats else replayer.steps()

    yield evolve(row, measures=own_measures(measures, steps))


def permutation(plan: Plan, problem: Problem, number: int) -> tuple[str, ...]:
    """The same for every strategy."""
    if not number:
        return ()
    own = plan.instance(problem).variables if plan.posed(problem).is_conjunction else ()
    names = list(own or problem.variables)
    Random(number).shuffle(names)
    return tuple(names)


def _shortest(job: Job, plan: Plan, problem: Problem, timeout: float) -> Row:
    from simp.lab.shortening import shortest_by

    started, found = time.monotonic(), shortest_by(plan, problem, timeout)
    if found.certificate is None:
        return job.row("unknown", "time-limit", seconds=job.settings.timeout)
    optimum = found.certificate.objective
    return job.row(
        found.certificate.status,
        steps=len(found.moves),
        pivots=found.pivots,
        seconds=round(time.monotonic() - started, 6),
        objective="" if optimum is None else str(optimum),
        detail="" if found.proved else UNPROVED,
    )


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

    def send(row: Row) -> None:
        print(json.dumps(asdict(row)), file=report, flush=True)

    try:
        for row in rows_of(job):
            send(row)
            faulthandler.dump_traceback_later(job.measuring_seconds + GRACE_SECONDS, exit=True)
    except SimpError as error:
        reason = "bad-input" if isinstance(error, InputError) else "raised"
        reason = "unsound" if isinstance(error, CheckFailed) else reason
        send(job.row("error", reason, detail=" ".join(str(error).split())[:500]))
    os._exit(0)  # without waiting for threads that the strategy started


if __name__ == "__main__":
    main()
