"""What a strategy is: a callable `(state, context) -> move`."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable
from typing import Generic, TypeAlias

from attrs import field, frozen

from simp.errors import StrategyError
from simp.moved import forwarding
from simp.rules.rule import Move, Rule
from simp.state.invariant import StateT
from simp.strategy.context import Context
from simp.strategy.purity import is_evidently_pure

__getattr__ = forwarding(__name__)

Chooser: TypeAlias = Callable[[StateT, Context[StateT]], Move[StateT] | None]


def _extensions(given: Rule | str | Iterable[Rule | str]) -> tuple[Rule | str, ...]:
    listed = (given,) if isinstance(given, Rule | str) else tuple(given)
    if strays := [entry for entry in listed if not isinstance(entry, Rule | str)]:
        raise StrategyError(f"an extension is a Rule or the name of one, not {strays[0]!r}")
    return listed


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
    #: The choices of the policy that it makes in its own way, where that is known.
    chooses: tuple[str, ...] = field(default=(), kw_only=True)
    #: The rules that it needs beyond those of the method. A shipped one may go by its name.
    extensions: tuple[Rule | str, ...] = field(default=(), kw_only=True, converter=_extensions)
    #: All the moves that it might make, if `explore` is to take more than its one choice.
    permits: Callable[[StateT, Context[StateT]], list[Move[StateT]]] | None = field(
        default=None, kw_only=True
    )

    def __call__(self, state: StateT, context: Context[StateT]) -> Move[StateT] | None:
        return self.choose(state, context)

    def __repr__(self) -> str:
        return f"<Strategy {self.name}>"


def as_strategy(chooser: object) -> Strategy:
    """Wrap a callable, honouring any attributes `name`, `pure` and `extensions`."""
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
        chooser,
        name=str(name),
        pure=is_evidently_pure(chooser) if pure is None else bool(pure),
        extensions=getattr(chooser, "extensions", ()),
    )
