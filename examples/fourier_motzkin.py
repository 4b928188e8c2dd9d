"""Fourier–Motzkin elimination as a calculus of its own.

simp solve examples/wedge.simp --method examples/fourier_motzkin.py:calculus
"""

from collections import Counter
from fractions import Fraction
from functools import partial
from math import prod
from typing import NamedTuple

from simp.certificates import Certificate, Multiplier
from simp.engine import Calculus, Setup, View
from simp.rules import Condition, Rule
from simp.state import Invariant


class Row(NamedTuple):
    """terms ≤ limit, or < unless `is_closed`. It is a weighted sum of the problem's own sides."""

    terms: tuple
    limit: object
    is_closed: bool
    weights: tuple

    def __str__(self):
        left = " + ".join(f"{a}·{x}" for x, a in self.terms).replace("+ -", "- ") or 0
        return f"{left} {'≤' if self.is_closed else '<'} {self.limit}"


class System(NamedTuple):
    rows: tuple
    eliminated: tuple = ()  # Each variable, with the rows that it was in.
    conflict: Row | None = None


def add_up(*summands):
    """A sum of pairs (factor, row), scaled to start with ±1."""
    terms, weights = Counter(), Counter()
    for factor, row in summands:
        terms.update({x: factor * a for x, a in row.terms})
        weights.update({side: factor * w for side, w in row.weights})
    unit = next((abs(terms[x]) for x in sorted(terms) if terms[x]), 1)
    left, sides = ([(k, a / unit) for k, a in sorted(c.items()) if a] for c in (terms, weights))
    limit = sum(factor * row.limit for factor, row in summands) / unit
    return Row(tuple(left), limit, all(row.is_closed for _, row in summands), tuple(sides))


def strongest(rows):
    """Of the rows with one left side, the tightest; and none that is true as it stands."""
    tightest = {row.terms: row for row in sorted(rows, key=lambda row: row[1:3], reverse=True)}
    return tuple(row for terms, row in sorted(tightest.items()) if terms or row[1:3] < (0, True))


def split(rows, x):
    """The pairs (coefficient, row) that bound x from below, and those that do so from above."""
    pairs = [(dict(row.terms).get(x, 0), row) for row in rows]
    return [pair for pair in pairs if pair[0] < 0], [pair for pair in pairs if pair[0] > 0]


def combinations(rows, x):
    lower, upper = split(rows, x)
    return [add_up((b, low), (-a, high)) for a, low in lower for b, high in upper]


def eliminate(system, x):
    gone = tuple(row for row in system.rows if x in dict(row.terms))
    rows = [row for row in system.rows if row not in gone] + combinations(gone, x)
    return System(strongest(rows), (*system.eliminated, (x, gone)))


def cheapest_first(system):
    names = sorted({x for row in system.rows for x, _ in row.terms})
    return [(x,) for x in sorted(names, key=lambda x: prod(map(len, split(system.rows, x))))]


Eliminate = Rule(
    name="Eliminate",
    premise="N ⊎ L ⊎ U, where L bounds x from below and U from above",
    arrow="⇒FM",
    conclusion="N ∪ {l + u, scaled so that x cancels | l ∈ L, u ∈ U}",
    parameters={"variable": str},
    side_conditions=[Condition("x occurs", lambda system, x: any(split(system.rows, x)))],
    search=cheapest_first,
    effect=eliminate,
)
Refute = Rule(
    name="Refute",
    premise="N",
    arrow="⇒FM",
    conclusion="⊥",
    side_conditions=[
        Condition("a row has no variable, and is false", lambda s: not s.rows[0].terms)
    ],
    effect=lambda system: system._replace(conflict=system.rows[0]),
)


def dropped_combination(system, trail):
    due = combinations(trail.before.rows, *trail.arguments) if trail.rule == "Eliminate" else []
    lost = set(strongest([*due, *system.rows])) - set(system.rows)
    return f"{min(lost)} is missing" if lost else None


def evidence(problem, system, last_move):
    if system.conflict is not None:
        weights = system.conflict.weights
        farkas = [
            Multiplier(**{kind: x}, side=side, multiplier=w) for (kind, x, side), w in weights
        ]
        return Certificate(problem, "unsat", farkas=farkas)
    model = dict.fromkeys(problem.variables, 0)
    for x, rows in reversed(system.eliminated):
        lows, highs = (
            [(row.limit - sum(b * model[y] for y, b in row.terms)) / a for a, row in side]
            for side in split(rows, x)
        )
        low = max(lows) if lows else min(highs) - 2
        model[x] = (low + min(highs, default=low + 2)) / 2
    return Certificate(problem, "sat", model=model)


def prepare(problem, order):
    rows = [
        add_up(
            (side, Row(c.terms, value, not strict, (((kind, c.name, side.word), Fraction(side)),)))
        )
        for kind, group in (("constraint", problem.constraints), ("variable", problem.bounds))
        for c in group
        for side, (value, strict) in c.limits()
    ]
    view = View(lines=lambda system: system.rows, measures=lambda s: {"Rows": len(s.rows)})
    return Setup(start=System(strongest(rows)), evidence=partial(evidence, problem), view=view)


calculus = Calculus(
    name="fourier-motzkin",
    prepare=prepare,
    rules=[Refute, Eliminate],
    invariants=[Invariant("Completeness", "no combination is dropped", dropped_combination)],
    is_final=lambda system: system.conflict is not None or not system.rows,
)
