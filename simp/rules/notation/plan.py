"""What a tree is lowered to. A plan has registers in the place of names, and no calls.

Its parts are tuples that start with their kind. Equal parts have equal values, since no register is
given a value twice. A side is "≤", "≥" or a term. A sign is one of < ≤ = ≠ ≥ >, or a side.

Terms
    a register                          its value
    number q, δ, status text, s, goal
    variable of b, side of b, limit of b
    β x, abs t, negative t, + t u, − t u
    · t u at, / t u at                  `at` is the place of the error, or None if there can be none
    sum atoms t                         over the solutions of the atoms
    with r t body                       the body, which may be a condition too, once r is t

Conditions
    compare sign t u, same t u, before x y, dependent x, among statuses, empty set, has goal
    satisfied                           β ⊨ S
    not p, and p q …, or p q …          no part of an `and` or an `or` can be undefined
    exists atoms

Atoms, which `lowering` makes. Their order says only in which order solutions are listed.
    variable x                          x is any variable
    member b sets x side limit          b is that bound, and is in one of the sets
    equation a x y is_implied           a is the coefficient of y in the equation of x
    let r t, test p
    either registers branches           each branch is atoms that give all of those registers

Steps, which `arranging` puts in the place of the first three atoms
    variables x among                   among "all", "violated" or "clashing"
    bounds b sets x only_ends           those on x, or all if x is None
    line v a of is_row is_implied       each entry of the row or the column of a variable
    entry a x y is_implied
    given registers columns             they take the members of those parameters, side by side

Conditions and terms that `arranging` adds
    held b sets, no violations
    end x side sign t                   t compares so with the tightest limit, if there is one
    extreme sign t steps u key          t compares so with each u. Those depend on `key` alone.
    rows y x p otherwise                y's coefficient in the sum of all x with p; or that term
"""

import re
from collections.abc import Iterator
from typing import Any, TypeAlias

from simp.errors import Place

BOUND = "a bound"


class Register:
    """It holds one value in each solution."""

    __slots__ = ("has_no_delta", "is_nonzero", "may_be_undefined", "name", "sort")

    def __init__(self, number: int, sort: str) -> None:
        self.name, self.sort = f"r{number}", sort
        self.has_no_delta = self.is_nonzero = self.may_be_undefined = False

    def __repr__(self) -> str:
        return self.name


Part: TypeAlias = Any
Steps: TypeAlias = tuple[Part, ...]


class Plan:
    """A function of a state and some registers, which gives the outputs for solutions of the steps.

    It yields "each" in turn, gives a "list" in any order, or a list of at most the "first". All of
    these raise at a solution that is undefined. "sure" skips such solutions, and "any" yields them.
    Of a single output, it gives the "set" of values, or the "least" or the "greatest" value with
    the positions of the solutions that have it.
    """

    __slots__ = ("mode", "outputs", "parameters", "steps")

    def __init__(self, parameters: Steps, steps: Steps, outputs: Steps, mode: str) -> None:
        self.parameters, self.steps, self.outputs, self.mode = parameters, steps, outputs, mode


def leaves(part: Part) -> Iterator[object]:
    pending = [part]
    while pending:
        if type(part := pending.pop()) is tuple:
            pending += part
        else:
            yield part


def registers_in(*parts: Part) -> set[Register]:
    return {leaf for leaf in leaves(parts) if type(leaf) is Register}


def may_be_undefined(*parts: Part) -> bool:
    return any(
        type(leaf) is Place or (type(leaf) is Register and leaf.may_be_undefined)
        for leaf in leaves(parts)
    )


def form_of(plan: Plan) -> str:
    """Equal for plans that differ only in the numbers of their registers."""
    numbers: dict[str, int] = {}
    text = repr((plan.parameters, plan.steps, plan.outputs))
    return re.sub(r"\br\d+", lambda name: f"r{numbers.setdefault(name[0], len(numbers))}", text)


def denied(condition: Part) -> Part:
    return condition[1] if condition[0] == "not" else ("not", condition)
