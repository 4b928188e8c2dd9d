"""Confirming that the steps of a rule are instances of the text which the trace carries.

This can only add to the reasons for a rejection. That a step is sound is for the checker to say.
"""

from simp.errors import CheckFailed, SimpError
from simp.formats.json.values import Document, member
from simp.rules.rule import Move
from simp.state.quintuple import State
from simp.traces.moves import read_move
from simp.traces.own_lines import Replayed
from simp.traces.recorded import instance_in
from simp.traces.rerun import own_rule_names


class Instances:
    is_authors = False

    def __init__(self, header: Document) -> None:
        instance = instance_in(header)
        self._calculus, self._state = instance.calculus, instance.start
        self._variables, names = dict(instance.variables), own_rule_names(header)
        self._own = {rule.name: rule for rule in self._calculus.rules if rule.name in names}
        self.has_all_rules = (
            all(rule.text is not None for rule in self._own.values())
            and "calculus" not in header
            and header["method"] != "incremental"
        )

    def check_step(self, record: Document) -> None:
        before, rule = self._state, self._own.get(record["rule"])
        try:
            if rule is None:
                self._state = read_move(record, self._calculus.rules, self._variables).apply(before)
                return
            move = Replayed.from_json(record, rule, self._variables)
            self._state = move.apply(before)
            if rule.text is not None:
                self._require_instance(Move(*move), before)
                if member(record, "arguments", list) != list(map(str, move.arguments)):
                    raise CheckFailed(f"its 'arguments' are not those of {move}")
        except SimpError as error:
            raise CheckFailed(str(error)) from None

    def _require_instance(self, move: Move, before: State) -> None:
        if (failed := move.rule.failed_condition(before, move.arguments)) is not None:
            here = move.rule.objection(before, move.arguments)
            raise CheckFailed(
                f"{move} is no instance of its text; this fails: {failed}. Here, {here}"
            )
        try:
            is_due = move.rule.effect(before, *move.arguments) == self._state
        except KeyError:  # The text asks for a pivot that there is not.
            is_due = False
        if not is_due:
            raise CheckFailed(f"{move} is no instance of its text, which concludes another state")

    def check_outcome(self, outcome: Document) -> None:
        if self.has_all_rules and outcome.get("reason") == "stuck":
            try:
                move = next(self._calculus.moves(self._state), None)
            except SimpError as error:
                raise CheckFailed(str(error)) from None
            if move is not None:
                raise CheckFailed(f"the last state is not stuck: {move} applies")
