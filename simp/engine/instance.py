"""A problem made ready for one calculus."""

from attrs import frozen

from simp.certificates.certificate import Certificate
from simp.certificates.verify import verify
from simp.engine.calculus import Calculus, Setup
from simp.errors import CheckFailed, OwnCodeError
from simp.problems.problem import Problem
from simp.rules.rule import Move, Rule
from simp.state.invariant import StateT


@frozen(eq=False, kw_only=True)
class Instance(Setup[StateT]):
    problem: Problem
    method: str
    calculus: Calculus[StateT]
    #: The names that the user has put first in ≺.
    order: tuple[str, ...] = ()
    #: The problem's variables that the user has asked to start dependent.
    dependent: tuple[str, ...] = ()
    slacks: tuple[str, ...] = ()
    #: Those rules of the calculus that only a run in floats has.
    float_rules: tuple[Rule, ...] = ()

    def claim(self, final: StateT, last_move: Move[StateT] | None) -> Certificate:
        """The answer that the calculus reads off a final state, unverified."""
        certificate = self.evidence(final, last_move)
        if not isinstance(certificate, Certificate):
            raise OwnCodeError(f"{self.method} gave {certificate!r}, which is no Certificate")
        if certificate.problem is not self.problem and certificate.problem != self.problem:
            raise CheckFailed("the certificate is for another problem")
        return certificate

    def answer(self, final: StateT, last_move: Move[StateT] | None) -> Certificate:
        certificate = self.claim(final, last_move)
        if certificate.status == "sat" and self.problem.objective is not None:
            raise CheckFailed("sat is no answer to a problem with an objective")
        verify(certificate)
        return certificate
