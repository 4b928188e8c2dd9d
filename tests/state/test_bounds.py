"""The short cuts of B and S, held to plain lists."""

from functools import reduce

from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from simp.problems.constraints import LOWER, UPPER
from simp.state.bounds import UNBOUNDED, Bound, Interval, Pending, interval_of
from tests.driving import start_of

X = start_of("x >= 0").variable("x")
BOUNDS = [Bound(X, side, mpq(limit)) for side in (LOWER, UPPER) for limit in range(2)]


@given(st.permutations(BOUNDS), st.permutations(BOUNDS))
def test_pending_bounds_keep_their_order_whichever_is_taken(written, taken):
    pending, left = Pending.of(written), list(written)
    for bound in taken:
        assert (list(pending), len(pending), bound in pending) == (left, len(left), True)
        pending = pending.without(bound)
        left.remove(bound)
        assert bound not in pending
    assert list(pending) == []


@given(st.lists(st.sampled_from(BOUNDS), unique=True))
def test_an_interval_is_the_same_whether_its_bounds_come_together_or_one_by_one(bounds):
    grown, whole = reduce(Interval.including, bounds, UNBOUNDED), interval_of(bounds)
    assert (grown.bounds, grown.lower, grown.upper) == (whole.bounds, whole.lower, whole.upper)
