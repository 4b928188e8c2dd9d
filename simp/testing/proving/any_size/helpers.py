"""Helper invariants: the largest set of candidates that each step keeps together."""

from collections.abc import Callable, Sequence
from typing import Any

from simp.rules.files import DEFINITIONS
from simp.rules.notation.shipped import Shipped
from simp.rules.rule import Rule
from simp.state.invariant import Invariant
from simp.testing.proving.any_size.deciding import Claim
from simp.testing.proving.any_size.formulas import Unreadable
from simp.testing.proving.any_size.steps import Theory

HELPERS = Shipped(__file__, DEFINITIONS)
#: Gets the ways to a claim and some seconds, and gives the way that it has proved.
Prove = Callable[[Sequence[Claim], float], Claim | None]
#: For each helper invariant: the proof for the start state, under None, and that for each rule.
Found = dict[Invariant[Any], dict[Rule | None, Claim]]
_SECONDS = 2


def inductive(theory: Theory, rules: Sequence[Rule], prove: Prove) -> Found:
    """It drops a candidate that is not proved, and asks again where a proof has used that one."""
    candidates = map(HELPERS.invariant, HELPERS.names_of("invariant"))
    taken = {invariant.name for invariant in theory.in_force}
    found: Found = {own: {} for own in candidates if own.name not in taken}

    def is_kept(invariant: Invariant[Any]) -> bool:
        for rule in [rule for rule in (None, *rules) if rule not in found[invariant]]:
            try:
                ways = (
                    theory.of_keeping(rule, invariant) if rule else theory.of_the_start(invariant)
                )
            except Unreadable:
                return False
            if (proof := prove(ways, _SECONDS)) is None:
                return False
            found[invariant][rule] = proof
        return True

    while True:
        theory.helpers = list(found)
        if (lost := next((own for own in theory.helpers if not is_kept(own)), None)) is None:
            return found
        del found[lost]
        for own, proofs in found.items():
            found[own] = {
                rule: proof for rule, proof in proofs.items() if lost.name not in proof.formulas
            }
