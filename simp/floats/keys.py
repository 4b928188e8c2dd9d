"""A key on all candidates at once, where that is sure to give the choice of one call for each."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any, NoReturn

import numpy as np

from simp.floats.lines import indices_of
from simp.floats.matrix import Array
from simp.problems.constraints import LOWER, UPPER
from simp.state.variables import Variable
from simp.strategy.candidate import Candidate
from simp.strategy.context import Context
from simp.strategy.purity import is_evidently_pure


class _OneByOne(BaseException):
    """The key does something that needs one candidate. No `except` of its own may catch this."""


def _refuse(*_: object) -> NoReturn:
    raise _OneByOne


def _plain(number: object) -> Any:
    if type(number) is Each:
        return number.array
    return float(number) if hasattr(number, "__float__") else _refuse()


def _operator(function: Callable[..., Any], is_reflected: bool = False) -> Any:
    def operate(*operands: object) -> Each:
        numbers = map(_plain, operands[::-1] if is_reflected else operands)
        return Each(np.asarray(function(*numbers), float))  # Truths then add up, as Python's do.

    return operate


class Each:
    """A number for each candidate. It allows only what means the same as on each number."""

    __slots__ = ("array",)

    def __init__(self, array: Array) -> None:
        self.array = array

    __abs__, __neg__, __pow__ = map(_operator, (np.abs, np.negative, np.power))
    __add__, __sub__, __mul__, __truediv__ = map(
        _operator, (np.add, np.subtract, np.multiply, np.divide)
    )
    __radd__, __rsub__, __rmul__, __rtruediv__ = (
        _operator(function, True) for function in (np.add, np.subtract, np.multiply, np.divide)
    )
    __lt__, __le__, __gt__, __ge__, __eq__, __ne__ = map(
        _operator, (np.less, np.less_equal, np.greater, np.greater_equal, np.equal, np.not_equal)
    )
    __bool__ = __float__ = __hash__ = __str__ = __repr__ = __getattr__ = _refuse

    def logarithms(self) -> Each:
        """As `simp.strategy.log`."""
        return Each(np.log(abs(self.array).clip(1e-304, 1e304)))


class Members:
    """Each member of `Candidate` that can be computed for all candidates at once."""

    def __init__(
        self, state: Any, context: Context, indices: Array, partner: Variable | None
    ) -> None:
        self.state, self.context, self.indices, self.partner = state, context, indices, partner
        self._lists: dict[str, list[Any]] = {}

    def value(self) -> Any:
        return self.state.values[self.indices]

    def violation(self) -> Any:
        return self.state.violations(self.indices)

    def cost(self) -> Any:
        return self.state.costs.at(self.indices)

    def coefficient(self) -> Any:
        E, partner = self.state.E, self.partner
        if partner is None:
            return Candidate(self.state, self.context, E.variables[self.indices[0]]).coefficient
        return (E.row(partner) if E.is_dependent(partner) else E.column(partner)).raw[self.indices]

    def squared_norm(self) -> Any:
        return self.state.E.norms.of(self.state.E, self.indices)

    def is_bounded(self) -> Any:
        has = self.state.E.matrix.limits.has
        return has[LOWER][self.indices] | has[UPPER][self.indices]

    def is_fixed(self) -> Any:
        limits = self.state.E.matrix.limits
        return limits.lower[self.indices] == limits.upper[self.indices]

    def times_left(self) -> Any:
        return self.looked_up(self.context.history.times_left)

    def times_entered(self) -> Any:
        return self.looked_up(self.context.history.times_entered)

    def looked_up(self, table: Any) -> Any:
        if isinstance(table, np.ndarray):
            return table[self.indices]
        return np.array([table.get(x, 0) for x in self.indices.tolist()])

    def listed(self, name: str) -> list[Any]:
        if name not in self._lists:
            self._lists[name] = getattr(self, name)().tolist()
        return self._lists[name]


_AT_ONCE = ("value", "violation", "cost", "coefficient", "squared_norm", "is_bounded", "is_fixed")


class _All:
    """What a key gets in the place of one candidate."""

    def __init__(self, members: Members) -> None:
        self._members = members

    def note(self, name: Any) -> Each:
        return Each(self._members.looked_up(self._members.context.memory.get(name, {})) * 1.0)

    def __getattr__(self, name: str) -> Each:
        if name not in (*_AT_ONCE, "times_left", "times_entered"):
            _refuse()
        return Each(np.asarray(getattr(self._members, name)(), float))


class _One(Candidate):
    __slots__ = ("members", "position")
    members: Members
    position: int


for _name in _AT_ONCE:
    setattr(_One, _name, property(lambda own, name=_name: own.members.listed(name)[own.position]))  # type: ignore[misc]


def _each(members: Members) -> list[Candidate]:
    found: list[Candidate] = []
    for position, x in enumerate(members.state.E.chosen(members.indices)):
        found.append(own := _One(members.state, members.context, x, members.partner))
        own.members, own.position = members, position
    return found


def candidates(
    state: Any, context: Context, variables: Collection[Variable], partner: Variable | None
) -> list[Candidate]:
    return _each(Members(state, context, indices_of(variables), partner))


@np.errstate(all="raise", under="ignore")
def _position_of_least(key: Callable[[Any], Any], members: Members) -> int:
    """Ties go by ≺. A tuple is compared from left to right."""
    found, places = key(_All(members)), None
    for part in found if type(found) is tuple else (found,):
        numbers = part.array if type(part) is Each else _refuse()
        if type(found) is not tuple:
            return int(numbers.argmin())
        places = np.arange(len(numbers)) if places is None else places
        places = places[numbers[places] == numbers[places].min()]
    return 0 if places is None else int(places[0])


def least(
    state: Any,
    key: Callable[[Any], Any],
    context: Context,
    variables: Collection[Variable],
    partner: Variable | None,
) -> Variable:
    if len(variables) == 1:
        return next(iter(variables))
    members, takes_arrays = Members(state, context, indices_of(variables), partner), context.facts
    if (key, "takes arrays") not in takes_arrays:
        takes_arrays[key, "takes arrays"] = _may_take_arrays(key)
    if takes_arrays[key, "takes arrays"]:
        try:
            chosen: Variable = state.variables[members.indices[_position_of_least(key, members)]]
            return chosen
        except FloatingPointError:
            pass  # One by one, the key raises what Python does.
        except (_OneByOne, Exception):
            takes_arrays[key, "takes arrays"] = False
    return min(_each(members), key=key).variable


def _may_take_arrays(key: Any) -> bool:
    """One call must do for many, and the key must not ask what kind of thing it has got."""
    code = getattr(key, "__code__", None)
    return is_evidently_pure(key) and code is not None and "isinstance" not in code.co_names
