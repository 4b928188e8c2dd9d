"""The decisions that a calculus leaves open, each with its Bland-minimal default."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, TypeAlias

from attrs import frozen

from simp.state.bounds import Bound
from simp.state.variables import Variable

if TYPE_CHECKING:
    from simp.strategy.protocol import Context

#: Picks one of several variables. The last argument is the other variable of the pivot, if known.
Selector: TypeAlias = Callable[[Any, "Context", Iterable[Variable], Variable | None], Variable]
BoundSelector: TypeAlias = Callable[[Any, "Context", Iterable[Bound]], Bound]


def minimal(
    state: Any, context: Context, variables: Iterable[Variable], partner: Variable | None
) -> Variable:
    return min(variables)


def first_written(state: Any, context: Context, bounds: Iterable[Bound]) -> Bound:
    return next(iter(bounds))


@frozen(kw_only=True)
class Choices:
    #: Which bound of B to establish.
    establish: BoundSelector = first_written
    #: Which violated dependent variable to fix, or to fail on.
    leaving: Selector = minimal
    #: Which suitable independent variable to pivot it with.
    entering: Selector = minimal
    #: Pricing: which independent variable to move so that the objective improves.
    improving: Selector = minimal
    #: Which of the dependent variables that tie in the ratio test leaves.
    blocking: Selector = minimal


BLAND = Choices()
