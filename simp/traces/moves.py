"""A move as a line of a trace, and back."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

from gmpy2 import mpq

from simp.errors import CheckFailed
from simp.formats.json.values import Document, dumps, member, names, number, numbers, typed
from simp.problems.constraints import LOWER, UPPER
from simp.rules.extensions.rebase import Basis
from simp.rules.incremental import Bounds, Clear, Declaration, Declarations
from simp.rules.rule import Move, Rule
from simp.state.bounds import Bound
from simp.state.values import parts, with_delta
from simp.state.variables import Variable

_SIDES = {"<=": UPPER, "<": UPPER, ">=": LOWER, ">": LOWER}
_BASIS_KEYS = ("dependent", "lower", "upper")
_Variables = dict[str, Variable]

_quoted = lru_cache(maxsize=4096)(dumps)


def spell_bound(bound: Bound) -> str:
    name, (limit, k) = _quoted(bound.variable.name), parts(bound.limit)
    text = f'{{"variable": {name}, "relation": "{bound.relation}", "limit": "{limit!s}"'
    # Only a derived bound keeps another distance from its limit than δ.
    return f'{text}, "deltas": "{abs(k)!s}"}}' if k and abs(k) != 1 else text + "}"


def read_variable(value: object, variables: _Variables) -> Variable:
    name = typed(value, str, "a variable")
    if name not in variables:
        raise CheckFailed(f"there is no variable {name!r}")
    return variables[name]


def read_bound(value: object, variables: _Variables) -> Bound:
    x = read_variable(member(value, "variable", str), variables)
    relation = member(value, "relation", str)
    if relation not in _SIDES:
        raise CheckFailed(f"{relation!r} is not the relation of a bound")
    limit = number(member(value, "limit", str))
    deltas = number(typed(value, dict, "a bound").get("deltas", "1"))
    side = _SIDES[relation]
    return Bound(x, side, limit if "=" in relation else with_delta(limit, -deltas * side))


def _spell_basis(basis: Basis) -> str:
    return dumps({key: [x.name for x in sorted(getattr(basis, key))] for key in _BASIS_KEYS})


def _read_basis(value: object, variables: _Variables) -> Basis:
    return Basis(
        *(frozenset(read_variable(x, variables) for x in names(value, key)) for key in _BASIS_KEYS)
    )


def _spell_declarations(declarations: Declarations) -> str:
    return dumps(
        [
            {"variable": x.name}
            | ({} if terms is None else {"terms": {y.name: str(a) for y, a in terms}})
            for x, terms in declarations
        ]
    )


def _read_declarations(value: object, variables: _Variables) -> Declarations:
    """This also makes the new names known."""
    found = []
    for entry in typed(value, list, "'declarations'"):
        name = member(entry, "variable", str)
        terms = numbers(entry, "terms").items() if "terms" in entry else None
        row = None if terms is None else tuple((read_variable(y, variables), a) for y, a in terms)
        found.append(Declaration(variables.setdefault(name, Variable(len(variables), name)), row))
    return Declarations(found)


# JSON is spelled by hand, because a trace has a line for every step.
_SPELL: dict[type, Callable[[Any], str]] = {
    Basis: _spell_basis,
    Bound: spell_bound,
    Bounds: lambda bounds: f"[{', '.join(map(spell_bound, bounds))}]",
    Declarations: _spell_declarations,
    Variable: lambda x: _quoted(x.name),
    mpq: lambda value: f'"{value}"',
}
_READ: dict[type, Callable[[object, _Variables], object]] = {
    Basis: _read_basis,
    Bound: read_bound,
    Bounds: lambda value, known: Bounds(
        read_bound(b, known) for b in typed(value, list, "'bounds'")
    ),
    Declarations: _read_declarations,
    Variable: read_variable,
    mpq: lambda value, _: number(value),
}


def step_line(step: int, move: Move) -> str:
    rule, arguments = move
    line = f'{{"step": {step}, "rule": {_quoted(rule.name)}'
    if arguments:
        for (name, kind), argument in zip(rule.parameters.items(), arguments, strict=True):
            line += f', "{name}": {_SPELL[kind](argument)}'
    return line + "}\n"


def read_move(record: Document, rules: Iterable[Rule], variables: _Variables) -> Move:
    for rule in rules:
        if rule.name == record["rule"]:
            kinds = rule.parameters.items()
            if rule is Clear:
                variables.clear()
            return rule(*(_READ[kind](record.get(key), variables) for key, kind in kinds))
    raise CheckFailed(f"{record['rule']!r} is not a rule of this trace")
