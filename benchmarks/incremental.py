"""How many pivots does one more constraint take, as a share of solving afresh?"""

import statistics
import sys
from pathlib import Path
from random import Random

import simp

_SECONDS, _TRIALS = 3, 3


def shares(problem: simp.Problem) -> list[float]:
    """Each new constraint cuts off the current point: three variables must gain 1 and a tenth."""
    solver, random, found = simp.Solver(problem, strategy="sparse"), Random(0), []
    solved = solver.check(timeout=_SECONDS)
    for _ in range(_TRIALS if solved.status == "sat" else 0):
        term = simp.total(simp.variables(random.sample(problem.variables, 3)))
        now = solver.check().value(term)
        cut = (term >= now + abs(now) / 10 + 1).named("cut")
        solver.push()
        solver.add(cut)
        onwards = solver.check(timeout=_SECONDS)
        solver.pop()
        afresh = simp.Solver(problem, strategy="sparse").check(cut, timeout=_SECONDS)
        if afresh.reason is None and afresh.stats.pivots:
            assert onwards.status in (afresh.status, "unknown")
            found.append(
                onwards.stats.pivots / afresh.stats.pivots if onwards.reason is None else 1
            )
    return found


if __name__ == "__main__":
    every = [
        share
        for file in sorted(Path(sys.argv[1]).glob("netlib/*"))
        for share in shares(simp.read(file))
    ]
    under = sum(share < 0.1 for share in every)
    print(f"{len(every)} additions: median {statistics.median(every):.4f}; {under} under a tenth")
