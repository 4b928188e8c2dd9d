"""Finding a strategy by its name, or in a user's file."""

import sys
import traceback
from pathlib import Path
from types import ModuleType
from typing import TypeAlias

from attrs import evolve

from simp.errors import StrategyError
from simp.strategy.catalogue import CATALOGUE
from simp.strategy.protocol import Chooser, Strategy, as_strategy

StrategyLike: TypeAlias = str | Chooser


def load_strategy(strategy: StrategyLike) -> Strategy:
    """Resolve a catalogue name, `file.py:object`, or a callable."""
    if not isinstance(strategy, str):
        return as_strategy(strategy)
    if strategy in CATALOGUE:
        return CATALOGUE[strategy]
    file, _, attribute = strategy.rpartition(":")
    if file.endswith(".py"):
        return from_source(read_strategy_file(file), file, attribute)
    raise StrategyError(
        f"there is no strategy {strategy!r}; give file.py:object, or one of {', '.join(CATALOGUE)}"
    )


def read_strategy_file(file: str) -> bytes:
    try:
        return Path(file).read_bytes()
    except OSError as error:
        raise StrategyError(f"{file}: cannot read: {error.strerror}") from None


def from_source(source: bytes, file: str, attribute: str) -> Strategy:
    """Run a strategy file as a module, and take one object from it."""
    module = ModuleType(f"_simp_strategy_{Path(file).stem}")
    module.__file__ = file
    sys.modules[module.__name__] = module  # dataclasses and attrs look a class's module up
    folder = str(Path(file).resolve().parent)
    if folder not in sys.path:
        sys.path.append(folder)  # so that it can import its neighbours
    try:
        exec(compile(source, file, "exec"), module.__dict__)
        found = module.__dict__.get(attribute)
        chooser = found() if isinstance(found, type) else found
    except Exception as error:
        raise StrategyError(f"cannot load {file}: {describe_failure(error)}") from error
    if chooser is None:
        raise StrategyError(f"{file} defines no {attribute!r}")
    # The folder stays out of the name, which goes into traces and tables.
    return evolve(as_strategy(chooser), name=f"{Path(file).name}:{attribute}")


def describe_failure(error: BaseException) -> str:
    """One line on an exception, with the innermost place in the user's own code."""
    package = str(Path(__file__).parents[1])
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [frame for frame in frames if not frame.filename.startswith(package)]
    place = f" (at {theirs[-1].filename}:{theirs[-1].lineno})" if theirs else ""
    return f"{type(error).__name__}: {error}{place}"
