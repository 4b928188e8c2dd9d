"""What a textbook puts on a line beside the mathematics: numbers, remarks, `→ max` and `free`."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple, NoReturn

from simp.errors import InputError
from simp.formats.decoding import place_at, warn
from simp.formats.text.indices import Indices, has_indices
from simp.formats.text.tokens import KEYWORDS, NAMES, RELATIONS, SENSES, Token

_OPERANDS = (*NAMES, "number", ")", "]")
_FREE = re.compile(
    r"(?:is |are )?(?:free|urs|unrestricted|unconstrained|unbounded|real)(?: in sign)?"
    r"|(?:∈|in) [rℝ]"
)
_SIGNED = re.compile(r"(?:is |are |be )?non(?: - | )?(negative|positive)(?: reals?)?(?: numbers?)?")
_ALL_SIGNED = re.compile(
    r"(?:and |with |where )?all (?:the |decision )?variables (?:are )?"
    r"(?:non(?: - | )?negative|(?:>=|≥|\\geq?) 0)"
)
#: It stands for x >= 0 on each variable.
ALL_NONNEGATIVE = "all nonnegative"
_RESTRICTIONS = r"(?:constraints?|conditions?|restrictions?)"
_HEADING = re.compile(
    rf"(?:(?:under|with|and) )?(?:the )?(?:following |linear |sign |non(?: - )?negativ\w+ )*"
    rf"{_RESTRICTIONS}(?: are)?|non(?: - )?negativity|(?:the )?objective(?: function)?(?: is)?"
    r"|where|with"
)
INTEGRALITY = ("int", "integer", "integers", "integral", "binary", "bin", "gin", "general")
#: Any longer word may be a unit too.
_SHORT_UNITS = ("g", "h", "l", "m", "t")


class _Label(NamedTuple):
    """Where a line's label starts and ends."""

    start: int
    end: int
    #: It has no other reading, or stands apart.
    is_sure: bool


def no_integers(word: str) -> str:
    return f"{word!r} asks for integers, and all variables here are real"


def without_remarks(found: list[Token], text: str, source: str) -> list[Token]:
    page, lines, depth = _Page(found, text, source), [list[Token]()], 0
    for token in found:
        depth += (token.kind == "(") - (token.kind == ")" and depth > 0)
        if token.kind == "end" or (token.kind in ("newline", ";", "subject") and not depth):
            lines += [[token], []]
        else:
            lines[-1].append(token)
    if has_indices(found):
        lines = Indices(found, page.fail).spelled_out(lines)
    lines = list(map(page.without_heading, lines))
    page.drop_labels([line for line in lines if len(line) > 1])
    return [token for line in lines for token in (page.settled(line) if line[1:] else line)]


def _joined(words: list[Token]) -> str:
    return " ".join([token.text.lower() for token in words])


def _declared(words: list[Token]) -> list[Token]:
    if _FREE.fullmatch(text := _joined(words)):
        return [words[0]._replace(kind=kind) for kind in ("in", "[", "-", "∞", "to", "∞", "]")]
    if sign := _SIGNED.fullmatch(text):
        relation = words[0]._replace(kind=">=" if sign[1] == "negative" else "<=")
        return [relation, words[0]._replace(kind="number", text="0")]
    return []


