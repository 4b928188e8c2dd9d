"""simp rules, simp strategies, simp examples"""

from itertools import groupby

import click

from simp.cli import options
from simp.gallery import copy_examples
from simp.methods.catalogue import RULE_SETS
from simp.plan import Plan
from simp.rules.rule import Rule
from simp.strategy import CATALOGUE
from simp.strategy.loading import installed_plugins, load_strategy
from simp.traces.own_lines import rule_to_json
from simp.wording import counted


@click.command()
@click.argument("sets", nargs=-1, type=click.Choice(list(RULE_SETS)))
@options.method_with(None, "Print the rules of this calculus.")
@options.rules
@options.as_json
def rules(sets: tuple[str, ...], method: str | None, rules: tuple[str, ...], as_json: bool) -> None:
    """Print the rules: all of them, or those of the named sets.

    \b
    Example:
      simp rules simp
    """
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
    blocks: list[object] = []
    homes: dict[Rule, str] = {}
    for name, own in chosen.items():
        blocks += [f"== {name} =="] * (len(chosen) > 1)
        blocks += [rule for rule in own if homes.setdefault(rule, name) == name]
        for home, shared in groupby((r for r in own if homes[r] != name), homes.get):
            blocks.append(f"As in {home}: {', '.join(rule.title for rule in shared)}")
    click.echo("\n\n".join(map(str, blocks)))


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
