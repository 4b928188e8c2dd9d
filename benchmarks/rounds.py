"""Do long incremental runs stay flat? Ten times the rounds of `simp smt`, in time and memory."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from random import Random

from benchmarks.processes import SIMP, measure


def inequality(random: Random, names: list[str], limit: int) -> str:
    terms = (f"(* {random.randint(-30, 30)} {x})" for x in random.sample(names, 3))
    return f"({random.choice(['<=', '<'])} (+ {' '.join(terms)}) {limit})"


def popped(random: Random, names: list[str], is_formula: bool) -> str:
    def assertion() -> str:
        cases = [inequality(random, names, random.randint(-9, 9)) for _ in range(1 + is_formula)]
        return f"(assert (or {' '.join(cases)}))"

    return f"(push 1){''.join(assertion() for _ in range(6))}(check-sat)(pop 1)"


def kept(random: Random, names: list[str], is_formula: bool) -> str:
    """All of these hold near a point that is not 0."""
    near = [f"(- {x} 7)" for x in names]
    cases = [inequality(random, near, random.randint(1, 9)) for _ in range(1 + is_formula)]
    return f"(assert (or {' '.join(cases)}))(check-sat)"


def cost(round: Callable[..., str], is_formula: bool, count: int) -> tuple[float, float]:
    random, names = Random(0), [f"x{n}" for n in range(5)]
    script = [f"(declare-const {x} Real)" for x in names]
    script += [round(random, names, is_formula) for _ in range(count)]
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "rounds.smt2")).write_text("\n".join(script))
        took = measure([SIMP, "smt", str(file)])
    assert took.output.count("sat") == count, took.output[-300:]
    return took.seconds, took.megabytes


if __name__ == "__main__":
    for round, few in ((popped, 100), (kept, 200)):
        for is_formula in (False, True):
            (short, small), (long, large) = (cost(round, is_formula, n) for n in (few, 10 * few))
            print(
                f"{round.__name__} {'formulas' if is_formula else 'constraints'}: "
                f"{short:.2f} s to {long:.2f} s, {long / short:.1f} ×; memory {large / small:.2f} ×"
            )
