"""The plain-text format: what a person copies from a lecture note."""

import re
from collections import Counter
from typing import NoReturn

from simp.errors import InputError
from simp.formats.decoding import place_at, warn, warn_of_lookalikes
from simp.formats.text.formulas import STATEMENT_ENDS, FormulaParser
from simp.formats.text.indices import split_index
from simp.formats.text.remarks import ALL_NONNEGATIVE, INTEGRALITY, no_integers, without_remarks
from simp.formats.text.terms import key_of, name_of
from simp.formats.text.tokens import NAMES, RELATIONS, SENSES, Token
from simp.problems.constraints import Constraint, Objective
from simp.problems.formula import Formula, Logical
from simp.problems.names import lookalikes
from simp.problems.problem import Problem, names_in

_WORD = f"({'|'.join(INTEGRALITY)})"
_ASKS_FOR_INTEGERS = (
    rf"(?im)(?:\w,? +|\{{ *){_WORD}\b(?! *[-+*/<>=≤≥])|(?:^|[^\w\s]) *{_WORD}(?::? +[^\W\d]|:? *$)"
    r"|((?:∈|\bin\b) *(?:[ZNℤℕ]\b|\\mathbb\{[ZN]\}|\\?\{ *0, *1 *\\?\}))"
)
_SENSE = r"(?i)(?:max|min)(?:imi[sz]e|imum)?_?[a-z]?|[a-z]_?\{?(?:max|min)\}?"


def parse_text(text: str, source: str) -> Problem:
    parser = TextParser(text, source)
    parts = parser.parts()
    variables = [term.terms[0][0] for term in parser.variables.values()]
    return Problem.of(
        parts, variables=variables, booleans=[p.symbol for p, _ in parser.booleans.values()]
    )


