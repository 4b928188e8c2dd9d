"""Every rule, under the heading where the manual lists it."""

from simp.methods import two_phase, vertex
from simp.methods.gauss import rules as gauss
from simp.rules.dual import DUAL_RULES
from simp.rules.extensions import SHIPPED
from simp.rules.incremental import INCREMENTAL_RULES
from simp.rules.optimisation import OPTIMISATION_RULES
from simp.rules.printed import NINE_RULES
from simp.rules.rule import Rule

RULE_SETS: dict[str, tuple[Rule, ...]] = {
    "simp": NINE_RULES,
    "extensions": (*SHIPPED.values(), *OPTIMISATION_RULES),
    "dual": DUAL_RULES,
    "incremental": INCREMENTAL_RULES,
    "two-phase": two_phase.RULES,
    "vertex": vertex.RULES,
    "gauss": gauss.RULES,
}
