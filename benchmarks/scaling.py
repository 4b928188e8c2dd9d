"""Does a step cost what it changes? And how long does a small problem take as a process?"""

import statistics
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import simp
from benchmarks.processes import SIMP, measure


def chain(length: int) -> str:
    """Neighbours are linked, and every fiftieth link needs a pivot."""
    return "\n".join(
        f"x{i} - x{i + 1} <= -1" if i % 50 == 0 else f"x{i} - x{i + 1} <= 2" for i in range(length)
    )


def cost(text: str) -> tuple[float, float, simp.Result]:
    """Seconds (best of five) and peak megabytes, from the text to the checked answer."""
    times = []
    for _ in range(5):
        started = time.perf_counter()
        result = simp.solve(text)
        times.append(time.perf_counter() - started)
    tracemalloc.start()
    simp.solve(text)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(times), peak / 2**20, result


def report_scaling() -> None:
    costs = {length: cost(chain(length)) for length in (1_000, 10_000)}
    for length, (seconds, megabytes, result) in costs.items():
        print(f"chain of {length:>6,}: {seconds:.3f} s, {megabytes:.1f} MB, {result!r}")
    small, large = costs.values()
    print(f"ratio: {large[0] / small[0]:.1f} in time, {large[1] / small[1]:.1f} in memory")


def report_start_up() -> None:
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "small.simp")).write_text("x + y >= 2; 2x - y >= 0; -x + 2y >= 1")
        commands = [SIMP, "solve", str(file)], [sys.executable, "-c", "import attrs, click, gmpy2"]
        rounds = [[measure(command).seconds for command in commands] for _ in range(21)]
    ours, imports = map(statistics.median, zip(*rounds, strict=True))
    print(f"small problem: {ours:.3f} s; importing attrs, click and gmpy2: {imports:.3f} s")
    print(f"ratio: {ours / imports:.2f}")


if __name__ == "__main__":
    report_scaling()
    report_start_up()
