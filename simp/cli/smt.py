"""simp smt"""

import codecs
import io
import sys
from collections.abc import Iterator
from typing import Any

import click

from simp.cli import options
from simp.cli.exits import BAD_INPUT, NO_ANSWER
from simp.files import open_input, require_distinct, source_name
from simp.formats.decoding import read_text, tidy
from simp.smtlib import Session


@click.command()
@click.argument("file", default="-")
@options.strategy_with(default="opensmt")
@options.rules
@options.invariants
@options.search
@options.seed
@options.max_steps
@options.timeout
@click.option("--trace", type=options.output_file, help="Write all checks as one trace.")
def smt(file: str, **settings: Any) -> None:
    """Speak SMT-LIB 2.6, from FILE or on standard input. The limits apply to each check.

    \b
    Example:
      echo "(declare-const x Real) (assert (> x 1)) (check-sat) (get-model)" | simp smt
    """
    require_distinct(file, settings["trace"])
    pieces = _as_they_arrive() if file == "-" else [(_whole_file(file), True)]
    with Session(source=source_name(file), **settings) as session:
        for text, final in pieces:
            for response in session.feed(text, final=final):
                click.echo(response)
            if session.finished:
                break
    if session.errors or session.unknowns:
        raise SystemExit(BAD_INPUT if session.errors else NO_ANSWER)


def _whole_file(file: str) -> str:
    with open_input(file) as stream:
        return tidy(read_text(stream, file), file)


def _as_they_arrive() -> Iterator[tuple[str, bool]]:
    stream: Any = sys.stdin.buffer
    block = stream.read1(2**16)
    is_utf16 = block.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    decoder = codecs.getincrementaldecoder("utf-16" if is_utf16 else "utf-8-sig")("replace")
    lines = io.IncrementalNewlineDecoder(decoder, translate=True)
    while block:
        yield lines.decode(block).replace("\0", "\ufffd"), False
        block = stream.read1(2**16)
    yield lines.decode(b"", final=True), True
