"""Values as SMT-LIB spells them in responses."""

from fractions import Fraction

from simp.formats.smtlib.writer import numeral, symbol
from simp.problems.constraints import Objective
from simp.problems.numbers import rational
from simp.result import Result


def string(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def value(given: Fraction | bool) -> str:
    return str(given).lower() if isinstance(given, bool) else numeral(rational(given))


def definition(entry: tuple[str, Fraction | bool]) -> str:
    name, given = entry
    sort = "Bool" if isinstance(given, bool) else "Real"
    return f"  (define-fun {symbol(name)} () {sort} {value(given)})"


def optimum(objective: Objective, result: Result) -> str:
    """As Z3 has it, with `oo` and `epsilon`."""
    best, rising = result.objective, objective.sign > 0
    if best is None:
        return "oo" if rising else "(* (- 1) oo)"
    if result.status == "optimal":
        return value(best).replace(".0", "") if best.denominator == 1 else value(best)
    gap = "(* (- 1.0) epsilon)" if rising else "epsilon"
    return f"(+ {value(best)} {gap})" if best else gap.replace(".0", "")
