"""N → (E, B), read a second time."""

from collections.abc import Iterator
from math import gcd, lcm
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from simp.formats.json.values import member, number, typed
from simp.problems.constraints import Constraint
from simp.problems.problem import Problem
from simp.traces.checker.linear import Sum, System, need, scaled, sum_of

#: (c, k) stands for c + kδ. Python compares pairs in the right order.
Value: TypeAlias = tuple[mpq, mpq]
LEQ, GEQ = 1, -1
_RELATIONS = {"<=": (LEQ, 0), "<": (LEQ, -1), ">=": (GEQ, 0), ">": (GEQ, 1)}


class Bound(NamedTuple):
    x: str
    direction: int
    c: Value

    def holds(self, value: Value) -> bool:
        return value <= self.c if self.direction == LEQ else value >= self.c


def bound_from_json(document: object) -> Bound:
    relation = member(document, "relation", str)
    need(relation in _RELATIONS, "a bound's relation is <=, <, >= or >")
    direction, k = _RELATIONS[relation]
    limit = number(member(document, "limit", str))
    deltas = number(typed(document, dict, "a bound").get("deltas", "1"))
    need(deltas > 0, "a strict bound keeps a positive distance")
    return Bound(member(document, "variable", str), direction, (limit, k * deltas))


def bounds_of(constraint: Constraint, x: str, scale: mpq) -> Iterator[Bound]:
    """The bounds on x that say what the constraint says, if its terms are scale · x."""
    for side, limit in constraint.limits():
        direction = int(side) if scale > 0 else -side
        k = mpq(-direction if limit.strict else 0)
        yield Bound(x, direction, (limit.value / scale, k))


def take_name(fresh: Iterator[str]) -> str:
    name = next(fresh, None)
    need(name, "there is a fresh variable for each equation")
    return name or ""


def separate(
    problem: Problem, fresh: Iterator[str], as_written: bool
) -> tuple[System, set[Bound], str | None]:
    """E, B and the goal."""
    E: System = {}
    B: set[Bound] = set()
    slacks: dict[frozenset[tuple[str, mpq]], str] = {}
    for constraint in (*problem.bounds, *problem.constraints):
        t = sum_of(constraint.terms)
        if len(t) == 1:
            [(x, scale)] = t.items()
        elif not t and all(b.holds((mpq(0), mpq(0))) for b in bounds_of(constraint, "", mpq(1))):
            continue
        elif as_written:
            x, scale = take_name(fresh), mpq(1)
            E[x] = t
        else:
            up_to_a_factor = frozenset(scaled(t, 1 / t[min(t)]).items() if t else ())
            if up_to_a_factor not in slacks:
                slacks[up_to_a_factor] = take_name(fresh)
                E[slacks[up_to_a_factor]] = _coprime(t)
            x = slacks[up_to_a_factor]
            scale = t[min(t)] / E[x][min(t)] if t else mpq(1)
        B.update(bounds_of(constraint, x, scale))
    if problem.objective is None:
        return E, B, None
    goal = take_name(fresh)
    return E | {goal: scaled(sum_of(problem.objective.terms), problem.objective.sign)}, B, goal


def _coprime(t: Sum) -> Sum:
    whole = scaled(t, lcm(*(a.denominator for a in t.values())))
    return scaled(whole, mpq(1, gcd(*(a.numerator for a in whole.values())) or 1))
