"""Finding the rules and the invariants that a user names: objects, files and parsed texts."""

import os
from collections.abc import Iterable
from typing import Any

from simp.errors import InputError, OwnCodeError, Place
from simp.own_code import Files, file_of
from simp.rules.extensions import SHIPPED
from simp.rules.files import declared_in, kind_of, text_file_of
from simp.rules.notation.declared import Declared
from simp.rules.rule import Rule


def listed(given: Any) -> list[Any]:
    """One thing stands for a list of it."""
    is_many = isinstance(given, Iterable) and not isinstance(given, str | Declared)
    return list(given) if is_many else [given]


def unfolded(given: Any, kind: str) -> list[Any]:
    """A path becomes an address, and a parsed text its declarations of that kind."""
    things: list[Any] = []
    for entry in listed(given):
        if not isinstance(entry, Declared):
            things.append(os.fspath(entry) if isinstance(entry, os.PathLike) else entry)
        elif declared := entry.rules if kind == "rule" else entry.invariants:
            things += declared
        else:
            what = "rule" if kind == "rule" else "invariant or measure"
            raise InputError(f"this declares no {what}", Place(entry.source))
    return things


def found(files: Files, given: Any, kind: str) -> list[Any]:
    """An address may name one object or several."""
    things: list[Any] = []
    for entry in unfolded(given, kind):
        if (file := text_file_of(entry)) is not None:
            things += _in_text(files, file, entry[len(file) + 1 :], kind)
        else:
            things += unfolded(files.find(entry), kind) if file_of(entry) else [entry]
    return things


def _in_text(files: Files, file: str, name: str, kind: str) -> list[Any]:
    declared = declared_in(files, file)
    if not name:
        return unfolded(declared, kind)
    if (other := kind_of(thing := declared[name])) != kind:
        raise InputError(f"{name} is no {kind}; give it by --{other}", Place(file))
    return [thing]


def as_rule(rule: object) -> Rule:
    if isinstance(rule, Rule):
        return rule
    if not isinstance(rule, str):
        raise OwnCodeError(f"{rule!r} is no Rule")
    if rule not in SHIPPED:
        forms = f"file.rules, file.py:object, or one of {', '.join(SHIPPED)}"
        raise InputError(f"there is no rule {rule!r}; give {forms}")
    return SHIPPED[rule]
