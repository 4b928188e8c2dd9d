from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

import simp
from simp.state.factored import Factored
from simp.state.quotients import Quotients
from simp.state.separation import separate

# Multiples of one long number, so that entries also cancel.
LONG = st.sampled_from([0, 0, 1, -1, 2, 3**50, -(3**50), 2**70 + 1, mpq(1, 7**30), mpq(-3, 7**30)])
ROWS = st.lists(st.lists(LONG, min_size=4, max_size=4), min_size=2, max_size=5)


def start(rows):
    xs = simp.variables("a b c d")
    sums = [simp.total(x * a for a, x in zip(row, xs, strict=True)) for row in rows]
    return separate(simp.Problem.of([t <= 0 for t in sums]), as_written=True).start.E


@given(ROWS, st.data())
def test_long_rows_agree_with_solving_afresh(rows, data):
    E = first = start(rows)
    for _ in range(6):
        if not (pivots := [(x, y) for x in E.dependents() for y in sorted(E.row(x))]):
            break
        E = E.pivot(*data.draw(st.sampled_from(pivots)))
        afresh = Factored(first.original, frozenset(E.dependents()))
        signs = {x: (-1) ** x for x in E.variables}
        assert E.signed_sum(signs) == afresh.signed_sum(signs)
        for x in E.variables:
            assert (dict(E.row(x)), E.column(x)) == (dict(afresh.row(x)), afresh.column(x))


def test_a_long_pivot_row_makes_quotients():
    E = start([[mpq(1, 7**30), 1, 1, 1], [1, 2, 3, 4]])
    a, *_, s1, s2 = E.variables
    assert type(E.pivot(s1, a).row(a)) is Quotients
    assert E.pivot(s1, a).pivot(a, s1).row(s2) == E.row(s2)
