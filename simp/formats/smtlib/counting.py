"""Cardinality and pseudo-Boolean constraints, as formulas."""

from collections.abc import Sequence
from itertools import accumulate

from simp.problems.formula import FALSE, TRUE, Formula, Logical
from simp.problems.terms import ite, total

_MOST_NODES = 200_000


def weight_at_most(parts: Sequence[Logical], weights: Sequence[int], limit: int) -> Logical:
    """The weights of the true parts add up to at most the limit.

    This is a decision diagram on what is left of the limit, which a Boolean search handles far
    better than a sum. If that gets too large, it is the sum.
    """
    least, most = (
        list(accumulate((pick(w, 0) for w in reversed(weights)), initial=0))[::-1]
        for pick in (min, max)
    )
    layers, size = [{limit}], 0
    for position, weight in enumerate(weights):
        undecided = [left for left in layers[-1] if least[position] <= left < most[position]]
        layers.append({rest for left in undecided for rest in (left, left - weight)})
        size += len(undecided)
        if size > _MOST_NODES:
            return total(ite(p, w, 0) for p, w in zip(parts, weights, strict=True)) <= limit
    below: dict[int, Logical] = {}
    for position in reversed(range(len(layers))):
        below = {
            left: FALSE
            if left < least[position]
            else TRUE
            if left >= most[position]
            else Formula("ite", (parts[position], below[left - weights[position]], below[left]))
            for left in layers[position]
        }
    return below[limit]


def counted(name: str, indices: Sequence[int], parts: Sequence[Logical]) -> Logical:
    """`at-most` and `at-least` have a limit; `pble`, `pbge` and `pbeq` also a weight for each."""
    limit, *weights = indices
    weights = weights or [1] * len(parts)
    signs = {"at-most": [1], "pble": [1], "at-least": [-1], "pbge": [-1], "pbeq": [1, -1]}[name]
    halves = [weight_at_most(parts, [w * sign for w in weights], limit * sign) for sign in signs]
    return halves[0] if len(halves) == 1 else Formula("and", tuple(halves))


COUNTING = ("at-most", "at-least", "pble", "pbge", "pbeq")
