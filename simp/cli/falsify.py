"""simp falsify"""

import os
import sys
import tempfile
import warnings
from typing import Any

import click

from simp.cli import options
from simp.cli.exits import CHECK_FAILED, NO_ANSWER
from simp.errors import NoEffectWarning
from simp.files import require_distinct, require_writable
from simp.formats.json.values import Document
from simp.plan import never_fired


@click.command()
@options.strategy
@options.method
@options.rules
@options.without
@options.invariants
@click.option(
    "--find",
    type=click.Choice(["cycle", "stuck", "step-limit", "unsound", "error"]),
    multiple=True,
    help="Look only for these failures.",
)
@options.seed
@click.option(
    "--max-examples",
    type=click.IntRange(min=1),
    default=5_000,
    show_default=True,
    help="Problems to try.",
)
@click.option(
    "--max-steps",
    type=click.IntRange(min=1),
    default=10_000,
    show_default=True,
    help="A longer run counts as a failure.",
)
@click.option(
    "--timeout",
    type=click.FloatRange(min=0),
    default=30,
    show_default=True,
    metavar="SECONDS",
    help="For the search.",
)
@click.option(
    "--shrink-timeout",
    type=click.FloatRange(min=0),
    default=15,
    show_default=True,
    metavar="SECONDS",
    help="For making the problem small.",
)
@click.option("--output", "-o", type=options.output_file, help="Write the problem as a .simp file.")
@click.option("--trace", type=options.output_file, help="Write the run up to its bad step.")
@options.as_json
def falsify(
    find: tuple[str, ...], output: str | None, trace: str | None, as_json: bool, **settings: Any
) -> None:
    """Search for a small problem on which a strategy, a rule or a calculus goes wrong.

    \b
    Example:
      simp falsify --strategy as-printed --output stuck.simp
    """
    # Hypothesis would otherwise leave its caches in the working folder.
    caches = click.get_current_context().with_resource(tempfile.TemporaryDirectory())
    if "hypothesis" not in sys.modules:
        os.environ.setdefault("HYPOTHESIS_STORAGE_DIRECTORY", caches)
    from simp import testing

    require_distinct(output, trace)
    require_writable(output, trace)
    with warnings.catch_warnings(action="ignore", category=NoEffectWarning):
        search = testing.falsify(find=find or None, **settings)
    found = search.counterexample
    document: Document = {"found": found and found.kind, "tried": search.tried}
    if found is not None:
        document |= {"detail": found.failure.detail, "problem": f"{found}\n"}
        if output is not None:
            found.save(output)
        if trace is not None and found.failure.course is not None:
            found.save_trace(trace)
    elif search.idle:
        document |= {"found": "never-fired", "detail": never_fired(search.idle)}
    for unwritten in [path for path in (output, trace) if path is not None and found is None]:
        click.echo(f"warning: there is no counterexample, so {unwritten} was not written", err=True)
    if search.own:
        document["fired"] = dict(search.fired)
    if as_json:
        options.print_json(document)
    else:
        click.echo(search)
    if not search.passed:
        raise SystemExit(CHECK_FAILED if found or search.idle else NO_ANSWER)
