"""The sorts of a script: Real, Bool, and the names that it gives them."""

from typing import NamedTuple

from simp.formats.smtlib.syntax import Expression, Group, is_symbol, spell, symbol_name
from simp.formats.smtlib.terms import Terms


class Sort(NamedTuple):
    """There is no constructor of sorts, so a definition comes to a sort or to a parameter."""

    arity: int
    #: "Real", "Bool", the position of a parameter, or the name of a sort that is not supported.
    meaning: str | int


BUILT_IN = {"Real": Sort(0, "Real"), "Bool": Sort(0, "Bool")}
_DEEPEST = 100


def meaning_of(
    expression: Expression, known: dict[str, Sort], terms: Terms, where: Group, depth: int = 0
) -> str | int:
    head, *arguments = [expression] if isinstance(expression, str) or not expression else expression
    sort = known.get(symbol_name(str(head))) if is_symbol(head) and depth < _DEEPEST else None
    if sort is None:
        return spell(expression)
    if len(arguments) != sort.arity and (sort.meaning in BUILT_IN or isinstance(sort.meaning, int)):
        terms.fail(f"the sort {head} takes {sort.arity} arguments", where, expression)
    if isinstance(sort.meaning, str) or not arguments:
        return sort.meaning
    return meaning_of(arguments[sort.meaning], known, terms, where, depth + 1)
