"""Released import paths whose contents live elsewhere. Nothing in simp uses them."""

from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

#: For each such module of simp, the modules that have its names.
HOMES = {
    "state.constraints": ["problems.constraints"],
    "state.formula": ["problems.formula"],
    "state.numbers": ["problems.numbers", "state.values"],
    "state.problem": ["problems.problem"],
    "state.semantics": ["problems.semantics"],
    "state.terms": ["problems.terms"],
    "state.variables": ["problems.names"],
}


def _homes(path: str) -> list[ModuleType]:
    return [import_module(f"simp.{home}") for home in HOMES[path.removeprefix("simp.")]]


def forwarding(path: str) -> Callable[[str], Any]:
    """The `__getattr__` of a module that still exists, for the names that have left it."""

    def find(name: str) -> Any:
        for home in [] if name.startswith("__") else _homes(path):
            if name in vars(home):
                return vars(home)[name]
        raise AttributeError(f"module {path!r} has no attribute {name!r}")

    return find


class Finder:
    """Stands last in `sys.meta_path`, so it is asked only for what no file provides."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        package, _, inner = name.partition(".")
        if package != "simp" or inner not in HOMES:
            return None
        is_package = any(other.startswith(f"{inner}.") for other in HOMES)
        return ModuleSpec(name, self, is_package=is_package)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for home in _homes(module.__name__):
            vars(module).update({key: item for key, item in vars(home).items() if key[0] != "_"})
