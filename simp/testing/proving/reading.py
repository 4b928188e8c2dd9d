"""The second reading of the notation: what a text says about a state of symbols.

It shares the tree with the compiler, and nothing else. It uses no index and takes no short cut.
"""

from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

from simp.problems.constraints import LOWER, UPPER
from simp.problems.numbers import ONE, ZERO, rational
from simp.rules.notation.tree import (
    SORTS,
    VARIABLE,
    Definitions,
    Node,
    bindings,
    name_of,
    outer_names,
    slot_of,
)
from simp.state.quintuple import Status
from simp.testing.proving import smt
from simp.testing.proving.smt import Formula, Term
from simp.testing.proving.symbols import Slot, Symbols, satisfied, within

#: The number of a variable, a side or a term for each name, and the slot of each bound.
Names: TypeAlias = dict[str, Any]
#: The condition under which these are the values of the names.
Case: TypeAlias = tuple[Formula, Names]


class Reading:
    """`path` is the condition under which a part of the text is reached at all."""

    def __init__(self, state: Symbols, definitions: Definitions) -> None:
        self._state, self._definitions = state, definitions
        #: No division that is reached has the divisor 0, and no operation lacks what it needs.
        self.demands: list[Formula] = []

    def names(self) -> Names:
        return {"s": self._state.s, "goal": self._state.goal, "≤": UPPER, "≥": LOWER}

    def term(self, node: Node, names: Names, path: Formula) -> Any:
        if node.kind in ("number of", "sum of"):
            return smt.total(self._summands(node.parts[0], node.parts[1], names, path))
        if node.kind == "call":
            return self.term(*self._called(node, names, path), path)
        parts = [self.term(p, names, path) if isinstance(p, Node) else p for p in node.parts]
        match (node.kind, *parts):
            case "name", name:
                return names[name]
            case "number", digits:
                return rational(digits)
            case "status", text:
                return Status(text)
            case ["δ"]:
                return "delta"
            case "β", x:
                return self._state.beta[int(x)]
            case "negative", inner:
                return smt.negative(inner)
            case "abs", inner:
                return smt.chosen(smt.compared("<", inner, ZERO), smt.negative(inner), inner)
            case "/", left, right:
                self.demands.append(smt.implies(path, smt.compared("≠", right, ZERO)))
                return smt.over(left, right)
        left, right = parts
        if node.kind == "+":
            return smt.total(parts)
        return smt.minus(left, right) if node.kind == "−" else smt.times(left, right)

    def _summands(
        self, guards: tuple[Node, ...], summand: Node | None, names: Names, path: Formula
    ) -> Iterator[Term]:
        earlier: list[Case] = []
        for holds, own in self.cases(guards, names, path):
            is_repeat = smt.any_of(smt.both(then, _are_equal(own, old)) for then, old in earlier)
            earlier.append((holds, own))
            value = ONE if summand is None else self.term(summand, own, smt.both(path, holds))
            counts = smt.both(holds, smt.denied(is_repeat))
            factors = getattr(value, "factors", [value])
            is_zero_otherwise = counts in [smt.compared("≠", factor, ZERO) for factor in factors]
            yield value if is_zero_otherwise else smt.chosen(counts, value, ZERO)

    def _called(self, call: Node, names: Names, path: Formula) -> tuple[Node, Names]:
        definition, inner = self._definitions[call.parts[0]], self.names()
        for name, given in bindings(definition, call.parts[1]):
            inner[name] = names[given] if isinstance(given, str) else self.term(given, names, path)
        return definition.body, inner

    def cases(self, conditions: Iterable[Node], names: Names, path: Formula) -> list[Case]:
        """Each way in which they can hold, one after the other."""
        found: list[Case] = [(True, names)]
        for node in conditions:
            found = [
                (smt.both(before, holds), own)
                for before, known in found
                for holds, own in self._cases(node, known, smt.both(path, before))
                if holds is not False
            ]
        return found

    def _cases(self, node: Node, names: Names, path: Formula) -> Iterator[Case]:
        state, new = self._state, outer_names(node) - names.keys()
        if node.kind == "member":
            (x, relation, limit), sets = node.parts[0].parts, node.parts[1]
            for slot in [slot for part in sets for slot in getattr(state, part)]:
                own = {x.parts[0]: slot.variable, relation: slot.side} | names
                if (own[x.parts[0]], own[relation]) == slot[:2]:
                    own |= {slot_of(node.parts[0]): slot} if new else {}
                    yield smt.both(slot.present, self._matched(limit, slot.limit, own, path)), own
        elif node.kind == "equation":
            x, a, y, _, is_implied = node.parts
            entries = [(v, b, w) for v, row in state.E.items() for w, b in row.items()]
            entries += [(v, ONE, v) for v in state.variables if is_implied and v not in state.E]
            for v, b, w in entries:
                own = {y.parts[0]: w} | {x.parts[0]: v} | names
                if (own[x.parts[0]], own[y.parts[0]]) == (v, w):
                    yield smt.both(smt.compared("≠", b, ZERO), self._matched(a, b, own, path)), own
        elif node.kind == "and":
            yield from self.cases(node.parts, names, path)
        elif not new:
            yield self.holds(node, names, path), names
        elif node.kind == "or":
            slots = {part.kind == "member" and slot_of(part.parts[0]) for part in node.parts}
            kept = {*names, *new, *(slots if len(slots) == 1 else ())}
            for part in node.parts:
                for holds, own in self.cases([part], names, path):
                    yield holds, {name: value for name, value in own.items() if name in kept}
        elif SORTS[(name := min(new))[0]] == VARIABLE:
            for v in state.variables:
                yield from self._cases(node, names | {name: v}, path)
        else:
            [term] = [side for side in node.parts[1:] if name_of(side) != name]
            yield True, names | {name: self.term(term, names, path)}

    def _matched(self, pattern: Node, value: Term, names: Names, path: Formula) -> Formula:
        if pattern.kind == "name":
            names.setdefault(pattern.parts[0], value)
        return smt.compared("=", self.term(pattern, names, path), value)

    def holds(self, node: Node, names: Names, path: Formula) -> Formula:
        state = self._state
        if node.kind in ("member", "equation", "and") or not outer_names(node) <= names.keys():
            return smt.any_of([holds for holds, _ in self.cases([node], names, path)])
        match node.flat:
            case "not", inner:
                return smt.denied(self.holds(inner, names, path))
            case (("or" | "implies"), *parts):
                found: Formula = False
                for position, part in enumerate(parts):
                    own = self.holds(part, names, smt.both(path, smt.denied(found)))
                    is_premise = node.kind == "implies" and not position
                    if (
                        found := smt.any_of([found, smt.denied(own) if is_premise else own])
                    ) is True:
                        break
                return found
            case (("dependent" | "independent"), x):
                return (names[x.parts[0]] in state.E) == (node.kind == "dependent")
            case "compare", sign, left, right:
                sides = [self.term(side, names, path) for side in (left, right)]
                return _compared(sign, names, *sides)
            case "satisfies", bound, sign, _:
                slots = state.S if bound is None else [self.bound(bound, names, path)]
                found = satisfied(slots, state.beta)
                return found if sign == "⊨" else smt.denied(found)
            case "among", _, statuses:
                return state.s in [status.parts[0] for status in statuses]
            case "empty", part, sign:
                found = smt.any_of(slot.present for slot in getattr(state, part))
                return found if sign == "≠" else smt.denied(found)
            case ["goal exists"]:
                return state.goal is not None
            case "call", *_:
                return self.holds(*self._called(node, names, path), path)
        guards, body = node.parts
        wanted = [Node("not", (body,), node.at)] if node.kind == "for all" else [body] * bool(body)
        witnesses = [
            smt.both(holds, *(self._in_body(own, known, smt.both(path, holds)) for own in wanted))
            for holds, known in self.cases(guards, names, path)
        ]
        return (
            smt.any_of(witnesses) if node.kind == "there is" else smt.denied(smt.any_of(witnesses))
        )

    def _in_body(self, node: Node, names: Names, path: Formula) -> Formula:
        """The body of a quantifier may give names values of its own."""
        if node.kind == "not":
            return smt.denied(self.holds(node.parts[0], names, path))
        return self.holds(node, names, path)

    def bound(self, node: Node, names: Names, path: Formula) -> Slot:
        x, relation, limit = node.parts
        return Slot(names[x.parts[0]], names[relation], self.term(limit, names, path), True)

    def concluded(self, operations: Iterable[Node], names: Names, path: Formula) -> Symbols:
        state, pivot = self._state, None
        for kind, parts, _, _ in operations:
            if kind == "piv":
                x, y = (names[part.parts[0]] for part in parts)
                a = state.E.get(x, {}).get(y, ZERO)
                self.demands.append(smt.implies(path, smt.compared("≠", a, ZERO)))
                pivot, state = (state, x, y), state if a == 0 else state.pivot(x, y)
                continue
            if kind == "upd":
                x, c = names[parts[0].parts[0]], self.term(parts[1], names, path)
                self.demands.append(smt.implies(path, x not in state.E))
                if x not in state.E:
                    state = _updated(state, x, c, pivot)
            elif kind == "status":
                state = state._replace(s=Status(parts[0]))
            elif kind == "establish all":
                state = state._replace(B=(), S=(*state.S, *state.B))
            elif kind == "drop":
                state = state.without(self.bound(parts[0], names, path), parts[1])
            else:
                state = state.including(self.bound(parts[0], names, path))
            pivot = None
        return state


