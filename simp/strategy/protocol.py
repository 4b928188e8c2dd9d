"""What a strategy is: a callable `(state, context) -> move`."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Generic, TypeAlias

from attrs import field, frozen

from simp.errors import StrategyError
from simp.moved import forwarding
from simp.rules.rule import Move
from simp.state.invariant import StateT
from simp.strategy.context import Context
from simp.strategy.purity import is_evidently_pure

__getattr__ = forwarding(__name__)

Chooser: TypeAlias = Callable[[StateT, Context[StateT]], Move[StateT] | None]


@frozen(eq=False, repr=False)
class Strategy(Generic[StateT]):
    """A chooser with what is known about it. Any callable can stand in for one."""

    choose: Chooser[StateT]
    name: str = field(default="custom", kw_only=True)
    description: str = field(default="", kw_only=True)
    #: Its move depends on the state and the context alone.
    pure: bool = field(default=False, kw_only=True)
    #: Whether every run is sure to end, and why or why not.
    terminates: bool = field(default=False, kw_only=True)
    termination: str = field(default="not known", kw_only=True)
    #: It only makes the choices that the calculus's policy offers, so it never gets stuck.
    follows_policy: bool = field(default=False, kw_only=True)
    #: The names of the extension rules that it needs beyond those of the method.
    extensions: tuple[str, ...] = field(default=(), kw_only=True)
    #: All the moves that it might make, if `explore` is to take more than its one choice.
    permits: Callable[[StateT, Context[StateT]], list[Move[StateT]]] | None = field(
        default=None, kw_only=True
    )

    def __call__(self, state: StateT, context: Context[StateT]) -> Move[StateT] | None:
        return self.choose(state, context)

    def __repr__(self) -> str:
        return f"<Strategy {self.name}>"


def as_strategy(chooser: object) -> Strategy:
    """Wrap a callable. Its attributes `name` and `pure` are honoured if it has them."""
    if isinstance(chooser, Strategy):
        return chooser
    if not callable(chooser):
        raise StrategyError(f"a strategy is a callable (state, context) -> move, not {chooser!r}")
    name = getattr(chooser, "name", None) or getattr(chooser, "__name__", type(chooser).__name__)
    try:
        inspect.signature(chooser).bind("state", "context")
    except TypeError:
        raise StrategyError(f"strategy {name} must take two arguments: (state, context)") from None
    pure = getattr(chooser, "pure", None)
    return Strategy(
        chooser, name=str(name), pure=is_evidently_pure(chooser) if pure is None else bool(pure)
    )
