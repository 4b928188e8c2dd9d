"""simp rules, simp strategies, simp examples"""

from itertools import groupby

import click

from simp.cli import options
from simp.errors import InputError
from simp.files import require_distinct, write_text
from simp.gallery import copy_examples
from simp.methods.additions import text_file_of
from simp.methods.catalogue import RULE_SETS
from simp.plan import Plan
from simp.rules.rule import Rule
from simp.rules.writing import FORMATS, unparse
from simp.strategy import CATALOGUE
from simp.strategy.loading import installed_plugins, load_strategy
from simp.traces.own_lines import rule_to_json
from simp.wording import counted


@click.command()
@click.argument("sets", nargs=-1, type=click.Choice(list(RULE_SETS)))
@options.method_with(None, "Print the rules of this calculus.")
@options.rules
@click.option(
    "--format",
    type=click.Choice(["text", *FORMATS]),
    default="text",
    show_default=True,
    help="rules and ascii give a file for --rule. Unless told which, these and latex hold the "
    "rules of the method simp.",
)
@options.output
@options.as_json
def rules(
    sets: tuple[str, ...],
    method: str | None,
    rules: tuple[str, ...],
    format: str,
    output: str | None,
    as_json: bool,
) -> None:
    """Print the rules: all of them, or those of the named sets.

    \b
    Example:
      simp rules simp
    """
    if as_json and (format != "text" or output):
        raise InputError("--json goes with neither --format nor --output")
    require_distinct(*dict.fromkeys(filter(None, map(text_file_of, rules))), output)
    if format != "text" and not (sets or method or rules):
        method = "simp"
    chosen = {name: RULE_SETS[name] for name in sets or ([] if method or rules else RULE_SETS)}
    plan = Plan.of(method=method or "simp", rules=rules)
    if method is not None:
        chosen[plan.method.name] = (*plan.method.rules, *plan.method.objective_rules)
    if rules:
        chosen["own"] = plan.rules
    if as_json:
        listed = [
            rule_to_json(rule) | {"set": name} for name, own in chosen.items() for rule in own
        ]
        options.print_json({"rules": listed})
        return
    every = dict.fromkeys(rule for own in chosen.values() for rule in own)
    if format == "text":
        text = _reference(chosen)
    elif format == "latex":
        text = unparse(every, format=format)
    else:  # A rule of the user's takes the place of its namesake, as it does in a run.
        text = unparse({rule.name: rule for rule in every}.values(), format=format)
    if output is None:
        click.echo(text, nl=False)
    else:
        write_text(output, text)


def _reference(chosen: dict[str, tuple[Rule, ...]]) -> str:
    blocks: list[object] = []
    homes: dict[Rule, str] = {}
    for name, own in chosen.items():
        blocks += [f"== {name} =="] * (len(chosen) > 1)
        blocks += [rule for rule in own if homes.setdefault(rule, name) == name]
        for home, shared in groupby((r for r in own if homes[r] != name), homes.get):
            blocks.append(f"As in {home}: {', '.join(rule.title for rule in shared)}")
    return "\n\n".join(map(str, blocks)) + "\n"


@click.command()
@options.as_json
def strategies(as_json: bool) -> None:
    """Print the strategies that have a name.

    \b
    Example:
      simp strategies
    """
    known = [*CATALOGUE.values(), *map(load_strategy, installed_plugins())]
    keys = ("name", "description", "terminates", "termination")
    if as_json:
        listed = [{key: getattr(strategy, key) for key in keys} for strategy in known]
        options.print_json({"strategies": listed})
        return
    for strategy in known:
        verdict = "Terminates" if strategy.terminates else "Not sure to terminate"
        click.echo(
            f"{strategy.name}\n  {strategy.description}\n  {verdict}: {strategy.termination}."
        )


@click.command()
@click.argument("folder", default=".")
def examples(folder: str) -> None:
    """Copy the manual's examples/ and traces/ into FOLDER. No file is replaced.

    \b
    Example:
      simp examples course
    """
    click.echo(f"wrote {counted(len(copy_examples(folder)), 'file')} under {folder}")
