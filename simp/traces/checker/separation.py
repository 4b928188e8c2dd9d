"""N → (E, B), read a second time."""

from collections.abc import Iterator, Sequence
from math import gcd, lcm
from operator import length_hint
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from simp.formats.json.values import member, number, typed
from simp.problems.constraints import Constraint
from simp.problems.problem import Problem
from simp.traces.checker.linear import Sum, System, need, scaled, substitute, sum_of

#: (c, k) stands for c + kδ. Python compares pairs in the right order.
Value: TypeAlias = tuple[mpq, mpq]
LEQ, GEQ = 1, -1
CONSTANT = "\0"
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


def solve_for(problem: Problem, dependent: Sequence[str]) -> tuple[System, list[Constraint]]:
    """Their definitions, with constants under `CONSTANT`, and the constraints that are left."""

    def lateness(equation: Constraint) -> tuple[bool, int]:
        t = sum_of(equation.terms)
        return len(t) == 1, len(t.keys() & set(dependent))

    E: System = {}
    used = set()
    for equation in sorted((c for c in problem.constraints if c.is_equation), key=lateness):
        right = next(equation.limits())[1].value
        zero = substitute(sum_of((*equation.terms, (CONSTANT, -right))), E)
        for x in [x for x in dependent if x in zero][:1]:
            solved = {x: {y: -a / zero[x] for y, a in zero.items() if y != x}}
            E = {z: substitute(t, solved) for z, t in E.items()} | solved
            used.add(id(equation))
    need(sorted(E) == sorted(dependent), "an equation defines each dependent variable")
    return E, [c for c in problem.constraints if id(c) not in used]


def separate(
    problem: Problem, fresh: Iterator[str], as_written: bool, dependent: Sequence[str] = ()
) -> tuple[System, set[Bound], str | None]:
    """E, B and the goal. With a fresh name for each constraint, each has a slack."""
    given, constraints = solve_for(problem, dependent) if dependent else ({}, problem.constraints)
    E: System = {}
    B: set[Bound] = set()
    slacks: dict[frozenset[tuple[str, mpq]], str] = {}
    if any(CONSTANT in t for t in given.values()):
        one = take_name(fresh)
        given = {x: substitute(t, {CONSTANT: {one: mpq(1)}}) for x, t in given.items()}
        B.update(Bound(one, direction, (mpq(1), mpq(0))) for direction in (LEQ, GEQ))
    rows = [own for own in constraints if not _says_nothing(own)]
    has_each_a_slack = as_written and length_hint(fresh) == len(rows) + bool(problem.objective)
    for position, constraint in enumerate((*problem.bounds, *rows)):
        t = sum_of(constraint.terms)
        if len(t) == 1 and not (has_each_a_slack and position >= len(problem.bounds)):
            [(x, scale)] = t.items()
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
    goal = None
    if (objective := problem.objective) is not None:
        E[goal := take_name(fresh)] = scaled(sum_of(objective.terms), objective.sign)
    return given | {x: substitute(t, given) for x, t in E.items()}, B, goal


def _says_nothing(constraint: Constraint) -> bool:
    zero, bounds = (mpq(0), mpq(0)), bounds_of(constraint, "", mpq(1))
    return not any(a for _, a in constraint.terms) and all(b.holds(zero) for b in bounds)


def _coprime(t: Sum) -> Sum:
    whole = scaled(t, lcm(*(a.denominator for a in t.values())))
    return scaled(whole, mpq(1, gcd(*(a.numerator for a in whole.values())) or 1))
