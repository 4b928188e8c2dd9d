"""The operations that the effect of a rule on quintuples is made of, as values.

Each says by `obstacle` why it cannot be applied to a state, or gives None.
"""

from typing import NamedTuple, TypeAlias

from simp.state.bounds import Bound
from simp.state.derived import Weighted
from simp.state.quintuple import State, Status
from simp.state.values import Value
from simp.state.variables import Variable


class Pivot(NamedTuple):
    leaving: Variable
    entering: Variable

    def obstacle(self, state: State) -> str | None:
        x, y = self
        return None if y in state.E.row(x) else f"a pivot needs {y} in an equation of {x}"

    def apply(self, state: State) -> State:
        return state.pivot(*self)


class Update(NamedTuple):
    variable: Variable
    value: Value

    def obstacle(self, state: State) -> str | None:
        is_dependent = state.E.is_dependent(self.variable)
        return f"an update needs {self.variable} to be independent" if is_dependent else None

    def apply(self, state: State) -> State:
        return state.update(*self)


class Establish(NamedTuple):
    bound: Bound

    def obstacle(self, state: State) -> str | None:
        return None if self.bound in state.B else f"establishing needs ({self.bound}) ∈ B"

    def apply(self, state: State) -> State:
        return state.establish(self.bound, state.s)


class Derive(NamedTuple):
    bound: Bound
    because: Weighted

    def obstacle(self, state: State) -> str | None:
        return f"{self.bound} is in B ∪ S already" if is_known(state, self.bound) else None

    def apply(self, state: State) -> State:
        return state.including(*self)


class Drop(NamedTuple):
    bound: Bound
    because: Weighted

    def obstacle(self, state: State) -> str | None:
        if state.resumption is not None:
            return "an incremental run drops no bound, since what implies it may be taken back"
        return None if is_known(state, self.bound) else f"dropping needs ({self.bound}) ∈ B ∪ S"

    def apply(self, state: State) -> State:
        return state.drop(self.bound)


class Fail(NamedTuple):
    because: Weighted

    def obstacle(self, state: State) -> None:
        return None

    def apply(self, state: State) -> State:
        return state.fail(self.because)


class SetStatus(NamedTuple):
    status: Status

    def obstacle(self, state: State) -> None:
        return None

    def apply(self, state: State) -> State:
        return state.with_status(self.status)


Operation: TypeAlias = Pivot | Update | Establish | Derive | Drop | Fail | SetStatus


def is_known(state: State, bound: Bound) -> bool:
    return bound in state.B or bound in state.S
