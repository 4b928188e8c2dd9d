"""A strategy's text, and the sieves that its lines come to."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

from simp.errors import InputError
from simp.notation.meaning.checking import ALWAYS_KNOWN, Checker
from simp.notation.meaning.memory import MemoryText, memories_in
from simp.notation.printing.spelling import spelled
from simp.notation.syntax.tree import (
    CONDITION,
    NUMBER,
    VARIABLE,
    Definition,
    Definitions,
    Key,
    Line,
    Node,
    StrategyTree,
    mistake,
    name_of,
    names_in,
    nodes_in,
)

#: `then` with this name stands for the lines of the run's method.
REASONABLE = "reasonable"


class Sieve(NamedTuple):
    """What drops moves: a `prefer`, or one key of an `among`."""

    text: StrategyText
    line: Line
    key: Key | None
    #: Whether it is among the method's own lines.
    is_methods: bool

    def __str__(self) -> str:
        return spelled.line(self.line._replace(keys=(self.key,) if self.key else ()))

    @property
    def is_random(self) -> bool:
        return self.key is not None and self.key.word == "random"

    @property
    def memories(self) -> list[MemoryText]:
        return memories_in([self.key, self.line.proviso], self.text.known)

    def makes_sense_with(self, of_key: set[str], of_proviso: set[str]) -> bool:
        """Not if a quantifier in the key or in `while` needs a name that is not among these."""
        if self.key is None or self.text.is_shipped:
            return True
        try:
            checked(self.key, self.text.known, of_key)
            if self.line.proviso is not None:
                checked_proviso(self.line.proviso, self.text.known, of_proviso)
        except InputError:
            return False
        return True


def checked(key: Key, definitions: Definitions, names: set[str]) -> Checker:
    """Raises unless the key makes sense where those names have values."""
    checker, known = Checker(definitions), ALWAYS_KNOWN | dict.fromkeys(names, 1)
    if key.word == "random" and name_of(key.term) in ALWAYS_KNOWN:
        raise mistake("`random` takes a variable of the move", key.term.at)
    if key.word != "first":
        checker.check(
            key.term, VARIABLE if checker.sort_of(key.term) == VARIABLE else NUMBER, known
        )
    elif [name[0] for name in sorted(names_in(key.term))] not in [["c", x, "∘"] for x in "xyz"]:
        raise mistake("`first` takes a move's bound by its three names, as x ∘ c", key.term.at)
    return checker


def checked_proviso(proviso: Node, definitions: Definitions, names: set[str]) -> Checker:
    """Raises unless the condition of a `while` makes sense where those names have values."""
    checker, known = Checker(definitions), ALWAYS_KNOWN | dict.fromkeys(names, 1)
    checker.check(proviso, CONDITION, inner := dict(known))
    if free := [name for name in inner if name not in known]:
        raise mistake(f"{free[0]} is free here; use `for all` or `there is`", proviso.at)
    checker.refuse_beyond("`while`", "estimate")
    return checker


def _placed(sieves: list[Sieve]) -> Iterator[Sieve]:
    """For each rule, keys `before y` wait for the method's `least y`, or else for the end."""
    waiting: list[Sieve] = []
    for sieve in sieves:
        if sieve.line.before is not None:
            waiting.append(sieve)
            continue
        for place, held in enumerate(waiting):
            if sieve.is_methods and sieve.key and name_of(sieve.key.term) == held.line.before:
                due = tuple([name for name in held.line.names if name in sieve.line.names])
                rest = tuple([name for name in held.line.names if name not in due])
                waiting[place] = held._replace(line=held.line._replace(names=rest))
                if due:
                    yield held._replace(line=held.line._replace(names=due, before=None))
        yield sieve
    yield from (held for held in waiting if held.line.names)


