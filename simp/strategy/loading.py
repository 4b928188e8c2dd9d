"""Finding a strategy by its name, in a user's file, or in an installed plugin."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from attrs import evolve

from simp.errors import StrategyError
from simp.own_code import Files, describe_failure, file_of
from simp.strategy.catalogue import CATALOGUE
from simp.strategy.protocol import Chooser, Strategy, as_strategy

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

StrategyLike: TypeAlias = str | Chooser


def load_strategy(strategy: StrategyLike) -> Strategy:
    """The `Strategy` that a name stands for.

    Args:
        strategy: A name from the catalogue or from an entry point, "file.py:object", or a callable.

    >>> load_strategy("dantzig").terminates
    False
    """
    return strategy_in(Files(), strategy)


def strategy_in(files: Files, strategy: StrategyLike) -> Strategy:
    if not isinstance(strategy, str):
        return as_strategy(strategy)
    if strategy in CATALOGUE:
        return CATALOGUE[strategy]
    if (file := file_of(strategy)) is not None:
        # The folder stays out of the name, which goes into traces.
        name = Path(file).name + strategy.removeprefix(file)
        return _adopt(lambda: files.find(strategy, StrategyError), file, name)
    plugins = installed_plugins()
    if strategy in plugins:
        return _adopt(plugins[strategy].load, strategy, strategy)
    names = ", ".join([*CATALOGUE, *plugins])
    raise StrategyError(
        f"there is no strategy {strategy!r}; give file.py:object, or one of {names}"
    )


def installed_plugins() -> dict[str, "EntryPoint"]:
    from importlib.metadata import entry_points

    found = entry_points(group="simp.strategies")
    return {plugin.name: plugin for plugin in found if plugin.name not in CATALOGUE}


def _adopt(find: Callable[[], object], origin: str, name: str) -> Strategy:
    try:
        found = find()
        chooser = found() if isinstance(found, type) else found
    except StrategyError:
        raise
    except Exception as error:
        raise StrategyError(f"cannot load {origin}: {describe_failure(error)}") from error
    return evolve(as_strategy(chooser), name=name)
