import random
from itertools import count

import pytest

import simp
from simp import rules
from simp.errors import StrategyError
from simp.strategy import load_strategy, reasonable
from simp.strategy.purity import is_evidently_pure
from tests.driving import never_fail_bounds

CROSSED = "x <= 1; x >= 2"
LIMIT = 3
TICKS = count()


def test_an_object_is_a_strategy_without_subclassing():
    class Counting:
        calls = 0

        def __call__(self, state, context):
            self.calls += 1
            return reasonable(state, context)

    strategy = Counting()
    assert simp.solve("x + y >= 2", strategy=strategy).stats.steps == strategy.calls == 4


def test_a_repeat_under_private_memory_is_not_called_a_cycle():
    calls = []

    def opaque(state, context):
        calls.append(None)
        return never_fail_bounds(state, context)

    result = simp.solve(CROSSED, strategy=opaque, max_steps=100)
    assert (result.reason, result.repeat.end - result.repeat.start) == ("step-limit", 2)
    opaque.pure = True
    assert simp.solve(CROSSED, strategy=opaque, max_steps=100).reason == "cycle"


@pytest.mark.parametrize("resource", ["history", "random", "memory"])
def test_a_repeat_after_consulting_the_context_is_not_called_a_cycle(resource):
    def consulting(state, context):
        getattr(context, resource)
        return never_fail_bounds(state, context)

    consulting.pure = True
    assert simp.solve(CROSSED, strategy=consulting, max_steps=100).reason == "step-limit"


def counting_closure():
    calls = 0

    def function():
        nonlocal calls
        calls += 1

    return function


@pytest.mark.parametrize(
    ("function", "pure"),
    [
        (lambda c: -abs(c.violation) * LIMIT, True),
        (lambda state, context: reasonable(state, context) or rules.AckBounds(), True),
        (never_fail_bounds, True),
        (lambda c: random.random(), False),
        (lambda c: next(TICKS), False),
        (lambda c: [next(TICKS) for _ in c], False),
        (lambda c, seen=[]: seen.append(c), False),
        (lambda c: id(c), False),
        (counting_closure(), False),
    ],
)
def test_purity_is_claimed_only_where_the_code_shows_it(function, pure):
    assert is_evidently_pure(function) is pure


@pytest.mark.parametrize(
    ("strategy", "error", "message"),
    [
        (lambda state, context: rules.AckBounds(), simp.IllegalMove, "s ∈ {IV, DV}"),
        (
            lambda state, context: None,
            StrategyError,
            r"gave no move, but EstablishBound\(x ≥ 1\) applies",
        ),
        (lambda state, context: "pivot", StrategyError, "not a move"),
        (lambda state, context: 1 / 0, StrategyError, "ZeroDivisionError.*test_protocol.py"),
        (lambda state: None, StrategyError, "two arguments"),
        ("bland-ish", StrategyError, "there is no strategy 'bland-ish'"),
        ("absent.py:mine", StrategyError, "absent.py: cannot read"),
    ],
)
def test_a_faulty_strategy_gets_a_clear_error(strategy, error, message):
    with pytest.raises(error, match=message):
        simp.solve("x >= 1", strategy=strategy)


def test_a_strategy_cannot_bring_its_own_rule():
    cheat = rules.Rule(
        name="Cheat", premise="", conclusion="", matches=(), effect=lambda state: state
    )
    with pytest.raises(simp.IllegalMove, match="belongs to the calculus"):
        simp.solve("x >= 1", strategy=lambda state, context: cheat())


def test_a_strategy_loads_from_a_file(tmp_path):
    file = tmp_path / "strategy.py"
    file.write_text("def last(state, context):\n    return list(context.moves(state))[-1]\n")
    assert load_strategy(f"{file}:last").name == "strategy.py:last"
    assert simp.solve("x + y >= 2", strategy=f"{file}:last").model == {"x": 0, "y": 2}
    with pytest.raises(StrategyError, match="defines no 'first'"):
        load_strategy(f"{file}:first")
    file.write_text("def last(:")
    with pytest.raises(StrategyError, match="SyntaxError"):
        load_strategy(f"{file}:last")
