"""Means, ratios with their intervals, and laws of growth."""

import math
from collections.abc import Iterable, Sequence
from random import Random
from statistics import NormalDist, fmean, linear_regression
from typing import NamedTuple

CONFIDENCE, _RESAMPLES = 0.95, 1000


def shifted_mean(values: Iterable[float]) -> float:
    """The geometric mean shifted by 1."""
    return math.expm1(fmean(map(math.log1p, values)))


class Ratio(NamedTuple):
    value: float
    #: None if there are too few problems for an interval.
    interval: tuple[float, float] | None


def paired_ratio(pairs: Sequence[tuple[float, float]]) -> Ratio | None:
    """The ratio of the shifted means. Each pair is one problem, and the bootstrap draws pairs."""
    logs = [complex(math.log1p(a), math.log1p(b)) for a, b in pairs]  # One sum adds both.

    def ratio(sample: list[complex]) -> float:
        mean = sum(sample) / len(sample)
        top, bottom = math.expm1(mean.real), math.expm1(mean.imag)
        return top / bottom if bottom else math.inf if top else 1.0

    if not any(b for _, b in pairs):
        return None
    if len(logs) < 3:
        return Ratio(ratio(logs), None)
    random = Random(0)
    drawn = sorted(ratio(random.choices(logs, k=len(logs))) for _ in range(_RESAMPLES))
    cut = int(_tail(len(logs)) * _RESAMPLES)
    return Ratio(ratio(logs), (drawn[cut], drawn[-1 - cut]))


def _tail(count: int) -> float:
    """Plain percentiles are too narrow on few problems. These widen them as Student's t would."""
    z, freedom = NormalDist().inv_cdf((1 + CONFIDENCE) / 2), count - 1
    t = z + (z**3 + z) / (4 * freedom) + (5 * z**5 + 16 * z**3 + 3 * z) / (96 * freedom**2)
    return NormalDist().cdf(-t * math.sqrt(count / freedom))


class Growth(NamedTuple):
    """factor · nᵉˣᵖᵒⁿᵉⁿᵗ, or else factor · baseⁿ − 1."""

    factor: float
    exponent: float | None
    base: float | None

    def at(self, size: float) -> float:
        if self.base is not None:
            return float(self.factor * self.base**size - 1)
        return float(self.factor * size ** (self.exponent or 0))

    def __str__(self) -> str:
        if self.base is not None:
            return f"base {self.base:.2f}"
        return f"exponent {round(self.exponent or 0, 2) + 0:.2f}"


def growth(points: Sequence[tuple[int, float]]) -> Growth | None:
    """The law with the lesser squared error in log(1 + y). It takes three sizes."""
    positive = [(n, y) for n, y in points if y > 0]
    if len({n for n, _ in positive}) < 3:
        return None
    sizes, values = zip(*positive, strict=True)
    exponent, start = linear_regression(list(map(math.log, sizes)), list(map(math.log, values)))
    rate, offset = linear_regression(sizes, list(map(math.log1p, values)))
    laws = Growth(math.exp(start), exponent, None), Growth(math.exp(offset), None, math.exp(rate))

    def error(law: Growth) -> float:
        return round(sum((math.log1p(law.at(n)) - math.log1p(y)) ** 2 for n, y in positive), 12)

    return min(laws if rate > 0 else laws[:1], key=error)
