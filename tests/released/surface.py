"""Describing what a program can rely on, as plain data."""

import inspect
import json
from importlib import import_module

import attrs
import click
from click.testing import CliRunner

from simp.cli import main
from tests.places import ROOT

_LITERALS = (type(None), bool, int, float, str)


def resolve(path):
    module, _, name = path.partition(":")
    return getattr(import_module(module), name)


def parameters_of(function):
    """Each as [name, kind, default]. A default that is no literal is only said to exist."""
    described = []
    for parameter in inspect.signature(function).parameters.values():
        default = parameter.default
        spelled = repr(default) if isinstance(default, _LITERALS) else "…"
        described.append(
            [parameter.name, parameter.kind.name, None if default is parameter.empty else spelled]
        )
    return described


def members_of(cls):
    """For each public member: its parameters if it is a method, else None."""
    ours = [base for base in cls.__mro__ if base.__module__.startswith("simp")]
    names = {name for base in ours for name in vars(base)}
    names |= {field.name for field in attrs.fields(cls)} if attrs.has(cls) else set()
    names |= set(getattr(cls, "_fields", ()))
    members = {name: getattr(cls, name, None) for name in sorted(names) if name[0] != "_"}
    return {
        name: parameters_of(member)
        if inspect.isfunction(member) or inspect.ismethod(member)
        else None
        for name, member in members.items()
    }


def describe(thing):
    if inspect.isfunction(thing):
        return {"parameters": parameters_of(thing)}
    if not inspect.isclass(thing):
        return {}
    built = inspect.isfunction(thing.__init__) or hasattr(thing, "_fields")
    return {"members": members_of(thing)} | ({"parameters": parameters_of(thing)} if built else {})


def flags_of(command):
    """For each flag, and each argument by its position: how it is given, and its default."""
    parameters, flags = main.get_command(None, command).params, {}
    arguments = [p for p in parameters if isinstance(p, click.Argument)]
    for p in parameters:
        for spelling in [f"argument {arguments.index(p) + 1}"] if p in arguments else p.opts:
            flags[spelling] = p
    return flags


def describe_flag(flag):
    is_off = flag.default is False  # Since 8.3, click leaves that unset.
    return {
        "values": 0 if getattr(flag, "is_flag", False) else flag.nargs,
        "repeats": flag.multiple,
        "required": flag.required,
        "default": flag.default if isinstance(flag.default, _LITERALS) and not is_off else None,
    }


def json_of(command, scratch):
    """The shape of what a command prints: each path of keys, with the type found there."""
    words = [word.format(root=ROOT, scratch=scratch) for word in command.split()]
    printed = CliRunner().invoke(main, [*words, "--json"], catch_exceptions=False)
    return sorted({f"exit code {printed.exit_code}", *_paths(json.loads(printed.stdout), "")})


def _paths(value, path):
    if isinstance(value, dict):
        for key, member in value.items():
            yield from _paths(member, f"{path}/{key}")
    elif isinstance(value, list):
        for member in value:
            yield from _paths(member, f"{path}/*")
    else:
        yield f"{path}: {type(value).__name__}"
