"""A calculus: rules, invariants, final states, and a way to turn choices into moves."""

from collections.abc import Callable
from typing import Any, Generic

from attrs import frozen

from simp.rules.rule import Rule
from simp.state.invariant import Invariant, StateT, Trail
from simp.strategy.context import Policy


@frozen(eq=False, kw_only=True)
class Calculus(Generic[StateT]):
    rules: tuple[Rule[StateT], ...]
    invariants: tuple[Invariant[Any], ...]
    is_final: Callable[[StateT], bool]
    policy: Policy[StateT]

    def require_invariants(
        self, state: StateT, trail: Trail[StateT], seen_before: bool = False
    ) -> None:
        for invariant in self.invariants:
            if invariant.of_step or not seen_before:
                invariant.require(state, trail)
