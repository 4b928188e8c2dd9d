"""simp solve"""

import textwrap
import time
from typing import Any

import click

from simp import solving
from simp.cli import options
from simp.cli.exits import NO_ANSWER
from simp.cli.progress import progress_line
from simp.files import require_distinct, require_writable
from simp.formats.reading import read
from simp.result import Result

_FASTER = "Faster on large problems: --strategy guided, or --method general --strategy sparse"


@click.command()
@click.argument("file")
@options.strategy
@options.method
@options.rules
@options.invariants
@options.feasibility
@click.option("--core", is_flag=True, help="If unsat, give an irreducible infeasible subset.")
@click.option("--ranging", is_flag=True, help="At an optimum, give the ranges of costs and limits.")
@click.option("--check-invariants", is_flag=True, help="Check the lemmas after every step.")
@click.option("--trace", type=options.output_file, help="Write every step; gzipped if named *.gz.")
@click.option("--certificate", type=options.output_file, help="Write the answer with its evidence.")
@options.search
@options.order
@options.seed
@options.max_steps
@options.timeout
@options.relax
@options.input_format
@options.as_json
def solve(
    file: str,
    certificate: str | None,
    timeout: float | None,
    ranging: bool,
    relax: bool,
    input_format: str | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """Decide the problem in FILE, or optimise it if it has an objective.

    \b
    Example:
      simp solve examples/three_halfplanes.simp --trace run.jsonl
    """
    started = time.monotonic()
    require_distinct(file, settings["trace"], certificate)
    require_writable(certificate)
    problem = read(file, format=input_format, relax=relax)
    if timeout is not None:
        timeout = max(timeout - (time.monotonic() - started), 0)
    hint = (
        None
        if settings["strategy"] in ("sparse", "guided") or not problem.is_conjunction
        else _FASTER
    )
    with progress_line(hint) as on_step:
        result = solving.solve(problem, timeout=timeout, on_step=on_step, **settings)
    _warn_of_unproved_cycle(result)
    if settings["core"] and result.status == "unsat" and result.core is None:
        click.echo("warning: the search for a core was cut short", err=True)
    if certificate is not None and result.certificate is not None and result.certificate.is_proof:
        result.certificate.save(certificate)
    elif certificate is not None:
        cause = (
            "there is no answer"
            if result.certificate is None
            else "this answer on a formula has no certificate"
        )
        click.echo(f"warning: {cause}, so {certificate} was not written", err=True)
    ranges = result.ranging() if ranging and result.status == "optimal" else None
    if as_json:
        options.print_json(result.to_json() | ({"ranging": ranges.to_json()} if ranges else {}))
    else:
        click.echo(result)
        if ranges is not None:
            click.echo(textwrap.indent(str(ranges), "  "))
        click.echo(f"{result.stats.steps} steps, {result.stats.pivots} pivots")
    if result.status == "unknown":
        raise SystemExit(NO_ANSWER)


def _warn_of_unproved_cycle(result: Result) -> None:
    if result.repeat is not None and result.reason not in (None, "cycle"):
        click.echo(
            f"warning: step {result.repeat.end} returned to the state after step "
            f"{result.repeat.start}. That proves no cycle, as the strategy may have memory or "
            "randomness; if it has neither, give it the attribute `pure = True`",
            err=True,
        )
