"""simp beside Z3 and Yices on SMT-LIB benchmarks."""

from benchmarks import race
from benchmarks.peers import smt_peers, smt_solver
from benchmarks.processes import SIMP

if __name__ == "__main__":
    given = race.options(__doc__, limit=60)
    solvers = [
        smt_solver("simp-smt", SIMP, "smt"),
        smt_solver("simp-reasonable", SIMP, "solve"),
        *smt_peers(),
    ]
    race.report(
        race.race(given, ("smtlib",), solvers),
        given.limit,
        [("simp-smt", "z3"), ("simp-smt", "yices")],
    )
