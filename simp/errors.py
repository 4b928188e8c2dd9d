"""The one family of errors that simp raises."""

from typing import NamedTuple


class Place(NamedTuple):
    """A position in an input. Lines and columns count from 1."""

    source: str
    line: int | None = None
    column: int | None = None

    def __str__(self) -> str:
        return ":".join(str(part) for part in self if part is not None)


class SimpError(Exception):
    """The base of every error below."""


class InputError(SimpError, ValueError):
    """A problem, a file or an option cannot be used as given."""

    def __init__(self, cause: str, place: Place | None = None) -> None:
        super().__init__(cause, place)
        self.cause = cause
        self.place = place

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}" if self.place else self.cause


class ExpressionError(SimpError, TypeError):
    """A Python expression is not a linear constraint."""


class NotLinear(ExpressionError):
    """A product of variables, or a division by one."""


class DivisionByZero(ExpressionError):
    """The divisor of a term is 0."""


class MissingExtra(SimpError, ImportError):
    """A feature needs a package from one of the optional extras."""

    @classmethod
    def of(cls, feature: str, extra: str) -> "MissingExtra":
        return cls(
            f"{feature} needs the extra `{extra}`: in simp's folder, pip install '.[{extra}]'"
        )


class IllegalMove(SimpError):
    """A rule was applied where its premise or a side condition fails."""

    def __init__(self, move: str, condition: str, objection: str = "") -> None:
        super().__init__(move, condition, objection)
        self.objection = objection
        self.move = move
        self.condition = condition

    def __str__(self) -> str:
        here = f". Here, {self.objection}" if self.objection else ""
        return f"{self.move} does not apply; this condition fails: {self.condition}{here}"


class OwnCodeError(SimpError):
    """A user's rule, invariant or calculus cannot be loaded, raised, or gave something unusable."""


class StrategyError(OwnCodeError):
    """A strategy cannot be loaded, raised an exception, or returned something unusable."""


class CheckFailed(SimpError):
    """A trace, a certificate or a state does not pass its check."""


class InvariantBroken(CheckFailed):
    """A state violates a lemma of its calculus."""

    def __init__(self, invariant: str, detail: str) -> None:
        super().__init__(invariant, detail)
        self.invariant = invariant
        self.detail = detail

    def __str__(self) -> str:
        return f"{self.invariant} is broken: {self.detail}"


class InputWarning(UserWarning):
    """An input is ambiguous, and was read in the documented way."""


class NoEffectWarning(UserWarning):
    """Something that the user has asked for made no difference to the run."""