class TextParser(FormulaParser):
    def __init__(self, text: str, source: str) -> None:
        super().__init__(text, source)
        self.statements: dict[str | int, Logical] = {}
        self.objective: Objective | None = None
        self._objective_name: Token | None = None
        self._lone_names: list[Token] = []

    def _read_tokens(self) -> list[Token]:
        return without_remarks(super()._read_tokens(), self.text, self.source)

    def parts(self) -> list[Logical | Objective]:
        are_all_signed = False
        while self.token.kind != "end":
            if self.accept("newline", ";"):
                continue
            if self.token.kind == "subject" or self._at_lone_st():
                self.take()
                self.accept(":")
                continue
            if self.accept(ALL_NONNEGATIVE):
                are_all_signed = True
            elif self._at_objective() or self._skip_title():
                self._objective()
            elif self.token.text.lower() == "bool" and self.ahead(1).kind in NAMES:
                self._declare_booleans()
            else:
                self._statement()
            if self.token.kind not in STATEMENT_ENDS:
                self.expected("the end of the constraint")
        self._warn_of_shorthands()
        for x in self.variables.values() if are_all_signed else ():
            self.statements[len(self.statements)] = x >= 0
        if not self.statements and self.objective is None:
            self.fail("there is no constraint and no objective")
        if (token := self._objective_name) and key_of(token) in self.variables:
            self.fail(f"{token.text} names the objective and is also used as a variable", token)
        self._vet_booleans()
        self.warn_of_ambiguous_exponents()
        uses = self.first_uses | {
            p.symbol: t for p, t in self.booleans.values() if t.kind == "name"
        }
        for first, second in lookalikes(uses):
            warn_of_lookalikes(first, second, self.place(uses[second]))
        return [*([self.objective] if self.objective else []), *self.statements.values()]

    def fail(self, cause: str, token: Token | None = None) -> NoReturn:
        """On a line that asks for integers, that is the cause."""
        offset = (token or self.tokens[min(self.position, len(self.tokens) - 1)]).offset
        start, end = self.text.rfind("\n", 0, offset) + 1, (self.text + "\n").find("\n", offset)
        if asking := re.compile(_ASKS_FOR_INTEGERS).search(self.text, start, end):
            place = place_at(self.text, asking.start(asking.lastindex or 0), self.source)
            if "#" not in self.text[start : asking.start()]:
                raise InputError(no_integers(asking[asking.lastindex or 0]), place)
        super().fail(cause, token)

    def _warn_of_shorthands(self) -> None:
        """A name may stand for many variables, or for the objective. It is one variable here."""
        indexed = [(own[0], x) for x in reversed(self.first_uses) if (own := split_index(x))]
        sizes = Counter(stem for stem, _ in indexed)
        stems = {stem: x for stem, x in indexed if sizes[stem] > 1}
        suspects = {
            x: stems.get((split_index(x, "[ijk]{1,2}") or (x,))[0]) or stems.get(x)
            for x in self.first_uses
            if not x[-1].isdigit()
        }
        suspects = {x: other for x, other in suspects.items() if other}
        senses = [x for x in self.first_uses if not self.objective and re.fullmatch(_SENSE, x)]
        if not suspects and not senses:
            return
        parts = [*self.statements.values(), *filter(None, [self.objective])]
        joint = [p for p in parts if not (isinstance(p, Constraint) and len(p.terms) == 1)]
        uses = Counter(names_in(joint)[0])
        for x in [x for x in suspects if not uses[x]]:
            stem = (split_index(suspects[x] or "") or "x")[0]
            advice = f"for all of those, write `{stem}_i >= 0 for all i`"
            cause = f"{x} is a variable of its own, and not short for {suspects[x]} and the others"
            warn(f"{cause}; {advice}", self.place(self.first_uses[x]))
        for x in [x for x in senses if uses[x] == 1]:
            at = self.tokens.index(token := self.first_uses[x])
            if self.tokens[at + 1].kind == "=" and self.tokens[at - 1].kind not in ("+", "-"):
                advice = "for an objective, start the line with `max z =` or `min z =`"
                warn(f"{x} is read as a variable; {advice}", self.place(token))

    def _at_lone_st(self) -> bool:
        return self.token.text.lower() == "st" and self.ahead(1).kind in (
            "newline",
            ":",
            *NAMES,
            "number",
        )

    def _skip_title(self) -> bool:
        """In `M : max …`, the label is that of the whole problem."""
        if self.token.kind not in NAMES or self.ahead(1).kind != ":":
            return False
        start = self.position
        self.position += 2
        self.skip_newlines()
        if not self._at_objective():
            self.position = start
        return self.position != start

    def _at_objective(self) -> bool:
        if self.token.text.lower() not in SENSES:
            return False
        # `max <= 3` bounds a variable, and `max: x <= 3` labels a constraint.
        distance = 1
        while self.ahead(distance).kind not in (*STATEMENT_ENDS, *RELATIONS, "in"):
            # The relations inside parentheses belong to an `ite`.
            distance = (
                self._closers.get(self.position + distance, self.position + distance)
                - self.position
                + 1
            )
        names_objective = (
            self.ahead(distance).kind == "=" and self.ahead(distance - 1).kind in NAMES
        )
        if self.ahead(distance).kind in STATEMENT_ENDS or (names_objective and distance == 2):
            return True
        return self.ahead(1).kind in (*NAMES, "number")

    def _objective(self) -> None:
        if self.objective is not None:
            self.fail("a second objective: a problem has at most one")
        sense = SENSES[self.take().text.lower()]
        self.accept(":")
        self.skip_newlines()
        name, closer = None, self._closers.get(self.position + 1)
        if self.token.kind in NAMES and closer and self.tokens[closer + 1].kind == "=":
            name, self.position = name_of(self.token), closer + 2  # f(x, y) = …
        elif self.token.kind in NAMES and self.ahead(1).kind in (":", "="):
            label = self.take()
            name = name_of(label)
            self._objective_name = label if self.take().kind == "=" else None
        goal = self.sum()
        if self.token.kind in RELATIONS:
            self.fail("an objective has no relation; put constraints on lines of their own")
        self.accept(",")
        self.objective = Objective(sense, goal.terms, goal.constant, name)

    def _statement(self) -> None:
        label = None
        if self.token.kind in (*NAMES, "number") and self.ahead(1).kind == ":":
            label = self.take()
            self.take()
            self.skip_newlines()
        start, position = self.token, self.position
        formula = self.formula()
        if self.position == position + 1 and isinstance(formula, Formula) and formula.symbol:
            self._lone_names.append(start)
        found = _conjuncts(formula)
        for number, part in enumerate(found, 1):
            if label is None:
                self.statements[len(self.statements)] = part
                continue
            name = name_of(label) if len(found) == 1 else f"{name_of(label)}.{number}"
            if name in self.statements:
                self.fail(f"two constraints are named {name!r}", label)
            self.statements[name] = part.named(name)

    def _declare_booleans(self) -> None:
        self.take()
        while True:
            if self.token.kind not in NAMES:
                self.expected("the name of a Boolean variable")
            self._boolean(self.take())
            if not self.accept(","):
                return

    def _vet_booleans(self) -> None:
        for key, (_, token) in self.booleans.items():
            if key in self.variables:
                self.fail(f"{token.text} is a number elsewhere, so it needs a relation here", token)
        # A word alone on its line is more likely a heading than an assertion.
        uses = (
            Counter(key_of(token) for token in self.tokens if token.kind in NAMES)
            if self._lone_names
            else {}
        )
        lone = Counter(map(key_of, self._lone_names))
        for token in self._lone_names:
            if uses[key_of(token)] == lone[key_of(token)]:
                self.fail(
                    f"expected a relation; for a Boolean variable, declare `bool {token.text}`",
                    token,
                )


def _conjuncts(formula: Logical) -> list[Logical]:
    """The constraints of `a and b` count singly. Any other formula is one statement."""
    if not (isinstance(formula, Formula) and formula.connective == "and" and formula.operands):
        return [formula]
    parts = [part for operand in formula.operands for part in _conjuncts(operand)]
    return parts if all(isinstance(part, Constraint) for part in parts) else [formula]
