"""What a renderer needs to know about the states of a method."""

from collections.abc import Callable, Collection, Iterable, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple, TypeAlias

from attrs import field, frozen

from simp.problems.constraints import Constraint
from simp.state.equations import Equations
from simp.state.goal import Goal
from simp.state.values import Value
from simp.state.variables import Variable

Layout: TypeAlias = str
#: Those that any state with equations has.
LAYOUTS = ("tableau", "dictionary", "in-place")


class Table(NamedTuple):
    """The first row holds the headings, and the first column the labels."""

    cells: list[list[object]]
    #: The positions of the further rows and columns that a line sets apart from those before.
    row_lines: tuple[int, ...] = ()
    column_lines: tuple[int, ...] = ()
    #: These join the view's facts, or replace them.
    facts: Mapping[str, str | Iterable[object]] = MappingProxyType({})


#: Gets a state, and its dependent and independent variables in the places that pivots gave them.
Tabulator: TypeAlias = Callable[[Any, list[Variable], list[Variable]], Table]


@frozen(eq=False, kw_only=True)
class View:
    #: What to show beside the equations, by label: a text, or the members of a set.
    facts: Callable[[Any], Mapping[str, str | Iterable[object]]] = lambda state: {}
    #: What to show one below the other, for states that have no tableau `E`.
    lines: Callable[[Any], Iterable[object]] = lambda state: [state]
    #: The values of some of the problem's own variables.
    point: Callable[[Any, Iterable[str]], Mapping[str, Value]] = lambda state, names: {}
    #: Numbers that show the progress of a run, by label.
    measures: Callable[[Any], Mapping[str, Value]] = lambda state: {}
    #: Rows and columns that a textbook would not print in this state.
    hidden: Callable[[Any], Collection[Variable]] = lambda state: ()
    #: The variable that stands for 1, if the equations have constants.
    one: Variable | None = None
    shows_beta: bool = False
    #: Further layouts, by name.
    tables: Mapping[str, Tabulator] = field(factory=dict)
    layout: Layout = "tableau"
    #: What a derivation may state of a state, if its rows are constraints and not definitions.
    constraints: Callable[[Any], Iterable[Constraint]] = lambda state: ()
    #: How the objective is shown, if the state has a row for it.
    goal: Goal | None = None

    def shown(self, state: Any) -> Any:
        """The state with the objective's own name and sign."""
        return state if self.goal is None else self.goal.shown_in(state)

    def reworded(self, text: str, state: Any) -> str:
        """A rule's words on this state, with the objective's equation as it is shown."""
        if self.goal is None or not text or not state.E.is_dependent(z := self.goal.variable):
            return text
        if f"{state.E.variables[z]} ≈" not in text:
            return text
        return text.replace(state.E.show(state.E.variables[z]), self.shown(state).E.show(z))

    def all_facts(
        self, state: object, more: Mapping[str, str | Iterable[object]] = MappingProxyType({})
    ) -> dict[str, str | Iterable[object]]:
        """With the status `s`, if the state has one."""
        status = {"s": str(state.s)} if hasattr(state, "s") else {}
        return {
            str(label): fact if isinstance(fact, Iterable) else str(fact)
            for label, fact in {**self.facts(state), **more, **status}.items()
        }


def equations_of(state: object) -> Equations | None:
    E = getattr(state, "E", None)
    return E if isinstance(E, Equations) else None