class StrategyText:
    """A strategy in the notation, to pass as `strategy=`. `str` gives a text that reads back."""

    def __init__(
        self,
        tree: StrategyTree,
        known: Definitions,
        strategy_named: Callable[[str], StrategyText | None],
        beside: tuple[Any, ...] | None,
    ) -> None:
        """`beside` has the rules of its file, and is None if it is shipped."""
        self.tree, self.name, self.known = tree, tree.name, known
        self.is_shipped, self.beside = beside is None, beside or ()
        self._strategy_named = strategy_named
        #: The strategies that `then` names, apart from the method's.
        self.followed: dict[str, StrategyText] = {}
        for line in tree.lines:
            if line.keyword == "then" and (name := line.names[0]) != REASONABLE:
                if (text := strategy_named(name)) is None:
                    cause = "no shipped strategy that is text, and no earlier one of this file"
                    raise mistake(f"{name} is {cause}", line.at)
                self.followed[name] = text
        for line in [line for line in tree.lines if line.before and self.is_open]:
            cause = "`before` speaks of the method's lines; end this strategy by `then reasonable`"
            raise mistake(cause, line.at)

    @cached_property
    def definitions(self) -> list[Definition]:
        """Those that its own lines need, each after those that it calls. This checks each key.

        Which names a rule gives values is known only in a run, so here all count as known.
        """
        keys = [key for line in self.tree.lines for key in line.keys]
        called = [checked(key, self.known, names_in(key.term)).called for key in keys]
        for line in self.tree.lines:
            if line.proviso is not None:
                names = names_in(line.proviso) if line.keys else set()
                called.append(checked_proviso(line.proviso, self.known, names).called)
        return list(
            {name: definition for found in called for name, definition in found.items()}.values()
        )

    def sieves(self, method: StrategyText | None, is_methods: bool = False) -> Iterator[Sieve]:
        """In their order. `then reasonable` stands for the lines of `method`, if there is one."""
        return _placed(list(dict.fromkeys(self._sieves(method, is_methods, set()))))

    def _sieves(
        self, method: StrategyText | None, is_methods: bool, seen: set[StrategyText]
    ) -> Iterator[Sieve]:
        """A sieve drops nothing the second time, so each strategy is gone through once."""
        if self in seen:
            return
        seen.add(self)
        for line in self.tree.lines:
            if line.keyword != "then":
                yield from (Sieve(self, line, key, is_methods) for key in line.keys or [None])
            elif line.names[0] != REASONABLE:
                yield from self.followed[line.names[0]]._sieves(method, is_methods, seen)
            elif method is not None:
                yield from method.method_sieves

    @cached_property
    def method_sieves(self) -> tuple[Sieve, ...]:
        """As a method's own lines. In those, `then reasonable` is the text of that name."""
        return tuple(self.sieves(self._strategy_named(REASONABLE), is_methods=True))

    @cached_property
    def with_followed(self) -> tuple[StrategyText, ...]:
        """Itself, after each strategy that it leads to."""
        earlier = [text for followed in self.followed.values() for text in followed.with_followed]
        return (*dict.fromkeys(earlier), self)

    @property
    def is_open(self) -> bool:
        """Whether it leaves out the method's lines, and so stands for a class of strategies."""
        lines = [line for text in self.with_followed for line in text.tree.lines]
        is_methods = self.is_shipped and self.name == REASONABLE
        return not (is_methods or ("then", (REASONABLE,)) in [line[:2] for line in lines])

    @cached_property
    def draws_lots(self) -> bool:
        return any(sieve.is_random for sieve in self.sieves(None))

    @property
    def speaks_of_delta(self) -> bool:
        parts = [(text.tree.lines, text.definitions) for text in self.with_followed]
        return any(
            node.kind == "δ"
            for lines, definitions in parts
            for node in nodes_in([*lines, *definitions])
        )

    def __str__(self) -> str:
        texts = [text for text in self.with_followed if text is self or not text.is_shipped]
        definitions = {
            definition.name: definition for text in texts for definition in text.definitions
        }
        return spelled.declarations(*definitions.values(), *[text.tree for text in texts])

    def __repr__(self) -> str:
        return f"<Strategy {self.name}, as text>"

    def __reduce__(self) -> tuple[object, ...]:
        known = {definition.name: definition for definition in self.definitions}
        beside = None if self.is_shipped else self.beside
        return StrategyText, (self.tree, known, self.followed.get, beside)
