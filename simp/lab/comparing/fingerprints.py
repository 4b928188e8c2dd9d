"""Telling whether a user's object has changed, whatever else its file has gained."""

import hashlib
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any

from attrs import fields, has

from simp.strategy.purity import instructions

#: Code that uses one of these may reach all of its file.
_REFLECTION = {"globals", "vars", "eval", "exec", "__import__", "import_module", "modules"}
_OF_EVERY_CLASS = {
    "__dict__",
    "__weakref__",
    "__doc__",
    "__module__",
    "__firstlineno__",
    "_abc_impl",
}


@cache
def _libraries() -> tuple[str, ...]:
    paths = sysconfig.get_paths()
    return (
        *(paths[key] for key in ("stdlib", "purelib", "platlib")),
        str(Path(__file__).parents[2]),
    )


def is_users(module_name: str | None) -> bool:
    if module_name is None or module_name not in sys.modules or module_name == "__main__":
        return True
    file = getattr(sys.modules[module_name], "__file__", None)
    return file is not None and not file.startswith(_libraries())


class Fingerprint:
    """A digest of all the code and data that an object can reach, as they are after loading."""

    def __init__(self, thing: object) -> None:
        #: The user's modules that it reaches.
        self.modules: set[str] = set()
        digest, todo, seen = hashlib.sha256(), [thing], dict[int, tuple[int, object]]()
        while todo:
            if isinstance(item := todo.pop(), str | bytes | bool | float | type(None)):
                digest.update(repr(item).encode(errors="backslashreplace"))
            elif type(item) is int:
                digest.update(hex(item).encode())
            elif id(item) in seen and not isinstance(item, tuple | frozenset | CodeType):
                digest.update(f"@{seen[id(item)][0]}".encode())
            else:
                if not isinstance(item, tuple | frozenset | CodeType):
                    seen[id(item)] = len(seen), item
                parts = list(self._parts(item))
                digest.update(f"({type(item).__name__} {len(parts)}".encode())
                todo += parts
        self.digest = digest.hexdigest()

    def _parts(self, item: Any) -> Iterator[object]:
        if type(item) in (tuple, list):
            yield from item
        elif type(item) in (set, frozenset):
            yield from sorted(Fingerprint(member).digest for member in item)
        elif type(item) is dict:
            yield from item.items()
        elif isinstance(item, CodeType):
            yield from (item.co_code, item.co_consts, item.co_names, item.co_varnames)
        elif isinstance(item, FunctionType):
            yield from self._of_function(item)
        elif isinstance(item, ModuleType):
            yield item.__name__
            if is_users(item.__name__):
                yield self._source(item.__name__)
        elif isinstance(item, type | BuiltinFunctionType):
            yield item.__qualname__
            if isinstance(item, type) and is_users(item.__module__):
                self.modules.add(item.__module__)
                own = {
                    key: value for key, value in vars(item).items() if key not in _OF_EVERY_CLASS
                }
                yield from (item.__bases__, own)
        elif isinstance(item, property | staticmethod | classmethod):
            yield getattr(item, "fget", None) or getattr(item, "__func__", None)
        elif has(type(item)):
            yield from (type(item), *(getattr(item, f.name, None) for f in fields(type(item))))
        else:
            yield from (type(item), getattr(item, "__wrapped__", None))
            with suppress(Exception):  # What cannot be copied is known by its class alone.
                copy = item.__reduce_ex__(4)
                yield from (list(p) if isinstance(p, Iterator) else p for p in copy)

    def _of_function(self, function: FunctionType) -> Iterator[object]:
        for cell in function.__closure__ or ():
            with suppress(ValueError):
                yield cell.cell_contents
        if not is_users(function.__module__):
            yield function.__qualname__
            return
        self.modules.add(function.__module__)
        yield from (
            function.__code__,
            function.__defaults__,
            function.__kwdefaults__,
            vars(function),
        )
        for instruction in instructions(function.__code__):
            name = instruction.argval
            if instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
                yield function.__globals__.get(name)
            if instruction.opname == "IMPORT_NAME":
                yield _content(Path(function.__code__.co_filename).with_name(f"{name}.py"))
            if (
                instruction.opname.startswith("LOAD_")
                and isinstance(name, str)
                and name in _REFLECTION
            ):
                yield self._source(function.__module__)

    def _source(self, module: str) -> bytes | None:
        self.modules.add(module)
        return _content(Path(getattr(sys.modules.get(module), "__file__", None) or ""))

    def of_files(self) -> str:
        """A digest of the files of those modules."""
        sources = [self._source(module) or b"" for module in sorted(self.modules)]
        return hashlib.sha256(b"\0".join(sources)).hexdigest()


def _content(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None
