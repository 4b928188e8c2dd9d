"""A Python function in the making.

No text of a file gets into it. Names become v1, v2, …, and numbers and places are constants of its
namespace. Everything else comes from the tables and templates of this folder.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from types import MappingProxyType
from typing import Any, TypeAlias

from simp.rules.notation import runtime
from simp.rules.notation.tree import Definitions, Node

#: The Python expression for each name that has a value.
Names: TypeAlias = dict[str, str]
#: `for` or `let` with a target and its source, or `if` with a test. A function gives one later.
Clause: TypeAlias = tuple[str, str, str] | Callable[[], tuple[str, str, str]]

SETS = {"B": "state.B", "S": "state.S", "BS": "chain(state.B, state.S)"}
NOTHING: Mapping[str, str] = MappingProxyType({})


def names_of_any_state() -> Names:
    return {"s": "state.s", "goal": "state.goal", "≤": "UPPER", "≥": "LOWER"}


class Code(ABC):
    """For one function of `state`.

    Invariants are what the indexes `violated` and `clashing` are held to, so they use neither.
    """

    def __init__(self, definitions: Definitions, uses_indexes: bool = True) -> None:
        self.definitions, self.uses_indexes = definitions, uses_indexes
        self._namespace, self._count = dict(runtime.NAMES), 0
        #: The values and intervals that a loop can fetch along with its variables.
        self.fetched: dict[tuple[str, str], str] = {}
        self.used: set[str] = set()
        #: The code stands in a loop of the function, which then has a `memo`.
        self.is_searching = False

    def fresh(self) -> str:
        self._count += 1
        return f"v{self._count}"

    def constant(self, value: object) -> str:
        self._namespace[name := self.fresh()] = value
        return name

    def use(self, code: str) -> str:
        self.used.add(code)
        return code

    def function(
        self,
        parameters: Iterable[str],
        clauses: list[Clause],
        last: str,
        otherwise: str = "",
        first: Iterable[str] = (),
    ) -> Callable[..., Any]:
        """It does `last` for each solution, and then returns `otherwise`."""
        lines = [f"def generated({', '.join(['state', *parameters])}):", *first]
        lines += [" found, memo = [], {}"] * self.is_searching
        space, leave = " ", f"return {otherwise}"
        for kind, target, code in map(_settled, clauses):
            if kind == "for":
                lines.append(f"{space}for {target} in {code}:")
                space, leave = f"{space} ", "continue"
            else:
                lines.append(
                    space + (f"{target} = {code}" if target else f"if not {code}: {leave}")
                )
        lines += [space + last, f" return {otherwise}"]
        exec("\n".join(lines), self._namespace)
        generated: Any = self._namespace["generated"]
        return generated  # type: ignore[no-any-return]

    def comprehension(self, element: str, clauses: list[Clause]) -> str:
        settled = list(map(_settled, clauses))
        words = [element] + ["for _ in (0,)"] * (not settled or settled[0][0] == "if")
        for kind, target, code in settled:
            source = f"[{code}]" if kind == "let" else code
            words.append(f"if {code}" if kind == "if" else f"for {target} in {source}")
        return f"({' '.join(words)})"

    def about(self, part: str, x: str) -> str:
        """The value of a variable, or its interval."""
        return self.use(self.fetched.get((part, x), f"state.{part}[{x}]"))

    @abstractmethod
    def term(self, node: Node, names: Names) -> str: ...

    @abstractmethod
    def test(self, node: Node, names: Names) -> str: ...

    @abstractmethod
    def clauses(
        self, conditions: Iterable[Node], names: Names, given: Mapping[str, str], ordered: bool
    ) -> list[Clause]: ...


def _settled(clause: Clause) -> tuple[str, str, str]:
    return clause() if callable(clause) else clause