def _updated(state: Symbols, x: int, c: Term, pivot: tuple[Symbols, int, int] | None) -> Symbols:
    """Right after piv(E, x, y), the same values are written by how far y moves, as rules do."""
    if pivot is None or pivot[1] != x or x not in pivot[0].E:
        return state.update(x, c)
    before, _, y = pivot
    shift = smt.over(smt.minus(c, state.beta[x]), before.E[x][y])
    beta = [
        smt.total([b, smt.times(before.E.get(z, {}).get(y, ZERO), shift)])
        for z, b in enumerate(state.beta)
    ]
    beta[x], beta[y] = c, smt.total([state.beta[y], shift])
    return state._replace(beta=(*beta,))


def _compared(sign: str, names: Names, left: Any, right: Any) -> Formula:
    if sign == "≺":
        return smt.compared("<", f"r{left}", f"r{right}")
    if isinstance(left, int | Status):
        return bool(left == right) == (sign == "=")
    return within(left, names[sign], right) if sign[0] == "∘" else smt.compared(sign, left, right)


def _are_equal(first: Names, second: Names) -> Formula:
    """Whether two cases are one solution."""
    if any(isinstance(v, int | Slot) and second.get(name) != v for name, v in first.items()):
        return False
    terms = [
        name for name, value in first.items() if not isinstance(value, int | Slot | Status | None)
    ]
    return smt.all_of(smt.compared("=", first[name], second[name]) for name in terms)
