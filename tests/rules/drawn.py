"""Seeded rules in the notation, and a reading of their conditions without index or shortcut."""

import operator
from itertools import product

from gmpy2 import mpq

import simp
from simp import rules
from simp.rules.notation.tree import bindings, name_of
from simp.state import Side
from simp.state.values import Delta
from tests.released.behaviour import drawn_problem

_NAMES = {
    "x": ["x", "y", "z", "x′", "y₁", "z₂"],
    "c": ["c", "c′", "c₁", "d", "a", "a′", "d₂", "c₂"],
    "∘": ["∘", "∘′"],
}


class Author:
    """`known` lists the names that have values, and grows as conditions give more."""

    def __init__(self, draw):
        self.draw = draw

    def name(self, sort, known, may_be_new=False):
        old = [name for name in _NAMES[sort] if name in known]
        if may_be_new and (not old or self.draw.random() < 0.6):
            known.append(self.draw.choice(_NAMES[sort]))
            return known[-1]
        return self.draw.choice(old) if old else None

    def relation(self, known, may_be_new=False):
        return (self.draw.random() < 0.4 and self.name("∘", known, may_be_new)) or self.draw.choice(
            "≤≥"
        )

    def term(self, known, depth):
        x, pick = self.name("x", known), self.draw.randrange(10 if depth else 5)
        if pick < 5:
            simple = [self.name("c", known), x and f"β({x})"] * 3 + ["0", "1", "2.5", "δ"]
            return self.draw.choice([text for text in simple if text])
        left, inner = self.term(known, depth - 1), list(known)
        if pick == 9:
            guard = self.giving(inner)
            summand = self.draw.choice([None, self.term(inner, 0)])
            return f"(sum of {summand} for {guard})" if summand else f"(number of {guard})"
        right = self.term(known, depth - 1)
        return [f"({left} + {right})", f"({left} − {right})", f"abs(−{left})", f"2·{left}/3"][
            pick - 5
        ]

    def giving(self, known):
        pick, x = self.draw.randrange(9), self.name("x", known, True)
        if pick < 4:
            bound = f"{x} {self.relation(known, True)} {self.name('c', known, True)}"
            more = ["", "", f" and β ⊭ {bound}", f" and tightest({bound})"][self.draw.randrange(4)]
            return f"({bound}) ∈ {self.draw.choice(['S', 'S', 'B', 'B ∪ S'])}{more}"
        if pick < 7:
            equation = f"{x} ≈ {self.name('c', known, True)}{self.name('x', known, True)} + t"
            return f"E ⊨ {equation}" if pick == 6 else f"({equation}) ∈ E"
        if pick == 7:
            return f"{x} {self.draw.choice(['dependent', 'independent'])}"
        if self.draw.random() < 0.5:
            return f"({x} dependent or {x} independent)"
        return f"{x} ≺ {self.name('x', known, True)}"

    def test(self, known, depth):
        x, pick, inner = self.name("x", known), self.draw.randrange(12 if depth else 5), list(known)
        if pick < 3:
            sign = self.draw.choice([*"<≤=≠≥>", self.relation(known)])
            return f"{self.term(known, depth)} {sign} {self.term(known, 0)}"
        if pick < 5:
            about = [f"β ⊨ {x} {self.relation(known)} {self.term(known, 0)}", f"can_rise({x})"]
            about += [f"{x} dependent", f"{x} ≠ {self.name('x', known)}"]
            return self.draw.choice(about * 2 * bool(x) + ["LRA(β) ⊭ S", "B ≠ ∅", "s ∈ {IV, ⊤}"])
        if pick < 8:
            word = self.draw.choice(["and", "or", "implies", "and not", "or not"])
            return f"({self.test(known, depth - 1)} {word} {self.test(known, depth - 1)})"
        guards = ", ".join(self.giving(inner) for _ in range(self.draw.randint(1, 2)))
        quantifier = self.draw.choice(["for all", "for all", "there is", "there is no"])
        return f"({quantifier} {guards}: {self.test(inner, depth - 1)})"

    def rule(self):
        known = []
        lines = [self.giving(known) for _ in range(self.draw.randint(0, 2))]
        lines += [self.test(known, 2) for _ in range(self.draw.randint(1, 2))]
        x, y = self.name("x", known), self.name("x", known)
        ends = ["E; B; β; S; ⊥)", "E; B; β; S; s)"]
        if x:
            ends += [f"E; B; β; S ∪ {{{x} ≤ {self.term(known, 1)}}} ∖ {{{y} ≥ 0}}; IV)"]
            ends += [f"piv(E, {x}, {y}); B; upd(β, {y}, {self.term(known, 1)}, E); S; DV)"]
        conditions = "".join(f"\n  {'and' if n else 'if'} {line}" for n, line in enumerate(lines))
        return f"rule Drawn\n  (E; B; β; S; s) ⇒ ({self.draw.choice(ends)}{conditions}\n"


