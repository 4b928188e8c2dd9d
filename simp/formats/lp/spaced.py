"""LP as HiGHS and PuLP write it: spaces part all words, so a name can be nearly anything.

Read by the format's own rules, their `1st` would be 1·st, and their `end` the end.
"""

import re
from collections.abc import Iterator

from simp.errors import InputError
from simp.formats.decoding import UNDECODABLE, place_at
from simp.formats.lp.tokens import NUMBER, Token

_HIGHS = re.compile(r"\\ File written by HiGHS")
_PULP = re.compile(r"\\\* \S* \*\\\n(?:Minimize|Maximize)\n\S+:\s")
_HEADINGS = {
    "HiGHS": ("min", "max", "st", "bounds", "bin", "gen", "semi", "end"),
    "PuLP": ("Minimize", "Maximize", "Subject To", "Bounds", "Generals", "Binaries", "End"),
}
_WORD = re.compile(r"\S+")
_SIGNED = re.compile(rf"([-+]?)({NUMBER}|inf)")
_RELATIONS = ("<=", ">=", "=")
# Neither tool writes these inside a word, so a person has been at work.
_BY_HAND = re.compile(rf"[-+\[\]\\{UNDECODABLE}]|[<>]=|/\*")


def writer_of(text: str) -> str | None:
    return "HiGHS" if _HIGHS.match(text) else "PuLP" if _PULP.match(text) else None


def spaced_tokens(text: str, source: str, writer: str) -> list[Token] | None:
    """None if the file is not quite as that tool writes it."""
    found: list[Token] = []
    section, numeric_names = "", set[str]()
    for line in re.finditer(r"^[^\\\n].*", text, re.MULTILINE):
        words = list(_WORD.finditer(text, line.start(), line.end()))
        if line[0].rstrip() in _HEADINGS[writer]:
            section = line[0].rstrip().lower()
            found += [Token("name", w[0], w.start(), w is words[0]) for w in words]
            continue
        texts = [word[0] for word in words]
        names = _places_of_names(texts, section, writer, numeric_names)
        if names is None:
            cause = "either side may be the variable, as both are names; give them a letter"
            raise InputError(cause, place_at(text, words[0].start(), source))
        for index, word in enumerate(words):
            is_label = index == 0 and word[0].endswith(":") and index not in names
            if (is_label or index in names) and _BY_HAND.search(word[0]):
                return None
            found += _tokens_of(word, index == 0, is_label, index in names)
            if index in names and _SIGNED.fullmatch(word[0]):
                numeric_names.add(word[0])
    if section != "end":
        return None
    return [*found, Token("end", "", len(text), True)]


def _places_of_names(
    words: list[str], section: str, writer: str, numeric_names: set[str]
) -> set[int] | None:
    numbers = {i for i, word in enumerate(words) if _SIGNED.fullmatch(word) and word != "inf"}
    operands = [i for i, word in enumerate(words) if word not in ("+", "-", *_RELATIONS)]
    if section == "bounds" and len(words) == 3 and numbers == {0, 2}:
        known = {i for i in numbers if words[i] in numeric_names}
        return {0} if words[1] != "<=" else known if len(known) == 1 else None
    if section == "bounds":
        return (
            {2}
            if len(words) == 5
            else {next((i for i in operands if i not in numbers), 0) * (len(words) == 3)}
        )
    if section in ("bin", "gen", "semi", "generals", "binaries"):
        return set(operands)
    end = next((i for i, word in enumerate(words) if word in _RELATIONS), len(words))
    terms = [i for i in operands if i < end and not (i == 0 and words[0].endswith(":"))]
    # HiGHS gives each coefficient a sign. PuLP writes no constant on the left.
    if writer == "HiGHS":
        return {i for i in terms if i not in numbers or words[i][0] not in "+-"}
    return {i for i in terms if i not in numbers or (i + 1 not in terms and words[i][0] != "-")}


def _tokens_of(word: re.Match[str], first: bool, is_label: bool, is_name: bool) -> Iterator[Token]:
    text, offset = word[0], word.start()
    if is_label:
        yield from (Token("name", text[:-1], offset, first, True), Token(":", ":", offset, False))
    elif is_name:
        yield Token("name", text, offset, first, True)
    elif signed := _SIGNED.fullmatch(text):
        sign, size = signed.groups()
        yield from [Token(sign, sign, offset, first)] * bool(sign)
        yield Token("name" if size == "inf" else "number", size, offset, first and not sign)
    else:
        yield Token(text if text in ("+", "-", *_RELATIONS) else "name", text, offset, first)
