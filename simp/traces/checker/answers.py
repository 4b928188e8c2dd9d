"""Whether the answers of a file are proved, and for which problem."""

from collections.abc import Callable

from attrs import evolve, frozen

from simp.certificates.certificate import Certificate
from simp.certificates.circuit import difference
from simp.certificates.verify import verify
from simp.errors import CheckFailed
from simp.problems.problem import Problem
from simp.traces.checker.basis import Adviser


@frozen
class Helpers:
    """They search, and the checker verifies what they find. They cannot make a file valid."""

    adviser: Adviser | None = None
    #: Gives an answer its proof, or None if it cannot.
    prover: Callable[[Certificate], Certificate | None] = lambda answer: None


class Answers:
    def __init__(self, version: object, helpers: Helpers) -> None:
        self._may_lack_proofs, self._prover = version == 1, helpers.prover
        #: How many proofs were missing and then found, and how many are still missing.
        self.found = self.unproved = 0
        self.latest: Certificate | None = None

    def check(self, answer: Certificate) -> None:
        verify(answer)
        self.latest = answer
        if answer.is_proof:
            return
        if not self._may_lack_proofs:
            raise CheckFailed(f"{answer.status} of a formula has no proof")
        if (offer := self._prover(answer)) is None or offer.proof is None:
            self.unproved += 1
            return
        verify(
            evolve(offer, problem=answer.problem, status=answer.status, objective=answer.objective)
        )
        self.found += 1


def need_same_problem(answered: Problem, wanted: Problem) -> None:
    if (detail := difference(answered, wanted)) is not None:
        raise CheckFailed(f"the file is about another problem than yours: {detail}")
