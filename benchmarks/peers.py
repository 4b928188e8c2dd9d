"""The solvers in the race: how each is started, and how its answer is read."""

import gzip
import json
import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from attrs import evolve
from gmpy2 import mpq

import simp
from benchmarks.processes import SIMP, program
from simp.formats.smtlib.syntax import Reader, spell
from simp.formats.smtlib.writer import write_smtlib

#: A status, and the optimum if there is one.
Answer = tuple[str, mpq | None]


class Task(NamedTuple):
    """One problem in the forms that the solvers read. Converting is not timed."""

    original: Path
    smtlib: Path
    mps: Path | None
    constant: mpq
    status: str
    optimum: str


class Solver(NamedTuple):
    name: str
    optimises: bool
    command: Callable[[Task], list[str]]
    answer: Callable[[Task, str], Answer]


def _with_a_plain_check(script: str) -> str:
    """Yices takes only literals as assumptions, so all solvers get them as an assertion."""
    commands = Reader("").feed(script, final=True)
    return "\n".join(
        f"(assert (and true {spell(command[1])[1:-1]}))\n(check-sat)"
        if command[0] == "check-sat-assuming"
        else spell(command)
        for command in commands
        if command[0] not in ("set-info", "set-option")
    )


def prepare(file: Path, status: str, optimum: str, folder: Path, for_smt: bool) -> Task:
    if ".smt2" in file.suffixes:
        content = gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes()
        smtlib = folder / file.name.removesuffix(".gz")
        smtlib.write_text(_with_a_plain_check(content.decode()))
        return Task(file, smtlib, None, mpq(0), status, optimum)
    problem, smtlib, mps = (
        simp.read(file),
        folder / f"{file.name}.smt2",
        folder / f"{file.name}.mps",
    )
    if for_smt:  # Plain assertions, since naming them could slow a solver down.
        smtlib.write_text("\n".join(write_smtlib(problem.without_objective(), named=False)))
    # QSopt_ex reads neither names with spaces nor the objective's constant.
    constant = problem.objective.constant if problem.objective else mpq(0)
    if constant or any(" " in x for x in problem.variables):
        simp.write(evolve(problem, objective=evolve(problem.objective, constant=mpq(0))), mps)
    else:
        mps.write_bytes(gzip.decompress(file.read_bytes()))
    return Task(file, smtlib, mps, constant, status, optimum)


def ours(name: str, *options: str, optimises: bool = False) -> Solver:
    def answer(task: Task, output: str) -> Answer:
        document = json.loads(output[output.index('{"status"') :])
        return document["status"], mpq(document["objective"]) if "objective" in document else None

    mode = [] if optimises else ["--feasibility"]
    return Solver(
        name,
        optimises,
        lambda task: [SIMP, "solve", str(task.original), "--json", *options, *mode],
        answer,
    )


def smt_solver(name: str, *command: str) -> Solver:
    def answer(task: Task, output: str) -> Answer:
        found = re.search(r"^(sat|unsat)$", output, re.MULTILINE)
        return found[1] if found else "unknown", None

    return Solver(name, False, lambda task: [*command, str(task.smtlib)], answer)


def _qsopt_answer(task: Task, output: str) -> Answer:
    solution = Path(f"{task.mps}.sol")
    text = solution.read_text() if solution.exists() else ""
    if value := re.search(r"Value = (\S+)", text):
        return "optimal", mpq(value[1]) + task.constant
    return "unsat" if "INFEASIBLE" in text else "unknown", None


@cache
def _esolver() -> list[str] | None:
    """QSopt_ex from the PATH, or else unpacked from Debian's packages into this environment."""
    if found := program("esolver"):
        return [found]
    home = Path(sys.prefix, "qsopt-ex")
    if not (home / "usr/bin/esolver").exists() and shutil.which("apt-get"):
        (home / "lists/partial").mkdir(parents=True, exist_ok=True)
        apt = [
            "apt-get",
            "-qq",
            "-o",
            f"Dir::State::Lists={home}/lists",
            "-o",
            f"Dir::Cache={home}",
        ]
        for arguments in (["update"], ["download", "qsopt-ex", "libqsopt-ex2", "libgmp10"]):
            subprocess.run([*apt, *arguments], cwd=home, capture_output=True, check=False)
        for package in home.glob("*.deb"):
            subprocess.run(["dpkg", "--extract", package, home], check=True)
    if not (home / "usr/bin/esolver").exists():
        return None
    libraries = ":".join(map(str, home.glob("usr/lib/*-linux-*")))
    return ["env", f"LD_LIBRARY_PATH={libraries}", str(home / "usr/bin/esolver")]


def smt_peers() -> list[Solver]:
    commands = {"yices": program("yices-smt2"), "z3": program("z3")}
    return [smt_solver(name, command) for name, command in commands.items() if command]


def lp_peers() -> list[Solver]:
    peers = [
        *smt_peers(),
        smt_solver("cvc5", sys.executable, str(Path(__file__).with_name("cvc5_file.py"))),
    ]
    if (esolver := _esolver()) is None:
        print(
            "QSopt_ex is left out: it is not on the PATH, and apt-get cannot fetch it",
            file=sys.stderr,
        )
        return peers

    def command(task: Task) -> list[str]:
        return [*esolver, "-O", f"{task.mps}.sol", str(task.mps)]

    return [*peers, Solver("qsopt-ex", True, command, _qsopt_answer)]
