"""Infinite limits, as the MPS and LP formats spell them."""

from typing import TypeAlias

from gmpy2 import mpq

from simp.errors import InputError
from simp.problems.constraints import LOWER, UPPER, Side
from simp.problems.numbers import parse_quotient

#: A number, or the side of the number line whose infinity is meant.
Extended: TypeAlias = mpq | Side

INFINITE_FROM = mpq(10**20)


def parse_extended(text: str) -> Extended:
    unsigned = text[1:] if text[0] in "+-" else text
    if unsigned.lower() in ("inf", "infinity"):
        return LOWER if text[0] == "-" else UPPER
    return extended(parse_quotient(text))


def extended(value: mpq) -> Extended:
    if abs(value) >= INFINITE_FROM:
        return UPPER if value > 0 else LOWER
    return value


def finite_limit(value: Extended, side: Side) -> mpq | None:
    """The limit on that side, or None if it is no limit at all."""
    if not isinstance(value, Side):
        return value
    if value is not side:
        raise InputError(f"no number can meet the {side.word} limit {'+' if value > 0 else '−'}∞")
    return None
