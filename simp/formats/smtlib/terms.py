"""From S-expressions to terms and formulas: symbols, `let`, and defined functions."""

import re
from collections.abc import Generator, Hashable
from typing import NamedTuple, NoReturn, TypeAlias

from simp.errors import ExpressionError, InputError
from simp.formats.decoding import UNDECODABLE, UNDECODABLE_CAUSE
from simp.formats.smtlib.operators import OPERATORS, REFUSED, Term, applied, sort_name
from simp.formats.smtlib.syntax import Expression, Group, Reader, symbol_name
from simp.problems.formula import FALSE, TRUE
from simp.problems.numbers import ONE, excerpt, parse_decimal
from simp.problems.terms import Linear, total

_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]*)?")
_RESERVED = {*OPERATORS, "+", "-", "true", "false", "let", "!", "_", "as"}


class Function(NamedTuple):
    parameters: list[tuple[str, str]]
    sort: str
    body: Expression
    where: Group


class _Scope(NamedTuple):
    #: The stack of values that `let` has given each name.
    bindings: dict[str, list[Term]]
    #: A function's body sees only the symbols that were there before it.
    horizon: float


#: Yields the expressions whose values it needs, in their scopes, and is sent those values.
_Work: TypeAlias = Generator[tuple[Group, _Scope], Term, Term]


