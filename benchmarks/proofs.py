"""What evidence costs: writing and checking proofs of formulas, and checking traces of LPs."""

import json
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks import race
from benchmarks.processes import SIMP, measure
from simp.lab.comparing.summary import shifted_mean


def checked(evidence: Path, file: Path, *options: str) -> float:
    took = measure([SIMP, "check", str(evidence), "--json", *options])
    report = json.loads(took.output.splitlines()[-1])
    if report["verdict"] != "valid" or report["trusts_search"]:
        raise SystemExit(f"{file.name}: {report['message']}")
    return took.seconds


def formula(file: Path, limit: float) -> tuple[float, float, float] | None:
    """The seconds to solve, to solve with a certificate, and to check that against the file."""
    solve = [SIMP, "solve", str(file), "--strategy", "opensmt"]
    if (plain := measure(solve, limit)).timed_out:
        print(f"{file.name}: not solved")
        return None
    with tempfile.TemporaryDirectory() as folder:
        proving = measure([*solve, "--certificate", str(certificate := Path(folder, "c.json"))])
        checking = checked(certificate, file, "--problem", str(file))
    print(f"{file.name}: {plain.seconds:.2f} s, {proving.seconds:.2f} s, check {checking:.2f} s")
    return plain.seconds, proving.seconds, checking


def trace(file: Path, strategy: str) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "t.jsonl")
        solving = measure([SIMP, "solve", str(file), "--strategy", strategy, "--trace", str(path)])
        checking = checked(path, file)
    print(f"{file.name}, {strategy}: {solving.seconds:.2f} s, check {checking:.2f} s")
    return solving.seconds, checking


if __name__ == "__main__":
    given = race.options(__doc__, limit=60)

    def files(*folders: str, statuses: tuple[str, ...]) -> list[Path]:
        return [
            file
            for file, status, _ in race.answers_in(given.corpus, folders)
            if status in statuses
            and (not given.problems or file.name.split(".")[0] in given.problems)
        ]

    with ThreadPoolExecutor(given.jobs) as pool:
        refuted = files("smtlib", statuses=("unsat",))
        if times := list(filter(None, pool.map(lambda file: formula(file, given.limit), refuted))):
            plain, proving, checking = map(shifted_mean, zip(*times, strict=True))
            print(f"{len(times)} of {len(refuted)} formulas: mean {plain:.3f} s;", end=" ")
            print(f"with proofs {proving / plain:.2f} ×; checking {checking / plain:.2f} ×")
        programs = files("netlib", "infeasible", statuses=("optimal", "unsat"))
        if pairs := list(pool.map(lambda file: trace(file, "guided"), programs)):
            solving, checking = map(shifted_mean, zip(*pairs, strict=True))
            worst = max(checking / (3 * solving + 1) for solving, checking in pairs)
            print(f"{len(pairs)} LPs: checking {checking / solving:.2f} × solving;", end=" ")
            print(f"at most {worst:.2f} of 3 × solving + 1 s")
    for file in programs:
        if file.name.startswith("share2b"):
            trace(file, "reasonable")
