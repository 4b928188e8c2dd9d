"""LP as some tools write it: spaces part all words, so a name can be nearly anything.

Read by the format's own rules, their `1st` would be 1·st, and their `a-b` a difference.
"""

import re
from collections.abc import Iterator

from simp.errors import InputError
from simp.formats.decoding import UNDECODABLE, place_at
from simp.formats.lp.tokens import NUMBER, Token

#: With this line, a user says that a file of an unknown writer is to be read by its spaces.
MARK = "\\ names end at spaces"
_SIGNATURES = {
    "HiGHS": r"\A\\ File written by HiGHS",
    "PuLP": r"\A\\\* \S* \*\\\n(?:Minimize|Maximize)\n\S+:\s",
    "Gurobi": r"^\\ LP format - for model browsing",
    "SCIP": r"^\\ SCIP STATISTICS",
    "marked": f"^{re.escape(MARK)}",
}
_HEADINGS = {
    "HiGHS": "min|max|st|bounds|bin|gen|semi|end",
    "PuLP": "Minimize|Maximize|Subject To|Bounds|Generals|Binaries|End",
}
_ANY_HEADING = (
    r"(?i)(?:min|max)(?:imi[sz]e|imum)?|subject to|such that|s\.?t\.?|bounds?|gen(?:erals?)?|end"
    r"|integers?|bin(?:ary|aries)?|lazy constraints(?: [1-3])?|delayed ?rows"
)
_WORD = re.compile(r"\S+")
_SIGNED = re.compile(rf"([-+]?)({NUMBER}|(?i:inf(?:inity)?))")
_RELATIONS = ("<=", ">=", "=")
# Neither HiGHS nor PuLP writes these inside a word, so a person has been at work.
_BY_HAND = re.compile(rf"[-+\[\]\\{UNDECODABLE}]|[<>]=|/\*")
_NO_NAME = re.compile(rf"{UNDECODABLE}|^[-\[\]^*/<>=]+$")
#: A word that starts as a name does, and has an operator inside.
GLUED = re.compile(r"(?<!\S)(?:[^\W\d]|[(#@{])(?:[^\s\[]|\[[^\s\]]*\])*?[-+*^<>=:][^\s:]\S*")


def writer_of(text: str) -> str | None:
    start = text[:2000]
    return next((n for n, own in _SIGNATURES.items() if re.search(own, start, re.MULTILINE)), None)


def spaced_tokens(text: str, source: str, writer: str) -> list[Token] | None:
    """None if the file is not quite as that tool writes it."""
    found: list[Token] = []
    section, numeric_names = "", set[str]()
    is_heading = re.compile(_HEADINGS.get(writer, _ANY_HEADING)).fullmatch
    is_strange = (_BY_HAND if writer in _HEADINGS else _NO_NAME).search
    for line in re.finditer(r"^[^\\\n].*", text, re.MULTILINE):
        words = list(_WORD.finditer(text, line.start(), line.end()))
        if writer not in _HEADINGS:
            words = words[: next((i for i, w in enumerate(words) if w[0][0] == "\\"), len(words))]
        texts = [word[0] for word in words]
        if line[0][0] != " " and is_heading(" ".join(texts)):
            section = texts[0].lower()
            found += [Token("name", w[0], w.start(), w is words[0]) for w in words[:2]]
            continue
        if writer not in _HEADINGS and len(texts) == 1 and line[0][0] != " ":
            return None  # a heading that only the format's own rules can refuse by its name
        names = _places_of_names(texts, section, writer, numeric_names)
        if names is None:
            cause = "either side may be the variable, as both are names; give them a letter"
            raise InputError(cause, place_at(text, words[0].start(), source))
        for index, word in enumerate(words):
            is_label = index == 0 and word[0].endswith(":") and index not in names
            if (is_label or index in names) and is_strange(word[0]):
                return None
            found += _tokens_of(word, index == 0, is_label, index in names)
            if index in names and _SIGNED.fullmatch(word[0]):
                numeric_names.add(word[0])
    if section != "end" and writer in _HEADINGS:
        return None
    return [*found, Token("end", "", len(text), True)]


def _places_of_names(
    words: list[str], section: str, writer: str, numeric_names: set[str]
) -> set[int] | None:
    numbers = {
        i for i, word in enumerate(words) if _SIGNED.fullmatch(word) and not word[0].isalpha()
    }
    operands = [i for i, word in enumerate(words) if word not in ("+", "-", *_RELATIONS)]
    if section.startswith("bound") and len(words) == 3 and numbers == {0, 2}:
        known = {i for i in numbers if words[i] in numeric_names}
        return {0} if words[1] != "<=" else known if len(known) == 1 else None
    if section.startswith("bound"):
        return (
            {2}
            if len(words) == 5
            else {next((i for i in operands if i not in numbers), 0) * (len(words) == 3)}
        )
    if section.startswith(("bin", "gen", "semi", "int")):
        return set(operands)
    end = next((i for i, word in enumerate(words) if word in _RELATIONS), len(words))
    terms = [i for i in operands if i < end and not (i == 0 and words[0].endswith(":"))]
    # HiGHS and SCIP give each coefficient a sign. PuLP and Gurobi write no constant on the left.
    if writer in ("HiGHS", "SCIP"):
        return {i for i in terms if i not in numbers or words[i][0] not in "+-"}
    if writer != "PuLP" and section.startswith("m") and terms[-1:] == [len(words) - 1]:
        is_constant = terms[-1] in numbers and terms[-1] - 1 not in terms
        terms = terms[:-1] if is_constant else terms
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
        yield Token("name" if size.isalpha() else "number", size, offset, first and not sign)
    else:
        yield Token(text if text in ("+", "-", *_RELATIONS) else "name", text, offset, first)
