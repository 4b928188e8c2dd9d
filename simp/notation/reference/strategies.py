"""The definition of the notation, concluded: the moves that the lines of a strategy leave."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from simp.notation.reference.conditions import Bound, Memory, Names, Quintuple, Reading
from simp.notation.reference.rules import LeftOut, RuleReading, mentions_goal
from simp.notation.syntax.tree import (
    SORTS,
    VARIABLE,
    Definitions,
    Key,
    Line,
    Node,
    called_by,
    name_of,
    names_in,
    outer_names,
)


class Move(NamedTuple):
    rule: str
    arguments: tuple[Any, ...]


class Scope(NamedTuple):
    """What a line of one text can see."""

    definitions: Definitions
    memory: Memory
    #: A shipped line reads a variant's arguments by the names of its shipped namesake.
    namesakes: Mapping[str, RuleReading]
    #: Whether the key and `while` can be read if the rules give values to just these names.
    makes_sense_with: Callable[[set[str], set[str]], bool]


class Choosing:
    """What the lines of a strategy mean in one state.

    `written` has the bounds of B in the order in which the problem states them.
    """

    def __init__(
        self, state: Quintuple, rules: Mapping[str, RuleReading], written: Sequence[Bound]
    ) -> None:
        self._state, self._rules, self._written = state, rules, written

    def all_moves(self, left_out: Mapping[str, LeftOut] = {}) -> list[Move]:
        moves = []
        for name, reading in self._rules.items():
            for arguments, doubt in reading.moves(left_out.get(name)).items():
                if doubt is not None:
                    raise doubt
                moves.append(Move(name, arguments))
        return moves

    def preferred(self, line: Line, scope: Scope, moves: list[Move]) -> list[Move]:
        rules = {move.rule for move in moves}
        if rules.isdisjoint(line.names) or rules.isdisjoint(line.others):
            return moves
        reading = self.reading(scope)
        if self._lacks_its_goal([line.proviso], scope):
            return moves
        if line.proviso and not reading.holds(line.proviso, reading.names()):
            return moves
        return [move for move in moves if move.rule not in line.others]

    def best(
        self, line: Line, key: Key, scope: Scope, moves: list[Move], taken: Move | None = None
    ) -> list[Move]:
        """A lot and an estimate are not known here, so they favour the move that was `taken`."""
        if sum([move.rule in line.names for move in moves]) < 2:
            return moves
        readings, of_key, of_proviso = self.fitting(line, key, scope)
        touched, reading = [move for move in moves if move.rule in readings], self.reading(scope)
        if len(touched) < 2:
            return moves

        def names(move: Move, used: set[str]) -> Names:
            return readings[move.rule].values_of(used, move.arguments)

        if line.proviso is not None:
            touched = [
                move
                for move in touched
                if reading.holds(line.proviso, reading.names() | names(move, of_proviso))
            ]
        if len(touched) < 2:
            return moves
        if is_unknown(key, scope):
            values = {move: names(move, of_key) for move in touched}
            best = values[taken if taken in touched else touched[0]]
        else:
            values = {move: self.value(key, reading, names(move, of_key)) for move in touched}
            best = (max if key.word == "greatest" else min)(values.values())  # type: ignore[type-var]
        return [move for move in moves if values.get(move, best) == best]

    def fitting(
        self, line: Line, key: Key, scope: Scope
    ) -> tuple[dict[str, RuleReading], set[str], set[str]]:
        """The rules that the key touches, and the names of theirs that it and `while` use."""
        readings = {
            name: scope.namesakes.get(name, reading)
            for name, reading in self._rules.items()
            if name in line.names
        }
        if self._lacks_its_goal([key.term, line.proviso], scope):
            return {}, set(), set()
        offered = {name for reading in readings.values() for name in reading.own_names}
        of_key, of_proviso = _used(key.term, offered), _used(line.proviso, offered)
        if not scope.makes_sense_with(of_key, of_proviso):
            return {}, set(), set()
        fit = {name: one for name, one in readings.items() if of_key | of_proviso <= one.own_names}
        return fit, of_key, of_proviso

    def reading(self, scope: Scope) -> Reading:
        return Reading(self._state, scope.definitions, scope.memory)

    def _lacks_its_goal(self, parts: list[Node | None], scope: Scope) -> bool:
        return self._state.goal is None and mentions_goal(parts, scope.definitions)

    def value(self, key: Key, reading: Reading, names: Names) -> Any:
        names = reading.names() | names
        if key.word == "first":
            bound = reading.bound(key.term, names)
            is_written = bound in reading.state.B and bound in self._written
            return self._written.index(bound) if is_written else len(self._written)
        value, name = reading.value(key.term, names), name_of(key.term)
        return reading.state.order.index(value) if name and SORTS[name[0]] == VARIABLE else value


def is_unknown(key: Key, scope: Scope) -> bool:
    called = called_by([key.term], scope.definitions).values()
    return key.word == "random" or any(one.body.kind == "estimate" for one in called)


def _used(part: Node | None, offered: set[str]) -> set[str]:
    return (outer_names(part) | (names_in(part) & offered)) - {"s", "goal"}
