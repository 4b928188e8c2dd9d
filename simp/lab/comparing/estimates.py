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


def _series(freedom: int) -> float:
    z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
    return z + (z**3 + z) / (4 * freedom) + (5 * z**5 + 16 * z**3 + 3 * z) / (96 * freedom**2)


def _student(freedom: int) -> float:
    """The quantile of Student's t. Its series is too poor for 1 and 2, which have closed forms."""
    closed = math.tan(math.pi * CONFIDENCE / 2), CONFIDENCE * math.sqrt(2 / (1 - CONFIDENCE**2))
    return closed[freedom - 1] if freedom < 3 else _series(freedom)


def _tail(count: int) -> float:
    """Plain percentiles are too narrow on few problems. These widen them as Student's t would."""
    return NormalDist().cdf(-_series(count - 1) * math.sqrt(count / (count - 1)))


class _Law(NamedTuple):
    factor: float
    exponent: float | None
    base: float | None


class Growth(_Law):
    """factor · nᵉˣᵖᵒⁿᵉⁿᵗ, or else factor · baseⁿ − 1."""

    #: For the exponent or the base. It is no part of the tuple, which unpacks into three.
    interval: tuple[float, float] | None = None

    def at(self, size: float) -> float:
        if self.base is not None:
            return float(self.factor * self.base**size - 1)
        return float(self.factor * size ** (self.exponent or 0))

    def __str__(self) -> str:
        def digits(number: float) -> str:
            return f"{round(number, 2) + 0:.2f}"

        low, high = map(digits, self.interval or (0, 0))
        law = f"base {digits(self.base)}" if self.base else f"exponent {digits(self.exponent or 0)}"
        return law if low == high else f"{law} ({low} to {high})"


def _line(xs: Sequence[float], ys: Sequence[float]) -> tuple[float, float, float]:
    """The slope, the margin of its interval, and the intercept."""
    (slope, start), middle, freedom = linear_regression(xs, ys), fmean(xs), len(xs) - 2
    noise = sum((y - start - slope * x) ** 2 for x, y in zip(xs, ys, strict=True)) / freedom
    return slope, _student(freedom) * math.sqrt(noise / sum((x - middle) ** 2 for x in xs)), start


def growth(points: Sequence[tuple[int, float]]) -> Growth | None:
    """The law with the lesser squared error in log(1 + y), if the difference is no chance.

    What it gains over the other law must be significant beside its own error, as in an F-test.
    """
    positive = [(n, y) for n, y in points if y > 0]
    if len({n for n, _ in positive}) < 3:
        return None
    sizes, values = zip(*positive, strict=True)
    exponent, margin, start = _line(list(map(math.log, sizes)), list(map(math.log, values)))
    power = Growth(math.exp(start), exponent, None)
    power.interval = exponent - margin, exponent + margin
    rate, margin, start = _line(sizes, list(map(math.log1p, values)))
    exponential = Growth(math.exp(start), None, math.exp(rate))
    exponential.interval = math.exp(rate - margin), math.exp(rate + margin)

    def error(law: Growth) -> float:
        return round(sum((math.log1p(law.at(n)) - math.log1p(y)) ** 2 for n, y in positive), 12)

    if not error(power):
        return power
    (best, other), freedom = sorted((power, exponential), key=error), len(sizes) - 2
    is_clear = error(other) - error(best) > _student(freedom) ** 2 * error(best) / freedom
    return best if is_clear and (best is power or rate > 0) else None
