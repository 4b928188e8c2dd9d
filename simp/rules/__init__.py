"""Rules as data: the nine of ⇒SIMP, and the extensions."""

from simp.rules.extensions.establish_all import EstablishAll
from simp.rules.extensions.rebase import Basis, Rebase
from simp.rules.extensions.sum_of_infeasibilities import FailSum, SumMove, SumPivot
from simp.rules.optimisation import ImproveMove, ImprovePivot, Optimal, Unbounded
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
    "Basis",
    "Condition",
    "EstablishAll",
    "EstablishBound",
    "FailBounds",
    "FailDepVarGeq",
    "FailDepVarLeq",
    "FailSum",
    "FixDepVarGeq",
    "FixDepVarLeq",
    "FixIndepVar",
    "ImproveMove",
    "ImprovePivot",
    "Move",
    "Optimal",
    "Rebase",
    "Rule",
    "SumMove",
    "SumPivot",
    "Unbounded",
    "suitable_variables",
]
