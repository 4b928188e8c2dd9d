from hypothesis import given
from hypothesis import strategies as st

from simp.state.separation import separate
from simp.state.substituted import Substituted
from simp.testing import problems


@given(problems(), st.randoms())
def test_it_has_the_rows_and_columns_of_the_tableau(problem, random):
    E = separate(problem).start.E
    fresh = {x: E.row(x) if E.is_dependent(x) else None for x in E.variables}
    lazy = Substituted.empty().extended(fresh)
    for _ in range(6):
        assert lazy == E
        assert all(dict(lazy.column(y)) == E.column(y) for y in E.variables)
        if entries := [(x, y) for x in E.dependents() for y in E.row(x)]:
            x, y = random.choice(entries)
            E, lazy = E.pivot(x, y), lazy.pivot(x, y)
