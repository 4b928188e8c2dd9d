"""simp beside Yices, Z3, cvc5 and QSopt_ex on linear programs, and beside SymPy on the smallest."""

import time
from collections.abc import Callable
from pathlib import Path

import simp
from benchmarks import race
from benchmarks.peers import lp_peers, ours
from simp.strategy.catalogue import fastest

OURS = [
    ours("sparse", "--method", "general", "--strategy", "sparse"),
    ours("guided", "--strategy", "guided"),
    ours("guided-optimum", "--strategy", "guided", optimises=True),
]
PAIRS = [("sparse", "yices"), ("guided", "yices"), ("guided-optimum", "qsopt-ex")]


def best_of_three(work: Callable[[], object]) -> tuple[float, str]:
    times = []
    for _ in range(3):
        started = time.perf_counter()
        value = work()
        times.append(time.perf_counter() - started)
    return min(times), str(value)


def against_sympy(file: Path, optimum: str) -> None:
    """In one process, from a problem in memory to the optimum."""
    import sympy
    from sympy.solvers.simplex import lpmin

    problem = simp.read(file)
    symbols = {x: sympy.Symbol(f"x{j}") for j, x in enumerate(problem.variables)}

    def as_sympy(terms):
        return sympy.Add(*(sympy.Rational(str(a)) * symbols[x] for x, a in terms))

    goal, constraints = as_sympy(problem.objective.terms), []
    for constraint in (*problem.constraints, *problem.bounds):
        left = as_sympy(constraint.terms)
        for side, limit in constraint.limits() if constraint.terms else ():
            constraints.append(int(side) * left <= int(side) * sympy.Rational(str(limit.value)))
    theirs, their_value = best_of_three(lambda: lpmin(goal, constraints)[0])
    mine, my_value = best_of_three(
        lambda: simp.solve(problem, method="general", strategy=fastest()).objective
    )
    wrong = "".join(
        f", {who} WRONG" for who, v in (("simp", my_value), ("SymPy", their_value)) if v != optimum
    )
    times = f"{mine:.4f} s against SymPy's {theirs:.3f} s"
    print(f"{file.name}: {times}, ratio 1/{theirs / mine:.0f}{wrong}")


if __name__ == "__main__":
    given = race.options(__doc__, limit=10)
    outcomes = race.race(given, ("netlib", "infeasible", "lp"), [*OURS, *lp_peers()])
    if "sympy" in (given.solvers or ["sympy"]):
        for file, _, optimum in race.answers_in(given.corpus, ("netlib",)):
            if file.name.split(".")[0] in ("afiro", "sc50b", "share2b"):
                against_sympy(file, optimum)
    race.report(outcomes, given.limit, PAIRS)
