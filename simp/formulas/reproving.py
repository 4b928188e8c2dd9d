"""Finding the proof of an answer that came without one, by solving its problem again."""

from attrs import evolve

from simp.certificates.certificate import Certificate
from simp.certificates.circuit import assertions_of
from simp.engine.guard import Stop, Stopped
from simp.errors import CheckFailed
from simp.formulas.deciding import Decider
from simp.formulas.theory import NoAnswer, Theory
from simp.methods.simp import incremental
from simp.problems.problem import Problem
from simp.strategy.loading import load_strategy


def with_proof(answer: Certificate, timeout: float | None = None) -> Certificate:
    """Raises `CheckFailed` if the answer is wrong, and `Stopped` if time runs out."""
    problem, strategy = answer.problem, load_strategy("opensmt")
    instance = incremental.prepare(Problem((), ()), (), strategy.extensions)
    theory = Theory(instance, strategy, 0, False)
    try:
        with theory.run.limited(None, timeout):
            for name in problem.variables:
                theory.variable(name)
            found = Decider(theory, None, proves=True).formula(problem, assertions_of(problem), [])
    except (NoAnswer, Stopped):
        if theory.run.stop is Stop.INTERRUPTED:
            raise KeyboardInterrupt from None
        raise Stopped(Stop.TIME_LIMIT) from None
    if (found.status, found.objective) != (answer.status, answer.objective):
        value = "" if found.objective is None else f" at {found.objective}"
        raise CheckFailed(f"the answer is wrong: the problem is {found.status}{value}")
    # The limit point is approached from the model that came with it.
    return found if found.status == "unattained" else evolve(answer, proof=found.proof)
