"""What the operators of SMT-LIB's core and real theories mean."""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from itertools import combinations, pairwise
from typing import Any, NamedTuple, TypeAlias

from simp.errors import DivisionByZero, ExpressionError, NotLinear
from simp.formats.limits import LONGEST_COMPUTED_BITS, product
from simp.problems.formula import Formula, Iff, Logical, Not, Xor
from simp.problems.terms import Linear, compare, ite

Term: TypeAlias = Linear | Logical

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


def _power(terms: Sequence[Linear]) -> Linear:
    base, exponent = terms
    n = exponent.constant
    if exponent.terms or n.denominator != 1 or (base.terms and n != 1):
        raise NotLinear("this power is not linear")
    if n == 1:
        return base
    if not base.constant and n <= 0:
        raise DivisionByZero("0 to this power is not defined")
    size = max(abs(base.constant.numerator), base.constant.denominator).bit_length() - 1
    if size * abs(n) > LONGEST_COMPUTED_BITS:
        raise ExpressionError(f"this power is beyond the limit of {LONGEST_COMPUTED_BITS:,} bits")
    # Of 0, 1 and −1, any power is the first or the second.
    return Linear((), base.constant ** int(n.numerator if size else 2 + n.numerator % 2))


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
    "xor": Operator(Logical, 1, None, lambda parts: reduce(Xor, parts)),
    "=": Operator(None, 2, None, _equal),
    "distinct": Operator(
        None,
        1,
        _MOST_DISTINCT,
        lambda terms: _all([Not(_equal(pair)) for pair in combinations(terms, 2)]),
    ),
    "ite": Operator(object, 3, 3, _ite),
    **{
        relation: Operator(Linear, 2, None, partial(_chain, relation))
        for relation in ("<=", "<", ">=", ">")
    },
    "*": Operator(Linear, 1, None, partial(reduce, product)),
    "/": Operator(Linear, 2, None, partial(reduce, partial(product, dividing=True))),
    "abs": Operator(Linear, 1, 1, lambda terms: ite(terms[0] >= 0, terms[0], -terms[0])),
    "to_real": Operator(Linear, 1, 1, _to_real),
}

#: Not in the standard, so a script may define these names itself.
_ALIASES = {"implies": "=>", "iff": "=", "if": "ite"}
EXTRA_OPERATORS = {
    **{alias: OPERATORS[name] for alias, name in _ALIASES.items()},
    **dict.fromkeys(("^", "pow"), Operator(Linear, 2, 2, _power)),
}

REFUSED = {
    **dict.fromkeys(
        ("div", "mod", "to_int", "is_int"), "this belongs to Int arithmetic, which is not supported"
    ),
    **dict.fromkeys(("exp", "sin", "cos", "sqrt"), "a nonlinear term is not supported"),
}


def applied(name: str, operands: Sequence[Term]) -> Term:
    sort, fewest, most, apply = OPERATORS.get(name) or EXTRA_OPERATORS[name]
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
