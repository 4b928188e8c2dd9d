"""What depends on a state's kind of number. An arithmetic declares it, so nobody asks its kind."""

from collections.abc import Callable, Mapping
from typing import Any

from gmpy2 import mpq


class Arithmetic:
    """Exact rationals. Floats override each member."""

    #: Its states keep the invariants, so they are checked, go into traces, and give answers.
    decides = True
    #: Numbers that are near each other count as equal, so a text does not say all that applies.
    has_tolerances = False
    #: Gives the function for a lowered text, unless plain loops serve.
    reading: Callable[..., Any] | None = None
    #: Each is a quicker way to: the candidate with the least key, all candidates, Devex's weights.
    least: Callable[..., Any] | None = None
    candidates: Callable[..., Any] | None = None
    devex_weights: Callable[..., Any] | None = None
    #: By name: its own ways to the shipped definitions that are `Quick`.
    quick: Mapping[str, Callable[..., Any]] = {}

    def version_of(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """A compiled text hands a state to its arithmetic's `reading`. This saves that detour."""
        return function

    def may_apply(self, rule_text: Any) -> bool:
        """False if the rule has no move in any of its states."""
        return True

    def unperturbed(self, state: Any) -> Any:
        """The state with the problem's bounds in S."""
        return state

    def rational(self, number: Any) -> Any:
        """One of its numbers, as an exact one."""
        return number

    def number(self, rational: Any) -> Any:
        return rational

    def noise(self, size: Any) -> Any:
        """What rounding may leave of a sum of that size which is 0."""
        return 0

    def words(self, coefficient: mpq) -> int:
        """About how many machine words it takes."""
        return 1 + coefficient.denominator.bit_length() // 64

    def fit_moves(self, state: Any, listed: dict[Any, list[Any]]) -> dict[Any, list[Any]]:
        """Of the arguments of some moves by rule, those that it can take."""
        return listed


EXACT = Arithmetic()


def arithmetic_of(state: object) -> Arithmetic:
    """The states of a user's own calculus are exact."""
    return getattr(state, "arithmetic", EXACT)