class _Page:
    def __init__(self, found: list[Token], text: str, source: str) -> None:
        self._text, self._source = text, source
        self._uses = Counter(token.text for token in found if token.kind in NAMES)
        self._last_words = Counter[str]()

    def fail(self, cause: str, token: Token) -> NoReturn:
        raise InputError(cause, place_at(self._text, token.offset, self._source))

    def _warn(self, cause: str, token: Token) -> None:
        warn(cause, place_at(self._text, token.offset, self._source))

    def _gap(self, left: Token, right: Token) -> str:
        return self._text[left.offset + len(left.text) : right.offset]

    def _spelled(self, own: list[Token]) -> str:
        return self._text[own[0].offset : own[-1].offset + len(own[-1].text)]

    def drop_labels(self, lines: list[list[Token]]) -> None:
        """Labels in the same place on several lines vouch for each other."""
        for find in (self._trailing, self._leading):
            labelled = [(line, own) for line in lines if (own := find(line)) is not None]
            inside = Counter(t.text for line, own in labelled for t in line[own.start : own.end])
            # A name that is used elsewhere is a variable, so its parentheses hold a factor.
            labelled = [
                (line, own)
                for line, own in labelled
                if all(self._uses[t.text] <= inside[t.text] for t in line[own.start : own.end])
                or (own.is_sure and own.end - own.start <= 3)
            ]
            if labelled and not any(own.is_sure for _, own in labelled):
                self._doubt(labelled, is_leading=find == self._leading)
            for line, own in labelled:
                del line[own.start : own.end]

    def _doubt(self, labelled: list[tuple[list[Token], _Label]], is_leading: bool) -> None:
        line, own = labelled[0]
        label, advice = self._spelled(line[own.start : own.end]), "write * if it is a factor"
        if is_leading and not labelled[1:]:
            self.fail(f"{label} may be the line's number: leave that out, or {advice}", line[0])
        if is_leading or not labelled[1:]:
            self._warn(f"{label} is taken for the line's label; {advice}", line[own.start])

    def _is_label(self, inside: list[Token]) -> bool:
        """Words and numbers, and dashes only within them."""
        kinds = ("name", "number", "-", ",", *KEYWORDS)
        is_plain = bool(inside) and all(token.kind in kinds for token in inside)
        return is_plain and not re.search(r"^[-−–]|\s[-−–]|[-−–]\s", self._spelled(inside))

    def _trailing(self, line: list[Token]) -> _Label | None:
        if line[-1].kind != ")":
            return None
        opening = max((i for i, token in enumerate(line) if token.kind == "("), default=0)
        if not opening or not self._is_label(line[opening + 1 : -1]):
            return None
        leader = list(takewhile(lambda token: token.kind in ("-", "=>"), line[opening - 1 :: -1]))
        start = opening - len(leader)
        if not start or line[start - 1].kind not in (*_OPERANDS, ","):
            return None
        if leader:  # One minus subtracts, and an arrow may lead to a Boolean variable.
            is_dashes = len(leader) > 1 or leader[0].text == "—"
            is_rule = line[opening + 1].kind == "number" and (is_dashes or leader[0].kind == "=>")
            return _Label(start, len(line), True) if is_rule else None
        gap = self._gap(line[start - 1], line[start])
        is_label = bool(gap) and line[start - 1].text != "ite" and line[start].text == "("
        return _Label(start, len(line), gap != " ") if is_label else None

    def _leading(self, line: list[Token]) -> _Label | None:
        if line[0].kind == "(":
            end = next((i + 1 for i, token in enumerate(line) if token.kind == ")"), 0)
            if not self._is_label(line[1 : max(end - 1, 0)]):
                return None
        elif line[0].kind in ("name", "number") and line[1:] and line[1].kind == ")":
            return _Label(0, 2, True)
        elif re.fullmatch(r"[0-9]+\.", line[0].text):
            end = 1
        else:
            return None
        if end >= len(line) - 1:
            return None
        if (following := line[end]).kind == ":":
            return _Label(0, end + 1, True)
        gap, rest = self._gap(line[end - 1], following), self._spelled(line[end:])
        has_more = re.search(r"\(-?[0-9.]+\)|[0-9]\.\s", rest)
        if not gap or has_more or following.kind not in (*NAMES, "number", "(", "-"):
            return None
        is_sure = gap != " " or following.kind == "number" or following.text.lower() in SENSES
        is_sure |= line[1].kind == "name" and end > 1 and following.kind in NAMES
        return _Label(0, end, is_sure) if is_sure or following.kind != "-" else None

    def without_heading(self, line: list[Token]) -> list[Token]:
        """One word with a colon is a label, and one that stands elsewhere too is a variable."""
        words = list(takewhile(lambda token: token.kind in ("name", "-", "and"), line[:9]))
        rest = line[len(words) :]
        if not words or (rest and rest[0].kind != ":") or not _HEADING.fullmatch(_joined(words)):
            return line
        is_name = bool(rest) or self._uses[words[0].text] > 1
        return line if is_name and not words[1:] else rest[1:]

    def settled(self, line: list[Token]) -> list[Token]:
        if line[0].kind in ("name", "and") and _ALL_SIGNED.fullmatch(_joined(line[:10])):
            return [line[0]._replace(kind=ALL_NONNEGATIVE)]
        self._vet_last_word(line)
        line = self._without_words_after_the_sense(line)
        return list(self._with_free_variables(self._with_sense_first(line)))

    def _without_words_after_the_sense(self, line: list[Token]) -> list[Token]:
        """`Maximize, z = …`, and `Maximize the total profit P = …`."""
        relations = [n for n, token in enumerate(line) if token.kind in RELATIONS]
        if line[0].text.lower() not in SENSES or self._uses[line[0].text] > 1 or relations[1:]:
            return line
        if not relations:
            return [line[0], *line[2:]] if line[1].kind == "," else line
        end = relations[0]
        are_words = all(token.kind in ("name", ",", ":") for token in line[1:end])
        is_named = end > 2 and line[end].kind == "=" and line[end - 1].kind == "name" and are_words
        words = [token.text for token in line[1 : end - 1] if token.text != "the"]
        if is_named and all(self._uses[word] <= 1 for word in words):
            return [line[0], *line[end - 1 :]]
        is_call = line[1].kind == "," and line[end - 1].kind == ")" and line[end].kind == "="
        return [line[0], *line[2:]] if is_call else line

    def _with_sense_first(self, line: list[Token]) -> list[Token]:
        """`z = 3x + 5y → max` is `max z = 3x + 5y`."""
        *body, sense = line[:-1] if line[-1].text in ("!", ",") else line
        if sense.text.lower() not in SENSES or not body or body[-1].kind not in ("=>", "="):
            return line
        relations = [i for i, token in enumerate(body[:-1]) if token.kind in RELATIONS]
        is_named = [body[i].kind for i in relations] == ["="] and body[0].kind in NAMES
        if self._uses[sense.text] > 1 and not (relations and line[-1] is not sense):
            return line  # It is a variable, or there are two objectives, which is an error.
        if relations and not is_named:
            self.fail(
                f"an objective has no relation before {self._spelled([body[-1], sense])}", sense
            )
        return [sense, *body[:-1]]

    def _with_free_variables(self, line: list[Token]) -> Iterator[Token]:
        """`x free` is `x ∈ (−∞, ∞)`, and `x nonnegative` is `x >= 0`."""
        if line[0].text.lower() in ("free", "nonnegative") and line[1].kind in NAMES:
            line = [*line[1:], line[0]]
        done = int(line[0].text.lower() in (*SENSES, "bool"))
        yield from line[:done]
        for end in [*(i for i, token in enumerate(line) if token.kind in (",", "and")), len(line)]:
            for start in range(max(done + 1, end - 6), end):
                if line[start - 1].kind in NAMES and (meaning := _declared(line[start:end])):
                    yield from (*line[done:start], *meaning)
                    done = end
                    break
        yield from line[done:]

    def _vet_last_word(self, line: list[Token]) -> None:
        """One that occurs nowhere else, after the limit, is more likely a unit than a variable."""
        *body, word = line
        if word.kind != "name" or not any(token.kind in RELATIONS for token in body):
            return
        if word.text.lower() in INTEGRALITY[:5] and body[-1].kind in ("number", "and", ","):
            self.fail(no_integers(word.text), word)
        before = next((token for token in reversed(body) if token.kind != "-"), word)
        is_word = word.text.isalpha() and (word.text[1:] or word.text in _SHORT_UNITS)
        is_limit = before.kind == "number" and line[line.index(before) - 1].kind in RELATIONS
        if is_word and is_limit and self._gap(body[-1], word):
            self._last_words[word.text] += 1
            if self._last_words[word.text] == self._uses[word.text]:
                cause = f"{word.text} is read as a variable; put # before a unit or a remark"
                self._warn(cause, word)
