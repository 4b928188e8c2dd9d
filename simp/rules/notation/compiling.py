"""From a rule's tree to a `Rule`. Each function is generated when it is first called."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

from simp.problems.numbers import Memo
from simp.rules.notation.code import Clause, Names, names_of_any_state
from simp.rules.notation.generating import Generator
from simp.rules.notation.meaning import Atom, Meaning
from simp.rules.notation.printing import spelled
from simp.rules.notation.reader import declarations_in
from simp.rules.notation.tree import (
    Definition,
    Definitions,
    Node,
    RuleTree,
    is_local,
    names_in,
    nodes_in,
    slot_of,
)
from simp.rules.rule import Condition, Rule, Text
from simp.state.quintuple import State, Status

if TYPE_CHECKING:
    from simp.rules.notation.evaluating import Evaluator, Values
    from simp.rules.notation.explaining import Explainer


class Job:
    """One of the functions of a rule. Unlike a closure, it can be pickled."""

    def __init__(self, text: RuleText, method: str, *given: int) -> None:
        self.text, self._method, self._given = text, method, given

    def __call__(self, *arguments: Any) -> Any:
        return getattr(self.text, self._method)(*self._given, *arguments)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Job) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(self._method)


class RuleText(Text):
    def __init__(self, tree: RuleTree, definitions: Definitions) -> None:
        self.tree, self.meaning = tree, Meaning(tree, definitions)
        #: The definitions that it needs, each after those that it calls.
        self.definitions = [d for d in self.meaning.definitions.values() if not is_local(d.name)]
        self.finders = Memo(self._finder)
        self._functions: dict[int, Callable[..., Any]] = {}

    def __str__(self) -> str:
        """It needs no other text."""
        return spelled.declarations(*self.definitions, self.tree)

    def __reduce__(self) -> tuple[object, ...]:
        return text_of_rule, (str(self), self.tree.at[0])

    @cached_property
    def _fields(self) -> dict[str, Any]:
        tree, meaning = self.tree, self.meaning
        conditions = [
            Condition(own.quote, Job(self, "_holds", n)).otherwise(Job(self, "_objection", n))
            for n, own in enumerate(meaning.requirements)
        ]
        named = ", ".join(map(spelled.naming, tree.namings))
        return {
            "name": tree.name,
            "premise": spelled.state(tree.premise),
            "conclusion": spelled.state(tree.conclusion) + f" with {named}" * bool(named),
            "parameters": meaning.parameters,
            "matches": tuple(conditions[: len(meaning.matches)]),
            "side_conditions": tuple(conditions[len(meaning.matches) :]),
            "search": Job(self, "proposals"),
            "effect": Job(self, "effect"),
            "explain": Job(self, "_explanation"),
        }

    def rule(self) -> Rule[State]:
        return Rule(**self._fields, pivots=self.meaning.pivots)

    def is_text_of(self, rule: Rule) -> bool:
        def essence(field: Any) -> object:
            return [holds for _, holds in field] if type(field) is tuple else field

        return all(essence(getattr(rule, key)) == essence(own) for key, own in self._fields.items())

    def side_conditions(self) -> list[str]:
        return list(map(spelled, self.tree.conditions))

    def legend(self) -> list[str]:
        return [f"{spelled.head(own)}: {spelled(own.body)}" for own in self.definitions]

    def _begin(self, keys: Iterable[str]) -> tuple[Generator, list[str], dict[str, str]]:
        """For a function that gets these arguments: its parameters, and what they give."""
        code = Generator(self.meaning.definitions)
        given = {key: code.fresh() for key in keys}
        parameters = list(given.values())
        for name, (key, part) in self.meaning.direct.items():
            if key in given and part:
                given[name] = f"{given[key]}.{part}"
        return code, parameters, given

    def _search(
        self, key: str | None, last: str, ordered: bool = True, with_tests: bool = True
    ) -> Callable[..., Any]:
        """A function that does `last` for each move. With a key, it gets that argument."""
        (code, parameters, given), names = self._begin([key] if key else []), names_of_any_state()
        meaning, code.is_searching = self.meaning, True
        atoms, premise = [atom.node for atom in meaning.atoms], len(meaning.matches)
        premise = 0 if with_tests else premise
        clauses = code.clauses(atoms[:premise], names)
        clauses += code.clauses(atoms[premise:], names, given, ordered, with_tests)
        found = f"({''.join([f'{names[key]}, ' for key in meaning.arguments])})"
        keys = [key] if key in meaning.arguments else []
        first = self._in_floats(
            code, keys, parameters[: len(keys)], "return" if key else "yield from"
        )
        parameters = [f"{name}=None" for name in parameters]
        last, otherwise = last.format(found), "found" if key else ""
        return code.function(parameters, clauses, last, otherwise, first * with_tests)

    def _in_floats(
        self, code: Generator, keys: Iterable[Any], parameters: list[str], verb: str
    ) -> list[str]:
        """The first lines of a function, which leave a state in floats to its own reading."""
        given = "".join([f", {name}" for name in parameters])
        find = f"state.reading({code.constant(self)}, {code.constant(tuple(keys))}{given})"
        return [f" if state.reading and (find := {find}):", f"  {verb} find(state{given}); return"]

    @cached_property
    def solutions(self) -> Callable[[State], Iterator[tuple[Any, ...]]]:  # type: ignore[override]
        return self._search(None, "yield {}")

    @cached_property
    def proposals(self) -> Callable[[State], Iterator[tuple[Any, ...]]]:
        """Without the mere tests, so that a variant in Python may drop one of those."""
        return self._search(None, "yield {}", with_tests=False)

    def _finder(self, parameter: str | None) -> Callable[[Any, Any], list[tuple[Any, ...]]]:
        keys = dict(zip(self.meaning.parameters, self.meaning.arguments, strict=True))
        if parameter in keys:
            return self._search(keys[parameter], "found.append({})", ordered=False)
        return self._search("no argument", "return [{}]")

    @cached_property
    def applies(self) -> Callable[..., object]:  # type: ignore[override]
        if len(self.meaning.parameters) <= 1:  # One function less to generate
            return self.finders[next(iter(self.meaning.parameters), None)]
        code, parameters, given = self._begin(self.meaning.arguments)
        clauses = code.clauses([a.node for a in self.meaning.atoms], names_of_any_state(), given)
        first = self._in_floats(code, self.meaning.arguments, parameters, "return")
        return code.function(parameters, clauses, "return True", "False", first)

    def _after(
        self, atoms: list[Atom], wanted: set[str], code: Generator, given: dict[str, str]
    ) -> tuple[Names, list[Clause]]:
        """The names after these atoms. Only those atoms are asked that the wanted names need."""
        names, clauses, needed = names_of_any_state(), list[Clause](), []
        for node, gives in reversed(atoms):
            needed.append(bool(wanted.intersection(gives).difference(given)))
            wanted = wanted | names_in(node) if needed[-1] else wanted
        for (node, gives), is_needed in zip(atoms, reversed(needed), strict=True):
            if is_needed:
                clauses += code.clauses([node], names, given)
            else:
                names |= {name: given[name] for name in gives if name in given}
        return names, clauses

    def _holds(self, position: int, state: State, *arguments: Any) -> bool:
        """It relies on no other condition, since a variant may drop or reorder those."""
        if position not in self._functions:
            *earlier, own = self.meaning.requirements[: position + 1]
            code, parameters, given = self._begin(self.meaning.arguments)
            atoms = [atom for requirement in earlier for atom in requirement.atoms]
            names, clauses = self._after(atoms, names_in(own.node), code, given)
            clauses += code.clauses([own.node], names, given)
            self._functions[position] = code.function(parameters, clauses, "return True", "False")
        return bool(self._functions[position](state, *arguments))

    @cached_property
    def effect(self) -> Callable[..., State]:  # type: ignore[override]
        """Every term has its value in the state before the step."""
        meaning = self.meaning
        code, parameters, given = self._begin(meaning.arguments)
        names, clauses = self._after(meaning.atoms, names_in(*meaning.operations), code, given)
        result, operations = "state", list(meaning.operations)
        while operations:
            kind, parts, _, _ = operations.pop(0)
            if kind == "status":
                result += f".with_status({code.constant(Status(parts[0]))})"
            elif kind == "establish all":
                result += ".establish_all()"
            elif kind in ("piv", "upd"):
                terms = ", ".join([code.term(part, names) for part in parts])
                result += f".{'pivot' if kind == 'piv' else 'update'}({terms})"
            elif kind == "establish":
                s = "state.s"
                if [(n.kind, *n.parts) for n in operations] == [("status", "IV")]:
                    s = code.constant(Status(operations.pop().parts[0]))
                result += f".establish({_bound(parts[0], code, names, given)}, {s})"
            else:
                part = f", {code.constant(parts[1])}" if kind == "drop" else ""
                bound = _bound(parts[0], code, names, {})
                result = f"{'dropped' if part else 'joined'}({result}, {bound}{part})"
        return code.function(parameters, clauses, f"return {result}")

    @cached_property
    def _evaluator(self) -> Evaluator:
        from simp.rules.notation.evaluating import Evaluator

        return Evaluator(self.meaning.definitions)

    def _explainer(self, state: State) -> Explainer:
        from simp.rules.notation.explaining import Explainer

        return Explainer(self._evaluator, state)

    def _walk(self, state: State, arguments: tuple[Any, ...]) -> Iterator[tuple[int, Node, Values]]:
        """Each atom, with its requirement's position and the values that the move has given it."""
        by_key, values = dict(zip(self.meaning.arguments, arguments, strict=True)), dict[str, Any]()
        for position, requirement in enumerate(self.meaning.requirements):
            for node, gives in requirement.atoms:
                for name in [name for name in gives if name in self.meaning.direct]:
                    key, part = self.meaning.direct[name]
                    values[name] = getattr(by_key[key], part) if part else by_key[key]
                    values |= {f"limit {name}": True} if part == "limit" else {}
                if not values.keys() >= set(gives):
                    values |= next(self._evaluator.solutions((node,), state, values), {})
                yield position, node, values
                if not values.keys() >= set(gives):
                    return

    def _explanation(self, state: State, *arguments: Any) -> str:
        from simp.rules.notation.explaining import goes_without_saying

        explainer, others = self._explainer(state), self.tree.conditions
        values = dict[str, Any]()
        facts = []
        for position, node, values in self._walk(state, arguments):
            is_premise = node.kind == "empty" and position < len(self.meaning.matches)
            if not is_premise and not goes_without_saying(node, others):
                facts += explainer.facts(node, values)
        for node in nodes_in(self.meaning.operations):
            if node.kind == "call" and is_local(node.parts[0]) and names_in(node) <= values.keys():
                facts += explainer.value_of(node, values)
        return explainer.sentence(facts)

    def _objection(self, failing: int, state: State, *arguments: Any) -> str:
        from simp.rules.notation.explaining import SIDES

        explainer = self._explainer(state)
        bounds = dict(zip(self.meaning.arguments, arguments, strict=True))
        for position, node, values in self._walk(state, arguments):
            if position != failing:
                continue
            if node.kind == "member" and (bound := bounds.get(slot_of(node.parts[0]))):
                x, relation, limit = node.parts[0].parts
                if bound.side is not SIDES.get(relation, values.get(relation)):
                    return f"{bound} points the other way"
                if bound.variable != (due := self._evaluator.value(x, state, values)):
                    return f"{bound} is no bound on {due}"
                if bound.limit != (due := self._evaluator.value(limit, state, values)):
                    return f"the limit of {bound} is not {due}"
            if not self._evaluator.holds(node, state, values):
                return explainer.sentence(explainer.facts(node, values))
        return ""

    def filled(self, state: State, arguments: tuple[Any, ...]) -> list[str]:
        explainer, side = self._explainer(state), len(self.meaning.matches)
        known = {n: dict(values) for n, _, values in self._walk(state, arguments) if n >= side}
        requirements = self.meaning.requirements
        return [explainer.filled(requirements[n].node, values) for n, values in known.items()]


def _bound(bound: Node, code: Generator, names: Names, given: dict[str, str]) -> str:
    x, relation, limit = bound.parts
    made = f"Bound({code.term(x, names)}, {names[relation]}, {code.term(limit, names)})"
    return given.get(slot_of(bound), made)


def text_of_rule(text: str, source: str) -> RuleText:
    """The inverse of `str`."""
    *definitions, tree = declarations_in(text, source)
    assert isinstance(tree, RuleTree)
    return RuleText(tree, {own.name: own for own in definitions if isinstance(own, Definition)})
