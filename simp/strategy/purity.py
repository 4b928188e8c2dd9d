"""Telling from its code that a function has no memory or randomness of its own.

The answer errs towards "no": a function that reaches anything mutable is not evidently pure.
"""

import builtins
import dis
from collections.abc import Iterator
from fractions import Fraction
from types import CodeType, FunctionType, ModuleType

from gmpy2 import mpq

from simp.rules.rule import Rule

_SIDE_EFFECTS = {"STORE_GLOBAL", "DELETE_GLOBAL", "STORE_ATTR", "STORE_SUBSCR", "IMPORT_NAME"}
#: In the names of the instructions for `is`, `in`, `match` and `except`
_TESTS_OF_IDENTITY = ("IS_OP", "_NONE", "CONTAINS", "MATCH", "EXC_INFO")
_HARMLESS_BUILTINS = (
    "abs all any bool dict divmod enumerate filter float frozenset int isinstance iter len list "
    "map max min next pow range reversed round set sorted str sum tuple zip"
)
_HARMLESS = (Fraction, mpq, *(getattr(builtins, name) for name in _HARMLESS_BUILTINS.split()))
_CONSTANT_TYPES = (type(None), int, float, str, Fraction, mpq, Rule)
_HARMLESS_PACKAGES = ("math", "simp")


def is_evidently_pure(value: object, visiting: tuple[object, ...] = ()) -> bool:
    if isinstance(value, _CONSTANT_TYPES) or any(value is v for v in (*_HARMLESS, *visiting)):
        return True
    if isinstance(value, tuple | frozenset):
        return all(is_evidently_pure(member, visiting) for member in value)
    if isinstance(value, ModuleType):
        return value.__name__.partition(".")[0] in _HARMLESS_PACKAGES
    if hasattr(value, "pure"):
        return value.pure is True
    if not isinstance(value, FunctionType):
        return False
    if value.__module__ and value.__module__.startswith("simp."):
        cells = value.__closure__ or ()
        return all(is_evidently_pure(cell.cell_contents, (*visiting, value)) for cell in cells)
    try:
        reached = list(_reached_by(value))
    except (LookupError, ValueError):
        return False
    return all(is_evidently_pure(thing, (*visiting, value)) for thing in reached)


def asks_what_it_has(value: object, visiting: tuple[object, ...] = ()) -> bool:
    """Whether a pure function may tell a number from an object that only acts like one."""
    if isinstance(value, tuple | frozenset):
        return any(asks_what_it_has(member, visiting) for member in value)
    if not isinstance(value, FunctionType):
        return value is isinstance or hasattr(value, "pure")
    if any(value is seen for seen in visiting):
        return False
    if value.__module__ and value.__module__.startswith("simp."):
        reached: list[object] = [cell.cell_contents for cell in value.__closure__ or ()]
    else:
        names = [instruction.opname for instruction in instructions(value.__code__)]
        if any(part in name for name in names for part in _TESTS_OF_IDENTITY):
            return True
        try:
            reached = list(_reached_by(value))
        except (LookupError, ValueError):
            return True
    return any(asks_what_it_has(thing, (*visiting, value)) for thing in reached)


def _reached_by(function: FunctionType) -> Iterator[object]:
    """Everything outside its arguments that the function can touch."""
    yield function.__defaults__
    yield from (function.__kwdefaults__ or {}).values()
    yield from function.__dict__.values()
    yield from (cell.cell_contents for cell in function.__closure__ or ())
    outside = vars(builtins) | function.__globals__
    for instruction in instructions(function.__code__):
        writes_outside = instruction.opname in _SIDE_EFFECTS or (
            instruction.opname == "STORE_DEREF"
            and instruction.argval in function.__code__.co_freevars
        )
        if writes_outside:
            yield instruction.opname, object()
        elif instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            yield outside[instruction.argval]


def instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from instructions(constant)
