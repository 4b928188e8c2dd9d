"""simp step"""

import sys
from functools import reduce
from typing import Any

import click

from simp.certificates.describe import describe_answer
from simp.cli import options
from simp.errors import InputError, SimpError
from simp.files import require_distinct, require_writable
from simp.formats.reading import read
from simp.lab.stepping import Stepper
from simp.traces.render.tables import Frame, Style
from simp.traces.render.text import state_lines

_LISTED_MOVES = 30
_HELP = """\
  NUMBER       fire that move            u, undo [N]     take steps back
  n, next [N]  let the strategy step     g, go [NAME]    let it, or another, finish
  m, moves     list all moves            s, save FILE    write the trace so far
  q, quit"""


@click.command()
@click.argument("file")
@options.strategy
@options.method
@options.rules
@options.invariants
@options.feasibility
@options.start
@options.seed
@click.option("--trace", type=options.output_file, help="Write the trace on leaving.")
@options.relax
@options.sense
@options.input_format
def step(
    file: str,
    trace: str | None,
    relax: bool,
    sense: str | None,
    input_format: str | None,
    **settings: Any,
) -> None:
    """Choose each move by hand, with undo.

    \b
    Example:
      simp step examples/three_halfplanes.simp
    """
    if file == "-":
        raise InputError("step reads its commands from standard input, so it needs a file")
    require_distinct(file, trace)
    require_writable(trace)
    stepper = Stepper(read(file, format=input_format, relax=relax, sense=sense), **settings)
    click.echo(_HELP)
    _show(stepper)
    while (line := _next_command()) not in ("q", "quit", "exit"):
        try:
            _obey(stepper, line, file)
        except SimpError as error:
            click.echo(f"error: {error}", err=True)
    if trace is not None:
        stepper.save_trace(trace)


def _next_command() -> str:
    try:
        line = input("> ").strip()
    except (EOFError, KeyboardInterrupt):
        line = "quit"
    if not sys.stdin.isatty():
        click.echo(line)
    return line


def _obey(stepper: Stepper, line: str, problem_file: str) -> None:
    word, _, argument = (part.strip() for part in line.partition(" "))
    taken = len(stepper.steps)
    if word.isdecimal():
        moves = stepper.moves()
        if not 1 <= _count(word) <= len(moves):
            raise InputError(f"there is no move {word}")
        stepper.fire(moves[int(word) - 1])
    elif word in ("n", "next"):
        stepper.go_on(steps=_count(argument))
    elif word in ("g", "go"):
        stepper.go_on(argument or None)
    elif word in ("u", "undo"):
        stepper.undo(_count(argument))
    elif word in ("m", "moves"):
        _list_moves(stepper, None)
        return
    elif word in ("s", "save") and argument:
        require_distinct(problem_file, argument)
        stepper.save_trace(argument)
        click.echo(f"saved {taken} steps to {argument}")
        return
    else:
        click.echo(_HELP)
        return
    for new in stepper.steps[taken:][-_LISTED_MOVES:]:
        click.echo(f"{new.number}. {new.move}")
    _show(stepper)


def _count(argument: str) -> int:
    if argument and not (argument.isdecimal() and len(argument) < 10):
        raise InputError(f"expected a count, not {argument!r}")
    return int(argument or 1)


def _show(stepper: Stepper) -> None:
    frame = reduce(Frame.then, stepper.steps, Frame(0, None, None, stepper.instance.start))
    click.echo(f"\nAfter {len(stepper.steps)} steps:")
    for line in state_lines(stepper.instance.view, frame, Style()):
        click.echo(f"  {line}")
    if (certificate := stepper.answer()) is not None:
        click.echo("\n".join(describe_answer(certificate)))
        return
    outcome = stepper.outcome()
    if outcome["reason"] == "stuck":
        click.echo("stuck: no rule applies")
    if outcome["reason"] == "cycle":
        click.echo(f"this is the state after step {outcome['cycle_start']} again")
    _list_moves(stepper, _LISTED_MOVES)


def _list_moves(stepper: Stepper, most: int | None) -> None:
    moves = stepper.moves()
    for number, move in enumerate(moves[:most], 1):
        click.echo(f"  [{number}] {move}")
    if most is not None and len(moves) > most:
        click.echo(f"  … and {len(moves) - most} more; `moves` lists them")
