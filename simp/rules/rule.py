"""What a rule is, in any calculus."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, Generic, NamedTuple, Self, TypeAlias, cast

from attrs import field, frozen

from simp.errors import IllegalMove, OwnCodeError
from simp.markup import element, in_notebook
from simp.state.bounds import Bound
from simp.state.invariant import StateT, names_of
from simp.state.operations import Operation
from simp.state.variables import Variable

Exchanges: TypeAlias = tuple[tuple[Variable, Variable], ...]


class Condition(NamedTuple):
    """A requirement in words, and its test on a state and the arguments of a move."""

    text: str
    holds: Callable[..., bool]

    def otherwise(self, objection: Callable[..., str]) -> Condition:
        """The same, with a way to say what is so instead, for a person whose move fails it."""
        told = _Objecting(*self)
        told.objection = objection
        return told


class _Objecting(Condition):
    objection: Callable[..., str]


def _conditions(given: Iterable[Condition]) -> tuple[Condition, ...]:
    listed = (given,) if isinstance(given, Condition) else tuple(given)
    if not all(isinstance(pair, tuple) and len(pair) == 2 for pair in listed):
        raise OwnCodeError("each condition of a rule is Condition(text, test)")
    return tuple([pair if isinstance(pair, Condition) else Condition(*pair) for pair in listed])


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
    matches: tuple[Condition, ...] = field(default=(), converter=_conditions)
    side_conditions: tuple[Condition, ...] = field(default=(), converter=_conditions)
    search: Callable[[StateT], Iterable[tuple[Any, ...]]] = lambda state: [()]
    effect: Callable[..., StateT]
    #: The side conditions with a move's own variables and values filled in.
    explain: Callable[..., str] = lambda state, *arguments: ""
    #: Each move is one pivot, on the variables that its arguments name.
    pivots: bool = False
    arrow: str = "⇒SIMP"
    #: The names of the invariants that a run with this rule need not keep.
    gives_up: tuple[str, ...] = field(default=(), converter=names_of)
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

    def objection(self, state: StateT, arguments: tuple[Any, ...]) -> str:
        """The values that fail the first failing condition, or else those of the arguments."""
        failing = next((c for c in self._conditions if not c.holds(state, *arguments)), None)
        if isinstance(failing, _Objecting):
            return failing.objection(state, *arguments)
        named = [getattr(argument, "variable", argument) for argument in arguments]
        beta = getattr(state, "beta", ())
        known = [x for x in named if isinstance(x, Variable) and x < len(beta)]
        return ", ".join(f"β({x}) = {beta[x]}" for x in known)

    def takes(self, arguments: tuple[Any, ...]) -> bool:
        """Whether they have the number and the types of the parameters."""
        kinds = self.parameters.values()
        return len(arguments) == len(kinds) and all(map(isinstance, arguments, kinds))

    def apply(self, state: StateT, *arguments: Any) -> StateT:
        """The rewritten state. Raises `IllegalMove` with the first condition that fails."""
        if not self.takes(arguments):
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
    def pivots(self) -> int:
        return int(self.rule.pivots)

    @property
    def exchanges(self) -> Exchanges:
        """The leaving and the entering variable of each pivot."""
        x, y = self.leaving, self.entering
        return () if x is None or y is None else ((x, y),)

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


class Made(Move[StateT]):
    """A move of an own rule that has been applied. It equals the move, and knows what that did."""

    _exchanges: Exchanges = ()
    #: What it did, if the state is a quintuple.
    operations: tuple[Operation, ...] = ()

    @classmethod
    def of(
        cls,
        move: Move[StateT],
        exchanges: Iterable[tuple[Variable, Variable]],
        operations: tuple[Operation, ...] = (),
    ) -> Self:
        made = cls(*move)
        made._exchanges, made.operations = tuple([(x, y) for x, y in exchanges]), operations
        return made

    @property
    def pivots(self) -> int:
        return len(self._exchanges)

    @property
    def exchanges(self) -> Exchanges:
        return self._exchanges

    @property
    def leaving(self) -> Variable | None:
        return self._exchanges[0][0] if len(self._exchanges) == 1 else None

    @property
    def entering(self) -> Variable | None:
        return self._exchanges[0][1] if len(self._exchanges) == 1 else None
