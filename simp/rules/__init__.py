"""Rules as data: the nine of ⇒SIMP, and the extensions."""

from simp.rules.printed import (
    NINE_RULES,
    AckBounds,
    AckIndepBound,
    EstablishBound,
    FailBounds,
    FailDepVarGeq,
    FailDepVarLeq,
    FixDepVarGeq,
    FixDepVarLeq,
    FixIndepVar,
    suitable_variables,
)
from simp.rules.rule import Condition, Move, Rule

__all__ = [
    "NINE_RULES",
    "AckBounds",
    "AckIndepBound",
    "Condition",
    "EstablishBound",
    "FailBounds",
    "FailDepVarGeq",
    "FailDepVarLeq",
    "FixDepVarGeq",
    "FixDepVarLeq",
    "FixIndepVar",
    "Move",
    "Rule",
    "suitable_variables",
]
