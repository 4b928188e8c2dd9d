"""Packages whose names are imported on first use, to keep start-up short.

The package's `__init__.pyi` lists them, for type checkers and for this module alike.
"""

import re
import sys
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from typing import Any


def exports(package: str) -> tuple[list[str], Callable[[str], Any], Callable[[], list[str]]]:
    """The package's `__all__`, `__getattr__` and `__dir__`."""
    names = vars(sys.modules[package])
    with open(names["__file__"].rpartition(".")[0] + ".pyi", encoding="utf-8") as stub:
        homes = {name: home for home, name in re.findall(r"from (\S+) import (\w+)", stub.read())}

    def find(name: str) -> Any:
        if name in homes:
            return names.setdefault(name, getattr(import_module(homes[name]), name))
        if name.isidentifier() and name[0] != "_" and find_spec(f"{package}.{name}"):
            return import_module(f"{package}.{name}")
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return sorted(homes), find, lambda: sorted(homes)
