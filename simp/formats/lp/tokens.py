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
    #: It is known to be a name, whatever it spells.
    is_name: bool = False

    @property
    def keyword(self) -> str:
        return "" if self.is_name else self.text.lower()


_PUNCTUATION = r"""!"\#$%&(),;?@_`'{}|~"""
# Such as € and °, but no operator and no space.
_SYMBOL = rf"[^\x00-\x7f\s\u2000-\u209f\u2190-\u22ff×÷·²³{UNDECODABLE}]"
_INDEX = rf"\[[^\s\[\]{UNDECODABLE}]*\]"
_NAME = (
    rf"(?:[^\W\d]|[{_PUNCTUATION}]|{_SYMBOL})(?:[\w.{_PUNCTUATION}]|/(?!\*)|{_SYMBOL}|{_INDEX})*"
)
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(
    rf"""
      (?P<skip>[^\S\n]+|\\[^\n]*|/\*(?s:.*?)\*/)
    | (?P<newline>\n)
    | (?P<comma>[0-9]+,[0-9])
    | (?P<number>{NUMBER})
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
            starts_line |= "\n" in word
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
