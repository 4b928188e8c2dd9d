import pytest
from hypothesis import given
from hypothesis import strategies as st

import simp
from simp.errors import StrategyError
from simp.strategy import (
    CATALOGUE,
    at_random,
    break_ties,
    fallback,
    load_strategy,
    prefer,
    reasonable,
)
from simp.testing import cycle_prone_problems, problems
from tests.driving import beale_cycler
from tests.oracle import z3_status
from tests.places import EXAMPLES

BEALE = EXAMPLES / "beale_dual.simp"
# After x is set to 9, s1 and s2 are violated by 8 and by 18.
TWO_VIOLATED = "x + y + 3z <= 1; 2x - 5w <= 0; y + z + w <= 50; y + w <= 60; z <= 7; x >= 9"


def first_pivot(strategy, problem=TWO_VIOLATED, **options):
    move = next(
        s.move for s in simp.run(problem, strategy=strategy, **options) if s.move.rule.pivots
    )
    return move.leaving.name, move.entering.name


@pytest.mark.parametrize(
    ("strategy", "pivot"),
    [
        (prefer(), ("s1", "y")),
        (prefer(leaving=lambda x: x.row_length), ("s2", "w")),
        (prefer(entering=lambda y: y.column_length), ("s1", "z")),
        (prefer(entering=lambda y: 0), ("s1", "y")),
        (prefer(entering=break_ties(lambda y: 0, lambda y: -y.variable)), ("s1", "z")),
        ("greatest-violation", ("s2", "w")),
        ("least-violation", ("s1", "y")),
        ("largest-coefficient", ("s1", "z")),
        ("steepest-edge", ("s2", "w")),
        ("z3", ("s1", "z")),
        ("opensmt", ("s2", "w")),
        ("cvc5", ("s1", "y")),
    ],
)
def test_the_key_decides_and_ties_go_by_the_order(strategy, pivot):
    assert first_pivot(strategy) == pivot


def test_what_a_candidate_sees():
    seen = {}

    def spy(c):
        seen[c.variable.name] = (
            c.violation,
            c.row_length,
            c.column_length,
            c.is_bounded,
            c.bounded_dependents,
            c.squared_norm,
            c.partner and c.coefficient,
            c.times_left,
            c.times_entered,
        )
        return 0

    first_pivot(prefer(leaving=spy, entering=spy))
    assert seen["s2"] == (18, 2, 0, True, 0, 30, None, 0, 0)
    assert seen["z"] == (0, 0, 2, True, 2, 11, 3, 0, 0)


def test_the_bound_to_establish_is_a_choice():
    run = simp.run("x >= 1; y >= 5; z <= 3", strategy=prefer(establish=lambda b: -b.violation))
    assert [str(s.move.bound) for s in run if s.move.rule.name == "EstablishBound"] == [
        "y ≥ 5",
        "x ≥ 1",
        "z ≤ 3",
    ]


def test_a_random_choice_depends_on_the_seed_alone():
    strategy = prefer(leaving=at_random, entering=at_random)
    pivots = [first_pivot(strategy, seed=seed) for seed in [*range(20), *range(20)]]
    assert pivots[:20] == pivots[20:]
    assert set(pivots) == {("s1", "y"), ("s1", "z"), ("s2", "w")}


@pytest.mark.parametrize(
    "trigger",
    [
        {"after_pivots": 30},
        {"on_cycle": True},
        {"when": lambda state, history: history.steps > 60},
        {"after_pivots": 7, "for_pivots": 1},
        {"on_cycle": True, "for_pivots": 1},
    ],
    ids="+".join,
)
def test_a_fallback_gets_out_of_beales_cycle(trigger):
    result = simp.solve(BEALE, strategy=fallback(beale_cycler, **trigger), max_steps=1000)
    assert result.status == "sat"
    assert result.stats.pivots > 6


def test_a_fallback_for_a_while_hands_back_and_doubles():
    log = []

    def logging(letter):
        def strategy(state, context):
            move = reasonable(state, context)
            log.extend(letter * move.rule.pivots)
            return move

        return strategy

    chain = "; ".join(f"x{i} + y{i} >= 1" for i in range(14))
    simp.solve(
        chain, strategy=fallback(logging("a"), after_pivots=2, for_pivots=1, to=logging("B"))
    )
    assert "".join(log) == "aaBaaBBaaBBBBa"


def test_termination_is_claimed_only_where_it_follows():
    greedy = prefer(leaving=lambda x: -x.violation)
    claims = [
        greedy,
        fallback(greedy, on_cycle=True),
        fallback(beale_cycler, after_pivots=9),
        fallback(greedy, after_pivots=9),
        prefer(establish=at_random),
    ]
    assert [strategy.terminates for strategy in claims] == [False, False, False, True, True]
    with pytest.raises(StrategyError, match="needs a trigger"):
        fallback(greedy)


@given(problems() | cycle_prone_problems(), st.sampled_from(sorted(CATALOGUE)))
def test_every_catalogue_strategy_is_right_and_keeps_its_promise(problem, name):
    strategy = CATALOGUE[name]
    result = simp.solve(
        problem, strategy=name, feasibility=True, max_steps=50_000 if strategy.terminates else 500
    )
    assert result.status == z3_status(problem) or (
        result.status == "unknown" and not strategy.terminates
    )


def test_a_strategy_loads_from_an_entry_point(tmp_path, monkeypatch, cli):
    (tmp_path / "plugged.py").write_text(
        "from simp.strategy import prefer\nit = prefer(entering=lambda y: -y.variable)"
    )
    (metadata := tmp_path / "plugged-1.dist-info").mkdir()
    (metadata / "METADATA").write_text("Name: plugged\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text("[simp.strategies]\nlast-in = plugged:it\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert first_pivot(load_strategy("last-in")) == ("s1", "z")
    assert "last-in" in cli("strategies").stdout
