"""The S-expressions of SMT-LIB, read as they arrive and without recursion."""

import re
from collections.abc import Iterator
from typing import TypeAlias

from simp.errors import InputError, Place
from simp.formats.decoding import UNDECODABLE, UNDECODABLE_CAUSE, place_at


class Group(list["Expression"]):
    """A parenthesised expression, and where it starts."""

    __slots__ = ("offset",)
    offset: int


#: An atom is its own spelling, so a quoted symbol still has its bars.
Expression: TypeAlias = str | Group

_TOKEN = re.compile(r'[()]|[^\s()|";]+|;[^\n]*|\|[^|]*\|?|"(?:[^"]|"")*"?')


class Reader:
    def __init__(self, source: str) -> None:
        self.source = source
        #: What has been read, its length, and the start of a token that may go on.
        self._read: list[str] = []
        self.length, self._tail = 0, ""
        self._open: list[Group] = []

    def place(self, group: Group | int, atom: str | None = None) -> Place:
        """The place of a group, or of the first such atom in it."""
        offset, text = group if isinstance(group, int) else group.offset, "".join(self._read)
        if atom is not None:
            offset = next(
                (m.start() for m in _TOKEN.finditer(text, offset) if m[0] == atom), offset
            )
        return place_at(text, offset, self.source)

    def feed(self, arrived: str, *, final: bool) -> Iterator[Group | InputError]:
        """The commands that are complete now, and the errors between them."""
        text, base, self._tail = self._tail + arrived, self.length - len(self._tail), ""
        self._read.append(arrived)
        self.length += len(arrived)
        stack, end = self._open, len(text)
        for match in _TOKEN.finditer(text):
            token = match[0]
            if token == "(":
                group = Group()
                group.offset = base + match.start()
                stack.append(group)
            elif token == ")" and stack:
                group = stack.pop()
                if stack:
                    stack[-1].append(group)
                else:
                    yield group
            elif match.end() == end and not final and token != ")":
                self._tail = token
                return
            elif token[0] == ";":
                continue
            elif stack:
                stack[-1].append(token)
            else:
                cause = (
                    UNDECODABLE_CAUSE
                    if UNDECODABLE in token
                    else f"expected a command, found {token[:40]!r}"
                )
                yield InputError(cause, self.place(base + match.start()))
        if final and stack:
            yield InputError("this parenthesis is never closed", self.place(stack[0]))
            stack.clear()


def symbol_name(atom: str) -> str:
    return atom[1:-1] if atom[0] == "|" else atom


def spell(expression: Expression) -> str:
    """An expression as text again."""
    pieces, todo = list[str](), [expression]
    while todo:
        item = todo.pop()
        if isinstance(item, str):
            pieces.append(
                item if item == ")" or not pieces or pieces[-1][-1] == "(" else f" {item}"
            )
        else:
            todo += [")", *reversed(item), "("]
    return "".join(pieces)
