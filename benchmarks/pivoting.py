"""Pivot rules on linear programs, beside CyLP in floats and GLPK in exact arithmetic."""

import re
import subprocess
import sys
from pathlib import Path

from gmpy2 import mpq

from benchmarks import race
from benchmarks.peers import Answer, Solver, Task, ours

HERE = Path(__file__).parent


def _simp(name: str, method: str, strategy: str, arithmetic: str) -> Solver:
    options = ["--method", method, "--strategy", strategy, "--arithmetic", arithmetic]
    return ours(name, *options, optimises=True)


def _glpk(task: Task) -> list[str]:
    """It cannot tell the two layouts of MPS apart, so it is asked which one it can read."""
    check = subprocess.run(["glpsol", "--check", "--freemps", str(task.mps)], capture_output=True)
    return ["glpsol", "--exact", "--mps" if check.returncode else "--freemps", str(task.mps)]


def _printed(task: Task, output: str) -> Answer:
    """Both peers print a float, which counts as the optimum if four digits agree."""
    values = re.findall(r"(?:Objective:|objval =) *(\S+)", output)
    if not values or not re.search(r"Status: optimal|OPTIMAL SOLUTION FOUND", output):
        return "unknown", None
    value, due = float(values[-1]) + task.constant, mpq(task.optimum.lstrip("~") or 0)
    return ("optimal", due) if abs(value - due) <= 1e-4 * max(1, abs(due)) else ("unknown", None)


SOLVERS = [
    _simp("own-dantzig", "primal", f"{HERE / 'own_dantzig.py'}:dantzig", "float"),
    _simp("text-dantzig", "primal", str(HERE / "own_dantzig.rules"), "float"),
    *(
        _simp(f"{method}-{strategy.split('-')[0]}", method, strategy, "float")
        for method in ("primal", "dual")
        for strategy in ("devex", "steepest-edge")
    ),
    *(_simp(f"exact-{method}", method, "devex", "exact") for method in ("primal", "dual")),
    Solver(
        "cylp", True, lambda t: [sys.executable, str(HERE / "cylp_file.py"), str(t.mps)], _printed
    ),
    Solver("glpk-exact", True, _glpk, _printed),
]

if __name__ == "__main__":
    given = race.options(__doc__, limit=30)
    # On some infeasible LPs, CyLP takes all the memory that there is.
    in_floats = [
        solver for solver in SOLVERS if "exact" not in solver.name and solver.name != "cylp"
    ]
    for folder, solvers in (("netlib", SOLVERS), ("infeasible", in_floats)):
        if outcomes := race.race(given, (folder,), solvers):
            race.report(outcomes, given.limit, [("own-dantzig", "cylp"), ("text-dantzig", "cylp")])
