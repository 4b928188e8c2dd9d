"""What an invariant is, in any calculus."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from attrs import field, frozen

from simp.errors import InvariantBroken

if TYPE_CHECKING:
    import typing_extensions

    # With a default, a user's plain `Rule` or `Strategy` is still a complete type.
    StateT = typing_extensions.TypeVar("StateT", default=Any)
else:
    StateT = TypeVar("StateT")


@frozen(eq=False)
class Trail(Generic[StateT]):
    """How a state was reached, as far as the invariants need to know."""

    start: StateT
    before: StateT | None = None
    #: The name and the arguments of the rule that led from `before` to the state.
    rule: str | None = None
    arguments: tuple[Any, ...] = ()
    #: What invariants of whole runs have recorded so far. All trails of a run share it.
    seen: dict[Hashable, object] = field(factory=dict)

    def after(self, before: StateT, rule: str, arguments: tuple[Any, ...]) -> Trail[StateT]:
        return Trail(self.start, before, rule, arguments, self.seen)


@frozen(eq=False, repr=False)
class Invariant(Generic[StateT]):
    """A named statement. Calling it tells whether it holds."""

    name: str
    statement: str
    #: Says what is wrong, or returns None.
    violation: Callable[[StateT, Trail[StateT]], str | None]
    #: The components that it reads. A run skips the check if a step left all of them alone.
    reads: tuple[str, ...] = ()
    #: It speaks of the step to the state, so it is due again when a state is reached another way.
    of_step: bool = False

    def __call__(self, state: StateT, trail: Trail[StateT]) -> bool:
        return self.violation(state, trail) is None

    def require(self, state: StateT, trail: Trail[StateT]) -> None:
        """Raise `InvariantBroken` unless it holds, given that it held in `trail.before`."""
        if self.reads and trail.before is not None:
            unchanged = (getattr(state, c) is getattr(trail.before, c) for c in self.reads)
            if all(unchanged):
                return
        detail = self.violation(state, trail)
        if detail is not None:
            raise InvariantBroken(self.name, f"after {trail.rule or 'no step'}, {detail}")

    def __repr__(self) -> str:
        return f"{self.name}: {self.statement}"


Violation = Callable[[StateT, Trail[StateT]], str | None]


def invariant(
    name: str, statement: str, *reads: str, of_step: bool = False
) -> Callable[[Violation[StateT]], Invariant[StateT]]:
    """Make an invariant of a function that describes its violation."""
    return lambda violation: Invariant(name, statement, violation, reads, of_step)
