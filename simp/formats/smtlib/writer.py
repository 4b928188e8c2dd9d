"""Writing SMT-LIB 2.6."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from gmpy2 import mpq

from simp.formats.renaming import notes_on, replacements
from simp.formats.smtlib.syntax import EMPTY_SYMBOL
from simp.problems.constraints import Constraint, Terms
from simp.problems.formula import Conditional, Formula, Logical, parts_of, post_order
from simp.problems.names import fresh_prefix
from simp.problems.numbers import ZERO
from simp.problems.problem import Problem

# Quoting does not help with these: |and| is the same symbol as and.
_PREDEFINED = {
    *("true", "false", "not", "and", "or", "xor", "=>", "=", "distinct", "ite"),
    *("+", "-", "*", "/", "<", "<=", ">", ">=", "abs", "div", "mod", "to_real", "to_int", "is_int"),
    *("Real", "Bool", "Int", "_", "!", "as", "let", "exists", "forall", "match", "par"),
}
_LONGEST_INLINE = 500
_SIMPLE = re.compile(r"[A-Za-z_][A-Za-z0-9_.]*")
_RESERVED = {
    *("assert", "echo", "exit", "pop", "push", "reset", "maximize", "minimize"),
    *("_", "as", "let", "exists", "forall", "match", "par", "lambda"),
    *("BINARY", "DECIMAL", "HEXADECIMAL", "NUMERAL", "STRING"),
}


def _is_legal(name: str) -> bool:
    return name not in _PREDEFINED and name.isprintable() and not re.search(r"[|\\]|^[.@]|^$", name)


def symbol(name: str) -> str:
    is_plain = _SIMPLE.fullmatch(name) and name not in _RESERVED
    return name if is_plain or name == EMPTY_SYMBOL else f"|{name}|"


def numeral(value: mpq) -> str:
    size = f"{abs(value).numerator}.0"
    size = size if value.denominator == 1 else f"(/ {size} {value.denominator}.0)"
    return f"(- {size})" if value < 0 else size


class Speller:
    """A part that is long or used twice is defined once, under a fresh name."""

    def __init__(self, roots: list[Any], names: Mapping[str, str], taken: Collection[str]) -> None:
        self._names, self._texts = names, dict[int, str]()
        self.definitions: list[str] = []
        nodes, prefix = list(post_order(roots)), fresh_prefix("t", taken)
        uses = Counter(id(part) for node in nodes for part in parts_of(node))
        for node in nodes:
            text = self._text(node)
            if uses[id(node)] and (
                len(text) > _LONGEST_INLINE or (uses[id(node)] > 1 and text[0] == "(")
            ):
                name, sort = (
                    f"{prefix}{len(self.definitions) + 1}",
                    "Real" if isinstance(node, Conditional) else "Bool",
                )
                self.definitions.append(f"(define-fun {name} () {sort} {text})")
                text = name
            self._texts[id(node)] = text

    def __getitem__(self, node: object) -> str:
        return self._texts[id(node)]

    def _sum(self, terms: Terms, constant: mpq = ZERO) -> str:
        spelled = (
            (self[x] if type(x) is Conditional else symbol(self._names[x]), a) for x, a in terms
        )
        summands = [x if a == 1 else f"(* {numeral(a)} {x})" for x, a in spelled]
        summands += [numeral(constant)] if constant or not summands else []
        return summands[0] if len(summands) == 1 else f"(+ {' '.join(summands)})"

    def _text(self, node: Any) -> str:
        if isinstance(node, Constraint):
            left, equation = self._sum(node.terms), node.is_equation
            sides = [
                f"({'=' if equation else side.relation(strict)} {left} {numeral(value)})"
                for side, (value, strict) in node.limits()
            ]
            return _joined("and", sides[:1] if equation else sides)
        if isinstance(node, Conditional):
            then, otherwise = (self._sum(t.terms, t.constant) for t in (node.then, node.otherwise))
            return f"(ite {self[node.condition]} {then} {otherwise})"
        if isinstance(node, Formula):
            return (
                symbol(self._names[node.symbol])
                if node.symbol
                else _joined(node.connective, [*map(self.__getitem__, node.operands)])
            )
        return self._sum(node.terms, node.constant)


def _joined(connective: str, operands: list[str]) -> str:
    if len(operands) < 2 and connective != "not":
        return operands[0] if operands else str(connective == "and").lower()
    return f"({connective} {' '.join(operands)})"


def write_smtlib(problem: Problem, *, named: bool = True) -> Iterator[str]:
    parts: list[Logical] = [*problem.constraints, *problem.formulas]
    variables = replacements([*problem.variables, *problem.booleans], _is_legal, set())
    labels = replacements(
        [part.name or "" for part in parts if named], _is_legal, set(variables.values())
    )
    yield from (f"; {note}" for note in notes_on("SMT-LIB", variables, labels))
    objective = problem.objective
    roots = [*problem.bounds, *parts, *filter(None, [objective])]
    speller = Speller(roots, variables, {*variables.values(), *labels.values()})
    yield "(set-logic QF_LRA)"
    for sort, group in (("Real", problem.variables), ("Bool", problem.booleans)):
        yield from (f"(declare-fun {symbol(variables[x])} () {sort})" for x in group)
    yield from speller.definitions
    yield from (f"(assert {speller[bound]})" for bound in problem.bounds)
    for part in parts:
        label = named and symbol(labels[part.name or ""])
        yield (
            f"(assert (! {speller[part]} :named {label}))" if label else f"(assert {speller[part]})"
        )
    if objective is not None:
        yield f"({objective.sense} {speller[objective]})"
    yield "(check-sat)"
    if objective is not None:
        yield "(get-objectives)"
