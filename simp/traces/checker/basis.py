"""Equations solved for other variables without writing out every row, for Rebase."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction

from simp.traces.checker.linear import Sum, System, need, scaled, substitute


class Triangular(Mapping[str, Sum]):
    """Gaussian elimination, kept as definitions in which each uses only the ones before it.

    The known part of each equation gets a symbol, so that elimination does not spread it.
    """

    def __init__(self, start: System, dependents: set[str]) -> None:
        need(len(dependents) == len(start), "there is one dependent variable for each equation")
        self.start, self.dependents = start, dependents
        unknown_parts: dict[str, Sum] = {}
        known_parts: dict[str, Sum] = {}
        holders: defaultdict[str, set[str]] = defaultdict(set)
        for name, t in start.items():
            equation = t | {name: Fraction(-1)}
            unknown_parts[name] = {x: a for x, a in equation.items() if x in dependents}
            known_parts[name] = {x: a for x, a in equation.items() if x not in dependents}
            for x in unknown_parts[name]:
                holders[x].add(name)

        prefix = "#" * (1 + max(map(len, {*start, *set().union(*start.values())}), default=0))
        forwards: System = {}
        backwards: System = {}
        while unknown_parts:
            name, x = _next_pivot(unknown_parts, holders)
            symbol, t = prefix + name, unknown_parts.pop(name)
            forwards[symbol] = known_parts[name]
            backwards[x] = scaled(
                {y: a for y, a in t.items() if y != x} | {symbol: Fraction(1)}, -1 / t[x]
            )
            others = holders.pop(x) - {name}
            for other in others:
                unknown_parts[other] = substitute(unknown_parts[other], {x: backwards[x]})
                known_parts[other][symbol] = unknown_parts[other].pop(symbol)
            for y in t.keys() - {x}:
                holders[y] -= {name, *others}
                holders[y] |= {other for other in others if y in unknown_parts[other]}
        self.definitions = forwards | dict(reversed(backwards.items()))
        self._rows: System = {}

    def solution(self, independent: Sum) -> Sum:
        """The non-zero values of the dependent variables."""
        values = dict(independent)
        for x, t in self.definitions.items():
            values[x] = sum((a * values[y] for y, a in t.items() if values.get(y)), Fraction(0))
        return {x: values[x] for x in self.dependents if values[x]}

    def __getitem__(self, x: str) -> Sum:
        if x not in self.dependents:
            raise KeyError(x)
        if x not in self._rows:
            row: defaultdict[str, Fraction] = defaultdict(Fraction, {x: Fraction(1)})
            for y, t in reversed(self.definitions.items()):
                if factor := row.pop(y, None):
                    for z, a in t.items():
                        row[z] += factor * a
            self._rows[x] = {y: a for y, a in row.items() if a}
        return self._rows[x]

    def __contains__(self, x: object) -> bool:
        return x in self.dependents

    def __iter__(self) -> Iterator[str]:
        return iter(self.dependents)

    def __len__(self) -> int:
        return len(self.dependents)


def _next_pivot(equations: System, holders: Mapping[str, set[str]]) -> tuple[str, str]:
    """Any entry would do. One in a short row or column keeps the work small."""
    name = min(equations, key=lambda name: len(equations[name]))
    need(equations[name], "E can be solved for these variables")
    x = min(holders, key=lambda x: len(holders[x]))
    options = [(name, min(equations[name], key=lambda y: len(holders[y])))]
    options += [(other, x) for other in holders[x]]
    return min(options, key=lambda at: (len(equations[at[0]]) - 1) * (len(holders[at[1]]) - 1))
