"""What `solve` returns."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cached_property

from attrs import asdict, frozen
from gmpy2 import mpq

from simp.certificates.certificate import Certificate, Multiplier
from simp.certificates.describe import describe_answer
from simp.engine.repeats import Repeat
from simp.errors import InputError
from simp.formats.document import Document
from simp.state.numbers import to_fraction
from simp.state.problem import evaluate
from simp.state.terms import Operand, linear


@frozen
class Stats:
    steps: int
    pivots: int
    seconds: float
    #: How often each rule fired, by its ASCII name.
    rules: Mapping[str, int]


@frozen(eq=False, repr=False, slots=False, kw_only=True)
class Result:
    """An answer with its checked certificate, or the reason why there is none."""

    certificate: Certificate | None
    #: Set if the status is "unknown".
    reason: str | None
    stats: Stats
    #: The latest return to an earlier state. It is a cycle only if `reason` says so.
    repeat: Repeat | None = None

    @property
    def status(self) -> str:
        return "unknown" if self.certificate is None else self.certificate.status

    @cached_property
    def model(self) -> dict[str, Fraction] | None:
        return None if self.certificate is None else _fractions(self.certificate.model)

    @property
    def farkas(self) -> tuple[Multiplier, ...] | None:
        return None if self.certificate is None else self.certificate.farkas

    def value(self, term: Operand) -> Fraction:
        """The value of a term in the model."""
        if self.certificate is None or self.certificate.model is None:
            raise InputError(f"there is no model: the status is {self.status}")
        expression = linear(term)
        try:
            return to_fraction(
                evaluate(expression.terms, self.certificate.model) + expression.constant
            )
        except KeyError as name:
            raise InputError(f"the problem has no variable {name}") from None

    def outcome(self) -> Document:
        """The part of the JSON that does not depend on the machine."""
        if self.certificate is not None:
            return self.certificate.evidence()
        outcome: Document = {"status": "unknown", "reason": self.reason}
        if self.reason == "cycle" and self.repeat is not None:
            outcome["cycle_start"] = self.repeat.start
        return outcome

    def to_json(self) -> Document:
        return self.outcome() | {"stats": asdict(self.stats)}

    def __bool__(self) -> bool:
        raise TypeError('a result has no truth value; test `result.status == "sat"`')

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> Iterator[str]:
        if self.certificate is not None:
            yield from describe_answer(self.certificate)
            return
        yield f"unknown: {self.reason}"
        if self.reason == "cycle" and self.repeat is not None:
            yield f"  step {self.repeat.end} returns to the state after step {self.repeat.start}"
        if self.reason == "stuck":
            yield "  no rule applies, and the state is not final"

    def __repr__(self) -> str:
        reason = f" ({self.reason})" if self.reason else ""
        return (
            f"<Result {self.status}{reason}: {self.stats.steps} steps, {self.stats.pivots} pivots>"
        )


def _fractions(values: Mapping[str, mpq] | None) -> dict[str, Fraction] | None:
    return None if values is None else {name: to_fraction(v) for name, v in values.items()}
