"""A problem as JSON, the way traces and certificates hold it. Numbers are strings."""

import json
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias, TypeVar

from gmpy2 import mpq

from simp.errors import CheckFailed, InputError
from simp.state.numbers import ONE, parse_ratio
from simp.state.problem import Constraint, Limit, Objective, Problem, Side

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


def problem_to_json(problem: Problem) -> Document:
    document: Document = {
        "name": problem.name,
        "variables": list(problem.variables),
        "constraints": [constraint_to_json(c) for c in problem.constraints],
        "bounds": [_with_limits({"variable": bound.name}, bound) for bound in problem.bounds],
    }
    if (objective := problem.objective) is not None:
        document["objective"] = {
            "sense": objective.sense,
            "terms": spelled(objective.terms),
            "constant": str(objective.constant),
            "name": objective.name or "",
        }
    return document


def constraint_to_json(constraint: Constraint) -> Document:
    return _with_limits({"name": constraint.name, "terms": spelled(constraint.terms)}, constraint)


def _with_limits(document: Document, constraint: Constraint) -> Document:
    for side, limit in constraint.limits():
        document[side.relation(limit.strict)] = str(limit.value)
    return document


def problem_from_json(document: object) -> Problem:
    variables = names(document, "variables")
    constraints = tuple(map(constraint_from_json, member(document, "constraints", list)))
    bounds = tuple(map(_bound_from_json, member(document, "bounds", list)))
    objective = _objective_from_json(typed(document, dict, "a problem").get("objective"))
    for group in (constraints, bounds):
        if len({constraint.name for constraint in group}) != len(group):
            raise CheckFailed("two constraints or two bounds have the same name")
    known = set(variables)
    for terms in (part.terms for part in (*constraints, *bounds, objective) if part is not None):
        if unknown := [x for x, _ in terms if x not in known]:
            raise CheckFailed(f"{unknown[0]!r} is not among the problem's variables")
    return Problem(variables, constraints, bounds, objective, member(document, "name", str))


def constraint_from_json(document: Document) -> Constraint:
    terms = tuple(numbers(document, "terms").items())
    lower, upper = _limits(document, {"name", "terms"})
    return Constraint(terms, lower, upper, member(document, "name", str))


def _bound_from_json(document: Document) -> Constraint:
    name = member(document, "variable", str)
    lower, upper = _limits(document, {"variable"})
    return Constraint(((name, ONE),), lower, upper, name)


def _limits(document: Document, other_keys: set[str]) -> list[Limit | None]:
    limits: list[Limit | None] = []
    for side in Side:
        given = [strict for strict in (False, True) if side.relation(strict) in document]
        limits += [Limit(number(document[side.relation(s)]), s) for s in given[:1]] or [None]
    if len(document) != len(other_keys & document.keys()) + sum(
        limit is not None for limit in limits
    ):
        raise CheckFailed(f"a constraint has keys that mean nothing together: {list(document)}")
    return limits


def _objective_from_json(document: object) -> Objective | None:
    if document is None:
        return None
    sense = member(document, "sense", str)
    if sense not in ("maximize", "minimize"):
        raise CheckFailed("an objective's sense is maximize or minimize")
    return Objective(
        "maximize" if sense == "maximize" else "minimize",
        tuple(numbers(document, "terms").items()),
        number(member(document, "constant", str)),
        member(document, "name", str) or None,
    )
