"""One run of an experiment, in a process of its own so that nothing it does can cost more."""

import base64
import json
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from attrs import asdict, field, frozen

from simp.formats.json.problem import problem_from_json
from simp.formats.json.values import loads
from simp.formats.reading import read_bytes
from simp.lab.rows import Row
from simp.lab.summary import SHORTEST
from simp.own_code import Files
from simp.plan import Plan
from simp.problems.problem import Problem
from simp.version import __version__

#: How long after its time limit a run may take to report, before it is killed.
GRACE_SECONDS = 3.0

_running: set[subprocess.Popen[bytes]] = set()
_running_lock = threading.Lock()


@frozen(kw_only=True)
class Settings:
    """What all runs of an experiment share."""

    method: str
    feasibility: bool
    relax: bool
    timeout: float
    max_steps: int | None
    sense: str | None = None
    rules: tuple[str, ...] = ()
    invariants: tuple[str, ...] = ()
    #: Stored trials of `tune` are recognised by the repr, which has to stay as it is.
    without: tuple[str, ...] = field(default=(), repr=False)
    arithmetic: str = field(default="exact", repr=False)
    perturb: bool = field(default=True, repr=False)

    def plan(
        self, strategy: str, files: Files, seed: int = 0, objects: Mapping[str, Any] | None = None
    ) -> Plan:
        """`objects` holds those of the caller's, by "kind: name"."""

        def found(kind: str, name: str) -> Any:
            return (objects or {}).get(f"{kind}: {name}", name)

        return Plan.of(
            strategy=found("strategy", "reasonable" if strategy == SHORTEST else strategy),
            method=found("method", self.method),
            rules=[found("rule", name) for name in self.rules],
            invariants=[found("invariant", name) for name in self.invariants],
            without=self.without,
            feasibility=self.feasibility,
            seed=seed,
            files=files,
            arithmetic=self.arithmetic,
            perturb=self.perturb,
        )


def problem_in(content: bytes, file_name: str | None, settings: Settings) -> Problem:
    """Without a file, the content is a problem's JSON."""
    if file_name is not None:
        return read_bytes(content, file_name, relax=settings.relax, sense=settings.sense)
    problem = problem_from_json(loads(content))
    return problem.with_sense(settings.sense) if settings.sense else problem


@frozen(kw_only=True)
class Job:
    """It carries the contents of its files, since another machine may run it."""

    problem: str
    file_name: str | None
    content: bytes
    strategy: str
    #: The user's files of code, by their given paths.
    sources: dict[str, bytes]
    seed: int
    settings: Settings
    order: int = 0
    #: The address or the name of each own measure, by its column.
    measures: dict[str, str] = field(factory=dict)
    parcel: bytes = b""

    def row(self, status: str, reason: str = "", **columns: Any) -> Row:
        columns |= {"order": self.order, "simp_version": __version__}
        return Row(self.problem, self.strategy, self.seed, status, reason, **columns)

    @property
    def measuring_seconds(self) -> float:
        """Each measure replays the run."""
        return 3 * (1 + len(self.measures)) * self.settings.timeout

    def to_line(self) -> bytes:
        text = json.dumps(asdict(self), default=lambda data: base64.b64encode(data).decode())
        return f"{text}\n".encode()

    @classmethod
    def from_line(cls, line: bytes) -> "Job":
        given = json.loads(line)
        given |= {key: base64.b64decode(given[key]) for key in ("content", "parcel")}
        given["sources"] = {file: base64.b64decode(text) for file, text in given["sources"].items()}
        return cls(**(given | {"settings": Settings(**given["settings"])}))


def run_job(job: Job) -> Row:
    with tempfile.TemporaryFile() as report, tempfile.TemporaryFile() as complaints:
        # -P keeps the working folder, with the user's files, from shadowing any module.
        command = [sys.executable, "-P", "-m", "simp.lab.worker"]
        # A session of its own keeps Ctrl-C from reaching it, which would make up a row.
        child = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=report, stderr=complaints, start_new_session=True
        )
        timed_out = _supervise(child, job, report.fileno())
        report.seek(0)
        for line in reversed(report.read().splitlines()):  # The last one has the measures.
            with suppress(ValueError, TypeError):
                return Row(**json.loads(line))
        if timed_out:
            return job.row("unknown", "time-limit", seconds=job.settings.timeout, detail="killed")
        complaints.seek(0)
        last_words = complaints.read().decode(errors="replace").strip().rpartition("\n")[2][-200:]
        detail = f"exit code {child.returncode} {last_words}".strip()
        return job.row("error", "crashed", detail=detail)


def _supervise(child: subprocess.Popen[bytes], job: Job, report: int) -> bool:
    """Hand over the job and wait. Tells whether the child outlasted its time."""
    assert child.stdin is not None
    with _running_lock:
        _running.add(child)
    try:
        with suppress(OSError):
            child.stdin.write(job.to_line())
            child.stdin.flush()
        with suppress(subprocess.TimeoutExpired):
            child.wait(job.settings.timeout + GRACE_SECONDS)
        child.wait(job.measuring_seconds if os.fstat(report).st_size else 0)
        return False
    except subprocess.TimeoutExpired:
        return True
    finally:
        child.kill()
        child.wait()
        with suppress(OSError):
            child.stdin.close()
        with _running_lock:
            _running.discard(child)


def kill_running_jobs() -> None:
    with _running_lock:
        for child in _running:
            child.kill()
