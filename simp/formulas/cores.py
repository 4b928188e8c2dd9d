"""Irreducible infeasible subsets of formulas."""

from collections.abc import Iterable

from simp.analysis.core import Core, irreducible_core
from simp.certificates.certificate import Certificate
from simp.engine.guard import Stopped
from simp.formulas.deciding import Decider
from simp.formulas.theory import NoAnswer
from simp.problems.formula import Logical


def core_of(
    refutation: Certificate, decider: Decider, among: Iterable[str] | None, timeout: float | None
) -> Core | None:
    """Drop one member at a time, and with it all that the next refutation does not use."""
    problem = refutation.problem
    if among is None and problem.is_conjunction:
        return irreducible_core(refutation, timeout)
    chosen = None if among is None else set(among)
    members: list[Logical] = [*problem.constraints, *problem.formulas, *problem.bounds]
    bounds = set(map(id, problem.bounds))

    def is_candidate(member: Logical) -> bool:
        return chosen is None or member.name in chosen

    background, kept = (
        [m for m in members if not is_candidate(m)],
        list(filter(is_candidate, members)),
    )
    try:
        with decider.theory.run.limited(None, timeout):
            for dropped in [None, *kept]:
                trial = [member for member in kept if member is not dropped]
                if (dropped is None or len(trial) < len(kept)) and decider.search.solve(
                    background, trial
                ) is None:
                    kept = decider.search.failed(trial)
    except (NoAnswer, Stopped):
        return None
    constraints, in_section = (
        [m.name or "" for m in kept if (id(m) in bounds) == kind] for kind in (False, True)
    )
    return Core(tuple(constraints), tuple(in_section))
