"""Timing whole processes."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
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
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        child = subprocess.Popen(command, stdout=output, stderr=subprocess.STDOUT)
        killer = threading.Timer(limit, os.kill, (child.pid, signal.SIGKILL))
        killer.start()
        _, child.returncode, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - started
        killer.cancel()
        output.seek(0)
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Measured(
            seconds, megabytes, seconds >= limit, output.read().decode(errors="replace")
        )
