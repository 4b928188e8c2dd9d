"""What a strategy is: a callable `(state, context) -> move`."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Hashable, Iterable, Iterator
from random import Random
from typing import Any, TypeAlias

from attrs import define, field, frozen

from simp.errors import StrategyError
from simp.rules.rule import Move, Rule
from simp.state.variables import Variable
from simp.strategy.choices import Choices
from simp.strategy.purity import is_evidently_pure

Chooser: TypeAlias = Callable[[Any, "Context"], Move | None]
#: How a calculus turns a state and a few choices into its next move.
Policy: TypeAlias = Callable[[Any, "Context", Choices], Move | None]


class _Tally(dict[Variable, int]):
    """Like a Counter, which takes much longer to create."""

    def __missing__(self, variable: Variable) -> int:
        return 0


@define
class History:
    """Counters that the engine keeps for a run. It keeps no states."""

    steps: int = 0
    pivots: int = 0
    #: How often the engine has noticed the run returning to an earlier state.
    repeats: int = 0
    last_move: Move | None = None
    times_left: _Tally = field(factory=_Tally)
    times_entered: _Tally = field(factory=_Tally)

    def record(self, move: Move) -> None:
        self.steps += 1
        self.last_move = move
        if move.rule.pivots:
            self.pivots += 1
            leaving, entering = move.leaving, move.entering
            if leaving is not None and entering is not None:
                self.times_left[leaving] += 1
                self.times_entered[entering] += 1


class Context:
    """What a strategy may know beyond the state. Each run has its own.

    Reading `history`, `random` or `memory` is counted, because a repeated state proves a cycle
    only if the moves in between depended on none of them.
    """

    def __init__(self, rules: Iterable[Rule], policy: Policy, history: History, seed: int) -> None:
        self.rules = tuple(rules)
        self.policy = policy
        self.consultations = 0
        self._history = history
        self._random = Random(seed)
        self._memory: dict[Hashable, Any] = {}

    def forget(self) -> History:
        """Start a new history and an empty memory."""
        if self._history.steps:
            self._history = History()
        self._memory = {}
        return self._history

    def moves(self, state: Any) -> Iterator[Move]:
        """Every move that applies, lazily, rule by rule."""
        for rule in self.rules:
            yield from rule.moves(state)

    @property
    def history(self) -> History:
        self.consultations += 1
        return self._history

    @property
    def random(self) -> Random:
        """A generator seeded for this run."""
        self.consultations += 1
        return self._random

    @property
    def memory(self) -> dict[Hashable, Any]:
        """The strategy's own notes. They start empty in each run."""
        self.consultations += 1
        return self._memory


@frozen(eq=False, repr=False)
class Strategy:
    """A chooser with what is known about it. Any callable can stand in for one."""

    choose: Chooser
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
    permits: Callable[[Any, Context], list[Move]] | None = field(default=None, kw_only=True)

    def __call__(self, state: Any, context: Context) -> Move | None:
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
