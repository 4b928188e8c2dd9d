"""Writing SMT-LIB 2.6."""

import re
from collections.abc import Iterator

from gmpy2 import mpq

from simp.formats.renaming import with_legal_names
from simp.state.numbers import ZERO
from simp.state.problem import Constraint, Problem, Terms

# Quoting does not help with these: |and| is the same symbol as and.
_PREDEFINED = {
    *("true", "false", "not", "and", "or", "xor", "=>", "=", "distinct", "ite"),
    *("+", "-", "*", "/", "<", "<=", ">", ">=", "abs", "div", "mod", "to_real", "to_int", "is_int"),
    *("Real", "Bool", "Int", "_", "!", "as", "let", "exists", "forall", "match", "par"),
}
_SIMPLE = re.compile(r"[A-Za-z_][A-Za-z0-9_.]*")
_COMMANDS = frozenset(["assert", "echo", "exit", "pop", "push", "reset", "maximize", "minimize"])


def is_symbol(name: str) -> bool:
    return name not in _PREDEFINED and name.isprintable() and not re.search(r"[|\\]|^[.@]|^$", name)


def symbol(name: str) -> str:
    return name if _SIMPLE.fullmatch(name) and name not in _COMMANDS else f"|{name}|"


def numeral(value: mpq) -> str:
    size = f"{abs(value).numerator}.0"
    size = size if value.denominator == 1 else f"(/ {size} {value.denominator}.0)"
    return f"(- {size})" if value < 0 else size


def term(terms: Terms, constant: mpq = ZERO) -> str:
    summands = [symbol(x) if a == 1 else f"(* {numeral(a)} {symbol(x)})" for x, a in terms]
    summands += [numeral(constant)] if constant or not summands else []
    return summands[0] if len(summands) == 1 else f"(+ {' '.join(summands)})"


def atom(constraint: Constraint) -> str:
    left = term(constraint.terms)
    sides = [
        f"({'=' if constraint.is_equation else side.relation(strict)} {left} {numeral(value)})"
        for side, (value, strict) in constraint.limits()
    ]
    return "true" if not sides else sides[0] if len(set(sides)) == 1 else f"(and {' '.join(sides)})"


def write_smtlib(problem: Problem) -> Iterator[str]:
    problem, notes = with_legal_names(problem, "SMT-LIB", is_symbol, one_namespace=True)
    yield from (f"; {note}" for note in notes)
    yield "(set-logic QF_LRA)"
    yield from (f"(declare-fun {symbol(x)} () Real)" for x in problem.variables)
    yield from (f"(assert {atom(bound)})" for bound in problem.bounds)
    yield from (
        f"(assert (! {atom(c)} :named {symbol(c.name or '')}))" for c in problem.constraints
    )
    if (objective := problem.objective) is not None:
        yield f"({objective.sense} {term(objective.terms, objective.constant)})"
    yield "(check-sat)"
    if objective is not None:
        yield "(get-objectives)"
