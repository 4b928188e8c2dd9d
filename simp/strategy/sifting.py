"""The lines of a strategy as they apply to the rules of one run, and what they leave of a list."""

from collections.abc import Sequence
from copy import copy
from functools import cache, cached_property
from typing import Any, TypeAlias

from simp.notation.compiling.naming import OWNER, Input, Naming, names_used
from simp.notation.compiling.ranking import Proviso, Ranking
from simp.notation.meaning.strategies import Sieve
from simp.rules.rule import Rule
from simp.rules.text import RuleText
from simp.state.quintuple import State
from simp.strategy.context import Choices, Context, first_written, minimal
from simp.strategy.lengths import QUICK
from simp.strategy.repertoire import NAMESAKES
from simp.strategy.short_cuts import role_of

#: The arguments of some moves of each rule. No list is empty.
Listed: TypeAlias = dict[Rule, list[tuple[Any, ...]]]


def own_naming(rule: Rule) -> Naming | None:
    """A rule in Python has the names of the shipped rule that it replaces."""
    if isinstance(rule.text, RuleText):
        return Naming.of(rule.text.meaning)
    return _naming_as(NAMESAKES[rule.name], rule) if rule.name in NAMESAKES else None


def _naming_as(shipped: Rule, rule: Rule) -> Naming | None:
    if not isinstance(shipped.text, RuleText):
        return None
    positions = {
        n: rule.positions[parameter]
        for parameter, n in shipped.positions.items()
        if parameter in rule.positions
    }
    if [*rule.parameters.values()] == [*shipped.parameters.values()]:
        positions = {n: n for n in shipped.positions.values()}
    return Naming.of(shipped.text.meaning, positions)


