"""One run of an experiment, in a process of its own so that nothing it does can cost more."""

import base64
import json
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress

from attrs import asdict, frozen

from simp.lab.rows import Key, Row
from simp.own_code import Files
from simp.plan import Plan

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

    def plan(self, strategy: str, files: Files, seed: int = 0) -> Plan:
        return Plan.of(
            strategy=strategy,
            method=self.method,
            rules=self.rules,
            invariants=self.invariants,
            feasibility=self.feasibility,
            seed=seed,
            files=files,
        )


@frozen(kw_only=True)
class Job:
    """It carries the contents of its files, since another machine may run it."""

    problem: str
    file_name: str
    content: bytes
    strategy: str
    #: The user's files of code, by their given paths.
    sources: dict[str, bytes]
    seed: int
    settings: Settings

    @property
    def key(self) -> Key:
        return self.problem, self.strategy, self.seed

    def to_line(self) -> bytes:
        text = json.dumps(asdict(self), default=lambda data: base64.b64encode(data).decode())
        return f"{text}\n".encode()

    @classmethod
    def from_line(cls, line: bytes) -> "Job":
        given = json.loads(line)
        given["content"] = base64.b64decode(given["content"])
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
        timed_out = _supervise(child, job)
        report.seek(0)
        with suppress(ValueError, TypeError):
            return Row(**json.loads(report.read()))
        if timed_out:
            return Row(
                *job.key, "unknown", "time-limit", seconds=job.settings.timeout, detail="killed"
            )
        complaints.seek(0)
        last_words = complaints.read().decode(errors="replace").strip().rpartition("\n")[2][-200:]
        detail = f"exit code {child.returncode} {last_words}".strip()
        return Row(*job.key, "error", "crashed", detail=detail)


def _supervise(child: subprocess.Popen[bytes], job: Job) -> bool:
    """Hand over the job and wait. Tells whether the child outlasted its time."""
    assert child.stdin is not None
    with _running_lock:
        _running.add(child)
    try:
        with suppress(OSError):
            child.stdin.write(job.to_line())
            child.stdin.flush()
        child.wait(job.settings.timeout + GRACE_SECONDS)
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
