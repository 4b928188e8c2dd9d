"""Names, numbers and words in LaTeX that pdfLaTeX can set. Any other character stays harmless."""

import re
import unicodedata
from collections.abc import Iterable

from gmpy2 import mpq

from simp.problems.numbers import ZERO
from simp.state.bounds import GLYPHS, Bound
from simp.state.values import Delta, parts
from simp.state.variables import Variable

_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi"
_MATH = (
    dict(zip("αβγδεζηθικλμνξ", (f"\\{name}" for name in _GREEK.split()), strict=True))
    | {character: f"_{digit}" for digit, character in enumerate("₀₁₂₃₄₅₆₇₈₉")}
    | {"π": r"\pi", "ρ": r"\rho", "σ": r"\sigma", "τ": r"\tau", "φ": r"\varphi", "ω": r"\omega"}
    | {"≤": r"\leq", "≥": r"\geq", "≈": r"\approx", "≺": r"\prec", "∈": r"\in", "↦": r"\mapsto"}
    | {"⊤": r"\top", "⊥": r"\bot", "∅": r"\emptyset", "×": r"\times", "·": r"\cdot", "∞": r"\infty"}
    | {
        "⁺": "^+",
        "⁻": "^-",
        "ᵀ": r"^\top",
        "ū": r"\bar{u}",
        "′": "'",
        "…": r"\ldots",
        "−": "-",
        "<": "<",
        ">": ">",
        "|": "|",
    }
)
_INDEXED = re.compile(
    r"(?P<letter>[A-Za-zα-ξ])(?P<index>[0-9]*|[₀-₉]+|_[0-9]+|_\{[0-9a-z]+\})(?P<raised>[⁺⁻]?)"
)
_TEXT = {character: f"\\{character}" for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    '"': r"\texttt{\char34}",
    "`": r"\texttt{\char18}",
    "-": "-{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}


def text(content: object) -> str:
    return "".join(map(_character, str(content)))


def _character(character: str) -> str:
    if character in _MATH:
        return (
            f"\\ensuremath{{{{}}{_MATH[character]}}}"
            if _MATH[character][0] in "_^"
            else f"\\ensuremath{{{_MATH[character]}}}"
        )
    is_accented = (
        character < "Ā"
        and unicodedata.normalize("NFD", character)[0].isascii()
        and character.isalpha()
    )
    if character in _TEXT or " " <= character <= "~" or is_accented or character == "ß":
        return _TEXT.get(character, character)
    return " " if character.isspace() else f"\\simpchar{{{ord(character):04X}}}"


def name(spelling: str) -> str:
    """In mathematics, x1 is x₁."""
    if match := _INDEXED.fullmatch(spelling):
        index = unicodedata.normalize("NFKC", match["index"]).strip("_{}")
        raised = _MATH.get(match["raised"], "")
        return _MATH.get(match["letter"], match["letter"]) + raised + f"_{{{index}}}" * bool(index)
    return spelling if spelling == "1" else f"\\text{{\\textit{{{text(spelling)}}}}}"


def prose(content: str) -> str:
    """Text in which x_1 and x_{1} are names with an index."""
    pieces = re.split(r"(?<![\w])([A-Za-z]_(?:[0-9]+\b|\{[0-9a-z]+\}))", content)
    return "".join(f"${name(p)}$" if n % 2 else text(p) for n, p in enumerate(pieces))


def number(value: mpq) -> str:
    size = (
        str(abs(value))
        if value.denominator == 1
        else f"\\tfrac{{{abs(value).numerator}}}{{{value.denominator}}}"
    )
    return f"-{size}" if value < 0 else size


def linear_sum(terms: Iterable[tuple[str, mpq]], constant: mpq = ZERO) -> str:
    pieces = [(a < 0, x if abs(a) == 1 else f"{number(abs(a))}\\,{x}") for x, a in terms]
    pieces += [(constant < 0, number(abs(constant)))] if constant or not pieces else []
    return " ".join(f"{'-' if minus else '+'} {piece}" for minus, piece in pieces).removeprefix(
        "+ "
    )


def math(thing: object) -> str:
    if isinstance(thing, Variable):
        return name(thing.name)
    if isinstance(thing, Bound):
        return (
            f"{math(thing.variable)} {math(GLYPHS[thing.relation])} {number(parts(thing.limit)[0])}"
        )
    if isinstance(thing, Delta):
        return linear_sum([*([(number(thing.c), mpq(1))] if thing.c else []), (r"\delta", thing.k)])
    if isinstance(thing, mpq):
        return number(thing)
    if isinstance(thing, str) and re.fullmatch("[a-z]", thing):
        return thing
    return _MATH.get(str(thing)) or (f"\\text{{{text(thing)}}}" if str(thing) else "")


def as_set(members: Iterable[object]) -> str:
    listed = r",\allowbreak\; ".join(map(math, members))
    return f"\\{{{listed}\\}}" if listed else r"\emptyset"
