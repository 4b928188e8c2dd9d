"""Any one term or condition in a state, for those who look at a rule piece by piece."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias

from simp.rules.notation.code import names_of_any_state
from simp.rules.notation.generating import Generator
from simp.rules.notation.tree import Definitions, Node, names_in, outer_names
from simp.state.quintuple import State

#: A variable, a number or a side for each name that has a value.
Values: TypeAlias = dict[str, Any]


class Evaluator:
    def __init__(self, definitions: Definitions, uses_indexes: bool = True) -> None:
        self.definitions, self._uses_indexes = definitions, uses_indexes
        self._functions: dict[object, tuple[list[str], list[str], Callable[..., Any]]] = {}

    def value(self, term: Node, state: State, values: Mapping[str, Any]) -> Any:
        known, _, function = self._compiled(term, values)
        return function(state, *map(values.__getitem__, known))

    def solutions(
        self, conditions: tuple[Node, ...], state: State, values: Mapping[str, Any]
    ) -> Iterator[Values]:
        """Each has these values, and those that the conditions give."""
        known, new, function = self._compiled(conditions, values)
        for found in function(state, *map(values.__getitem__, known)):
            yield {**values, **dict(zip(new, found, strict=True))}

    def holds(self, condition: Node, state: State, values: Mapping[str, Any]) -> bool:
        return next(self.solutions((condition,), state, values), None) is not None

    def _compiled(
        self, text: Node | tuple[Node, ...], values: Mapping[str, Any]
    ) -> tuple[list[str], list[str], Callable[..., Any]]:
        if (key := (text, frozenset(values))) not in self._functions:
            code, names = Generator(self.definitions, self._uses_indexes), names_of_any_state()
            known = sorted(names_in(text).intersection(values))
            names |= {name: code.fresh() for name in known}
            parameters, new = [names[name] for name in known], sorted(outer_names(text) - {*names})
            if isinstance(text, Node):
                result = code.term(text, names)
            else:
                clauses = code.clauses(text, names, ordered=True)
                element = "".join([f"{code.use(names[name])}, " for name in new])
                result = code.comprehension(f"({element})", clauses)
            self._functions[key] = known, new, code.function(parameters, [], f"return {result}")
        return self._functions[key]
