"""On how many LPs a run in floats takes the very pivots of the exact run."""

import warnings
from itertools import zip_longest

import simp
from benchmarks import race

if __name__ == "__main__":
    given = race.options(__doc__, limit=30)
    warnings.simplefilter("ignore")
    problems = [simp.read(file) for file, _, _ in race.answers_in(given.corpus, ("netlib",))]
    for method in ("primal", "dual"):
        same, shared = 0, []
        for problem in problems:
            options = {"method": method, "strategy": "dantzig", "timeout": given.limit}
            runs = [simp.run(problem, arithmetic=kind, **options) for kind in ("exact", "float")]
            pivots = [(step.move.exchanges for step in run if step.move.pivots) for run in runs]
            pairs = enumerate(zip_longest(*pivots))
            first = next((number for number, (a, b) in pairs if a != b), None)
            same += first is None
            shared += [] if first is None else [first]
        median = sorted(shared)[len(shared) // 2]
        print(f"{method}: {same} of {len(problems)}; the others part after {median} in the median")
