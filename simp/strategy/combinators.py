"""Building a strategy from the one choice that you care about."""

import math
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias, cast

from attrs import define, evolve
from gmpy2 import mpq

from simp.errors import StrategyError
from simp.rules.rule import Move
from simp.state.bounds import Bound
from simp.state.values import Value, as_float
from simp.state.variables import Variable
from simp.strategy.candidate import Candidate
from simp.strategy.context import BLAND, BoundSelector, Choices, Context, History, Pivot, Selector
from simp.strategy.protocol import Chooser, Strategy, as_strategy
from simp.strategy.purity import is_evidently_pure
from simp.strategy.reasonable import reasonable

#: The candidate with the least key is chosen.
Key: TypeAlias = Callable[[Candidate], Any]


def prefer(
    *,
    establish: Key | None = None,
    leaving: Key | None = None,
    entering: Key | None = None,
    improving: Key | None = None,
    blocking: Key | None = None,
    after_pivot: Callable[[Pivot], object] | None = None,
    name: str = "custom",
    pure: bool | None = None,
) -> Strategy:
    """Choose by these keys, least first, and be reasonable otherwise. Ties go by ≺.

    >>> import simp
    >>> largest = prefer(entering=lambda y: -abs(y.coefficient))
    >>> simp.solve("x + 2y >= 2", strategy=largest).model["y"]
    Fraction(1, 1)
    """
    keys = {"leaving": leaving, "entering": entering, "improving": improving, "blocking": blocking}
    selectors: dict[str, Any] = {role: _by_key(key, role) for role, key in keys.items() if key}
    if establish is not None:
        selectors["establish"] = _bound_by_key(establish)
    keeps_blands_rule = not any(keys.values())
    return evolve(
        choosing(evolve(BLAND, **selectors), name, after_pivot),
        chooses=tuple(selectors),
        pure=is_evidently_pure((establish, after_pivot, *keys.values())) if pure is None else pure,
        terminates=keeps_blands_rule,
        termination="its pivots follow Bland's rule" if keeps_blands_rule else "it may cycle",
    )


def choosing(
    choices: Choices, name: str, after_pivot: Callable[[Pivot], object] | None = None
) -> Strategy:
    """A strategy from selectors, which see all candidates at once."""

    def choose(state: Any, context: Context) -> Move | None:
        if after_pivot is not None:
            context.after_each_pivot(after_pivot)
        return context.policy(state, context, choices)

    return Strategy(choose, name=name, pure=True, follows_policy=True)


def _by_key(key: Key, role: str) -> Selector:
    def select(
        state: Any, context: Context, variables: Iterable[Variable], partner: Variable | None
    ) -> Variable:
        context.asked.add(role)
        if (least := getattr(state, "least", None)) is not None:  # A state in floats is faster.
            return cast(Variable, least(key, context, variables, partner))
        ordered = sorted(variables)
        if len(ordered) == 1:
            return ordered[0]
        return min(ordered, key=lambda x: key(Candidate(state, context, x, partner)))

    return select


def _bound_by_key(key: Key) -> BoundSelector:
    def select(state: Any, context: Context, bounds: Iterable[Bound]) -> Bound:
        context.asked.add("establish")
        return min(bounds, key=lambda b: key(Candidate(state, context, b.variable, bound=b)))

    return select


def break_ties(*keys: Key) -> Key:
    """Choose by the first key, among equals by the second, and so on."""
    return lambda candidate: tuple([key(candidate) for key in keys])


def at_random(candidate: Candidate) -> float:
    """The key of a seeded random choice."""
    return candidate.lot


@define
class _Spell:
    """Where a fallback stands: the counters when it last handed back, and when it will again."""

    pivots: int = 0
    repeats: int = 0
    length: int | None = None
    active: bool = False
    ends_at: int | None = None


def fallback(
    strategy: Chooser,
    *,
    after_pivots: int | None = None,
    on_cycle: bool = False,
    when: Callable[[Any, History], bool] | None = None,
    for_pivots: int | None = None,
    to: Chooser = reasonable,
) -> Strategy:
    """Follow `strategy` until a trigger fires, and then `to`, which is Bland's rule by default.

    That is for good, or with `for_pivots` for a while. Each further spell is twice as long, so
    that one of them is long enough for Bland's rule to finish.
    """
    if after_pivots is None and not on_cycle and when is None:
        raise StrategyError("fallback needs a trigger: after_pivots, on_cycle or when")
    if for_pivots is not None and for_pivots < 1:
        raise StrategyError("for_pivots must be at least 1")
    first, second = as_strategy(strategy), as_strategy(to)

    def is_due(spell: _Spell, state: Any, history: History) -> bool:
        return (
            (after_pivots is not None and history.pivots - spell.pivots >= after_pivots)
            or (on_cycle and history.repeats > spell.repeats)
            or (when is not None and when(state, history))
        )

    def choose(state: Any, context: Context) -> Move | None:
        history, memory = context.history, context.memory
        spell = memory.get(choose) or memory.setdefault(choose, _Spell(length=for_pivots))
        if spell.ends_at is not None and history.pivots >= spell.ends_at:
            spell = memory[choose] = _Spell(history.pivots, history.repeats, 2 * spell.length)
        if not spell.active and is_due(spell, state, history):
            spell.active = True
            spell.ends_at = None if spell.length is None else history.pivots + spell.length
        return (second if spell.active else first).choose(state, context)

    sure = after_pivots is not None and first.follows_policy and second.terminates
    return Strategy(
        choose,
        name=f"{first.name}-then-{second.name}",
        pure=first.pure and second.pure and is_evidently_pure(when),
        follows_policy=first.follows_policy and second.follows_policy,
        chooses=first.chooses,
        extensions=(*first.extensions, *second.extensions),
        terminates=sure,
        termination=f"it falls back to {second.name}" if sure else "its trigger may never fire",
    )


def log(number: Value | float | None) -> float:
    """The natural logarithm of a number's size, for keys. It is ±700 for 0, None and ∞."""
    if type(number) is mpq:  # A pivot of `devex` may ask for thousands.
        try:
            if 1e-300 < (size := abs(float(number))) < 1e300:
                return math.log(size)
        except OverflowError:
            pass
    elif hasattr(type(number), "logarithms"):  # the numbers of all candidates at once
        return cast(float, cast(Any, number).logarithms())
    size = math.inf if number is None else abs(as_float(number))
    return min(math.log(size), 700.0) if size > 1e-304 else -700.0
