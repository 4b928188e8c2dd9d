"""A strategy as text, as a method's policy and as a `Strategy`."""

from functools import lru_cache
from typing import Any

from simp.rules.notation.strategies import REASONABLE, StrategyText
from simp.rules.rule import Move, Rule
from simp.rules.strategies import shipped_text
from simp.state.quintuple import State
from simp.strategy.context import BLAND, Choices, Context
from simp.strategy.deciding import Decider
from simp.strategy.repertoire import Repertoire


class Written:
    """The policy that the shipped text of that name gives."""

    def __init__(self, name: str) -> None:
        self.name = name

    def governing(self, state: State, context: Context) -> str:
        """The name of the text that holds in this state."""
        return self.name

    def __call__(
        self, state: State, context: Context, choices: Choices, first: StrategyText | None = None
    ) -> Move | None:
        """The lines of `first` come before the method's."""
        texts = first, self.governing(state, context), True
        decider = context.deciders.get(texts) or decider_for(context, *texts)
        move = decider.finders[state.s, state.goal is None](state, context, choices, None)
        context.found = state, move
        return move


def decider_for(
    context: Context, first: StrategyText | None, method: str, settles: bool
) -> Decider:
    """If it `settles`, the method's lines follow even without `then reasonable`."""
    if (texts := (first, method, settles)) not in context.deciders:
        context.deciders[texts] = _decider(*texts, context.rules, context.repertoire.displaced)
    return context.deciders[texts]  # type: ignore[no-any-return]


@lru_cache(maxsize=256)
def _decider(
    first: StrategyText | None,
    name: str,
    settles: bool,
    rules: tuple[Rule, ...],
    displaced: frozenset[Rule],
) -> Decider:
    method = shipped_text(name)
    sieves = [*(first.sieves(method) if first else ()), *(method.method_sieves if settles else ())]
    is_users = first is not None and not first.is_shipped
    return Decider([*dict.fromkeys(sieves)], rules, Repertoire(rules, displaced), is_users)


def method_of(state: Any, context: Context) -> str:
    policy = context.policy
    return policy.governing(state, context) if isinstance(policy, Written) else REASONABLE


def choose(text: StrategyText, state: Any, context: Context) -> Move | None:
    if isinstance(context.policy, Written):
        return context.policy(state, context, BLAND, text)
    move = context.policy(state, context, BLAND)
    if not isinstance(state, State):
        return move
    # A policy in Python settles what is left, as far as its one move can.
    if move in decider_for(context, text, _NO_LINES, False).permitted(state, context):
        return move
    return Written(REASONABLE)(state, context, BLAND, text)


def permitted(text: StrategyText, state: Any, context: Context) -> list[Move]:
    if not isinstance(state, State):
        return (
            list(context.moves(state))
            if text.is_open
            else [*filter(None, [choose(text, state, context)])]
        )
    if not (text.is_open or isinstance(context.policy, Written)):
        return [*filter(None, [choose(text, state, context)])]
    return decider_for(context, text, method_of(state, context), False).permitted(state, context)


#: The shipped text without lines.
_NO_LINES = "any"
