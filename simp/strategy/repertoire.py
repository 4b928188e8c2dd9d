"""The rules of one run, looked up by the shipped rules whose places they hold."""

from collections.abc import Iterable
from typing import Any

from simp.own_code import blaming
from simp.problems.numbers import Memo
from simp.rules.dual import DUAL_RULES
from simp.rules.extensions import SHIPPED
from simp.rules.optimisation import OPTIMISATION_RULES
from simp.rules.printed import NINE_RULES
from simp.rules.rule import Move, Rule, moves_of

#: The shipped rules on the quintuple.
NAMESAKES: dict[str, Rule] = {
    rule.name: rule for rule in (*NINE_RULES, *OPTIMISATION_RULES, *DUAL_RULES, *SHIPPED.values())
}


class Repertoire:
    """A strategy names a shipped rule, and gets the moves of whatever the run has in its place."""

    def __init__(self, rules: Iterable[Rule], displaced: Iterable[Rule] = ()) -> None:
        self._rules = tuple(rules)
        #: The rules of the method that this run replaces or leaves out.
        self.displaced = frozenset(displaced)
        self.in_place_of = Memo(self._in_place_of)

    def _in_place_of(self, shipped: Rule) -> list[Rule]:
        """The rule of that name. If it is gone, new rules with its arguments may do its work."""
        namesakes = [rule for rule in self._rules if rule.name == shipped.name]
        if namesakes or shipped not in self.displaced:
            return namesakes
        new = [rule for rule in self._rules if rule.name not in NAMESAKES]
        return [rule for rule in new if rule.parameters == shipped.parameters]

    def first(self, shipped: Rule, state: Any) -> Move | None:
        """The first move of whatever stands in that rule's place."""
        return next(moves_of(self.in_place_of[shipped], state), None)

    def accepted(self, move: Move | None, state: Any) -> Move | None:
        """The move as one of the run's own rules, if it applies."""
        if move is None or move.rule in self.displaced:
            return self.adopted(move, state)
        return move if move.rule.failed_condition(state, move.arguments) is None else None

    def adopted(self, move: Move | None, state: Any) -> Move | None:
        """A move of a displaced rule as one of the run's own, or None if those refuse it."""
        if not isinstance(move, Move) or move.rule not in self.displaced:
            return move
        for rule in self.in_place_of[move.rule]:
            with blaming("a rule", rule.title):
                if not rule.takes(move.arguments):
                    return next(rule.moves(state), None)
                if rule.failed_condition(state, move.arguments) is None:
                    return Move(rule, move.arguments)
        return None
