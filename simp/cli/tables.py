"""The summary of an experiment, as text."""

import textwrap

import click

from simp.lab.comparing.summary import Standing, headings, legend


def print_standings(ranking: list[Standing]) -> None:
    rows = [headings(ranking[0].metric), *(standing.cells() for standing in ranking)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for name, *cells in rows:
        numbers = (cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True))
        click.echo("  ".join([name.ljust(widths[0]), *numbers]))
    click.echo(textwrap.fill(legend(ranking), 100))
