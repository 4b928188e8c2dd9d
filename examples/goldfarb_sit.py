"""Steepest edge as Goldfarb and Sit ran it, which takes 2ⁿ − 1 moves on their cube.

simp compare --family goldfarb-sit --sizes 3,4,5,6,7 --method primal --metric iterations \\
    --strategy examples/goldfarb_sit.py:from_the_origin --out cube
"""

from simp.rules import Basis, Rebase
from simp.strategy import Strategy, prefer


def steepness(y):
    """The length of an edge counts the problem's own variables, and no slack."""
    moving = {y.variable: 1, **y.column}
    return -(y.cost**2) / sum(a * a for x, a in moving.items() if x.name.startswith("x"))


edges = prefer(improving=steepness)


def choose(state, context):
    """The run starts at the origin, in the basis where each xᵢ ≥ 2xᵢ₋₁ is tight."""
    if state.B or context.memory.get("started"):
        return edges.choose(state, context)
    context.memory["started"] = True
    own = [x for x in state.variables if x.name.startswith("x")]
    slacks = [x for x in state.E.dependents() if x != state.goal]
    return Rebase(Basis([*own[1:], *slacks[1::2], state.goal], lower=own[:1], upper=slacks[::2]))


from_the_origin = Strategy(choose, name="from-the-origin", extensions=("Rebase",))
