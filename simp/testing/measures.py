"""Measures in Python."""

from collections.abc import Callable, Iterable
from typing import Any

from attrs import frozen

from simp.errors import OwnCodeError
from simp.methods.additions import listed
from simp.rules.rule import Rule, plain_name
from simp.state.invariant import Invariant, Measure, Trail


@frozen
class _Falling(Measure):
    function: Callable[[Any], Any]
    under: tuple[str, ...]
    given: Callable[[Any], object] | None

    def __call__(self, state: Any, trail: Trail[Any]) -> str | None:
        before = trail.before
        if before is None or (self.under and trail.rule not in self.under):
            return None
        if self.given is not None and not self.given(before):
            return None
        then, now = self.function(before), self.function(state)
        return None if now < then else f"it goes from {then} to {now}"


def decreases(
    function: Callable[[Any], Any],
    *,
    under: Rule | str | Iterable[Rule | str] = (),
    given: Callable[[Any], object] | None = None,
) -> Invariant[Any]:
    """The invariant that a function of the state gets smaller with each step.

    Args:
        function: Gives a number for a state, or a tuple that is compared from left to right.
        under: The rules, or their names, whose steps it must fall with. The default is all.
        given: Restricts that to the steps from states of which this function is true.

    Returns:
        An invariant to pass as `invariants=`. It has the function's name.

    >>> import simp
    >>> pending = decreases(lambda state: len(state.B), under="EstablishBound")
    >>> simp.solve("x + y >= 2", invariants=[pending]).status
    'sat'
    """
    if not callable(function):
        raise OwnCodeError(f"a measure is a function of the state, not {function!r}")
    rules = tuple([own.name if isinstance(own, Rule) else plain_name(own) for own in listed(under)])
    name = getattr(function, "__name__", type(function).__name__)
    statement = f"it falls under {', '.join(rules) or 'every rule'}"
    return Invariant(name, statement, _Falling(function, rules, given), of_step=True)
