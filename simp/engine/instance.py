"""A problem made ready for one calculus."""

from collections.abc import Callable, Mapping
from typing import Any

from attrs import frozen

from simp.certificates.certificate import Certificate
from simp.certificates.verify import verify
from simp.engine.calculus import Calculus
from simp.engine.view import View
from simp.problems.problem import Problem
from simp.rules.rule import Move
from simp.state.separation import Separation
from simp.state.variables import Variable


@frozen(eq=False, kw_only=True)
class Instance:
    problem: Problem
    method: str
    calculus: Calculus
    start: Any
    #: Every variable of the states, by name, in the order ≺.
    variables: Mapping[str, Variable]
    #: The variables that the method introduced, in the order in which it did.
    fresh: tuple[Variable, ...]
    #: Reads the evidence off a final state and the move that led to it.
    evidence: Callable[[Any, Move | None], Certificate]
    view: View
    #: Set if the states are quintuples.
    separation: Separation | None = None

    def answer(self, final: Any, last_move: Move | None) -> Certificate:
        certificate = self.evidence(final, last_move)
        verify(certificate)
        return certificate
