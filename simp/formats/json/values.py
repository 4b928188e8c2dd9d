"""Reading and writing the values in JSON documents, strictly. Numbers are strings."""

import json
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias, TypeVar

from gmpy2 import mpq

from simp.errors import CheckFailed, InputError
from simp.problems.constraints import Constraint, Limit, Side
from simp.problems.numbers import parse_ratio

Document: TypeAlias = dict[str, Any]
T = TypeVar("T")

_JSON_TYPES = {str: "a string", int: "an integer", list: "a list", dict: "an object"}


def dumps(document: object) -> str:
    return json.dumps(document, ensure_ascii=False, separators=(", ", ": "))


def loads(data: bytes | str) -> Document:
    """One JSON object. A key given twice is refused, since readers would disagree on it."""
    try:
        document = json.loads(data, object_pairs_hook=_without_duplicates)
    except (ValueError, RecursionError) as error:
        raise CheckFailed(f"not JSON: {error}") from None
    return typed(document, dict, "the content")


def _without_duplicates(pairs: list[tuple[str, Any]]) -> Document:
    document = dict(pairs)
    if len(document) != len(pairs):
        raise ValueError("an object has the same key twice")
    return document


def typed(value: object, kind: type[T], what: str) -> T:
    if type(value) is not kind:
        raise CheckFailed(f"{what} must be {_JSON_TYPES[kind]}")
    return value


def member(document: object, key: str, kind: type[T]) -> T:
    return typed(typed(document, dict, f"what holds {key!r}").get(key), kind, repr(key))


def names(document: object, key: str) -> tuple[str, ...]:
    listed = [typed(name, str, f"each of {key!r}") for name in member(document, key, list)]
    if len(set(listed)) != len(listed):
        raise CheckFailed(f"{key!r} has a name twice")
    return tuple(listed)


def number(value: object) -> mpq:
    try:
        return parse_ratio(typed(value, str, "a number"))
    except InputError as error:
        raise CheckFailed(error.cause) from None


def numbers(document: object, key: str) -> dict[str, mpq]:
    return {name: number(value) for name, value in member(document, key, dict).items()}


def spelled(values: Mapping[str, object] | Iterable[tuple[str, object]]) -> dict[str, str]:
    pairs = values.items() if isinstance(values, Mapping) else values
    return {name: str(value) for name, value in pairs}


def with_limits(document: Document, constraint: Constraint) -> Document:
    for side, limit in constraint.limits():
        document[side.relation(limit.strict)] = str(limit.value)
    return document


def limits_from_json(document: Document, other_keys: set[str]) -> list[Limit | None]:
    limits: list[Limit | None] = []
    for side in Side:
        given = [strict for strict in (False, True) if side.relation(strict) in document]
        limits += [Limit(number(document[side.relation(s)]), s) for s in given[:1]] or [None]
    if len(document) != len(other_keys & document.keys()) + sum(
        limit is not None for limit in limits
    ):
        raise CheckFailed(f"a constraint has keys that mean nothing together: {list(document)}")
    return limits
