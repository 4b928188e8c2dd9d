"""simp check, simp show"""

import click
from attrs import asdict

import simp
from simp.cli import options
from simp.cli.exits import CHECK_FAILED
from simp.files import open_output, require_distinct
from simp.methods.view import Layout
from simp.traces.render import RENDERINGS, rendered_lines


@click.command()
@click.argument("file")
@options.as_json
def check(file: str, as_json: bool) -> None:
    """Verify a trace or a certificate.

    \b
    Example:
      simp check traces/three_halfplanes.jsonl
    """
    report = simp.check(file)
    if as_json:
        options.print_json(asdict(report))
    else:
        click.echo(str(report))
    if not report:
        raise SystemExit(CHECK_FAILED)


@click.command()
@click.argument("trace")
@click.option("--format", type=click.Choice(RENDERINGS), default="text", show_default=True)
@options.output
@click.option("--full", is_flag=True, help="Show all of a large state, not only what changed.")
@click.option(
    "--layout",
    type=click.Choice(["tableau", "dictionary"]),
    help="Default: as the method's text has it.",
)
def show(trace: str, format: str, output: str | None, full: bool, layout: Layout | None) -> None:
    """Render a trace.

    \b
    Example:
      simp show traces/three_halfplanes.jsonl
    """
    require_distinct(trace, output)
    recorded = simp.read_trace(trace)
    lines = rendered_lines(recorded, format, full, layout)
    if output is None:
        for line in lines:
            click.echo(line)
    else:
        with open_output(output) as file:
            file.writelines(f"{line}\n".encode() for line in lines)
    if recorded.outcome is None:
        click.echo(f"warning: {trace} is incomplete", err=True)
        raise SystemExit(CHECK_FAILED)
