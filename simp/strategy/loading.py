"""Finding a strategy by its name, in a user's file, or in an installed plugin."""

import sys
import traceback
from collections.abc import Callable
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import TypeAlias

from attrs import evolve

from simp.errors import StrategyError
from simp.strategy.catalogue import CATALOGUE
from simp.strategy.protocol import Chooser, Strategy, as_strategy

StrategyLike: TypeAlias = str | Chooser


def load_strategy(strategy: StrategyLike) -> Strategy:
    """Resolve a name from the catalogue or an entry point, `file.py:object`, or a callable."""
    if not isinstance(strategy, str):
        return as_strategy(strategy)
    if strategy in CATALOGUE:
        return CATALOGUE[strategy]
    if (file := file_of(strategy)) is not None:
        return from_source(read_strategy_file(file), strategy)
    plugins = installed_plugins()
    if strategy in plugins:
        return _adopt(plugins[strategy].load, strategy, strategy)
    names = ", ".join([*CATALOGUE, *plugins])
    raise StrategyError(
        f"there is no strategy {strategy!r}; give file.py:object, or one of {names}"
    )


def installed_plugins() -> dict[str, EntryPoint]:
    found = entry_points(group="simp.strategies")
    return {plugin.name: plugin for plugin in found if plugin.name not in CATALOGUE}


def file_of(strategy: str) -> str | None:
    """The file in `file.py:object`."""
    file = strategy.rpartition(":")[0]
    return file if file.endswith(".py") else None


def read_strategy_file(file: str) -> bytes:
    try:
        return Path(file).read_bytes()
    except OSError as error:
        raise StrategyError(f"{file}: cannot read: {error.strerror}") from None


def from_source(source: bytes, strategy: str) -> Strategy:
    """Run the source of the file in `file.py:object` as a module, and take the object from it."""
    file, _, attribute = strategy.rpartition(":")
    module = ModuleType(f"_simp_strategy_{Path(file).stem}")
    module.__file__ = file
    sys.modules[module.__name__] = module  # dataclasses and attrs look a class's module up
    folder = str(Path(file).resolve().parent)
    if folder not in sys.path:
        sys.path.append(folder)  # so that it can import its neighbours

    def find() -> object:
        exec(compile(source, file, "exec"), module.__dict__)
        if attribute not in module.__dict__:
            raise StrategyError(f"{file} defines no {attribute!r}")
        return module.__dict__[attribute]

    # The folder stays out of the name, which goes into traces.
    return _adopt(find, file, f"{Path(file).name}:{attribute}")


def _adopt(find: Callable[[], object], origin: str, name: str) -> Strategy:
    try:
        found = find()
        chooser = found() if isinstance(found, type) else found
    except StrategyError:
        raise
    except Exception as error:
        raise StrategyError(f"cannot load {origin}: {describe_failure(error)}") from error
    return evolve(as_strategy(chooser), name=name)


def describe_failure(error: BaseException) -> str:
    """One line on an exception, with the innermost place in the user's own code."""
    package = str(Path(__file__).parents[1])
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [frame for frame in frames if not frame.filename.startswith(package)]
    place = f" (at {theirs[-1].filename}:{theirs[-1].lineno})" if theirs else ""
    return f"{type(error).__name__}: {error}{place}"
