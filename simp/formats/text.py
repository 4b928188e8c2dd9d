"""The plain-text format: what a person copies from a lecture note."""

from itertools import pairwise

from attrs import evolve

from simp.formats.text_terms import NAMES, TermParser, name_of
from simp.formats.text_tokens import Token
from simp.state.problem import Constraint, Objective, Problem, Sense
from simp.state.terms import Linear, compare

RELATIONS = ("<=", "<", "=", ">", ">=")
_CONNECTIVES = ("or", "not", "=>", "!=")
_STATEMENT_ENDS = ("newline", ";", "end", "subject")
SENSES: dict[str, Sense] = {
    **dict.fromkeys(("max", "maximize", "maximise", "maximum"), "maximize"),
    **dict.fromkeys(("min", "minimize", "minimise", "minimum"), "minimize"),
}


def parse_text(text: str, source: str) -> Problem:
    return _TextParser(text, source).problem()


class _TextParser(TermParser):
    def __init__(self, text: str, source: str) -> None:
        super().__init__(text, source)
        self.constraints: dict[str | int, Constraint] = {}
        self.objective: Objective | None = None
        self._objective_name: Token | None = None
        self._logical_parentheses = self._pair_parentheses()

    def problem(self) -> Problem:
        while self.token.kind != "end":
            if self.accept("newline", ";"):
                continue
            if self.token.kind == "subject" or self._at_lone_st():
                self.take()
                self.accept(":")
                continue
            if self._at_objective():
                self._objective()
            else:
                self._labelled_constraints()
            if self.token.kind not in _STATEMENT_ENDS:
                self._refuse_connective()
                self.expected("the end of the constraint")
        if not self.constraints and self.objective is None:
            self.fail("there is no constraint and no objective")
        names = [term.terms[0][0] for term in self.variables.values()]
        if (token := self._objective_name) and name_of(token) in names:
            self.fail(f"{token.text} names the objective and is also used as a variable", token)
        self.warn_of_ambiguous_exponents()
        objective = [self.objective] if self.objective else []
        return Problem.of([*objective, *self.constraints.values()], variables=names)

    def _at_lone_st(self) -> bool:
        return self.token.text.lower() == "st" and self.ahead(1).kind in ("newline", ":")

    def _at_objective(self) -> bool:
        if self.token.text.lower() not in SENSES:
            return False
        # `max <= 3` bounds a variable, and `max: x <= 3` labels a constraint.
        distance = 1
        while self.ahead(distance).kind not in (*_STATEMENT_ENDS, *RELATIONS):
            distance += 1
        names_objective = (
            self.ahead(distance).kind == "=" and self.ahead(distance - 1).kind in NAMES
        )
        if self.ahead(distance).kind in _STATEMENT_ENDS or (names_objective and distance == 2):
            return True
        return self.ahead(1).kind in (*NAMES, "number")

    def _objective(self) -> None:
        if self.objective is not None:
            self.fail("a second objective: a problem has at most one")
        sense = SENSES[self.take().text.lower()]
        self.accept(":")
        self.skip_newlines()
        name = None
        if self.token.kind in NAMES and self.ahead(1).kind in (":", "="):
            label = self.take()
            name = name_of(label)
            self._objective_name = label if self.take().kind == "=" else None
        goal = self.sum()
        if self.token.kind in RELATIONS:
            self.fail("an objective has no relation; put constraints on lines of their own")
        self.accept(",")
        self.objective = Objective(sense, goal.terms, goal.constant, name)

    def _labelled_constraints(self) -> None:
        label = None
        if self.token.kind in (*NAMES, "number") and self.ahead(1).kind == ":":
            label = self.take()
            self.take()
            self.skip_newlines()
        found = self._conjunction()
        for number, constraint in enumerate(found, 1):
            if label is None:
                self.constraints[len(self.constraints)] = constraint
                continue
            name = name_of(label) if len(found) == 1 else f"{name_of(label)}.{number}"
            if name in self.constraints:
                self.fail(f"two constraints are named {name!r}", label)
            self.constraints[name] = constraint.named(name)

    def _conjunction(self) -> list[Constraint]:
        found = self._conjunct()
        while self.accept("and") or self._and_on_next_line():
            self.skip_newlines()
            found += self._conjunct()
        return found

    def _and_on_next_line(self) -> bool:
        continues = (self.token.kind, self.ahead(1).kind) == ("newline", "and")
        self.position += 2 * continues
        return continues

    def _conjunct(self) -> list[Constraint]:
        self._refuse_connective()
        if self.position in self._logical_parentheses:
            with self.parenthesised():
                return self._conjunction()
        return self._comma_list()

    def _comma_list(self) -> list[Constraint]:
        """`x >= 0, y <= 1` is two constraints, and so is `x, y >= 0`."""
        found: list[Constraint] = []
        while True:
            start = self.token
            groups, relations = self._chain_of_lists()
            found += self._expand(groups, relations, start)
            if not self.accept(",") or self.token.kind in _STATEMENT_ENDS:
                return found

    def _chain_of_lists(self) -> tuple[list[list[Linear]], list[Token]]:
        groups, relations = [self._term_list(leading=True)], []
        while relation := self.accept(*RELATIONS):
            self.skip_newlines()
            relations.append(relation)
            # Only a variable side can be a list: in `x >= 0, y >= 0` the comma ends the chain.
            can_list = not any(term.terms for group in groups for term in group)
            groups.append(self._term_list(leading=False) if can_list else [self.sum()])
        if not relations:
            self._refuse_connective()
            self.expected("a relation such as <=, = or >=")
        return groups, relations

    def _term_list(self, leading: bool) -> list[Linear]:
        terms = [self.sum()]
        while self.token.kind == "," and (leading or self.ahead(1).kind in NAMES):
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
    ) -> list[Constraint]:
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

    def _refuse_connective(self) -> None:
        if self.token.kind in _CONNECTIVES:
            self.fail(f"`{self.token.text}` makes a formula; only conjunctions are supported")

    def _pair_parentheses(self) -> set[int]:
        """The positions of the parentheses that enclose constraints and not a term."""
        open_positions: list[int] = []
        logical: set[int] = set()
        for position, token in enumerate(self.tokens):
            if token.kind == "(":
                open_positions.append(position)
            elif open_positions and token.kind in (*RELATIONS, *_CONNECTIVES, "and"):
                logical.add(open_positions[-1])
            elif token.kind == ")" and open_positions:
                closed = open_positions.pop()
                if closed in logical:
                    logical.update(open_positions[-1:])
        return logical


def _chain(terms: list[Linear], relations: list[str]) -> list[Constraint]:
    """One constraint per relation, except that `0 <= x <= 60` is one constraint."""
    links = [compare(a, r, b) for (a, b), r in zip(pairwise(terms), relations, strict=True)]
    if [bool(term.terms) for term in terms] == [False, True, False]:
        first, second = links
        if first.upper is None and second.lower is None:
            return [evolve(first, upper=second.upper)]
        if first.lower is None and second.upper is None:
            return [evolve(first, lower=second.lower)]
    return links
