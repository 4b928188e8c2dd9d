"""Terms and formulas in SMT-LIB's syntax. What is known without a solver is worked out at once."""

import operator
from collections.abc import Iterable
from typing import TypeAlias

from gmpy2 import mpq

from simp.problems.numbers import ZERO

Term: TypeAlias = mpq | str
Formula: TypeAlias = bool | str

_TESTS = {"<": operator.lt, "<=": operator.le, "=": operator.eq}


class Product(str):
    """Its sign follows from those of its factors, which takes no non-linear reasoning."""

    factors: tuple[Term, Term]


def spelled(part: Term | Formula) -> str:
    if isinstance(part, bool):
        return str(part).lower()
    if isinstance(part, str):
        return part
    size = f"{abs(part.numerator)}.0"
    size = size if part.denominator == 1 else f"(/ {size} {part.denominator}.0)"
    return f"(- {size})" if part < 0 else size


def _applied(function: str, *parts: Term | Formula) -> str:
    return f"({function} {' '.join(map(spelled, parts))})"


def _junction(function: str, deciding: bool, formulas: Iterable[Formula]) -> Formula:
    open_ones = []
    for formula in formulas:
        if formula is deciding:
            return deciding
        if isinstance(formula, str):
            open_ones.append(formula)
    if len(open_ones) > 1:
        return _applied(function, *open_ones)
    return open_ones[0] if open_ones else not deciding


def all_of(formulas: Iterable[Formula]) -> Formula:
    return _junction("and", False, formulas)


def any_of(formulas: Iterable[Formula]) -> Formula:
    return _junction("or", True, formulas)


def both(*formulas: Formula) -> Formula:
    return all_of(formulas)


def denied(formula: Formula) -> Formula:
    if isinstance(formula, bool):
        return not formula
    return formula[5:-1] if formula.startswith("(not ") else f"(not {formula})"


def implies(premise: Formula, conclusion: Formula) -> Formula:
    return any_of([denied(premise), conclusion])


def differ(first: Formula, second: Formula) -> Formula:
    return first != second and any_of([both(first, denied(second)), both(second, denied(first))])


def chosen(condition: Formula, then: Term, otherwise: Term) -> Term:
    if then == otherwise:
        return then
    if isinstance(condition, bool):
        return then if condition else otherwise
    return _applied("ite", condition, then, otherwise)


def total(terms: Iterable[Term]) -> Term:
    listed = list(terms)
    constant = sum([term for term in listed if not isinstance(term, str)], ZERO)
    summands: list[Term] = [term for term in listed if isinstance(term, str)]
    summands += [constant] if constant or not summands else []
    return _applied("+", *summands) if summands[1:] else summands[0]


def negative(term: Term) -> Term:
    return _applied("-", term) if isinstance(term, str) else -term


def minus(left: Term, right: Term) -> Term:
    return ZERO if left == right else total([left, negative(right)])


def times(left: Term, right: Term) -> Term:
    if not isinstance(left, str) and not isinstance(right, str):
        return left * right
    for constant, other in ((left, right), (right, left)):
        if constant == 0 or constant == 1:
            return other if constant else ZERO
    product = Product(_applied("*", left, right))
    product.factors = left, right
    return product


def over(left: Term, right: Term) -> Term:
    """Whoever divides must see to it that the divisor is not 0."""
    if isinstance(right, str):
        return _applied("/", left, right)
    return times(left, 1 / right) if right else ZERO


def compared(sign: str, left: Term, right: Term) -> Formula:
    """The sign is one of <, ≤, =, ≠, ≥ and >."""
    if sign in "≥>":
        return compared("≤" if sign == "≥" else "<", right, left)
    if sign == "≠":
        return denied(compared("=", left, right))
    test = "<=" if sign == "≤" else sign
    if not (isinstance(left, str) or isinstance(right, str)):
        return bool(_TESTS[test](left, right))
    if left == right:
        return sign != "<"
    product = left if right == 0 else right if left == 0 else None
    if not isinstance(product, Product):
        return _applied(test, left, right)
    if sign == "≤":
        return denied(compared("<", right, left))
    a, b = product.factors
    if sign == "=":
        return any_of([compared("=", a, ZERO), compared("=", b, ZERO)])
    wanted = "<>" if product is left else "><"
    return any_of(
        both(compared(own, a, ZERO), compared(other, b, ZERO))
        for own, other in zip("><", wanted, strict=True)
    )
