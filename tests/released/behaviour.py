"""Digests of what the rules and the strategies do, to compare one release with another."""

import hashlib
from random import Random

import simp
from simp import rules
from simp.traces.moves import step_line

_EXTENSIONS = (rules.EstablishAll, rules.SumPivot, rules.SumMove, rules.FailSum)
_OPTIMISING = (rules.ImprovePivot, rules.ImproveMove, rules.Optimal, rules.Unbounded)


def digest(lines):
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()[:20]


def steps_of(strategy, method, files, max_steps=300, rules=()):
    for file in files:
        steps = []
        options = {"strategy": strategy, "method": method, "max_steps": max_steps}
        simp.solve(file, on_step=steps.append, rules=rules, **options)
        yield from (step_line(step.number, step.move) for step in steps)


def drawn_problem(draw):
    """With several bounds on one sum, strict ones among them, and often an objective."""
    names = "xyzw"[: draw.randint(1, 4)]

    def drawn_sum():
        return " + ".join(f"({draw.randint(-2, 2)}) * {x}" for x in names)

    sums = [*names, *(drawn_sum() for _ in range(draw.randint(1, 4)))]
    relations = ["<=", ">=", "<=", ">=", "<", ">", "="]
    lines = [
        f"{draw.choice(sums)} {draw.choice(relations)} {draw.randint(-3, 3)}"
        for _ in range(draw.randint(1, 7))
    ]
    return "\n".join(lines + [f"max {drawn_sum()}"] * draw.randint(0, 1))


def walk(seed):
    """Each move and its successor, in each state along a random run of any moves."""
    draw = Random(seed)
    state = simp.run(drawn_problem(draw)).state
    for _ in range(30):
        every = (*rules.NINE_RULES, *_EXTENSIONS, *_OPTIMISING)
        moves = [move for rule in every for move in rule.moves(state)]
        yield from (f"{step_line(0, move)} {move.apply(state)}" for move in moves)
        if moves:
            state = draw.choice(moves).apply(state)
