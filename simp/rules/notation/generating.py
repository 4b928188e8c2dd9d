"""Python for terms and conditions."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from simp.problems.numbers import ONE, ZERO, rational
from simp.rules.notation.code import NOTHING, SETS, Clause, Code, Names, names_of_any_state
from simp.rules.notation.indexes import as_sum_of_rows
from simp.rules.notation.searching import Search
from simp.rules.notation.tree import Node, bindings, conjuncts, name_of, names_in, outer_names
from simp.state.quintuple import Status
from simp.state.values import Delta

_OPERATORS = {"<": "<", "≤": "<=", "=": "==", "≠": "!=", "≥": ">=", ">": ">", "≺": "<"}
_MIRRORED = {"<": ">", "≤": "≥", "≥": "≤", ">": "<"}


class Generator(Code):
    def term(self, node: Node, names: Names) -> str:
        """A number, a variable, a status or a relation."""
        match node.flat:
            case "name", name:
                return self.use(names[name])
            case "number", digits:
                return self.constant(rational(digits))
            case ["δ"]:
                return self.constant(Delta(ZERO, ONE))
            case "status", text:
                return self.constant(Status(text))
            case "β", x:
                return self.about("beta", self.term(x, names))
            case (("abs" | "negative"), inner):
                return f"{'abs' if node.kind == 'abs' else '-'}({self.term(inner, names)})"
            case (("+" | "−"), left, right):
                sign = "+" if node.kind == "+" else "-"
                return f"({self.term(left, names)} {sign} {self.term(right, names)})"
            case (("·" | "/"), left, right):
                terms = f"{self.term(left, names)}, {self.term(right, names)}"
                function = "product" if node.kind == "·" else "quotient"
                return f"{function}({terms}, {self.constant(node.at)})"
            case "call", *_:
                return self._call(node, names, self.term)
        (guards, summand), inner = node.parts, dict(names)
        if summand is not None and (shortcut := self._in_a_sum_of_rows(guards, summand, names)):
            return shortcut
        clauses = self.clauses(guards, inner)
        if summand is None:
            return f"mpq(sum({self.comprehension('1', clauses)}))"
        return f"sum({self.comprehension(self.term(summand, inner), clauses)}, ZERO)"

    def _in_a_sum_of_rows(self, guards: Sequence[Node], summand: Node, names: Names) -> str | None:
        """To sum a part of each column is to sum those rows, which one solve does."""
        found = as_sum_of_rows(conjuncts(guards), summand, names) if self.is_searching else None
        if found is None:
            return None
        (x, y), tests = found, conjuncts(guards)[1:]
        inner = names | {x: (own := self.fresh())}
        test = " and ".join([self.test(test, inner) for test in tests])
        chosen = f"lambda: [{own} for {own} in state.E.variables if {test}]"
        return f"sum_of_rows(memo, {self._count}, state.E, {chosen}).get({names[y]}, ZERO)"

    def _call(self, call: Node, names: Names, generate: Callable[[Node, Names], str]) -> str:
        definition, inner, computed = self.definitions[call.parts[0]], names_of_any_state(), {}
        for parameter, argument in bindings(definition, call.parts[1]):
            if isinstance(argument, str) or argument.kind == "name":
                inner[parameter] = names[
                    argument if isinstance(argument, str) else argument.parts[0]
                ]
            else:
                inner[parameter] = self.fresh()
                computed[inner[parameter]] = self.term(argument, names)
        body = generate(definition.body, inner)
        if not computed:
            return body
        return f"(lambda {', '.join(computed)}: {body})({', '.join(computed.values())})"

    def test(self, node: Node, names: Names) -> str:
        """Whether the condition has a solution."""
        if node.kind in ("member", "equation") or not outer_names(node) <= names.keys():
            return self._any([node], names)
        match node.flat:
            case (("and" | "or"), *parts):
                word = " and " if node.kind == "and" else " or "
                return f"({word.join([self.test(part, names) for part in parts])})"
            case "not", inner:
                return f"(not {self.test(inner, names)})"
            case "implies", left, right:
                return f"(not {self.test(left, names)} or {self.test(right, names)})"
            case (("dependent" | "independent"), x):
                negation = "not " * (node.kind == "independent")
                return f"({negation}state.E.is_dependent({self.term(x, names)}))"
            case "compare", sign, left, right:
                return self._comparison(sign, left, right, names)
            case "satisfies", bound, sign, _:
                return f"({'not ' * (sign == '⊭')}{self._satisfies(bound, names)})"
            case "among", s, statuses:
                allowed = self.constant([Status(status.parts[0]) for status in statuses])
                return f"({self.term(s, names)} in {allowed})"
            case "empty", part, sign:
                return f"({'not ' * (sign == '≠')}not {SETS[part]})"
            case ["goal exists"]:
                return "(state.goal is not None)"
            case "call", *_:
                return self._call(node, names, self.test)
            case "for all", guards, body:
                shortcut = self._for_all_at_once(guards, body, names)
                return (
                    shortcut
                    or f"(not {self._any([*guards, Node('not', (body,), body.at)], names)})"
                )
        guards, body = node.parts
        found = self._any([*guards, body] if body else guards, names)
        return found if node.kind == "there is" else f"(not {found})"

    def _any(self, conditions: Sequence[Node], names: Names) -> str:
        return f"any{self.comprehension('True', self.clauses(conditions, dict(names)))}"

    def _comparison(self, sign: str, left: Node, right: Node, names: Names) -> str:
        if sign[0] == "∘":
            return f"within({self.term(left, names)}, {names[sign]}, {self.term(right, names)})"
        if left.kind == "name" and (right.kind, right.parts) == ("number", ("0",)):
            # No `use`: the sign of a long coefficient is known without reducing it.
            return f"({names[left.parts[0]]} {_OPERATORS[sign]} 0)"
        return f"({self.term(left, names)} {_OPERATORS[sign]} {self.term(right, names)})"

    def _satisfies(self, bound: Node | None, names: Names) -> str:
        if bound is not None:
            x, relation, limit = bound.parts
            return self._comparison(relation, Node("β", (x,), x.at), limit, names)
        if self.uses_indexes:
            return "not state.violated"
        return "all(b.admits(state.beta[b.variable]) for b in state.S)"

    def _for_all_at_once(self, guards: Sequence[Node], body: Node, names: Names) -> str | None:
        """To be below all of some numbers is to be below the least, which may be at hand."""
        if body.kind != "compare" or not (body.parts[0] in _MIRRORED or body.parts[0][0] == "∘"):
            return None
        (sign, fixed, varying), new = body.parts, outer_names(*guards) - names.keys()
        if names_in(fixed) & new and sign in _MIRRORED:
            sign, fixed, varying = _MIRRORED[sign], varying, fixed
        if names_in(fixed) & new:
            return None
        match guards:
            case [Node("member", (Node(_, (x, relation, limit)), "S"))] if (
                new == {name_of(limit)} == {name_of(varying)}
            ):
                interval = self.about("S.intervals", self.term(x, names))
                if sign == relation and sign[0] == "∘":
                    return f"is_tightest({interval}, {names[sign]}, {self.term(fixed, names)})"
                if (sign, relation) in (("<", "≤"), ("≤", "≤"), (">", "≥"), ("≥", "≥")):
                    end = f"{interval}.{'upper' if relation == '≤' else 'lower'}"
                    test = f"{self.term(fixed, names)} {_OPERATORS[sign]} {end}.limit"
                    return f"({end} is None or {test})"
        if not self.is_searching or sign[0] == "∘":
            return None
        key = [self.use(names[name]) for name in sorted(names_in(*guards, varying) & names.keys())]
        clauses = self.clauses(guards, inner := dict(names))
        values = self.comprehension(self.term(varying, inner), clauses)
        end, pick = self.fresh(), "min" if sign in "<≤" else "max"
        found = f"extreme(memo, {self._count}, [{', '.join(key)}], {pick}, lambda: {values})"
        return f"all({self.term(fixed, names)} {_OPERATORS[sign]} {end} for {end} in {found})"

    def clauses(
        self,
        conditions: Iterable[Node],
        names: Names,
        given: Mapping[str, str] = NOTHING,
        ordered: bool = False,
        with_tests: bool = True,
    ) -> list[Clause]:
        """They run through the solutions, and `names` gains what those give values.

        A name or a bound in `given` gets that value only. If `ordered`, variables follow ≺.
        """
        atoms, search = conjuncts(conditions), Search(self, names, given, ordered)
        for position, atom in enumerate(atoms):
            if atom.kind != "not" and not outer_names(atom) <= names.keys():
                search.solve(atom, atoms[position:])
            elif with_tests and atom.kind in ("member", "equation"):
                search.solve(atom, [atom], gives=False)
            elif with_tests:
                search.require(self.test(atom, names))
        return search.clauses
