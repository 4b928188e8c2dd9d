"""Rounding is blamed only if numbers that round the same have a solution."""

import warnings
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import simp


def _is_blamed(problem):
    with warnings.catch_warnings(action="ignore"):
        plain, forgiven = simp.solve(problem), simp.solve(problem, rounding="forgive")
    assert (plain.status, plain.rounding is None) == ("unsat", forgiven.status == "unsat")
    return plain.rounding is not None


@pytest.mark.parametrize(
    ("problem", "is_blamed"),
    [
        ("a + 0.654321 b >= 5000002; a <= 5000000; b = 0", False),
        ("a >= 4321.58; a <= 4321.56", False),
        ("a >= 4321.58; a <= 4321.57", True),
        ("0.333333 a = 1; a = 3", True),
        ("0.333333 a = -1; a = -3", True),
        ("0.333333 a = 1; a = 3.00002", False),
    ],
)
def test_the_error_of_a_number_is_half_of_its_last_digit(problem, is_blamed):
    assert _is_blamed(problem) is is_blamed


@given(st.integers(100_001, 999_000), st.integers(0, 5), st.integers(2, 9))
def test_limits_more_than_one_last_digit_apart_are_never_forgiven(digits, places, gap):
    low, high = (Fraction(own * 10 + 1, 10 ** (places + 1)) for own in (digits + gap, digits))
    assert not _is_blamed(f"x >= {low}; x <= {high}")
