"""The words of the CPLEX LP format."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from simp.errors import InputError
from simp.formats.decoding import UNDECODABLE, UNDECODABLE_CAUSE, place_at


class Token(NamedTuple):
    #: "number", "name", "end", or a symbol.
    kind: str
    text: str
    offset: int
    starts_line: bool


_PUNCTUATION = r"""!"\#$%&(),;?@_`'{}|~"""
_INDEX = rf"\[[^\s\[\]{UNDECODABLE}]*\]"
_NAME = rf"(?:[^\W\d]|[{_PUNCTUATION}])(?:[\w./{_PUNCTUATION}\u0300-\u036f]|{_INDEX})*"
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(
    rf"""
      (?P<skip>[^\S\n]+|\\[^\n]*)
    | (?P<newline>\n)
    | (?P<comma>[0-9]+,[0-9])
    | (?P<number>{_NUMBER})
    | (?P<name>{_NAME})
    | (?P<symbol>->|<=|=<|>=|=>|==|[-+*/:<>=−≤≥])
    | (?P<other>.)
    """,
    re.VERBOSE,
)
_SYMBOLS = {"<": "<=", "=<": "<=", "≤": "<=", ">": ">=", "=>": ">=", "≥": ">=", "==": "=", "−": "-"}


def tokens(text: str, source: str) -> Iterator[Token]:
    starts_line = True
    for match in _TOKEN.finditer(text):
        kind, word = match.lastgroup or "", match[0]
        if kind in ("skip", "newline"):
            starts_line |= kind == "newline"
            continue
        if kind in ("other", "comma") or word == "->":
            raise InputError(_unexpected(word), place_at(text, match.start(), source))
        yield Token(
            _SYMBOLS.get(word, word) if kind == "symbol" else kind, word, match.start(), starts_line
        )
        starts_line = False
    yield Token("end", "", len(text), True)


def _unexpected(word: str) -> str:
    if word == UNDECODABLE:
        return UNDECODABLE_CAUSE
    if word in "[^":
        return "quadratic terms are not supported"
    if word == "->":
        return "indicator constraints are not supported"
    if "," in word:
        return "a decimal comma or a thousands separator: write numbers like 1234.5"
    return f"unexpected character {word!r}"