def drawn_rule(draw):
    """The text, and the rule. A few texts name one bound twice, and are drawn again."""
    while True:
        try:
            return (text := Author(draw).rule()), rules.parse(text)["Drawn"]
        except simp.InputError as error:
            assert "second bound" in error.cause, f"{error}\n{text}"  # noqa: PT017


def drawn_state(draw):
    state = simp.run(drawn_problem(draw)).state
    for _ in range(draw.randint(0, 14)):
        if moves := [move for rule in rules.NINE_RULES for move in rule.moves(state)]:
            state = draw.choice(moves).apply(state)
    return state


_SIGNS = {"<": operator.lt, "≤": operator.le, "=": operator.eq, "≠": operator.ne}
_SIGNS |= {"≥": operator.ge, ">": operator.gt, "≺": operator.lt}
_SIGNS |= {"+": operator.add, "−": operator.sub, "·": operator.mul, "/": operator.truediv}


class Naive:
    def __init__(self, state, definitions):
        self.state, self.definitions = state, definitions

    def value(self, node, names):
        match node.flat:
            case "name", name:
                return self.state.s if name == "s" else names[name]
            case "number", digits:
                return mpq(digits)
            case ["δ"]:
                return Delta(mpq(0), mpq(1))
            case "β", x:
                return self.state.beta[self.value(x, names)]
            case (("abs" | "negative"), inner):
                return {"abs": abs, "negative": operator.neg}[node.kind](self.value(inner, names))
            case (("number of" | "sum of"), guards, term):
                found = self.all(guards, names)
                return sum((self.value(term, own) if term else 1 for own in found), mpq(0))
        return _SIGNS[node.kind](*(self.value(part, names) for part in node.parts))

    def all(self, conditions, names):
        found = [names]
        for condition in conditions:
            found = [more for own in found for more in self.solutions(condition, own)]
        return found

    def matching(self, patterns, rows, names):
        for row in rows:
            own = dict(names)
            for pattern, given in zip(patterns, row, strict=True):
                name = pattern if isinstance(pattern, str) else name_of(pattern)
                due = own.setdefault(name, given) if name else self.value(pattern, own)
                if (name if name in ("≤", "≥") else due) != given:
                    break
            else:
                yield {name: value for name, value in own.items() if name not in ("≤", "≥")}

    def solutions(self, node, names):
        state, E = self.state, self.state.E
        match node.flat:
            case "member", bound, sets:
                bounds = [b for part in sets for b in getattr(state, part)]
                rows = [(x, "≤" if side is Side.UPPER else "≥", c) for x, side, c in bounds]
                return list(self.matching(bound.parts, rows, names))
            case "equation", x, a, y, _, is_implied:
                rows = [(v, b, w) for v in E.dependents() for w, b in E.row(v).items()]
                rows += [(v, mpq(1), v) for v in E.independents() if is_implied]
                return list(self.matching((x, a, y), rows, names))
            case (("dependent" | "independent"), x):
                return list(self.matching([x], zip(getattr(E, f"{node.kind}s")()), names))
            case "compare", "≺", x, y:
                pairs = [(v, w) for v, w in product(state.variables, repeat=2) if v < w]
                return list(self.matching((x, y), pairs, names))
            case "and", *parts:
                return self.all(parts, names)
            case "or", *parts:
                found = [own for part in parts for own in self.solutions(part, names)]
                return [own for n, own in enumerate(found) if own not in found[:n]]
        return [names] * self.holds(node, names)

    def holds(self, node, names):
        state = self.state
        match node.flat:
            case "compare", sign, left, right:
                return _SIGNS[names.get(sign, sign)](
                    self.value(left, names), self.value(right, names)
                )
            case "satisfies", None, sign, _:
                return all(b.admits(state.beta[b.variable]) for b in state.S) == (sign == "⊨")
            case "satisfies", bound, sign, _:
                x, relation, limit = bound.parts
                value, test = (
                    state.beta[self.value(x, names)],
                    _SIGNS[names.get(relation, relation)],
                )
                return test(value, self.value(limit, names)) == (sign == "⊨")
            case "empty", part, sign:
                return (not getattr(state, part)) == (sign == "=")
            case "among", _, statuses:
                return state.s in [status.parts[0] for status in statuses]
            case "not", inner:
                return not self.solutions(inner, names)
            case "implies", left, right:
                return not self.solutions(left, names) or bool(self.solutions(right, names))
            case "for all", guards, body:
                return all(self.solutions(body, own) for own in self.all(guards, names))
            case "call", name, arguments:
                inner = {
                    key: names.get(given, given)
                    if isinstance(given, str)
                    else self.value(given, names)
                    for key, given in bindings(self.definitions[name], arguments)
                }
                return bool(self.solutions(self.definitions[name].body, inner))
        guards, body = node.parts
        return bool(self.all([*guards, *filter(None, [body])], names)) == (node.kind == "there is")
