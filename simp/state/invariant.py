"""What an invariant is, in any calculus."""

from __future__ import annotations

import dis
from collections.abc import Callable, Hashable, Iterable
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from attrs import field, frozen

from simp.errors import InvariantBroken, OwnCodeError
from simp.own_code import blaming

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
        with blaming(f"the invariant {self.name}"):
            detail = self.violation(state, trail)
        if not isinstance(detail, str | None):
            raise OwnCodeError(f"the invariant {self.name} gave {detail!r}, not a text or None")
        if detail is not None:
            raise InvariantBroken(self.name, f"after {trail.rule or 'no step'}, {detail}")

    def __repr__(self) -> str:
        return f"{self.name}: {self.statement}"


class Measure:
    """The `violation` of an invariant that says that something falls."""

    #: The names of the rules whose steps it speaks of; none if it speaks of all.
    under: tuple[str, ...] = ()


Violation = Callable[[StateT, Trail[StateT]], str | None]


def invariant(
    name: str, statement: str, *reads: str, of_step: bool = False
) -> Callable[[Violation[StateT]], Invariant[StateT]]:
    """Make an invariant of a function that describes its violation."""
    return lambda violation: Invariant(name, statement, violation, reads, of_step)


def as_invariants(given: Iterable[Any]) -> tuple[Invariant[Any], ...]:
    return tuple([one if isinstance(one, Invariant) else _of_predicate(one) for one in given])


def _of_predicate(holds: Callable[[Any], object]) -> Invariant[Any]:
    if not callable(holds):
        raise OwnCodeError(f"an invariant is a function of the state, not {holds!r}")
    name, code = getattr(holds, "__name__", type(holds).__name__), getattr(holds, "__code__", None)
    can_raise = code and any(step.opname == "RAISE_VARARGS" for step in dis.get_instructions(code))

    def violation(state: Any, trail: Trail[Any]) -> str | None:
        try:
            verdict = holds(state)
        except AssertionError as error:
            return str(error) or "its assertion fails"
        if verdict is None and can_raise:
            return None
        # A complaint, or a generator that lacks its `all`, would count as true.
        if not isinstance(verdict, int) and type(verdict).__name__ not in ("bool", "bool_"):
            raise OwnCodeError(f"the invariant {name} gave {verdict!r}, not True or False")
        return None if verdict else "it is false"

    return Invariant(name, (getattr(holds, "__doc__", None) or "").strip(), violation)


def names_of(invariants: Invariant[Any] | str | Iterable[Invariant[Any] | str]) -> tuple[str, ...]:
    listed = [invariants] if isinstance(invariants, Invariant | str) else invariants
    return tuple([one.name if isinstance(one, Invariant) else one for one in listed])
