"""A calculus: rules, invariants, final states, and a way to turn choices into moves."""

from collections.abc import Callable
from typing import Any

from attrs import frozen

from simp.rules.rule import Rule
from simp.state.invariant import Invariant, Trail
from simp.strategy.context import Policy


@frozen(eq=False, kw_only=True)
class Calculus:
    rules: tuple[Rule, ...]
    invariants: tuple[Invariant[Any], ...]
    is_final: Callable[[Any], bool]
    policy: Policy

    def require_invariants(self, state: Any, trail: Trail[Any], seen_before: bool = False) -> None:
        for invariant in self.invariants:
            if invariant.of_step or not seen_before:
                invariant.require(state, trail)
