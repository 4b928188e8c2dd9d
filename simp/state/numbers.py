"""Exact numbers: rationals, values c + kδ, and conversions at the border."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Mapping
from decimal import Context, Decimal
from fractions import Fraction
from typing import NamedTuple, TypeAlias, TypeVar, cast

from attrs import frozen
from gmpy2 import lcm, mpq, mpz

from simp.errors import ExpressionError, InputError

ZERO = mpq(0)
ONE = mpq(1)
MAX_EXPONENT = 10_000

Key = TypeVar("Key")
Number: TypeAlias = int | float | str | Fraction | Decimal | mpq

_DECIMAL = re.compile(r"([+-]?)([0-9]*)(?:\.([0-9]*))?(?:[eEdD]([+-]?)0*([0-9]+))?")
_RATIO = re.compile(r"(-?[0-9]+)(?:/(0*[1-9][0-9]*))?")


@frozen(order=False, repr=False, cache_hash=True)
class Delta:
    """The value c + kδ with k ≠ 0, for an arbitrarily small δ > 0.

    Where k = 0 a value is a plain rational, so problems without strict bounds pay nothing.

    >>> just_below_two = with_delta(mpq(2), mpq(-1))
    >>> just_below_two, mpq(199, 100) < just_below_two < 2
    (2 - δ, True)
    """

    c: mpq
    k: mpq

    # These are spelled out, because half of the bounds in an SMT problem are strict.
    def __add__(self, other: Value) -> Value:
        if isinstance(other, Delta):
            return with_delta(self.c + other.c, self.k + other.k)
        return Delta(self.c + other, self.k)

    __radd__ = __add__

    def __neg__(self) -> Delta:
        return Delta(-self.c, -self.k)

    def __abs__(self) -> Delta:
        return self if self > 0 else -self

    def __sub__(self, other: Value) -> Value:
        if isinstance(other, Delta):
            return with_delta(self.c - other.c, self.k - other.k)
        return Delta(self.c - other, self.k)

    def __rsub__(self, other: mpq | int) -> Value:
        return Delta(other - self.c, -self.k)

    def __mul__(self, factor: mpq | int) -> Value:
        return Delta(self.c * factor, self.k * factor) if factor else ZERO

    __rmul__ = __mul__

    def __truediv__(self, divisor: mpq | int) -> Delta:
        return Delta(self.c / divisor, self.k / divisor)

    def __lt__(self, other: Value | int) -> bool:
        if isinstance(other, Delta):
            return self.k < other.k if self.c == other.c else self.c < other.c
        return self.k < 0 if self.c == other else self.c < other

    def __gt__(self, other: Value | int) -> bool:
        if isinstance(other, Delta):
            return self.k > other.k if self.c == other.c else self.c > other.c
        return self.k > 0 if self.c == other else self.c > other

    def __le__(self, other: Value | int) -> bool:
        return not self.__gt__(other)

    def __ge__(self, other: Value | int) -> bool:
        return not self.__lt__(other)

    def __float__(self) -> float:
        return float(self.c)

    def __repr__(self) -> str:
        size = abs(self.k)
        term = "δ" if size == 1 else f"{size}δ" if size.denominator == 1 else f"({size})δ"
        if not self.c:
            return term if self.k > 0 else f"-{term}"
        return f"{self.c} {'+' if self.k > 0 else '-'} {term}"


Value: TypeAlias = mpq | Delta


def with_delta(c: mpq, k: mpq) -> Value:
    return Delta(c, k) if k else c


def parts(value: Value | int) -> tuple[mpq, mpq]:
    """The pair (c, k) of c + kδ."""
    if type(value) is Delta:
        return value.c, value.k
    return value, ZERO  # type: ignore[return-value]


def magnitude(value: Value) -> float:
    """About log₂ of the absolute value, however large that is. For advice only."""
    c = parts(value)[0]
    return math.log2(abs(int(c.numerator))) - math.log2(int(c.denominator)) if c else -math.inf


def rounded(value: mpq, digits: int) -> Decimal:
    """For display only."""
    return Context(prec=digits).divide(
        Decimal(int(value.numerator)), Decimal(int(value.denominator))
    )


def over_one_denominator(values: Mapping[Key, mpq]) -> tuple[dict[Key, mpz], mpz]:
    """Numerators and their common denominator. Sums of these need no gcd of long numbers."""
    denominators = {value.denominator for value in values.values()}
    unit = mpz(1)
    for denominator in denominators:
        unit = lcm(unit, denominator) if unit % denominator else unit
    if unit == 1:
        return {key: value.numerator for key, value in values.items()}, unit
    factors = {denominator: unit // denominator for denominator in denominators}
    return {
        key: value.numerator * factors[value.denominator] for key, value in values.items()
    }, unit


def parse_decimal(text: str) -> mpq:
    """Read `-1.5`, `2e3` or `1.5D+1` exactly, however many digits it has."""
    match = _DECIMAL.fullmatch(text)
    if not match or not (match[2] or match[3]):
        raise InputError(f"{excerpt(text)} is not a number")
    sign, whole, fraction, exponent_sign, exponent = match.groups("")
    if len(exponent) > 9 or int(exponent or 0) > MAX_EXPONENT:
        raise InputError(f"the exponent of {excerpt(text)} is beyond the limit of ±{MAX_EXPONENT}")
    digits = mpz(whole + fraction, 10)
    shift = int(exponent_sign + exponent or 0) - len(fraction)
    value = mpq(digits * mpz(10) ** shift) if shift >= 0 else mpq(digits, mpz(10) ** -shift)
    return -value if sign == "-" else value


def parse_ratio(text: str) -> mpq:
    """Read `p/q` or `p`, the spelling of numbers in JSON."""
    match = _RATIO.fullmatch(text)
    if not match:
        raise InputError(f"{excerpt(text)} is not a number of the form p/q")
    return mpq(mpz(match[1], 10), mpz(match[2] or "1", 10))


def rational(number: object) -> mpq:
    """Convert a user's number. A float means its shortest decimal spelling.

    >>> [str(rational(n)) for n in (0.1, "3/4", Decimal("2.50"), Fraction(1, 3))]
    ['1/10', '3/4', '5/2', '1/3']
    """
    if isinstance(number, mpq):
        return number
    if isinstance(number, numbers.Rational):
        return mpq(int(number.numerator), int(number.denominator))
    if isinstance(number, str | Decimal | numbers.Real):
        text = str(number).strip()
        return parse_ratio(text) if "/" in text else parse_decimal(text)
    raise ExpressionError(f"expected a number, got {type(number).__name__}")


class _LowestTerms(NamedTuple):
    numerator: int
    denominator: int


numbers.Rational.register(_LowestTerms)


def to_fraction(value: mpq) -> Fraction:
    # Given a Rational, Fraction skips its gcd, which is quadratic in the number of digits.
    return Fraction(cast(Fraction, _LowestTerms(int(value.numerator), int(value.denominator))))


def excerpt(text: str) -> str:
    """A piece of input, quoted and short enough for a message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")
