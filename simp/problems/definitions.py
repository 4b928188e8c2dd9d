"""The problem's own equations, solved for the variables that are to start dependent."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from simp.errors import InputError
from simp.problems.constraints import Constraint
from simp.problems.names import meant_by
from simp.problems.numbers import ONE, ZERO
from simp.problems.problem import Problem

#: An equation `terms - right = 0`. The key None holds its constant, and an integer key says how
#: much of the constraint in that position has gone into it.
_Row = dict[str | int | None, mpq]


class Sum(NamedTuple):
    terms: dict[str, mpq]
    constant: mpq


class Definitions:
    """
    >>> from simp import parse
    >>> solved = Definitions(parse("2s = x + 1; t = s + y; t <= 3"), ["s", "t"])
    >>> str(solved.sums["t"].terms["x"]), solved.others
    ('1/2', (c3: t <= 3,))
    """

    def __init__(self, problem: Problem, dependent: Sequence[str] = ()) -> None:
        names = [_variable(given, problem) for given in dependent]
        if twice := [x for x in names if names.count(x) > 1]:
            raise InputError(f"{twice[0]!r} is named twice as dependent")
        self._constraints = problem.constraints
        self._rows, used = _solved(problem.constraints, names)
        #: In the order in which they were named.
        self.sums = {x: self._sum(x) for x in names}
        self.have_constants = any(own.constant for own in self.sums.values())
        #: The constraints that define nothing.
        self.others = tuple([c for n, c in enumerate(problem.constraints) if n not in used])

    def _sum(self, x: str) -> Sum:
        if (row := self._rows.get(x)) is None:
            raise InputError(f"no equation is left to define the dependent variable {x!r}")
        terms = {y: -a for y, a in row.items() if isinstance(y, str) and y != x}
        return Sum(terms, -row.get(None, ZERO))

    def expanded(self, terms: Iterable[tuple[str, mpq]]) -> Sum:
        """The same sum without dependent variables."""
        total: dict[str, mpq] = {}
        constant = ZERO
        for x, factor in terms:
            own = self.sums.get(x) or Sum({x: ONE}, ZERO)
            constant += factor * own.constant
            for y, a in own.terms.items():
                total[y] = total.get(y, ZERO) + factor * a
        return Sum({y: a for y, a in total.items() if a}, constant)

    def cancelling(self, excess: Mapping[str, mpq]) -> Iterator[tuple[Constraint, mpq]]:
        """The multiples of equations whose left sides take the dependent variables out of a sum."""
        factors: dict[int, mpq] = {}
        for x, row in self._rows.items():
            for position, share in row.items():
                if isinstance(position, int):
                    factors[position] = factors.get(position, ZERO) - excess.get(x, ZERO) * share
        return ((self._constraints[n], factor) for n, factor in factors.items() if factor)


def _variable(given: str, problem: Problem) -> str:
    if (name := meant_by(given, problem.variables)) is None:
        raise InputError(f"{given!r} is to be dependent, but the problem has no such variable")
    return name


def _solved(
    constraints: Sequence[Constraint], names: Sequence[str]
) -> tuple[dict[str, _Row], set[int]]:
    def lateness(position: int) -> tuple[bool, int]:
        """`s = 2` and `s + t = 3` are more likely to bound what other equations define."""
        occurring = {x for x, a in constraints[position].terms if a}
        return len(occurring) == 1, len(occurring.intersection(names))

    rows: dict[str, _Row] = {}
    used = set()
    equations = [n for n, c in enumerate(constraints) if c.is_equation] if names else []
    for position in sorted(equations, key=lateness):
        equation = constraints[position]
        row: _Row = {None: -next(equation.limits())[1].value, position: ONE}
        row.update(term for term in equation.terms if term[1])
        for x, known in rows.items():
            row = _without(x, row, known)
        if (new := next((x for x in names if x in row), None)) is not None:
            row = {key: a / row[new] for key, a in row.items()}
            rows = {x: _without(new, known, row) for x, known in rows.items()} | {new: row}
            used.add(position)
    return rows, used


def _without(x: str, row: _Row, defining: _Row) -> _Row:
    if x not in row:
        return row
    summed = {k: row.get(k, ZERO) - row[x] * defining.get(k, ZERO) for k in (*row, *defining)}
    return {key: a for key, a in summed.items() if a}


NO_DEFINITIONS = Definitions(Problem((), ()))
