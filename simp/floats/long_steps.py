"""Harris's ratio test, and the long step of a first phase."""

import numpy as np

from simp.floats.lines import smallest
from simp.floats.matrix import Array

_NO_PLACES = np.zeros(0, int)


def longest(distances: Array, leeway: Array, is_harris: bool) -> float:
    """Up to which length of a step the distances tie. Without Harris, it rounds them to 0."""
    if is_harris:
        return smallest(distances + leeway, np.inf)
    distances[distances <= leeway] = 0
    return smallest(distances, np.inf) * (1 + 1e-12)


def long_step(
    walls: Array, turns: Array, leeway: Array, sizes: Array, slope: float, most: float
) -> tuple[float, Array]:
    """Where the step ends, if that is at most `most`, and the places that turn there.

    `walls` has how far each mover can go before it violates a limit, and gets the turns that tie.
    Each that turns, by ceasing to violate one, takes its size off the slope.
    """
    turning = (turns > leeway).nonzero()[0]
    if not turning.size:
        return most, _NO_PLACES
    turns = turns.take(turning)
    order = turns.argsort()
    passed = sizes.take(turning.take(order)).cumsum().searchsorted(slope * (1 - 1e-9))
    last = turns.item(order.item(min(int(passed), len(order) - 1)))
    tied = turns >= min(last, smallest(walls, last)) * (1 - 1e-12)
    walls[turned := turning[tied]] = turns[tied]
    return min(most, last * (1 + 1e-12)), turned
