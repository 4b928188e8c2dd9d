"""A rule's conditions on a state in floats, as straight-line code on whole arrays.

A name whose values run along a row or a column is an array. Each side of a bound is a case of its
own. A number has a radius, within which it is not known: < must hold by more than that, and ≤ may
fail by as much. The ratio test of ImprovePivot so becomes that of Harris.

As in `simp.rules.notation.code`, no text of a file gets into the code.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, reduce
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from simp.floats import runtime
from simp.problems.constraints import LOWER, UPPER, Side
from simp.problems.numbers import rational
from simp.rules.notation import indexes
from simp.rules.notation.compiling import RuleText
from simp.rules.notation.tree import (
    NUMBER,
    SORTS,
    VARIABLE,
    Node,
    bindings,
    conjuncts,
    name_of,
    names_in,
    outer_names,
    slot_of,
)
from simp.state.bounds import Bound
from simp.state.quintuple import Status
from simp.state.values import as_float


class Value(NamedTuple):
    code: str
    #: The number of the loop that it is an array for, or 0.
    axis: int = 0
    radius: str = ""


Names: TypeAlias = dict[str, Any]
Case: TypeAlias = tuple[Value, Names]
Finder: TypeAlias = Callable[..., list[tuple[Any, ...]]]

TRUE, FALSE = Value("True"), Value("False")
_MIRRORED = {">": "<", "≥": "≤"}


class _Nested(Exception):
    """A condition joins two loops, so it would need a table."""


def finder(text: RuleText, keys: tuple[str, ...], *given: Any) -> Finder | None:
    """It lists the moves that have these arguments. None if only loops can."""
    return _finder(text, keys, tuple([own.side if isinstance(own, Bound) else 0 for own in given]))


@lru_cache(maxsize=1024)
def _finder(text: RuleText, keys: tuple[str, ...], sides: tuple[Any, ...]) -> Finder | None:
    try:
        return _Writer(text, dict(zip(keys, sides, strict=True))).function()
    except _Nested:
        return None


class _Writer:
    def __init__(self, text: RuleText, sides: dict[str, Any]) -> None:
        self._text, self._meaning, self._sides = text, text.meaning, sides
        self._given = {key: f"p{number}" for number, key in enumerate(sides)}
        self._namespace: dict[str, Any] = {**runtime.NAMES, "text": text}
        self._lines: list[str] = []
        self._known: dict[str, str] = {}
        self._axes = 0

    def function(self) -> Finder:
        meaning, names = self._meaning, self._names()
        for name, (key, part) in meaning.direct.items():
            if key in self._given and SORTS[name[0]] == VARIABLE:
                names[name] = self._let(self._given[key] + ".variable" * bool(part))
        atoms = [atom.node for atom in meaning.atoms]
        for mask, own in self._cases(atoms, names, is_outermost=True):
            arguments = "".join([f"{self._argument(key, own)}, " for key in meaning.arguments])
            self._lines.append(f"found += moves(state, {mask.code}, ({arguments}))")
        head = f"def generated({', '.join(['state', *self._given.values()])}):"
        start = "found, E, limits = [], state.E, state.limits"
        exec("\n ".join([head, start, *self._lines, "return found"]), self._namespace)
        return runtime.finishing(self._text, list(self._sides), self._namespace["generated"])

    def _argument(self, key: str, names: Names) -> str:
        if key in self._given:
            return self._given[key]
        if key not in names:
            raise _Nested
        if isinstance(names[key], Value):
            return f"({names[key].code}, None)"
        x, side = names[key]
        return f"({x.code}, {side.name})"

    def _names(self) -> Names:
        return {"s": Value("state.s"), "goal": Value("state.goal"), "≤": UPPER, "≥": LOWER}

    def _constant(self, value: object) -> Value:
        self._namespace[name := f"k{len(self._namespace)}"] = value
        return Value(name)

    def _let(self, template: str, *parts: Value) -> Value:
        """What has been computed before is not computed again."""
        if len(axes := {part.axis for part in parts} - {0}) > 1:
            raise _Nested
        if (code := template.format(*[part.code for part in parts])) not in self._known:
            self._known[code] = f"v{len(self._known)}"
            self._lines.append(f"{self._known[code]} = {code}")
        return Value(self._known[code], max(axes, default=0))

    def _both(self, first: Value, second: Value) -> Value:
        if TRUE in (first, second) or FALSE in (first, second):
            return second if first == TRUE or second == FALSE else first
        return self._let("{} & {}", first, second)

    def _either(self, first: Value, second: Value) -> Value:
        if TRUE in (first, second) or FALSE in (first, second):
            return second if first == FALSE or second == TRUE else first
        return self._let("{} | {}", first, second)

    def _not(self, truth: Value) -> Value:
        return {TRUE: FALSE, FALSE: TRUE}.get(truth) or self._let("{} ^ True", truth)

    def _blurred(self, value: Value, *radii: tuple[str, Value, Value]) -> Value:
        """Each summand of its radius is a template, the number that has one, and another."""
        parts = [
            self._let(how, own._replace(code=own.radius), b) for how, own, b in radii if own.radius
        ]
        total = reduce(lambda a, b: self._let("{} + {}", a, b), parts) if parts else None
        return value._replace(radius=total.code if total else "")

    def _term(self, node: Node, names: Names) -> Any:
        if node.kind in ("number of", "sum of"):
            return self._sum(node.parts[0], node.parts[1], names)
        if node.kind == "call":
            return self._term(*self._called(node, names))
        parts: list[Any] = [self._term(p, names) if isinstance(p, Node) else p for p in node.parts]
        shape: tuple[Any, ...] = (node.kind, *parts)
        match shape:
            case "name", name:
                return names[name]
            case "number", digits:
                number = as_float(rational(digits))
                return self._constant(np.float64(number)) if number else Value("NOUGHT")
            case "status", text:
                return self._constant(Status(text))
            case "β", x:
                leeway = self._let("limits.leeway[{}]", x).code
                return self._let("state.values[{}]", x)._replace(radius=leeway)
            case (("abs" | "negative") as kind, a):
                return self._let("abs({})" if kind == "abs" else "-{}", a)._replace(radius=a.radius)
            case (("+" | "−") as sign, a, b):
                value = self._let("{} + {}" if sign == "+" else "{} - {}", a, b)
                return self._blurred(value, ("{}", a, TRUE), ("{}", b, TRUE))
            case "·", a, b:
                spread = "{} * abs({})"
                return self._blurred(self._let("{} * {}", a, b), (spread, a, b), (spread, b, a))
            case "/", a, b:
                return self._blurred(self._let("{} / {}", a, b), ("{} / abs({})", a, b))
        return Value("NOUGHT")  # δ

    def _called(self, call: Node, names: Names) -> tuple[Node, Names]:
        definition, inner = self._meaning.definitions[call.parts[0]], self._names()
        for name, own in bindings(definition, call.parts[1]):
            inner[name] = names[own] if isinstance(own, str) else self._term(own, names)
        return definition.body, inner

    def _sum(self, guards: Sequence[Node], summand: Node | None, names: Names) -> Value:
        if (rows := self._sum_of_rows(conjuncts(guards), summand, names)) is not None:
            return rows
        outer, total = self._axes, None
        for mask, own in self._cases(guards, names):
            term = Value("1.0") if summand is None else self._term(summand, own)
            how = "where({1}, {0}, 0.0)" + ".sum()" * (mask.axis > outer)
            part = self._blurred(self._let(how, term, mask), (how, term, mask))
            part = part._replace(axis=0) if mask.axis > outer else part
            if total is not None:
                radii = ("{}", total, TRUE), ("{}", part, TRUE)
                part = self._blurred(self._let("{} + {}", total, part), *radii)
            total = part
        return total or Value("NOUGHT")

    def _sum_of_rows(self, guards: list[Node], summand: Node | None, names: Names) -> Value | None:
        """To sum a part of each of many columns is to sum those rows."""
        if (found := indexes.as_sum_of_rows(guards, summand, names)) is None:
            return None
        x, y = found
        if not names[y].axis:
            return None
        inner = names | {x: self._along("arange(len(state.values))")}
        chosen = reduce(self._both, [self._test(test, inner) for test in guards[1:]])
        line = self._let("E.sum_of({} * 1.0)", chosen)._replace(axis=0)
        noise = self._let("{}.noise[{}]", line, names[y]).code
        return self._let("{}.raw[{}]", line, names[y])._replace(radius=noise)

    def _compared(self, sign: str, a: Value, b: Value) -> Value:
        if sign in _MIRRORED:
            return self._compared(_MIRRORED[sign], b, a)
        if sign == "≠":
            return self._not(self._compared("=", a, b))
        radius = self._blurred(TRUE, ("{}", a, TRUE), ("{}", b, TRUE)).radius
        if not radius:
            return self._let({"≤": "{} <= {}", "=": "{} == {}"}.get(sign, "{} < {}"), a, b)
        tests = {"<": "{1} - {0} > ", "≤": "{0} - {1} <= ", "=": "abs({0} - {1}) <= "}
        return self._let(tests[sign] + radius, a, b)

    def _sign(self, sign: str, names: Names) -> str:
        return sign if sign[0] != "∘" else "≤" if names[sign] is UPPER else "≥"

    def _test(self, node: Node, names: Names) -> Value:
        if node.kind in ("member", "equation") or not outer_names(node) <= names.keys():
            return self._exists([node], names)
        match node.flat:
            case (("and" | "or") as word, *parts):
                tests = [self._test(part, names) for part in parts]
                return reduce(self._both if word == "and" else self._either, tests)
            case "not", inner:
                return self._not(self._test(inner, names))
            case "implies", a, b:
                return self._either(self._not(self._test(a, names)), self._test(b, names))
            case (("dependent" | "independent") as role, x):
                test = "E.places[{}] >= 0" if role == "dependent" else "E.places[{}] < 0"
                return self._let(test, self._term(x, names))
            case "compare", sign, a, b:
                terms = self._term(a, names), self._term(b, names)
                return self._compared(self._sign(sign, names), *terms)
            case "satisfies", None, sign, _:
                return self._let("not state.violated" if sign == "⊨" else "bool(state.violated)")
            case "satisfies", Node(_, (x, relation, limit)), sign, _:
                terms = self._term(Node("β", (x,), x.at), names), self._term(limit, names)
                holds = self._compared(self._sign(relation, names), *terms)
                return holds if sign == "⊨" else self._not(holds)
            case "among", s, statuses:
                allowed = self._constant([Status(status.parts[0]) for status in statuses])
                return self._let("{} in {}", self._term(s, names), allowed)
            case "empty", part, sign:
                is_empty = TRUE if part == "B" else self._let("not any(state.S)")
                return is_empty if sign == "=" else self._not(is_empty)
            case ["goal exists"]:
                return self._let("state.goal is not None")
            case "call", *_:
                return self._test(*self._called(node, names))
            case "for all", guards, body:
                return self._for_all(guards, body, names)
        guards, body = node.parts
        found = self._exists([*guards, body] if body else guards, names)
        return found if node.kind == "there is" else self._not(found)

    def _exists(self, conditions: Sequence[Node], names: Names) -> Value:
        outer, found = self._axes, FALSE
        for mask, _ in self._cases(conditions, names):
            own = self._let("{}.any()", mask)._replace(axis=0) if mask.axis > outer else mask
            found = self._either(found, own)
        return found

    def _for_all(self, guards: Sequence[Node], body: Node, names: Names) -> Value:
        """To be at most all of a line's numbers is to be at most the least, with its radius."""
        new = outer_names(*guards) - names.keys()
        is_along = any(SORTS[name[0]] == VARIABLE for name in new)
        if not (is_along and body.kind == "compare" and body.parts[0] == "≤"):
            return self._not(self._exists([*guards, Node("not", (body,), body.at)], names))
        if names_in(body.parts[1]) & new:
            return self._not(self._exists([*guards, Node("not", (body,), body.at)], names))
        fixed, least = self._term(body.parts[1], names), Value("inf")
        outer = self._axes
        for mask, own in self._cases(guards, names):
            term = self._term(body.parts[2], own)
            if mask.axis <= outer:
                raise _Nested
            how = f"least({{}} + {term.radius or 0}, {{}}, {least.code})"
            least = self._let(how, term, mask)._replace(axis=0)
        return self._let("{} <= {}", fixed, least)

    def _cases(
        self, conditions: Iterable[Node], names: Names, is_outermost: bool = False
    ) -> list[Case]:
        atoms, cases = conjuncts(conditions), [(TRUE, names)]
        for position, atom in enumerate(atoms):
            cases = [
                (self._both(before, holds), own)
                for before, known in cases
                for holds, own in self._solved(atom, atoms[position:], dict(known), is_outermost)
            ]
            if is_outermost and len(cases) == 1 and not cases[0][0].axis:
                self._lines.append(f"if not {cases[0][0].code}: return found")
                cases = [(TRUE, cases[0][1])]
        return cases

    def _along(self, code: str, *parts: Value) -> Value:
        if any(part.axis for part in parts):
            raise _Nested
        self._axes += 1
        return self._let(code, *parts)._replace(axis=self._axes)

    def _variable(self, x: Node, ahead: Sequence[Node], names: Names) -> Value:
        """The mask of a new loop is an array, even where all of it is true."""
        if (name := x.parts[0]) in names:
            return TRUE
        source = "arange(len(state.values))"
        source = "state.violated.indices" if indexes.is_violated(name, ahead) else source
        names[name] = self._along("arange(0)" if indexes.is_clashing(name, ahead) else source)
        return self._let("{} >= 0", names[name])

    def _match(self, node: Node, value: Value, names: Names) -> Value:
        if (name := name_of(node)) is not None and name not in names:
            names[name] = value
            return TRUE
        return self._compared("=", self._term(node, names), value)

    def _solved(
        self, atom: Node, ahead: Sequence[Node], names: Names, is_outermost: bool
    ) -> list[Case]:
        if atom.kind == "member":
            return self._members(atom, ahead, names, is_outermost)
        if atom.kind == "equation":
            return [(self._equation(atom, ahead, names), names)]
        if atom.kind == "not" or outer_names(atom) <= names.keys():
            return [(self._test(atom, names), names)]
        if atom.kind == "or":
            return [case for part in atom.parts for case in self._cases([part], names, False)]
        if atom.kind == "compare" and atom.parts[0] == "=":
            new, term = atom.parts[1:][:: -1 if name_of(atom.parts[1]) in (None, *names) else 1]
            if SORTS[new.parts[0][0]] == NUMBER or outer_names(term) <= names.keys():
                return [(self._match(new, self._term(term, names), names), names)]
        masks = [self._variable(x, ahead, names) for x in atom.parts[atom.kind == "compare" :]]
        return [(reduce(self._both, masks, self._test(atom, names)), names)]

    def _members(
        self, atom: Node, ahead: Sequence[Node], names: Names, is_outermost: bool
    ) -> list[Case]:
        """Of the bounds in S, only the tightest on each side is found."""
        bound, (x, relation, limit), cases = atom.parts[0], atom.parts[0].parts, list[Case]()
        if atom.parts[1] == "B":
            return cases
        given = self._given.get(slot_of(bound)) if is_outermost else None
        exists, own = self._variable(x, ahead, names), names[x.parts[0]]
        for side in [self._sides[slot_of(bound)]] if given else list(Side):
            if names.get(relation, side) is not side:
                continue
            if given:
                is_held = self._let(f"{given}.variable == {{}} and {given} in state.S", own)
                value = self._let(f"state.limit({given}.variable, {given}.limit)")
            else:
                is_held = self._let(f"limits.has[{side.name}][{{}}]", own)
                value = self._let(f"limits.at[{side.name}][{{}}]", own)
            case = names | {relation: side, slot_of(bound): (own, side)}
            is_held = is_held if own.axis else self._both(exists, is_held)
            cases.append((self._both(is_held, self._match(limit, value, case)), case))
        return cases

    def _equation(self, atom: Node, ahead: Sequence[Node], names: Names) -> Value:
        (x, a, y), is_implied = atom.parts[:3], Value(str(bool(atom.parts[4])))
        left, right = names.get(x.parts[0]), names.get(y.parts[0])
        if left is not None and right is not None:
            if left.axis and right.axis:
                raise _Nested
            number = self._let("coefficient(E, {}, {}, {})", left, right, is_implied)
        elif left is None and right is None:
            raise _Nested
        else:
            own: Any = left or right
            line = self._let("line(E, {}, {}, {})", own, Value(str(not right)), is_implied)
            names[(x if right else y).parts[0]] = other = self._along("{}[0]", line)
            number = self._let("{}[1]", line)._replace(axis=other.axis)
        return self._both(self._let("{} != 0", number), self._match(a, number, names))
