"""Irreducible infeasible subsets."""

from attrs import evolve, frozen

from simp.certificates.certificate import Certificate
from simp.certificates.extract import certify
from simp.certificates.verify import verify
from simp.engine.guard import Guard, Stop
from simp.engine.run import Run
from simp.methods.simp import GENERAL
from simp.problems.problem import Problem
from simp.state.bounds import Established, Pending
from simp.state.quintuple import BOTTOM, TOP, State
from simp.state.separation import separate
from simp.strategy.catalogue import CATALOGUE


@frozen
class Core:
    """Constraints and variable bounds that have no solution, but have one without any member."""

    constraints: tuple[str, ...]
    bounds: tuple[str, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return self.constraints + self.bounds

    def within(self, problem: Problem) -> Problem:
        """The problem with nothing but this core."""
        constraints, bounds = set(self.constraints), set(self.bounds)
        return Problem.of(
            (c for c in (*problem.constraints, *problem.formulas) if c.name in constraints),
            bounds=(bound for bound in problem.bounds if bound.name in bounds),
        )


def _support(refutation: Certificate) -> Core:
    farkas = refutation.farkas or ()
    return Core(
        tuple(dict.fromkeys(m.constraint for m in farkas if m.constraint is not None)),
        tuple(dict.fromkeys(m.variable for m in farkas if m.variable is not None)),
    )


def irreducible_core(refutation: Certificate, timeout: float | None = None) -> Core | None:
    """Shrink the support of a Farkas certificate. None if a limit came first.

    The conflict of FailBounds or FailDepVar is irreducible as it is: without any one member, the
    left sides of the others are linearly independent. The loop goes further, and drops every
    constraint that some other bounds could stand in for.
    """
    every_bound = tuple(bound.name or "" for bound in refutation.problem.bounds)
    candidates = _support(refutation).constraints
    separation = separate(Core(candidates, every_bound).within(refutation.problem), as_written=True)
    state, guard = separation.start, Guard(timeout)
    core, active = None, set(candidates)
    for dropped in (None, *candidates):
        if dropped is not None and dropped not in active:
            continue
        kept = [
            carrier
            for carrier in separation.carriers
            if carrier.in_bounds_section
            or (carrier.constraint.name in active and carrier.constraint.name != dropped)
        ]
        origins = dict(reversed([entry for carrier in kept for entry in carrier.bounds()]))
        # E and β carry over, so each trial needs only a few pivots.
        start = State.of(
            state.E, Pending.of(origins), state.beta, Established.empty(len(state.variables)), TOP
        )
        run = Run(GENERAL, start, CATALOGUE["opensmt"], timeout=guard.remaining())
        run.finish()
        if run.stop is not Stop.ANSWER:
            break
        state = run.state
        if state.s is BOTTOM:
            certificate = certify(evolve(separation, origins=origins), state, run.history.last_move)
            verify(certificate)
            core = _support(certificate)
            active = set(core.constraints)
    return core