class Terms:
    """Equal applications give one node, so shared terms stay shared."""

    def __init__(self, reader: Reader) -> None:
        self.reader = reader
        #: In the order of declaration, each with its position in that order.
        self.symbols: dict[str, tuple[int, Term | Function]] = {}
        self._constants: dict[str, Term] = {"true": TRUE, "false": FALSE}
        self._nodes: dict[Hashable, tuple[Term, object]] = {}
        self._rehearsing = False

    def fail(self, cause: str, where: Group, atom: Expression | None = None) -> NoReturn:
        place = (
            self.reader.place(atom) if isinstance(atom, Group) else self.reader.place(where, atom)
        )
        raise InputError(cause, place) from None

    def new_name(self, atom: Expression, where: Group) -> str:
        if not isinstance(atom, str) or atom[0] in '":' or _NUMBER.fullmatch(atom) or atom == "||":
            self.fail("expected a symbol", where, atom)
        if UNDECODABLE in atom:
            self.fail(UNDECODABLE_CAUSE, where, atom)
        return symbol_name(atom)

    def define(self, atom: Expression, meaning: Term | Function, where: Group) -> None:
        name = self.new_name(atom, where)
        if name in self.symbols or name in _RESERVED:
            self.fail(f"{excerpt(name)} is already defined", where, atom)
        self.symbols[name] = len(self.symbols), meaning

    def forget_since(self, count: int) -> None:
        while len(self.symbols) > count:
            self.symbols.popitem()

    def rehearse(self, function: Function) -> None:
        """Find the errors in a body now. The arguments are constants, so products pass."""
        bindings: dict[str, list[Term]] = {
            name: [Linear((), ONE) if sort == "Real" else TRUE]
            for name, sort in function.parameters
        }
        self._rehearsing = True
        try:
            self.value(
                function.body, function.where, function.sort, _Scope(bindings, len(self.symbols))
            )
        finally:
            self._rehearsing = False

    def value(
        self,
        expression: Expression,
        where: Group,
        sort: str | None = None,
        scope: _Scope | None = None,
    ) -> Term:
        scope = scope or _Scope({}, float("inf"))
        term = (
            self._atom(expression, where, scope)
            if isinstance(expression, str)
            else self._run(expression, scope)
        )
        if sort not in (None, sort_name(term)):
            self.fail(f"expected a {sort}, found a {sort_name(term)}", where, expression)
        return term

    def _run(self, group: Group, scope: _Scope) -> Term:
        """Generators on a stack take the place of recursion."""
        stack, result = [self._work(group, scope)], None
        while True:
            try:
                stack.append(self._work(*stack[-1].send(result)))  # type: ignore[arg-type]
                result = None
            except StopIteration as done:
                stack.pop()
                result = done.value
                if not stack:
                    return result  # type: ignore[no-any-return]

    def _atom(self, atom: str, where: Group, scope: _Scope) -> Term:
        name = atom[1:-1] if atom[0] == "|" else atom
        if bound := scope.bindings.get(name):
            return bound[-1]
        position, meaning = self.symbols.get(name, (0, None))
        if meaning is not None and position < scope.horizon:
            if isinstance(meaning, Function):
                self.fail(f"{excerpt(name)} needs arguments", where, atom)
            return meaning
        if atom not in self._constants:
            if not _NUMBER.fullmatch(atom):
                hint = " (a decimal comma?)" if re.match(r"[0-9]+,", atom) else ""
                self.fail(f"unknown symbol {excerpt(name)}{hint}", where, atom)
            self._constants[atom] = Linear((), parse_decimal(atom))
        return self._constants[atom]

    def _work(self, group: Group, scope: _Scope) -> _Work:
        head = group[0] if group else None
        if not isinstance(head, str):
            self.fail("expected an operator", group)
        name = symbol_name(head)
        if head == "let":
            return (yield from self._let(group, scope))
        if head == "!":
            return (yield from self._annotated(group, scope))
        if name in ("+", "-"):
            return (yield from self._sum(group, scope))
        position, function = self.symbols.get(name, (0, None))
        if name not in OPERATORS and not (
            isinstance(function, Function) and position < scope.horizon
        ):
            self.fail(
                f"{name}: {REFUSED[name]}"
                if name in REFUSED
                else f"unknown function {excerpt(name)}",
                group,
                head,
            )
        operands = []
        for item in group[1:]:
            operands.append(
                self._atom(item, group, scope) if isinstance(item, str) else (yield item, scope)
            )
        key = (name if function is None else id(function), *map(id, operands))
        if key in self._nodes:
            return self._nodes[key][0]
        if isinstance(function, Function):
            term = yield from self._call(function, position, operands, group)
        else:
            try:
                term = applied(name, operands)
            except ExpressionError as error:
                if self._rehearsing and "by zero" in str(error):
                    return operands[0]
                self.fail(str(error).replace("is not linear", "is nonlinear"), group)
        if not self._rehearsing:
            self._nodes[key] = term, (operands, function)  # Holding them keeps their ids theirs.
        return term

    def _sum(self, group: Group, scope: _Scope) -> _Work:
        """Nested sums are flattened first, which keeps a long one linear in its length."""
        summands: list[tuple[Linear, bool]] = []
        todo: list[tuple[Expression, bool, Group]] = [(group, False, group)]
        while todo:
            item, negative, parent = todo.pop()
            if isinstance(item, Group) and item and (item is group or item[0] in ("+", "-")):
                if len(item) == 1:
                    self.fail(f"{item[0]} takes at least one argument", item)
                minus = item[0] in ("-", "|-|")
                todo += [(part, negative != minus, item) for part in reversed(item[2:])]
                todo.append((item[1], negative != (minus and len(item) == 2), item))
                continue
            term = self._atom(item, parent, scope) if isinstance(item, str) else (yield item, scope)
            if not isinstance(term, Linear):
                self.fail(f"{parent[0]} cannot take a Bool here", parent, item)
            summands.append((term, negative))
        key = tuple([(id(term), negative) for term, negative in summands])
        if key not in self._nodes:
            self._nodes[key] = (
                total([-term if negative else term for term, negative in summands]),
                summands,
            )
        return self._nodes[key][0]

    def _let(self, group: Group, scope: _Scope) -> _Work:
        if len(group) != 3 or isinstance(group[1], str):
            self.fail("let takes a list of bindings and a term", group)
        values: dict[str, Term] = {}
        for binding in group[1]:
            if isinstance(binding, str) or len(binding) != 2:
                self.fail("a binding is a symbol and a term, in parentheses", group, binding)
            name, item = self.new_name(binding[0], binding), binding[1]
            if name in values:
                self.fail(f"{excerpt(name)} is bound twice", binding)
            values[name] = (
                self._atom(item, binding, scope) if isinstance(item, str) else (yield item, scope)
            )
        for name, value in values.items():
            scope.bindings.setdefault(name, []).append(value)
        body = group[2]
        term = self._atom(body, group, scope) if isinstance(body, str) else (yield body, scope)
        for name in values:
            scope.bindings[name].pop()
        return term

    def _annotated(self, group: Group, scope: _Scope) -> _Work:
        if len(group) < 3:
            self.fail("! takes a term and attributes", group)
        body = group[1]
        term = self._atom(body, group, scope) if isinstance(body, str) else (yield body, scope)
        if (label := label_of(group)) is not None and scope.horizon == float("inf"):
            self.define(label, term, group)
        return term

    def _call(self, function: Function, position: int, operands: list[Term], group: Group) -> _Work:
        sorts = [sort for _, sort in function.parameters]
        if list(map(sort_name, operands)) != sorts:
            self.fail(f"{group[0]} takes ({' '.join(sorts)})", group)
        if self._rehearsing:  # Its own body has been rehearsed already.
            return Linear((), ONE) if function.sort == "Real" else TRUE
        bindings = {
            name: [value] for (name, _), value in zip(function.parameters, operands, strict=True)
        }
        scope, body = _Scope(bindings, position), function.body
        return (
            self._atom(body, function.where, scope)
            if isinstance(body, str)
            else (yield body, scope)
        )


def label_of(expression: Expression) -> Expression | None:
    """The name in `(! term :named name)`."""
    if isinstance(expression, str) or expression[:1] != ["!"]:
        return None
    return next(
        (expression[i + 1] for i in range(2, len(expression) - 1) if expression[i] == ":named"),
        None,
    )
