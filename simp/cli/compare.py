"""simp compare, simp generate"""

from pathlib import Path
from typing import Any

import click
from attrs import asdict

from simp import lab
from simp.cli import options
from simp.cli.exits import CHECK_FAILED
from simp.files import write_text
from simp.formats.writing import unparse
from simp.lab.summary import HEADINGS, LEGEND


@click.command()
@click.argument("problems", nargs=-1, required=True, metavar="FILE_OR_DIR...")
@click.option(
    "--strategy",
    "strategies",
    multiple=True,
    required=True,
    metavar="NAME",
    help="A name or file.py:object; once for each.",
)
@click.option(
    "--out",
    required=True,
    type=click.Path(file_okay=False),
    help="The folder for the results. Runs that it has are skipped.",
)
@click.option(
    "--seed", "listed_seeds", type=int, multiple=True, help="A seed; once for each.  [default: 0]"
)
@click.option(
    "--seeds", "seed_count", type=click.IntRange(min=1), metavar="N", help="The seeds 0 to N-1."
)
@click.option(
    "--timeout", type=float, default=10, show_default=True, metavar="SECONDS", help="For each run."
)
@options.max_steps
@options.method
@options.rules
@options.invariants
@options.feasibility
@options.relax
@options.sense
@click.option(
    "--jobs",
    "-j",
    type=click.IntRange(min=1),
    metavar="N",
    help="Runs at a time.  [default: all cores]",
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@options.as_json
def compare(
    listed_seeds: tuple[int, ...], seed_count: int | None, as_json: bool, **settings: Any
) -> None:
    """Race strategies on problems. Writes results.csv and report.html.

    \b
    Example:
      simp compare examples --strategy reasonable --strategy z3 --out race
    """
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console = Console(stderr=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("runs")
        comparison = lab.compare(
            seeds=[*range(seed_count or 0), *listed_seeds] or [0],
            on_progress=lambda done, total: bar.update(task, completed=done, total=total),
            **settings,
        )
    conflicts = comparison.disagreements
    if as_json:
        options.print_json(
            {"standings": list(map(asdict, comparison.standings)), "disagreements": conflicts}
        )
    else:
        _print_table([list(HEADINGS), *(standing.cells() for standing in comparison.standings)])
        click.echo(f"{LEGEND}\nReport: {Path(settings['out'], 'report.html')}")
    if failed := [row for row in comparison.rows if row.status == "error"]:
        first = f"{failed[0].strategy} on {failed[0].problem}: {failed[0].detail}"
        click.echo(f"warning: {len(failed)} of the runs failed; the first is {first}", err=True)
    for conflict in conflicts:
        click.secho(f"ANSWERS DISAGREE on {conflict}", err=True, fg="red", bold=True)
    if conflicts:
        raise SystemExit(CHECK_FAILED)


def _print_table(rows: list[list[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for name, *cells in rows:
        numbers = (cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True))
        click.echo("  ".join([name.ljust(widths[0]), *numbers]))


@click.command()
@click.argument("family", type=click.Choice(list(lab.FAMILIES)))
@click.argument("size", type=click.IntRange(min=1))
@click.option("--seed", default=0, show_default=True, help="Which member of the family.")
@click.option("--unsat", is_flag=True, help="Plant a contradiction.")
@options.output
def generate(family: str, size: int, seed: int, unsat: bool, output: str | None) -> None:
    """Write a seeded problem with about SIZE variables.

    \b
    Example:
      simp generate sparse 100 --seed 7 --output sparse.simp
    """
    text = unparse(lab.generate(family, size, seed=seed, unsat=unsat))
    if output is None:
        click.echo(text, nl=False)
    else:
        write_text(output, text)
