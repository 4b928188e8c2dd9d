"""The envelope that traces and certificates share: JSON Lines, a format name and a version."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from simp.certificates.certificate import CERTIFICATE_FORMAT, CERTIFICATE_VERSION
from simp.errors import CheckFailed, InputError, Place
from simp.files import MAX_INPUT_BYTES, FilePath, open_input, source_name
from simp.formats.json.values import Document, loads

TRACE_FORMAT = "simp-trace"
#: A trace has the lowest version that can hold it. Version 2 adds own rules and calculi.
TRACE_VERSION = 2
_NEWEST = {TRACE_FORMAT: TRACE_VERSION, CERTIFICATE_FORMAT: CERTIFICATE_VERSION}


class CutShort(CheckFailed):
    """The file ends in the middle of a line or of its compressed data."""


@contextmanager
def open_records(path: FilePath) -> Iterator[tuple[Document, Iterator[Document]]]:
    """The first object of a trace or certificate, and a stream of the others."""
    with open_input(path) as stream:
        lines = _lines(stream)
        yield _first_record(lines, source_name(path)), map(_record, lines)


def _lines(stream: BinaryIO) -> Iterator[bytes]:
    try:
        while line := stream.readline(MAX_INPUT_BYTES):
            if len(line) == MAX_INPUT_BYTES:
                raise CheckFailed(f"a line is longer than the limit of {MAX_INPUT_BYTES >> 20} MiB")
            if not line.isspace():
                yield line
    except EOFError:
        raise CutShort("the compressed data ends early") from None
    except (OSError, zlib.error) as error:
        raise CheckFailed(f"the file is damaged: {error}") from None


def _record(line: bytes) -> Document:
    try:
        return loads(line)
    except CheckFailed:
        if line.endswith(b"\n"):
            raise
        raise CutShort("the last line is cut off") from None


def _first_record(lines: Iterator[bytes], source: str) -> Document:
    first = next(lines, b"").removeprefix(b"\xef\xbb\xbf")
    if first.strip() == b"{":  # a certificate that someone has indented
        first += b"".join(lines)
    ours = b'{"format": "simp-'
    try:
        header = _record(first)
    except CheckFailed:
        if first.startswith(ours) or ours.startswith(first):
            raise
        header = {}
    kind, version = header.get("format"), header.get("version")
    if not isinstance(kind, str) or kind not in _NEWEST:
        raise InputError("this is neither a trace nor a certificate", Place(source, 1, 1))
    if type(version) is not int or not 1 <= version <= _NEWEST[kind]:
        cause = f"this release reads {kind} up to version {_NEWEST[kind]}, not version {version}"
        raise InputError(cause, Place(source, 1, 1))
    return header
