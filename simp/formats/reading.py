"""Choosing the reader for a file or a string."""

import io
import re
from pathlib import PurePath

from simp.errors import InputError, Place
from simp.files import FilePath, decompressed, open_input, source_name
from simp.formats.decoding import read_text, tidy
from simp.problems.constraints import Objective
from simp.problems.formula import Logical
from simp.problems.problem import Problem

FORMATS = ("text", "mps", "lp", "smtlib")
_SUFFIXES = {".simp": "text", ".txt": "text", ".mps": "mps", ".lp": "lp", ".smt2": "smtlib"}
# LP and plain text look alike but differ in their default bounds, so only these marks make it LP.
_LP_MARKS = re.compile(r"^[ \t]*(?:\\|(?:end|bounds)[ \t]*$)", re.MULTILINE | re.IGNORECASE)
_SMTLIB_COMMAND = re.compile(
    r"^\s*\(\s*(?:set-logic|set-info|declare-fun|declare-const|assert)\s", re.MULTILINE
)
_MPS_ROWS = re.compile(r"^[ \t]*ROWS[ \t]*$", re.MULTILINE | re.IGNORECASE)


def read(path: FilePath, *, format: str | None = None, relax: bool = False) -> Problem:
    """Read a problem from a file, or from standard input for `-`.

    The format comes from the file's suffix, or else from its content. `relax` drops integrality.
    """
    source = source_name(path)
    with open_input(path) as stream:
        text = read_text(stream, source)
    return parse(text, format=format or format_of(source), relax=relax, source=source)


def read_bytes(content: bytes, name: str, *, relax: bool = False) -> Problem:
    """As `read`, for a file whose content has come from elsewhere."""
    text = read_text(decompressed(io.BytesIO(content)), name)
    return parse(text, format=format_of(name), relax=relax, source=name)


def parse(
    text: str, *, format: str | None = None, relax: bool = False, source: str = "<string>"
) -> Problem:
    """Read a problem from a string.

    >>> print(parse("x + y >= 2; 0 <= x < 1"))
    c1: x + y >= 2
    c2: 0 <= x < 1
    """
    text = tidy(text, source)
    if not text.strip():
        raise InputError("the input is empty", Place(source, 1, 1))
    format = format or _sniff(text)
    # Each reader is imported when needed, to keep start-up short.
    if format == "text":
        from simp.formats.text.reader import parse_text

        return parse_text(text, source)
    if format == "mps":
        from simp.formats.mps.reader import parse_mps

        return parse_mps(text, source, relax)
    if format == "lp":
        from simp.formats.lp.reader import parse_lp

        return parse_lp(text, source, relax)
    if format == "smtlib":
        from simp.formats.smtlib.reader import parse_smtlib

        return parse_smtlib(text, source)
    raise InputError(f"there is no format {format!r}; use {', '.join(FORMATS)}", Place(source))


def parse_parts(text: str) -> list[Logical | Objective]:
    """The statements of a plain text, before the unnamed ones get their names."""
    from simp.formats.text.reader import TextParser

    return TextParser(tidy(text, "<string>"), "<string>").parts()


def format_of(name: str) -> str | None:
    return _SUFFIXES.get(PurePath(name.lower().removesuffix(".gz")).suffix)


def _sniff(text: str) -> str:
    if _SMTLIB_COMMAND.search(text):
        return "smtlib"
    return "mps" if _MPS_ROWS.search(text) else "lp" if _LP_MARKS.search(text) else "text"
