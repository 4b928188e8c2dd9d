"""The reasonable strategy of Definition 6.2.10, with the gaps in that definition closed."""

from typing import Any

from simp.rules.notation.strategies import REASONABLE
from simp.rules.rule import Move
from simp.strategy.context import BLAND, Context
from simp.strategy.protocol import Strategy
from simp.strategy.written import Written

#: The choices of the methods simp and general. Their text is in rules/strategies.rules.
simp_policy = Written(REASONABLE)


def _bland_minimal(state: Any, context: Context) -> Move | None:
    return context.policy(state, context, BLAND)


reasonable = Strategy(
    _bland_minimal,
    name="reasonable",
    description="FailBounds first; minimal variables in ≺; the tightest violated bound.",
    pure=True,
    follows_policy=True,
    terminates=True,
    termination="Bland's rule (Theorem 6.2.11)",
)
