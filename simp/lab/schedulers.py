"""Where jobs run: on this machine's cores, or on a Dask cluster."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from itertools import islice

from simp.errors import InputError, MissingExtra
from simp.lab.jobs import Job, kill_running_jobs, run_job
from simp.lab.rows import Row

#: Runs jobs, and yields their rows as they finish.
Scheduler = Callable[[Iterable[Job]], Iterator[Row]]


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def on_this_machine(parallel: int | None) -> Iterator[Scheduler]:
    count = parallel or available_cores()
    with ThreadPoolExecutor(count) as threads:
        try:
            yield lambda jobs: _as_finished(threads, jobs, lambda: count)
        finally:
            kill_running_jobs()


@contextmanager
def on_dask(address: str) -> Iterator[Scheduler]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise MissingExtra.of("--scheduler", "lab") from None

    def schedule(jobs: Iterable[Job]) -> Iterator[Row]:
        is_waiting = False

        def window() -> int:
            nonlocal is_waiting
            was_waiting, threads = is_waiting, sum(client.nthreads().values())
            if (is_waiting := not threads) and not was_waiting:
                message = f"the scheduler at {address} has no workers; waiting for one"
                warnings.warn(message, RuntimeWarning, stacklevel=2)
            return 2 * max(threads, 1)

        try:
            yield from _as_finished(client.get_executor(pure=False), jobs, window, (KilledWorker,))
        except Exception as error:
            cause = f"{type(error).__name__}: {error}".splitlines()[0]
            raise InputError(
                f"the cluster at {address} failed ({cause}); run again to resume"
            ) from None

    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        yield schedule


def _as_finished(
    executor: Executor,
    jobs: Iterable[Job],
    window: Callable[[], int],
    lost_worker: tuple[type[Exception], ...] = (),
) -> Iterator[Row]:
    """Submit a few jobs at a time, so that their files need not all be in memory."""
    waiting, running = iter(jobs), dict[Future[Row], Job]()
    while True:
        for job in islice(waiting, max(window() - len(running), 0)):
            running[executor.submit(run_job, job)] = job
        if not running:
            return
        for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
            job = running.pop(future)
            try:
                row = future.result()
            except lost_worker:
                row = job.row("error", "crashed", detail="it took its Dask workers down")
            yield row
