"""Running solvers side by side as whole processes, and checking every answer."""

import argparse
import compileall
import csv
import sys
import tempfile
import warnings
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from gmpy2 import mpq

import simp
from benchmarks.peers import Solver, Task, prepare
from benchmarks.processes import measure
from simp.lab.comparing.summary import shifted_mean


class Outcome(NamedTuple):
    problem: str
    solver: str
    verdict: str
    seconds: float
    megabytes: float


def options(description: str | None, limit: float) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("corpus", type=Path, help="a folder with answers.tsv")
    parser.add_argument("--limit", type=float, default=limit, help="seconds for each process")
    parser.add_argument("--jobs", type=int, default=1, help="processes at a time")
    parser.add_argument("--solvers", nargs="+", metavar="NAME", help="only these")
    parser.add_argument("--problems", nargs="+", metavar="NAME", help="only these")
    parser.add_argument("--csv", type=Path, help="write one row per process")
    return parser.parse_args()


def answers_in(corpus: Path, folders: tuple[str, ...]) -> list[tuple[Path, str, str]]:
    with open(corpus / "answers.tsv", newline="") as table:
        rows = list(csv.reader(table, delimiter="\t"))
    return [
        (corpus / file, status, value)
        for file, status, value in rows
        if file.split("/")[0] in folders
    ]


def _verdict(solver: Solver, task: Task, output: str) -> str:
    try:
        status, value = solver.answer(task, output)
    except ValueError:
        return "failed"
    due = task.status if solver.optimises or task.status == "unsat" else "sat"
    if status != due:
        return "failed" if status == "unknown" else "WRONG"
    if status != "optimal":
        return "solved"
    if task.optimum.startswith("~"):  # only a float is known
        return "solved" if abs(float(value) / float(task.optimum[1:]) - 1) < 1e-6 else "WRONG"
    return "solved" if value == mpq(task.optimum) else "WRONG"


def race(
    given: argparse.Namespace, folders: tuple[str, ...], solvers: list[Solver]
) -> list[Outcome]:
    def run(task: Task, solver: Solver) -> Outcome:
        took = measure(solver.command(task), given.limit)
        verdict = "time-out" if took.timed_out else _verdict(solver, task, took.output)
        name = task.original.name
        print(f"{name} {solver.name}: {verdict}, {took.seconds:.2f} s", file=sys.stderr)
        return Outcome(name, solver.name, verdict, took.seconds, took.megabytes)

    compileall.compile_dir(Path(simp.__file__).parent, quiet=1)
    warnings.simplefilter("ignore", simp.InputWarning)
    chosen = [solver for solver in solvers if solver.name in (given.solvers or [solver.name])]
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(given.jobs) as pool:
        tasks = [
            prepare(file, status, optimum, Path(folder), not all(s.optimises for s in chosen))
            for file, status, optimum in answers_in(given.corpus, folders)
            if not given.problems or file.name.split(".")[0] in given.problems
        ]
        outcomes = [job.result() for job in [pool.submit(run, t, s) for t in tasks for s in chosen]]
    if given.csv:
        with open(given.csv, "w", newline="") as table:
            csv.writer(table).writerows([Outcome._fields, *outcomes])
    return outcomes


def report(outcomes: list[Outcome], limit: float, pairs: Iterable[tuple[str, str]]) -> None:
    """Exits with 1 if any answer was wrong."""
    means = {}
    print(f"{'solver':<18}{'solved':>8}{'wrong':>7}{'mean s':>9}{'peak MB':>9}")
    for name in dict.fromkeys(outcome.solver for outcome in outcomes):
        own = [outcome for outcome in outcomes if outcome.solver == name]
        verdicts = [outcome.verdict for outcome in own]
        means[name] = shifted_mean(o.seconds if o.verdict == "solved" else limit for o in own)
        solved, peak = f"{verdicts.count('solved')}/{len(own)}", max(o.megabytes for o in own)
        print(f"{name:<18}{solved:>8}{verdicts.count('WRONG'):>7}{means[name]:>9.3f}{peak:>9.0f}")
    for ours, theirs in pairs:
        if ours in means and theirs in means:
            print(f"{ours} / {theirs}: {means[ours] / means[theirs]:.2f}")
    if any(outcome.verdict == "WRONG" for outcome in outcomes):
        sys.exit("some answers were wrong")
