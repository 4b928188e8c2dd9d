"""Timing whole processes."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    timed_out: bool
    output: str


def program(name: str) -> str | None:
    """A program of this environment, or else of the PATH."""
    return shutil.which(name, path=Path(sys.executable).parent) or shutil.which(name)


SIMP = program("simp") or "simp"


def measure(command: list[str], limit: float = 600) -> Measured:
    """Wall time and peak memory of one process, which is killed at the limit."""
    with tempfile.TemporaryFile() as output, tempfile.NamedTemporaryFile("r") as report:
        launcher = [sys.executable, "-IS", Path(__file__).with_name("launcher.py"), report.name]
        subprocess.run([*launcher, str(limit), *command], stdout=output, stderr=output, check=True)
        seconds, megabytes = map(float, report.read().split())
        output.seek(0)
        return Measured(
            seconds, megabytes, seconds >= limit, output.read().decode(errors="replace")
        )
