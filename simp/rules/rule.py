"""What a rule is, in any calculus."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, Generic, NamedTuple, cast

from attrs import field, frozen

from simp.errors import IllegalMove
from simp.markup import element, in_notebook
from simp.state.bounds import Bound
from simp.state.invariant import StateT
from simp.state.variables import Variable


class Condition(NamedTuple):
    """A requirement in words, and its test on a state and the arguments of a move."""

    text: str
    holds: Callable[..., bool]


@frozen(eq=False, repr=False, kw_only=True)
class Rule(Generic[StateT]):
    """premise ⇒ conclusion, if the side conditions hold.

    `search` lazily proposes arguments, and may propose too many: the conditions alone decide
    whether a move applies. Calling a rule with arguments makes a move.
    """

    name: str
    premise: str
    conclusion: str
    #: The name and the type of each argument.
    parameters: Mapping[str, type] = field(factory=dict)
    #: What it takes for a state to have the shape of the premise.
    matches: tuple[Condition, ...]
    side_conditions: tuple[Condition, ...] = ()
    search: Callable[[StateT], Iterable[tuple[Any, ...]]] = lambda state: [()]
    effect: Callable[..., StateT]
    #: The side conditions with a move's own variables and values filled in.
    explain: Callable[..., str] = lambda state, *arguments: ""
    pivots: bool = False
    arrow: str = "⇒SIMP"
    _conditions: tuple[Condition, ...] = field(init=False)

    positions: Mapping[str, int] = field(init=False)

    @positions.default
    def _positions(self) -> Mapping[str, int]:
        return {name: position for position, name in enumerate(self.parameters)}

    @_conditions.default
    def _all_conditions(self) -> tuple[Condition, ...]:
        return self.matches + self.side_conditions

    @property
    def title(self) -> str:
        """The name as the text prints it."""
        return self.name.replace("<=", "≤").replace(">=", "≥")

    def __call__(self, *arguments: Any) -> Move[StateT]:
        return Move(self, arguments)

    def moves(self, state: StateT) -> Iterator[Move[StateT]]:
        """Every way in which the rule applies."""
        for arguments in self.search(state):
            if self.failed_condition(state, arguments) is None:
                yield Move(self, arguments)

    def failed_condition(self, state: StateT, arguments: tuple[Any, ...]) -> str | None:
        for text, holds in self._conditions:
            if not holds(state, *arguments):
                return text
        return None

    def apply(self, state: StateT, *arguments: Any) -> StateT:
        """The rewritten state. Raises `IllegalMove` with the first condition that fails."""
        kinds = self.parameters.values()
        if len(arguments) != len(kinds) or not all(map(isinstance, arguments, kinds)):
            due = ", ".join(f"{name}: {kind.__name__}" for name, kind in self.parameters.items())
            raise IllegalMove(repr(Move(self, arguments)), f"its arguments are ({due})")
        failed = self.failed_condition(state, arguments)
        if failed is not None:
            raise IllegalMove(repr(Move(self, arguments)), failed)
        return self.effect(state, *arguments)

    def __repr__(self) -> str:
        return self.title

    def _repr_html_(self) -> str:
        conditions = "".join(element("li", condition.text) for condition in self.side_conditions)
        form = element("div", f"{self.premise} {self.arrow} {self.conclusion}")
        return in_notebook(element("strong", self.title), form, f"<ul>{conditions}</ul>")

    def __str__(self) -> str:
        lines = [self.title, f"  {self.premise} {self.arrow} {self.conclusion}"]
        for position, condition in enumerate(self.side_conditions):
            lines.append(f"  {'and' if position else 'if '} {condition.text}")
        return "\n".join(lines)


class Move(NamedTuple, Generic[StateT]):
    """A rule with its arguments: one way to rewrite a state."""

    rule: Rule[StateT]
    arguments: tuple[Any, ...] = ()

    def apply(self, state: StateT) -> StateT:
        return self.rule.apply(state, *self.arguments)

    def explain(self, state: StateT) -> str:
        return self.rule.explain(state, *self.arguments)

    def _argument(self, name: str) -> Any:
        position = self.rule.positions.get(name)
        return None if position is None else self.arguments[position]

    @property
    def bound(self) -> Bound | None:
        return cast("Bound | None", self._argument("bound"))

    @property
    def entering(self) -> Variable | None:
        """The variable that a pivot makes dependent."""
        return self._argument("entering") if self.rule.pivots else None

    @property
    def leaving(self) -> Variable | None:
        """The variable that a pivot makes independent."""
        if not self.rule.pivots:
            return None
        bound = self._argument("bound")
        return cast(Variable, self._argument("leaving") if bound is None else bound.variable)

    def __repr__(self) -> str:
        arguments = ", ".join(map(str, self.arguments))
        return f"{self.rule.title}({arguments})" if arguments else self.rule.title
