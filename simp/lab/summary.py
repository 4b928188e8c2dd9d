"""What the rows of an experiment add up to."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from statistics import fmean

from attrs import frozen

from simp.lab.rows import Row

HEADINGS = ("Strategy", "Solved", "Mean s", "Pivots", "Limit", "Cycle", "Stuck", "Error")
LEGEND = (
    "Mean s: geometric mean shifted by 1 s; an unsolved run counts as the time limit. "
    "Pivots: total on the runs that every strategy solved."
)


@frozen
class Standing:
    strategy: str
    runs: int
    solved: int
    mean_seconds: float
    common_pivots: int
    limits: int
    cycles: int
    stuck: int
    errors: int

    def cells(self) -> list[str]:
        counts = (self.common_pivots, self.limits, self.cycles, self.stuck, self.errors)
        return [
            self.strategy,
            f"{self.solved}/{self.runs}",
            f"{self.mean_seconds:.3f}",
            *map(str, counts),
        ]


def shifted_mean(seconds: Iterable[float]) -> float:
    return math.expm1(fmean(map(math.log1p, seconds)))


def by_strategy(rows: Iterable[Row]) -> dict[str, dict[tuple[str, int], Row]]:
    """For each strategy, its rows by problem and seed."""
    grouped: defaultdict[str, dict[tuple[str, int], Row]] = defaultdict(dict)
    for row in rows:
        grouped[row.strategy][row.problem, row.seed] = row
    return dict(grouped)


def standings(rows: Sequence[Row], timeout: float) -> list[Standing]:
    """Best first: most runs solved, then least time."""
    grouped = by_strategy(rows)
    solved_sets = [{task for task, row in own.items() if row.solved} for own in grouped.values()]
    common = set.intersection(*solved_sets) if solved_sets else set()
    found = []
    for strategy, own in grouped.items():
        runs = list(own.values())
        reasons = [row.reason for row in runs]
        found.append(
            Standing(
                strategy,
                len(runs),
                sum(row.solved for row in runs),
                shifted_mean((row.seconds or 0) if row.solved else timeout for row in runs),
                sum(own[task].pivots or 0 for task in common),
                sum(reason.endswith("-limit") for reason in reasons),
                reasons.count("cycle"),
                reasons.count("stuck"),
                sum(row.status == "error" for row in runs),
            )
        )
    return sorted(found, key=lambda standing: (-standing.solved, standing.mean_seconds))


def disagreements(rows: Iterable[Row]) -> list[str]:
    """One sentence for each problem that got different answers."""
    answers: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for row in rows:
        if row.solved:
            answers[row.problem].setdefault(f"{row.status} {row.objective}".strip(), row.strategy)
    return [
        f"{problem}: " + ", but ".join(f"{who} says {answer}" for answer, who in given.items())
        for problem, given in answers.items()
        if len(given) > 1
    ]
