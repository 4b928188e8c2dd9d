"""The loops for the conditions that give names their values."""

from collections.abc import Mapping, Sequence

from simp.rules.notation import indexes
from simp.rules.notation.code import NOTHING, SETS, Clause, Code, Names
from simp.rules.notation.tree import Node, name_of, outer_names, slot_of


class Search:
    def __init__(
        self, generator: Code, names: Names, given: Mapping[str, str], ordered: bool
    ) -> None:
        self._code, self._names, self._given, self._ordered = generator, names, given, ordered
        self.clauses: list[Clause] = []

    def require(self, test: str) -> None:
        self.clauses.append(("if", "", test))

    def _new(self, kind: str, source: str) -> str:
        self.clauses.append((kind, name := self._code.fresh(), source))
        return name

    def _in_order(self, source: str) -> str:
        return f"sorted({source})" if self._ordered else source

    def solve(self, atom: Node, ahead: Sequence[Node], gives: bool = True) -> None:
        names = self._names
        if atom.kind == "member":
            self._member(atom.parts[0], atom.parts[1], ahead, self._given if gives else NOTHING)
        elif atom.kind == "equation":
            self._equation(atom, ahead)
        elif atom.kind == "or":
            self._alternatives(atom)
        elif atom.kind == "compare" and atom.parts[0] == "=":
            new, term = atom.parts[1:][:: -1 if name_of(atom.parts[1]) in (None, *names) else 1]
            self._match(new, self._new("let", self._code.term(term, names)))
            if new.parts[0] in self._given:
                self.require(f"({names[new.parts[0]]} == {self._given[new.parts[0]]})")
        else:
            for x in atom.parts[atom.kind == "compare" :]:
                self._variable(x, ahead)
            self.require(self._code.test(atom, names))

    def _match(self, node: Node, code: str) -> None:
        """The name gets that value, or the term must have it."""
        if node.kind == "name" and node.parts[0] not in self._names:
            self._names[node.parts[0]] = code
        else:
            self.require(f"({self._code.use(code)} == {self._code.term(node, self._names)})")

    def _has_value(self, x: Node) -> bool:
        if (name := x.parts[0]) not in self._names and name in self._given:
            self._names[name] = self._given[name]
        return name in self._names

    def _index(self, x: str, ahead: Sequence[Node]) -> str | None:
        if self._code.uses_indexes and indexes.is_violated(x, ahead):
            return "state.violated"
        if self._code.uses_indexes and indexes.is_clashing(x, ahead):
            return "state.clashing"
        equation = indexes.equation_with(x, ahead, self._names)
        return equation and self._line(equation, is_row=name_of(equation.parts[0]) != x)

    def _variable(self, x: Node, ahead: Sequence[Node]) -> str:
        if not self._has_value(x):
            index = self._index(x.parts[0], ahead)
            self._match(
                x, self._new("for", self._in_order(index) if index else "state.E.variables")
            )
        return self._names[x.parts[0]]

    def _member(
        self, bound: Node, sets: str, ahead: Sequence[Node], given: Mapping[str, str]
    ) -> None:
        (x, relation, limit), names = bound.parts, self._names
        if (b := given.get(slot_of(bound))) is not None:
            self.require(f"({' or '.join([f'{b} in {SETS[part]}' for part in sets])})")
            self._match(x, f"{b}.variable")
        elif self._has_value(x) or self._index(x.parts[0], ahead) or self._takes_ends(bound, ahead):
            own = self._variable(x, ahead)
            source = f"state.B.on({own})"
            if sets != "B":
                interval = self._code.about("S.intervals", own)
                source = f"{source} + {interval}.bounds" if sets == "BS" else f"{interval}.bounds"
            if sets == "S" and self._takes_ends(bound, ahead):
                source = f"{interval}.ends"
            b = self._new("for", source)
        else:
            self._match(x, f"{(b := self._new('for', SETS[sets]))}.variable")
        if relation in names:
            self.require(f"({b}.side is {names[relation]})")
        names.setdefault(relation, f"{b}.side")
        self._match(limit, f"{b}.limit")
        names[slot_of(bound)] = b

    def _takes_ends(self, bound: Node, ahead: Sequence[Node]) -> bool:
        return indexes.is_tightest(bound, ahead, self._code.definitions)

    def _line(self, equation: Node, is_row: bool) -> str:
        own, line = self._names[equation.parts[0 if is_row else 2].parts[0]], "column"
        line = "row" if is_row else line
        return f"implied_{line}(state.E, {own})" if equation.parts[4] else f"state.E.{line}({own})"

    def _equation(self, equation: Node, ahead: Sequence[Node]) -> None:
        x, a, y = equation.parts[:3]
        is_row = self._has_value(x) or not self._has_value(y)
        if is_row:
            self._variable(x, ahead)
        line, other = self._line(equation, is_row), y if is_row else x
        if self._has_value(other):
            coefficient = self._new("let", f"{line}.get({self._names[other.parts[0]]})")
            self.require(f"({coefficient} is not None)")
        else:
            own, coefficient = self._along(self._new("let", line))
            self._match(other, own)
        self._match(a, coefficient)

    def _along(self, line: str) -> tuple[str, str]:
        """A loop over a row or a column. It fetches at once what its body turns out to read."""
        code, ordered = self._code, self._ordered
        x, a, parts = (
            code.fresh(),
            code.fresh(),
            {"beta": code.fresh(), "S.intervals": code.fresh()},
        )
        code.fetched |= {(part, x): name for part, name in parts.items()}

        def clause() -> tuple[str, str, str]:
            used = {part: name for part, name in parts.items() if name in code.used}
            sources = [f"{line}.items()" if a in code.used else f"signs_of({line}).items()"]
            sources += [f"state.{part}.pick({line})" for part in used]
            source = f"zip({', '.join(sources)})"
            target = ", ".join([f"({x}, {a})", *used.values()])
            return "for", f"({target},)", f"sorted({source})" if ordered else source

        self.clauses.append(clause)
        return x, a

    def _alternatives(self, node: Node) -> None:
        code, names, lists = self._code, self._names, []
        new = sorted(outer_names(node) - names.keys())
        slots = {part.kind == "member" and slot_of(part.parts[0]) for part in node.parts}
        new += [slot for slot in slots if slot and len(slots) == 1]
        for part in node.parts:
            clauses = code.clauses([part], own := dict(names), self._given, self._ordered)
            element = f"({', '.join([code.use(own[name]) for name in new])},)"
            lists.append(f"*{code.comprehension(element, clauses)}")
        names |= {name: code.fresh() for name in new}
        target = f"({', '.join([names[name] for name in new])},)"
        self.clauses.append(("for", target, f"dict.fromkeys([{', '.join(lists)}])"))
