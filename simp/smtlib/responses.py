"""Values as SMT-LIB spells them in responses."""

from fractions import Fraction

from simp.formats.smtlib.writer import numeral, symbol
from simp.problems.numbers import rational
from simp.smtlib.objectives import Optimum


def string(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def value(given: Fraction | bool) -> str:
    return str(given).lower() if isinstance(given, bool) else numeral(rational(given))


def definition(entry: tuple[str, Fraction | bool]) -> str:
    name, given = entry
    sort = "Bool" if isinstance(given, bool) else "Real"
    return f"  (define-fun {symbol(name)} () {sort} {value(given)})"


def optimum(found: Optimum) -> str:
    """As Z3 has it, with `oo` and `epsilon`."""
    best, epsilons = found
    if best is None:
        return "oo" if epsilons > 0 else "(* (- 1) oo)"
    if not epsilons:
        return value(best).replace(".0", "") if best.denominator == 1 else value(best)
    gap = "epsilon" if epsilons == 1 else f"(* {value(Fraction(epsilons))} epsilon)"
    if best:
        return f"(+ {value(best)} {gap})"
    return gap.replace(".0", "") if Fraction(epsilons).denominator == 1 else gap
