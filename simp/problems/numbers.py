"""Exact numbers: rationals, and conversions at the border."""

from __future__ import annotations

import numbers
import re
from collections.abc import Callable, Mapping
from decimal import Context, Decimal
from fractions import Fraction
from operator import attrgetter, mul
from typing import Generic, NamedTuple, TypeAlias, TypeVar, cast

from gmpy2 import lcm, mpq, mpz

from simp.errors import ExpressionError, InputError

ZERO = mpq(0)
ONE = mpq(1)
MAX_EXPONENT = 10_000
MAX_DIGITS = 1_000_000

Key = TypeVar("Key")
T = TypeVar("T")
Number: TypeAlias = int | float | str | Fraction | Decimal | mpq

_DECIMAL = re.compile(r"([+-]?)([0-9]*)(?:\.([0-9]*))?(?:[eEdD]([+-]?)0*([0-9]+))?")
_PLAIN = re.compile(r"-?(?:[0-9]+\.?|\.[0-9])[0-9]*")
_NUMERATOR, _DENOMINATOR = attrgetter("numerator"), attrgetter("denominator")
_RATIO = re.compile(r"(-?[0-9]+)(?:/(0*[1-9][0-9]*))?")


class Memo(dict[Key, T], Generic[Key, T]):
    """A function's values, for the few distinct numbers of a matrix. Quicker than `cache`."""

    def __init__(self, function: Callable[[Key], T]) -> None:
        self._function = function

    def __missing__(self, key: Key) -> T:
        value = self[key] = self._function(key)
        return value


def rounded(value: mpq, digits: int) -> Decimal:
    """For display only."""
    return Context(prec=digits).divide(
        Decimal(int(value.numerator)), Decimal(int(value.denominator))
    )


def over_one_denominator(
    values: Mapping[Key, mpq], if_short: bool = False
) -> tuple[dict[Key, mpz], mpz]:
    """Numerators and their common denominator. Sums of these need no gcd of long numbers.

    With many distinct denominators they take quadratic space. Then `if_short` gives the rationals
    themselves, over 1.
    """
    below = list(map(_DENOMINATOR, values.values()))
    numerators = map(_NUMERATOR, values.values())
    if below.count(1) == len(below):
        return dict(zip(values, numerators, strict=True)), mpz(1)
    denominators, unit = set(below), mpz(1)
    most = 4096 + 8 * max(denominators).bit_length()
    for denominator in denominators:
        unit = lcm(unit, denominator) if unit % denominator else unit
        if if_short and unit.bit_length() > most:
            return cast(dict[Key, mpz], dict(values)), mpz(1)
    factors = {denominator: unit // denominator for denominator in denominators}
    scaled = map(mul, numerators, map(factors.__getitem__, below))
    return dict(zip(values, scaled, strict=True)), unit


def added(numbers: list[mpq]) -> mpq:
    """Long lists go by halves, since a sum of distinct denominators grows with each of them."""
    while len(numbers) > 64:
        numbers = [sum(numbers[n : n + 32], ZERO) for n in range(0, len(numbers), 32)]
    return sum(numbers, ZERO)


def parse_decimal(text: str) -> mpq:
    """Read `-1.5`, `2e3` or `1.5D+1` exactly."""
    if len(text) < 30 and _PLAIN.fullmatch(text):
        whole, _, fraction = text.partition(".")
        return mpq(int(whole + fraction), 10 ** len(fraction))
    if len(text) > MAX_DIGITS:
        raise InputError(f"{excerpt(text)} is longer than the limit of {MAX_DIGITS:,} digits")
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


def parse_quotient(text: str) -> mpq:
    """Read a decimal, or one divided by another."""
    if "/" not in text:
        return parse_decimal(text)
    dividend, _, divisor = text.partition("/")
    if not (dividend and divisor and (unit := parse_decimal(divisor))):
        raise InputError(f"{excerpt(text)} is not a number")
    return parse_decimal(dividend) / unit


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
