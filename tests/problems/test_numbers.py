from decimal import Decimal
from fractions import Fraction

import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from simp import InputError
from simp.problems.numbers import parse_decimal, parse_ratio, rational, to_fraction
from simp.state.values import parts, with_delta

rationals = st.fractions(-5, 5, max_denominator=4).map(mpq)
values = st.builds(with_delta, rationals, rationals)
TINY = mpq(1, 10**9)


def concrete(value):
    c, k = parts(value)
    return c + k * TINY


@given(values, values, rationals)
def test_delta_behaves_like_a_tiny_positive_number(a, b, factor):
    x, y = concrete(a), concrete(b)
    assert (a < b, a <= b, a == b, a >= b, a > b) == (x < y, x <= y, x == y, x >= y, x > y)
    assert list(map(concrete, (a + b, a - b, a * factor, -a, abs(a)))) == [
        x + y,
        x - y,
        x * factor,
        -x,
        abs(x),
    ]


@pytest.mark.parametrize(
    ("number", "expected"),
    [
        (0.1, "1/10"),
        (1e22, str(10**22)),
        ("-.5", "-1/2"),
        ("1.5D+1", "15"),
        ("010", "10"),
        (Decimal("1E-3"), "1/1000"),
        (Fraction(2, 6), "1/3"),
        ("6/4", "3/2"),
    ],
)
def test_numbers_at_the_border_are_exact(number, expected):
    assert str(rational(number)) == expected


@pytest.mark.parametrize(
    "bad", [float("nan"), float("inf"), "", ".", "1/0", "0x10", "1_000", "1e999999999"]
)
def test_what_is_no_rational_is_refused(bad):
    with pytest.raises(InputError):
        rational(bad)


def test_numbers_may_be_longer_than_pythons_conversion_limit():
    digits = "7" * 20_000
    assert str(parse_decimal(digits)) == str(parse_ratio(digits)) == digits
    fraction = to_fraction(parse_ratio(f"{digits}/2"))
    assert (type(fraction.numerator), fraction.denominator) == (int, 2)
