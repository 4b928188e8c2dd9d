"""simp rules, simp strategies"""

import click

from simp.cli import options
from simp.rules import NINE_RULES
from simp.strategy import CATALOGUE
from simp.strategy.loading import installed_plugins, load_strategy


@click.command()
@options.as_json
def rules(as_json: bool) -> None:
    """Print the rules.

    \b
    Example:
      simp rules
    """
    if not as_json:
        click.echo("\n\n".join(map(str, NINE_RULES)))
        return
    listed = [
        {
            "name": rule.name,
            "premise": rule.premise,
            "conclusion": rule.conclusion,
            "conditions": [condition.text for condition in rule.side_conditions],
            "arguments": list(rule.parameters),
        }
        for rule in NINE_RULES
    ]
    options.print_json({"rules": listed})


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
