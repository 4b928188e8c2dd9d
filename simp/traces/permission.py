"""Confirming with the reference interpreter that a strategy permits each move of a trace."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from typing import Any

from simp.errors import CheckFailed, InputError, Undefined
from simp.formats.json.values import Document, member, typed
from simp.host.own_code import Files
from simp.methods import load_method
from simp.methods.fitting import require_fit
from simp.notation.meaning.strategies import REASONABLE, Sieve, StrategyText
from simp.notation.printing.spelling import spelled
from simp.notation.reference.conditions import Memory, Quintuple, Reading
from simp.notation.reference.memory import Taken, after, at_the_start
from simp.notation.reference.rivals import behind
from simp.notation.reference.rules import RuleReading
from simp.notation.reference.strategies import Choosing, Move, Scope
from simp.notation.syntax.tree import Definition, called_by
from simp.rules.incremental import INCREMENTAL_RULES
from simp.rules.rule import Rule
from simp.rules.strategies import STRATEGIES
from simp.rules.text import RuleText
from simp.state.bounds import Bound
from simp.state.values import parts
from simp.strategy.protocol import Strategy
from simp.strategy.repertoire import NAMESAKES
from simp.strategy.shipped import text_of
from simp.strategy.written import lines_under
from simp.traces.checker.replay import Replay
from simp.traces.checker.report import Texts
from simp.traces.checker.separation import bound_from_json
from simp.traces.instances import plain_state, shown_move
from simp.traces.recorded import instance_in

_OF_THE_DRIVER = {rule.name for rule in INCREMENTAL_RULES}


def reading_of(rule: Rule, state: Quintuple) -> RuleReading:
    assert isinstance(rule.text, RuleText)
    return RuleReading(rule.text.tree, state, {own.name: own for own in rule.text.definitions})


def sifted(
    sieves: list[Sieve],
    rules: list[Rule],
    state: Quintuple,
    written: list[Any],
    memories: Mapping[StrategyText, Memory] = {},
    taken: Move | None = None,
) -> Iterator[tuple[Sieve | None, list[Move]]]:
    """All moves of these rules, and then what each sieve leaves.

    Given a move that was `taken`, those are left out that have no say in whether it is permitted.
    """
    readings = {rule.name: reading_of(rule, state) for rule in rules}
    choosing = Choosing(state, readings, written)
    namesakes = {
        rule.name: reading_of(shipped, state)
        for rule in rules
        if (shipped := NAMESAKES.get(rule.name, rule)) is not rule
        and [*shipped.parameters.values()] == [*rule.parameters.values()]
    }

    def scope_of(sieve: Sieve) -> Scope:
        text, variants = sieve.text, namesakes if sieve.text.is_shipped else {}
        return Scope(text.known, memories.get(text, {}), variants, sieve.makes_sense_with)

    steps = [(sieve.line, sieve.key, scope_of(sieve)) for sieve in sieves]
    applies = taken is not None and readings[taken.rule].names_of(taken.arguments) is not None
    left_out = {
        name: behind(taken, name, steps, choosing) for name in readings if taken and applies
    }
    yield None, (moves := choosing.all_moves(left_out))
    for sieve, (line, key, scope) in zip(sieves, steps, strict=True):
        if key is None:
            moves = choosing.preferred(line, scope, moves)
        else:
            moves = choosing.best(line, key, scope, moves, taken)
        yield sieve, moves


def memories_at_the_start(sieves: Iterable[Sieve], state: Quintuple) -> dict[StrategyText, Memory]:
    """Each text has its own names, and so its own memories."""
    read: dict[StrategyText, dict[str, Definition]] = {}
    for sieve in sieves:
        parts = [sieve.key, sieve.line.proviso]
        read.setdefault(sieve.text, {}).update(called_by(parts, sieve.text.known))
    started = {text: at_the_start(definitions, state) for text, definitions in read.items()}
    return {text: memory for text, memory in started.items() if memory}


class Permission:
    """It stands around the check of the rules' texts, and can only add to the rejections."""

    def __init__(self, header: Document, strategy: Strategy, texts: Texts | None) -> None:
        self._header, self._name, self._texts = header, strategy.name, texts
        self.has_all_rules = texts is not None and texts.has_all_rules
        instance = instance_in(header)
        if not instance.calculus.on_quintuples or "calculus" in header:
            raise InputError("a strategy can be checked only under a shipped method on quintuples")
        if "arithmetic" in header:
            raise InputError("the trace has no pivots in floats, so no strategy can be checked")
        if (text := text_of(strategy, instance.calculus.prices_rows)) is None:
            raise InputError(f"{strategy.name} is written in Python, so it cannot be checked")
        self._text: StrategyText = text
        require_fit(text, instance.calculus, Files())
        method = header["method"] if header["method"] != "incremental" else "general"
        self._method: str = getattr(load_method(method).policy, "name", REASONABLE)
        self._calculus, self._rules = (
            instance.calculus,
            {r.name: r for r in instance.calculus.rules},
        )
        texts_in_trace = {str(rule.text) for rule in instance.calculus.rules}
        for_a_goal = [rule.name for rule in load_method(method).objective_rules]
        lacking = [*header.get("without", ()), *(for_a_goal if instance.start.goal is None else ())]
        for rule in [rule for rule in strategy.extensions if isinstance(rule, Rule)]:
            if str(rule.text) not in texts_in_trace and rule.name not in lacking:
                raise CheckFailed(
                    f"{strategy.name} brings the rule {rule.title}, which this run lacks"
                )
        self._written = [_plain(bound) for bound in instance.start.B]
        #: None before the first step of the run, and of each check of an incremental run.
        self._memories: dict[StrategyText, Memory] | None = None

    @contextmanager
    def around(self, record: Document, replay: Replay) -> Iterator[None]:
        """A step that is unsound is rejected for that, and not for its strategy."""
        state = plain_state(self._header, replay)
        try:
            objection = self._objection(record, state)
            later = self._remembered(record, state)
        except (Undefined, CheckFailed) as error:
            objection = f"{self._name} has no meaning here: {error}"
        with nullcontext() if self._texts is None else self._texts.around(record, replay):
            yield
        if objection is not None:
            raise CheckFailed(objection)
        if record["rule"] == "AddBounds":
            self._written = list(map(bound_from_json, record["bounds"]))
        self._memories = None if record["rule"] in _OF_THE_DRIVER else later

    def _arguments(self, record: Document, state: Quintuple) -> list[Any]:
        found: list[Any] = [
            bound_from_json(record.get(key))
            if kind is Bound
            else typed(record.get(key), str, "a variable")
            for key, kind in self._rules[record["rule"]].parameters.items()
        ]
        if not {own if isinstance(own, str) else own[0] for own in found} <= state.beta.keys():
            raise CheckFailed("the move names no variable of the state")
        return found

    def _memories_in(self, state: Quintuple) -> dict[StrategyText, Memory]:
        if self._memories is None:
            sieves = [s for s in self._text.sieves(None) if self._rules.keys() & s.line.names]
            self._memories = memories_at_the_start(sieves, state)
        return self._memories

    def _remembered(self, record: Document, state: Quintuple) -> dict[StrategyText, Memory]:
        """After that step. One that does not apply is left to the checker."""
        if (rule := self._rules.get(record["rule"])) is None or rule.name in _OF_THE_DRIVER:
            return {}
        if not (memories := self._memories_in(state)):
            return {}
        reading = reading_of(rule, state) if isinstance(rule.text, RuleText) else None
        arguments = [] if reading is None else self._arguments(record, state)
        if reading is not None and reading.names_of(arguments) is None:
            return {}
        pivots = [
            (operation.get("leaving"), operation.get("entering"))
            for operation in (member(record, "operations", list) if "operations" in record else ())
            if member(operation, "operation", str) == "pivot"
        ]
        if rule.pivots and "operations" not in record:
            pivots = [(record.get("leaving") or arguments[0][0], record.get("entering"))]
        if not {x for pivot in pivots for x in pivot} <= state.beta.keys():
            return {}
        step = Taken(rule.name, reading, arguments, pivots)
        return {text: after(step, text.known, state, held) for text, held in memories.items()}

    def _objection(self, record: Document, state: Quintuple) -> str | None:
        method, calculus = self._governing(state), self._calculus
        sieves = list(lines_under(method, self._text, calculus.rules, calculus.added).permitting)
        named = {name for sieve in sieves for name in (*sieve.line.names, *sieve.line.others)}
        if (name := member(record, "rule", str)) not in named or name not in self._rules:
            return None
        rules = [rule for rule in self._rules.values() if rule.name in named]
        for rule in [rule for rule in rules if rule.text is None]:
            raise InputError(f"{rule.title} is written in Python, so its moves cannot be listed")
        taken = Move(name, tuple(arguments := self._arguments(record, state)))
        memories = self._memories_in(state)
        for sieve, moves in sifted(sieves, rules, state, self._written, memories, taken):
            if taken not in moves:
                cause = "it does not apply" if sieve is None else _dropped(sieve, moves)
                return f"{self._name} does not permit {shown_move(name, arguments)}: {cause}"
        return None

    def _governing(self, state: Quintuple) -> str:
        """The lines of `dual` end where a variable escapes and BlockEscape has no move."""
        if self._method == "dual" and state.goal is not None and state.s == "DV":
            reading, blocking = (
                Reading(state, STRATEGIES.definitions),
                self._rules.get("BlockEscape"),
            )
            can_block = blocking is not None and blocking.text is not None
            if reading.holds(STRATEGIES["some_escapes"].body, reading.names()) and not (
                blocking and can_block and reading_of(blocking, state).moves()
            ):
                self._method = REASONABLE
        return REASONABLE if self._method == "dual" and state.goal is None else self._method

    def check_outcome(self, outcome: Document, replay: Replay) -> None:
        if self._texts is not None:
            self._texts.check_outcome(outcome, replay)


def _plain(bound: Bound) -> tuple[str, int, Any]:
    return bound.variable.name, int(bound.side), parts(bound.limit)


def _dropped(sieve: Sieve, left: list[Move]) -> str:
    better = next(move for move in left if move.rule in sieve.line.names)
    words = spelled.line(sieve.line) if sieve.key is None else spelled.key(sieve.key)
    if sieve.key is None and sieve.line not in sieve.text.tree.lines:
        return f"a new rule that no line names goes first, so it prefers {shown_move(*better)}"
    return (
        f"`{words}` in line {sieve.line.at[1]} of {sieve.text.name} prefers {shown_move(*better)}"
    )
