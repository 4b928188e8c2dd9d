"""Looking for a problem on which a strategy permits a cycle."""

import warnings

from attrs import evolve

from simp.plan import Plan
from simp.testing.falsifying import falsify
from simp.testing.findings import Counterexample


def cycle_under(plan: Plan, seconds: float) -> Counterexample | None:
    """All permitted runs of the smallest problems, and then one run each of the others."""
    optimising = [rule.name for rule in plan.method.objective_rules if plan.feasibility]
    one_run = evolve(plan.strategy, permits=None)
    for strategy, share in ((plan.strategy, 0.25), (one_run, 0.75)):
        with warnings.catch_warnings(action="ignore"):
            found = falsify(
                strategy,
                method=plan.method,
                rules=plan.rules,
                without=[*plan.without, *optimising],
                find="cycle",
                timeout=seconds * share,
            )
        if found.counterexample is not None:
            return found.counterexample
    return None
