"""Constraints and formulas in the plain-text format."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import reduce
from itertools import pairwise
from typing import TypeVar

from attrs import evolve

from simp.formats.text.terms import INFINITIES, TermParser, key_of, name_of
from simp.formats.text.tokens import NAMES, RELATIONS, Token
from simp.problems.constraints import Constraint
from simp.problems.formula import FALSE, TRUE, And, Formula, Iff, Logical, Not, Or, Xor, boolean
from simp.problems.terms import Linear, compare, ite

T = TypeVar("T")

STATEMENT_ENDS = ("newline", ";", "end", "subject")
#: From the loosest to the tightest.
_CONNECTIVES: dict[str, Callable[[list[Logical]], Logical]] = {
    "<=>": lambda parts: reduce(Iff, parts),
    "=>": lambda parts: Or([*map(Not, parts[:-1]), parts[-1]]),
    "or": Or,
    "xor": lambda parts: reduce(Xor, parts),
    "and": And,
}
_STRENGTHS = {connective: strength for strength, connective in enumerate(_CONNECTIVES)}
_AFTER_A_FORMULA = (*_CONNECTIVES, *STATEMENT_ENDS, ")")


class FormulaParser(TermParser):
    def __init__(self, text: str, source: str) -> None:
        super().__init__(text, source)
        #: By canonical spelling: the variable, and its first use.
        self.booleans: dict[str, tuple[Formula, Token]] = {}
        self._in_arguments = False
        self._closers: dict[int, int] = {}
        opened = []
        for position, token in enumerate(self.tokens):
            if token.kind == "(":
                opened.append(position)
            elif token.kind == ")" and opened:
                self._closers[opened.pop()] = position

    def formula(self, strength: int = 0) -> Logical:
        left = self._operand()
        while _STRENGTHS.get(connective := self._next_connective(), -1) >= strength:
            parts = [left]
            while self._next_connective() == connective:
                self.skip_newlines()
                self.take()
                self.skip_newlines()
                parts.append(self.formula(_STRENGTHS[connective] + 1))
            left = _CONNECTIVES[connective](parts)
        return left

    def _next_connective(self) -> str:
        """A line that starts with a connective goes on from the line before."""
        return self.ahead(1).kind if self.token.kind == "newline" else self.token.kind

    def _ends_formula(self, position: int | None) -> bool:
        """Whether the token after this position leaves no room for arithmetic or a relation."""
        if position is None:
            return True
        position += 1
        while self.depth and self.tokens[position].kind == "newline":
            position += 1
        kind = self.tokens[position].kind
        return kind in _AFTER_A_FORMULA or (kind == "," and self._in_arguments)

    def _operand(self) -> Logical:
        negations = 0
        while self.accept("not"):
            negations += 1
        token = self.token
        found: Logical
        if token.kind == "(" and self._ends_formula(self._closers.get(self.position)):
            with self.parenthesised(), self._arguments(False):
                found = self.formula()
        elif self.at_ite() and self._ends_formula(self._closers.get(self.position + 1)):
            found = ite(*self._ite_arguments(self.formula))
        elif token.kind in NAMES and self._ends_formula(self.position):
            found = self._boolean(self.take())
        else:
            if (
                token.kind == "number"
                and self.tokens[self.position - 1].text == "=>"
                and self._ends_formula(self.position)
            ):
                self.fail(
                    "`=>` is an implication; for ≥ write `>=`", self.tokens[self.position - 1]
                )
            listed = self._comma_list()
            found = listed[0] if len(listed) == 1 else And(listed)
        return Not(found) if negations % 2 else found

    def _boolean(self, token: Token) -> Logical:
        if token.kind == "name" and token.text.lower() in ("true", "false"):
            return TRUE if token.text.lower() == "true" else FALSE
        return self.booleans.setdefault(key_of(token), (boolean(name_of(token)), token))[0]

    @contextmanager
    def _arguments(self, inside: bool) -> Iterator[None]:
        """Among the arguments of `ite`, a comma does not make a list."""
        outside, self._in_arguments = self._in_arguments, inside
        yield
        self._in_arguments = outside

    def _ite_arguments(self, branch: Callable[[], T]) -> tuple[Logical, T, T]:
        self.take()
        with self.parenthesised(), self._arguments(True):
            condition, branches = self.formula(), []
            for _ in range(2):
                if not self.accept(","):
                    self.expected("',' in ite(condition, then, else)")
                branches.append(branch())
        return condition, branches[0], branches[1]

    def ite_term(self) -> Linear:
        return ite(*self._ite_arguments(self.sum))

    def _comma_list(self) -> list[Logical]:
        """`x >= 0, y <= 1` is two constraints, and so is `x, y >= 0`."""
        found: list[Logical] = []
        while True:
            start = self.token
            groups, relations = self._chain_of_lists()
            found += self._expand(groups, relations, start)
            if self._in_arguments or not self.accept(",") or self.token.kind in STATEMENT_ENDS:
                return found

    def _chain_of_lists(self) -> tuple[list[list[Linear]], list[Token]]:
        groups, relations = [self._term_list(leading=True)], []
        if self.accept("in"):
            return self._interval(groups[0])
        while relation := self.accept(*RELATIONS):
            self.skip_newlines()
            relations.append(relation)
            # Only a variable side can be a list: in `x >= 0, y >= 0` the comma ends the chain.
            can_list = not any(term.terms for group in groups for term in group)
            groups.append(self._term_list(leading=False) if can_list else [self.sum()])
        if not relations:
            self.expected("a relation such as <=, = or >=")
        return groups, relations

    def _interval(self, members: list[Linear]) -> tuple[list[list[Linear]], list[Token]]:
        """`x ∈ [a, b)` is the chain `a <= x < b`."""
        opening = self.accept("[") or self.expected("an interval such as [0, 1]")
        low = self._end_of_interval("-")
        _ = self.accept("to") or self.expected("',' between the ends of the interval")
        high = self._end_of_interval("+")
        closing = self.accept("]") or self.expected("']' or ')' to close the interval")
        relations = [
            bracket._replace(kind="<=" if bracket.text in "[]" else "<")
            for bracket, end in ((opening, low), (closing, high))
            if end
        ]
        return [group for group in (low, members, high) if group], relations

    def _end_of_interval(self, sign: str) -> list[Linear]:
        """Nothing for the infinity of that sign."""
        signed = self.token.kind == sign
        end = self.ahead(signed)
        if (signed or sign == "+") and (end.kind == "∞" or end.text.lower() in INFINITIES):
            self.position += 1 + signed
            return []
        return [self.sum()]

    def _term_list(self, leading: bool) -> list[Linear]:
        terms = [self.sum()]
        while (
            self.token.kind == ","
            and not self._in_arguments
            and (leading or self.ahead(1).kind in NAMES)
        ):
            comma = self.take()
            terms.append(self.sum())
            if not leading and self.token.kind in RELATIONS:
                self.fail(
                    "it is unclear whether this comma lists variables or separates constraints; "
                    "write `x, y >= 0; x, y <= 1`, or separate with `;`",
                    comma,
                )
        return terms

    def _expand(
        self, groups: list[list[Linear]], relations: list[Token], start: Token
    ) -> list[Logical]:
        listed = max(groups, key=len)
        if len(listed) > 1 and not all(
            len(term.terms) == 1 and not term.constant for term in listed
        ):
            self.fail("a list such as `x, y >= 0` holds single variables only", start)
        found = []
        for member in listed:
            terms = [member if group is listed else group[0] for group in groups]
            found += _chain(terms, [relation.kind for relation in relations])
        return found


def _chain(terms: list[Linear], relations: list[str]) -> list[Logical]:
    """One constraint per relation, except that `0 <= x <= 60` is one constraint."""
    if not relations:  # x ∈ (-∞, ∞)
        return [Constraint(terms[0].terms)]
    if "!=" in relations:
        return [
            a != b if r == "!=" else compare(a, r, b)
            for (a, b), r in zip(pairwise(terms), relations, strict=True)
        ]
    links = [compare(a, r, b) for (a, b), r in zip(pairwise(terms), relations, strict=True)]
    if [bool(term.terms) for term in terms] == [False, True, False]:
        first, second = links
        if first.upper is None and second.lower is None:
            return [evolve(first, upper=second.upper)]
        if first.lower is None and second.upper is None:
            return [evolve(first, lower=second.lower)]
    return [*links]