class Filter:
    """One sieve among these rules. `rules` has those that its line names first."""

    def __init__(self, sieve: Sieve, rules: Sequence[Rule]) -> None:
        self.sieve, self.key, line = sieve, sieve.key, sieve.line
        self.proviso, self.is_random = line.proviso, sieve.is_random
        self._named = [rule for rule in rules if rule.name in line.names]
        self.rules = frozenset(self._named)
        self.others = frozenset([rule for rule in rules if rule.name in line.others])
        self.is_least = self.key is not None and self.key.word != "greatest"
        #: The key in Python that may stand just before this one, and what it sees of a state.
        self.role, self.view = role_of(sieve)

    @cached_property
    def _fitting(self) -> tuple[dict[Rule, Naming], set[str], set[str]]:
        """The rules that give values to the names of the key and of `while`, and those names.

        A shipped key knows a variant by its arguments.
        """
        if self.key is None:
            return dict.fromkeys(self.rules, Naming.of_variables()), set(), set()
        namings: dict[Rule, list[Naming]] = {}
        for rule in self._named:
            is_variant = self.sieve.text.is_shipped and rule is not NAMESAKES[rule.name]
            by_role = _naming_as(NAMESAKES[rule.name], rule) if is_variant else None
            namings[rule] = [naming for naming in (by_role, own_naming(rule)) if naming]
        offered = {x for of_rule in namings.values() for naming in of_rule for x in naming.names}
        of_key, of_proviso = (names_used(part, offered) for part in (self.key.term, self.proviso))
        if not self.sieve.makes_sense_with(of_key, of_proviso):
            return {}, of_key, of_proviso
        fitting = {
            rule: fit[0]
            for rule, of_rule in namings.items()
            if (fit := [naming for naming in of_rule if of_key | of_proviso <= naming.names])
        }
        return fitting, of_key, of_proviso

    @cached_property
    def rankings(self) -> dict[Rule, Ranking]:
        """For each rule that the key touches."""
        (namings, used, _), key, known = self._fitting, self.key, self.sieve.text.known
        return {rule: Ranking(key, known, namings[rule], used, QUICK) for rule in namings if key}

    @cached_property
    def provisos(self) -> dict[Rule, Proviso]:
        """Likewise for its `while`, if it has one."""
        if (condition := self.proviso) is None:
            return {}
        (namings, _, used), known = self._fitting, self.sieve.text.known
        return {rule: Proviso(condition, known, namings[rule], used, QUICK) for rule in namings}

    @cached_property
    def unconditional(self) -> "Filter":
        """The same for moves of which its `while` is known to hold."""
        twin = copy(self)
        twin.rankings, twin.provisos = self.rankings, {}
        return twin

    def touched(self, has_goal: bool) -> frozenset[Rule]:
        parts = (*self.rankings.values(), *self.provisos.values())
        if not has_goal and any(part.needs_goal for part in parts):  # type: ignore[attr-defined]
            return frozenset()
        return self.rules | self.others if self.key is None else frozenset(self.rankings)

    def selected(
        self, state: State, context: Context, choices: Choices, options: Any, partner: Any
    ) -> Any:
        """The best of some variables, for a key that is the variable; or the first bound in B."""
        if self.is_random:
            return context.scratch.draw(
                options if hasattr(options, "is_ascending") else sorted(options)
            )
        select: Any = minimal if self.role is None else getattr(choices, self.role)
        if select is minimal:
            if self.is_least and hasattr(options, "is_ascending"):
                return options[0]
            return min(options) if self.is_least else max(options)
        if self.role == "establish":
            return select(state, context, options)
        return select(self.view(state, context) if self.view else state, context, options, partner)

    def applied(
        self, state: State, context: Context, choices: Choices, listed: Listed, partner: Any = None
    ) -> tuple[Listed, Any]:
        """The moves that it leaves, and the variable that was chosen last."""
        if self.provisos:
            return self._applied_where_due(state, context, choices, listed, partner)
        if self.key is None:
            if self.rules.isdisjoint(listed):
                return listed, partner
            return {
                rule: moves for rule, moves in listed.items() if rule not in self.others
            }, partner
        rankings = {rule: self.rankings[rule] for rule in listed if rule in self.rankings}
        if not rankings:
            return listed, partner
        some = next(iter(rankings.values()))
        if state.goal is None and some.needs_goal:
            return listed, partner
        if not self.sieve.is_methods:
            context.scratch.asked.add("text")
        if some.is_variable or (self.role and choices.establish is not first_written):
            if len(listed) == 1 and len(moves := next(iter(listed.values()))) == 1:
                only = column(moves, some.inputs[0])
                return listed, self.selected(state, context, choices, only, partner)
            columns = {
                rule: column(listed[rule], ranking.inputs[0]) for rule, ranking in rankings.items()
            }
            options = dict.fromkeys([x for variables in columns.values() for x in variables])
            partner = self.selected(state, context, choices, options, partner)
            kept = {
                rule: [n for n, x in enumerate(variables) if x == partner]
                for rule, variables in columns.items()
            }
        elif sum([len(listed[rule]) for rule in rankings]) > 1:
            found = {
                rule: _best(ranking, state, context, listed[rule])
                for rule, ranking in rankings.items()
            }
            best = (min if self.is_least else max)([value for value, _ in found.values()])
            kept = {
                rule: list(places) if value == best or value != value else []
                for rule, (value, places) in found.items()
            }
        else:
            return listed, partner
        left = {
            rule: [moves[n] for n in kept[rule]] if rule in kept else moves
            for rule, moves in listed.items()
        }
        return {rule: moves for rule, moves in left.items() if moves}, partner

    def _applied_where_due(
        self, state: State, context: Context, choices: Choices, listed: Listed, partner: Any
    ) -> tuple[Listed, Any]:
        """A move for which `while` is false neither drops another nor is dropped."""
        touched = [rule for rule in listed if rule in self.touched(state.goal is not None)]
        is_idle = self.key is None and any(
            side.isdisjoint(listed) for side in (self.rules, self.others)
        )
        if is_idle or sum([len(listed[rule]) for rule in touched]) < 2:
            return listed, partner

        @cache
        def holds(proviso: Proviso, *inputs: Any) -> object:
            return proviso.holds(state, *inputs, context.scratch.memory, context)

        if self.key is None and not holds(next(iter(self.provisos.values()))):
            return listed, partner
        if self.key is None:
            return self.unconditional.applied(state, context, choices, listed, partner)
        due = {
            rule: [move for move in listed[rule] if holds(proviso, *proviso.inputs_of(move))]
            for rule in touched
            for proviso in [self.provisos[rule]]
        }
        due = {rule: moves for rule, moves in due.items() if moves}
        best, partner = self.unconditional.applied(state, context, choices, due, partner)
        gone = {rule: set(moves).difference(best.get(rule, ())) for rule, moves in due.items()}
        left = {
            rule: [move for move in moves if move not in gone.get(rule, ())]
            for rule, moves in listed.items()
        }
        return {rule: moves for rule, moves in left.items() if moves}, partner


def column(moves: list[tuple[Any, ...]], wanted: Input) -> list[Any]:
    position, kind = wanted
    if kind == OWNER:
        return [arguments[position].variable for arguments in moves]
    return [arguments[position] for arguments in moves]


def _best(
    ranking: Ranking, state: State, context: Context, moves: list[tuple[Any, ...]]
) -> tuple[Any, Sequence[int]]:
    columns = [column(moves, wanted) for wanted in ranking.inputs] or [[0] * len(moves)]
    return ranking.best(state, *columns, context.scratch.memory, context)
