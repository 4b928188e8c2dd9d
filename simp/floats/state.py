"""The quintuple in floats. B is empty, and S has the bounds in force, with any perturbation."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from simp.floats import generating, keys, lengths, searches
from simp.floats.bounds import LARGEST, BoundTable
from simp.floats.caching import lazy
from simp.floats.equations import FloatEquations
from simp.floats.lines import Chosen, Line, Values, largest, smallest
from simp.floats.long_steps import long_step, longest
from simp.floats.matrix import Array, Limits
from simp.floats.norms import Norms
from simp.floats.settings import Floats
from simp.problems.constraints import LOWER, UPPER, Side
from simp.state.arithmetic import Arithmetic
from simp.state.bounds import Bound
from simp.state.quintuple import State, Status
from simp.state.values import as_float
from simp.state.variables import Variable


class Wear(NamedTuple):
    """What has happened to a state since it was last computed afresh, and how often it was."""

    #: The pivots in a row that have left β, and the costs, as they were.
    still: int = 0
    level: int = 0
    is_worn: bool = False
    renewals: int = 0


class _Floats(Arithmetic):
    decides, has_tolerances = False, True
    reading, least = staticmethod(generating.reading), staticmethod(keys.least)
    candidates, devex_weights = staticmethod(keys.candidates), staticmethod(Norms.estimated)
    fit_moves = staticmethod(searches.fit_moves)
    quick = lengths.QUICK
    version_of, may_apply = staticmethod(generating.version_of), staticmethod(generating.may_apply)

    def unperturbed(self, state: FloatState) -> FloatState:
        matrix = state.E.matrix
        return state.changed(S=matrix.S, tabulated=matrix.tabulated, is_perturbed=False)

    def rational(self, number: float) -> mpq:
        return mpq(float(np.nan_to_num(number)))

    def number(self, rational: Any) -> float:
        return float(rational)

    def noise(self, size: float) -> float:
        return size * 1e-9

    def words(self, coefficient: object) -> int:
        return 1


class FloatState(State):
    """It is never changed. Its numbers are in the problem's own scale."""

    arithmetic = _Floats()

    # These take the place of the slots, which a frozen class cannot fill quickly.
    E: FloatEquations = None  # type: ignore[assignment]
    S: Any = None
    B = s = goal = resumption = None  # type: ignore[assignment]
    clashing = frozenset[Variable]()
    values: Array
    limits: Limits
    #: Gives the bounds of S as arrays, which many runs never need.
    tabulated: Callable[[], BoundTable]
    wear: Wear
    is_perturbed: bool
    #: All of those, and nothing that is computed from them.
    _parts: dict[str, Any]
    #: A rule's text, and moves that are known to meet it.
    approved: tuple[object, list[tuple[Any, ...]]] = None, []

    def __init__(self, **parts: Any) -> None:
        vars(self).update(parts, _parts=parts)

    def changed(self, **parts: Any) -> FloatState:
        new, parts = object.__new__(FloatState), self._parts | parts
        vars(new).update(parts, _parts=parts)
        return new

    @lazy
    def table(self) -> BoundTable:
        return self.tabulated()

    @lazy
    def sums(self) -> dict[str, Line]:
        return {}

    @lazy
    def beta(self) -> Any:
        return Values(self.values)

    @lazy
    def violated(self) -> Any:
        below, above = self._is_beyond
        return self.E.chosen((below | above).nonzero()[0])

    @lazy
    def _is_beyond(self) -> tuple[Array, Array]:
        return self.values < self.limits.outer[LOWER], self.values > self.limits.outer[UPPER]

    @lazy
    def is_finite(self) -> bool:
        return not self.values.dot(self.E.matrix.zeros)  # Otherwise that is NaN.

    @property
    def settings(self) -> Floats:
        return self.E.matrix.settings

    def violated_bound(self, x: Variable) -> Bound:
        side = LOWER if self.values[x] < self.limits.lower[x] else UPPER
        bound: Bound | None = self.S.tightest(x, side)
        assert bound is not None, f"{x} violates no bound"
        return bound

    def violated_bounds(self) -> Iterator[Bound]:
        return map(self.violated_bound, self.violated)

    def violations(self, indices: Array) -> Array:
        values, limits = self.values.take(indices), self.limits
        beyond = np.maximum(
            limits.lower.take(indices) - values, values - limits.upper.take(indices)
        )
        if indices is self.violated.indices:
            return beyond  # type: ignore[no-any-return]
        return np.where(beyond > limits.leeway.take(indices), beyond, 0)

    def violation_row(self, sign: int = 1) -> Any:
        E, matrix, violated = self.E, self.E.matrix, self.violated.indices
        most = largest(matrix.units.take(violated), 0) * matrix.settings.cost_tolerance
        signs = np.where(self._is_beyond[1].take(violated), float(sign), float(-sign))
        if smallest(E.places.take(violated), 0) >= 0:
            raw = E.sum_of_dependents(violated, signs)
        else:
            raw = E.combination(np.bincount(violated, signs, len(self.values)))
        return Line(matrix.variables, raw, matrix.per_unit * most)

    def can_move(self, y: Variable, towards: Side) -> bool:
        return bool((self.limits.inner[towards][y] - self.values[y]) * int(towards) > 0)

    def movable(self, row: Any, towards: Side) -> Any:
        line = row if type(row) is Line or isinstance(row, Line) else self._line_of(row)
        ways, free = self._ways
        helps = line.raw * ways > line.noise if towards is UPPER else line.raw * ways < -line.noise
        if free.size:
            helps[free] = abs(line.raw.take(free)) > line.noise.take(free)
        line.counting = indices = helps.nonzero()[0]
        return Chosen(self.E.matrix.variables, indices)

    @lazy
    def _ways(self) -> tuple[Array, Array]:
        """1 or −1 for each independent variable that can move one way only, and the free ones."""
        inner = self.limits.inner
        rises, falls = self.values < inner[UPPER], self.values > inner[LOWER]
        return rises * 1.0 - falls, (rises & falls & (self.E.places < 0)).nonzero()[0]

    def _line_of(self, row: Any) -> Line:
        raw = np.zeros(len(self.values))
        raw[list(row)] = list(map(float, row.values()))
        return self.E.line(raw, np.zeros(len(raw)))

    @lazy
    def costs(self) -> Any:
        return self.E.costs

    def cost(self, y: Variable) -> Any:
        return float(self.costs.at(y))

    def sturdy(self, x: Variable, others: Array, sizes: Array, share: float) -> Array:
        """Which of the coefficients that link x with the others are fit for a pivot."""
        units = self.E.matrix.units
        rates = units[others] / units[x]
        scaled = abs(sizes * rates if self.E.is_dependent(x) else sizes / rates)
        fit: Array = scaled >= max(share * largest(scaled, 0), self.settings.pivot_tolerance)
        if np.count_nonzero(fit) < len(fit):
            self.E.matrix.has_withheld = True
        return fit

    def ratio_test(self, y: Variable) -> tuple[Any, list[Bound]]:
        room, ends = self.step_along(y, self.costs.raw.item(y))
        return room, list(map(self._bound_at, ends))

    def stops(self, y: Variable) -> Any:
        """Hundreds may tie, so a bound is made only when it is asked for."""
        ends, size = self.step_along(y, self.costs.raw.item(y))[1], len(self.values)
        ends_of = {self.E.variables[end % size]: end for end in ends}
        return ends_of, lambda x: self._bound_at(ends_of[x])

    def _bound_at(self, end: int) -> Any:
        is_upper, x = divmod(end, len(self.values))
        return self.S.intervals[x].upper if is_upper else self.S.intervals[x].lower

    def step_along(self, y: Variable, slope: float) -> tuple[Any, list[int]]:
        """How far y can go before that slope ends or one more bound is violated, and its stops.

        Those are places in `limits.ends`.
        As in Harris's test, all bounds tie that are reached before any is violated beyond leeway.
        """
        column, limits, size = self.E.column(y), self.limits, len(self.values)
        movers, speeds = column.movers, column.speeds if slope > 0 else -column.speeds
        settings, values, sizes = self.E.matrix.settings, self.values.take(movers), abs(speeds)
        ahead = movers + size * (speeds > 0)
        walls = (limits.ends.take(ahead) - values) / speeds
        leeway = limits.leeway.take(movers) / sizes
        own = abs(limits.ends.item(y + size * (slope > 0)) - self.values.item(y))
        if is_first_phase := len(self.violated):
            walls[walls < -leeway] = np.inf
        most = longest(walls, leeway, settings.harris)
        most = min(most, own + limits.leeway.item(y) if settings.harris else own * (1 + 1e-12))
        if is_first_phase:
            behind = 2 * movers + size - ahead
            turns = (limits.ends.take(behind) - values) / speeds
            most, turned = long_step(walls, turns, leeway, sizes, abs(slope), most)
            ahead[turned] = behind.take(turned)
        if most == np.inf:
            return None, []
        stops = (walls <= most).nonzero()[0]
        room = max(min(smallest(walls.take(stops), most), own), 0)
        ends = self._fit(ahead.take(stops), abs(column.scaled.take(stops))).tolist()
        ends += [y + size * (slope > 0)] if own <= most else []
        return room, ends

    def _fit(self, members: Array, sizes: Array) -> Array:
        """Those whose scaled coefficients are fit for a pivot."""
        settings = self.E.matrix.settings
        least = max(settings.tie_share * largest(sizes, 0), settings.pivot_tolerance)
        if smallest(sizes, least) >= least:
            return members
        self.E.matrix.has_withheld = True
        return members[sizes >= least]

    def sturdy_in_row(self, x: Variable, ties: Array) -> Array:
        matrix, entries = self.E.matrix, self.E.row(x).raw.take(ties)
        return self._fit(ties, abs(entries) * matrix.units.take(ties) * matrix.per_unit.item(x))

    def with_status(self, s: Status) -> FloatState:
        return self.changed(s=s)

    def establish_all(self) -> FloatState:
        return self

    @np.errstate(all="ignore")
    def pivot(self, x: Variable, y: Variable) -> FloatState:
        return self.changed(E=self.E.pivot(x, y), wear=self._worn_by_pivot(y, has_moved=False))

    def _worn_by_pivot(self, y: Variable, has_moved: bool) -> Wear:
        still, level, _, renewals = self.wear
        costs = vars(self.E).get("costs")
        is_level = costs is not None and abs(costs.raw.item(y)) <= costs.noise.item(y)
        return Wear(0 if has_moved else still + 1, level + 1 if is_level else 0, True, renewals)

    @np.errstate(all="ignore")
    def update(self, y: Variable, c: Any) -> FloatState:
        """A value that counts as c already stays, since the step might lead backwards."""
        target = as_float(c, LARGEST)
        if not abs(shift := target - self.values.item(y)) > self.limits.leeway.item(y):
            return self
        wear = Wear(0, self.wear.level, True, self.wear.renewals)
        return self._after(self.E, self._moved(y, shift, y, target), wear, y)

    @np.errstate(all="ignore")
    def exchange(self, x: Variable, y: Variable, c: Any) -> FloatState:
        """The old column of y says how all values move, so the new basis needs no solve."""
        E, values, target = self.E.pivot(x, y), self.values, as_float(c, LARGEST)
        if has_moved := abs(gap := target - values.item(x)) > self.limits.leeway.item(x):
            values = self._moved(y, gap / self.E.entry(x, y), x, target)
        if not E.factors.count:
            values = solved(E, values)
        return self._after(E, values, self._worn_by_pivot(y, has_moved), x, y)

    def _moved(self, y: Variable, shift: float, x: Variable, target: float) -> Array:
        """The values once the independent y has moved by that much, which takes x to the target."""
        column, values = self.E.column(y), self.values.copy()
        values[column.movers] += shift * column.speeds
        if self.goal is not None:
            values[self.goal] += shift * column.cost
        values[y] += shift
        values[x] = target
        return values

    def _after(
        self, E: FloatEquations, values: Array, wear: Wear, x: Variable, entered: int | None = None
    ) -> FloatState:
        """It keeps what is known, as far as only the independent x has changed that."""
        new, known = self.changed(E=E, values=values, wear=wear), vars(self)
        if values is self.values:
            vars(new).update({name: known[name] for name in _OF_THE_VALUES if name in known})
        if "_ways" in known:
            (ways, free), value, inner = known["_ways"], values.item(x), self.limits.inner
            rises, falls = value < inner[UPPER].item(x), value > inner[LOWER].item(x)
            if not (rises and falls):
                ways = ways.copy()
                ways[x] = rises - falls
                gone = x if entered is None else entered
                vars(new)["_ways"] = ways, free[free != int(gone)] if free.size else free
        return new

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, FloatState)
            and self.E.fingerprint == other.E.fingerprint
            and (self.s, self.wear.renewals) == (other.s, other.wear.renewals)
            and self._rests_like(other)
        )

    @np.errstate(all="ignore")
    def _rests_like(self, other: FloatState) -> bool:
        """The dependent values follow from the others, but rounding may never give them twice."""
        is_near = abs(self.values - other.values) <= self.limits.leeway
        return bool((is_near | (self.E.places >= 0)).all())

    def __hash__(self) -> int:
        return hash((self.E, self.s))

    def __reduce__(self) -> tuple[Callable[..., Any], ...]:
        raise TypeError("a state in floats cannot be pickled")


#: What follows from the values and the limits alone.
_OF_THE_VALUES = ("_is_beyond", "violated", "is_finite")


def solved(E: FloatEquations, values: Array) -> Array:
    """With the values of the dependent variables computed from the others."""
    found = E.shifted(values)
    if E.matrix.goal is not None:
        found[E.matrix.goal] = E.prices.dot(found)
    return found
