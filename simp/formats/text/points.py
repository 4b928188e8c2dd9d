"""A point in plain text: `x = -2, y = 1/3, p = true`."""

from gmpy2 import mpq

from simp.formats.text.formulas import FormulaParser
from simp.formats.text.terms import name_of
from simp.formats.text.tokens import NAMES


def parse_point(text: str) -> dict[str, mpq | bool]:
    parser, point = FormulaParser(text, "<point>"), dict[str, mpq | bool]()
    while parser.token.kind != "end":
        name = parser.accept(*NAMES) or parser.expected("a variable, as in `x = -2, y = 1`")
        if name_of(name) in point:
            parser.fail(f"{name.text} has a value already", name)
        _ = parser.accept("=") or parser.expected("'='")
        if (start := parser.token).text in ("true", "false"):
            point[name_of(name)] = parser.take().text == "true"
        elif (value := parser.sum()).terms:
            parser.fail("expected a number", start)
        else:
            point[name_of(name)] = value.constant
        if not parser.accept(",", ";", "and", "newline") and parser.token.kind != "end":
            parser.expected("',' between the values")
    return point
