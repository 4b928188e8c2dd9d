"""What the operators of SMT-LIB's core and real theories mean."""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from itertools import combinations, pairwise
from typing import Any, NamedTuple, TypeAlias

from simp.errors import ExpressionError
from simp.problems.formula import Formula, Iff, Logical, Not, Xor
from simp.problems.terms import Linear, compare, ite

Term: TypeAlias = Linear | Logical

_LONGEST_PRODUCT_BITS = 1_000_000
_MOST_DISTINCT = 1_000


class Operator(NamedTuple):
    #: The sort of all operands, or None if they only have to agree.
    sort: type | None
    fewest: int
    most: int | None
    apply: Callable[[Sequence[Any]], Term]


def sort_name(term: Term) -> str:
    return "Real" if isinstance(term, Linear) else "Bool"


def _all(parts: list[Logical]) -> Logical:
    return parts[0] if len(parts) == 1 else Formula("and", tuple(parts))


def _chain(relation: str, terms: Sequence[Linear]) -> Logical:
    return _all([compare(a, relation, b) for a, b in pairwise(terms)])


def _equal(terms: Sequence[Any]) -> Logical:
    return (
        _chain("=", terms)
        if isinstance(terms[0], Linear)
        else _all([Iff(a, b) for a, b in pairwise(terms)])
    )


def _product(step: Callable[[Linear, Linear], Linear], terms: Sequence[Linear]) -> Linear:
    result = terms[0]
    for term in terms[1:]:
        result = step(result, term)
        for number in (result.constant, *(a for _, a in result.terms)):
            if (
                number.numerator.bit_length() + number.denominator.bit_length()
                > _LONGEST_PRODUCT_BITS
            ):
                raise ExpressionError(
                    f"this product is beyond the limit of {_LONGEST_PRODUCT_BITS:,} bits"
                )
    return result


def _ite(terms: Sequence[Any]) -> Term:
    condition, then, otherwise = terms
    if isinstance(condition, Linear) or sort_name(then) != sort_name(otherwise):
        raise ExpressionError("ite takes a Bool, and then two terms of one sort")
    chosen: Term = ite(condition, then, otherwise)
    return chosen


def _to_real(terms: Sequence[Linear]) -> Linear:
    return terms[0]


OPERATORS = {
    "and": Operator(Logical, 0, None, lambda parts: Formula("and", tuple(parts))),
    "or": Operator(Logical, 0, None, lambda parts: Formula("or", tuple(parts))),
    "not": Operator(Logical, 1, 1, lambda parts: Not(parts[0])),
    "=>": Operator(
        Logical, 2, None, lambda parts: Formula("or", (*map(Not, parts[:-1]), parts[-1]))
    ),
    "xor": Operator(Logical, 2, None, lambda parts: reduce(Xor, parts)),
    "=": Operator(None, 2, None, _equal),
    "distinct": Operator(
        None,
        2,
        _MOST_DISTINCT,
        lambda terms: _all([Not(_equal(pair)) for pair in combinations(terms, 2)]),
    ),
    "ite": Operator(object, 3, 3, _ite),
    **{
        relation: Operator(Linear, 2, None, partial(_chain, relation))
        for relation in ("<=", "<", ">=", ">")
    },
    "*": Operator(Linear, 1, None, partial(_product, Linear.__mul__)),
    "/": Operator(Linear, 2, None, partial(_product, Linear.__truediv__)),
    "abs": Operator(Linear, 1, 1, lambda terms: ite(terms[0] >= 0, terms[0], -terms[0])),
    "to_real": Operator(Linear, 1, 1, _to_real),
}

REFUSED = {
    **dict.fromkeys(("forall", "exists"), "quantifiers are not supported"),
    **dict.fromkeys(
        ("div", "mod", "to_int", "is_int"), "this belongs to Int arithmetic, which is not supported"
    ),
    **dict.fromkeys(("^", "exp", "sin", "cos", "sqrt"), "a nonlinear term is not supported"),
}


def applied(name: str, operands: Sequence[Term]) -> Term:
    sort, fewest, most, apply = OPERATORS[name]
    if len(operands) < fewest or (most is not None and len(operands) > most):
        count = (
            fewest
            if fewest == most
            else f"at least {fewest}"
            if len(operands) < fewest
            else f"at most {most}"
        )
        raise ExpressionError(f"{name} takes {count} arguments, not {len(operands)}")
    due = sort or (Linear if isinstance(operands[0], Linear) else Logical)
    for operand in operands:
        if not isinstance(operand, due):
            raise ExpressionError(f"{name} cannot take a {sort_name(operand)} here")
    return apply(operands)
