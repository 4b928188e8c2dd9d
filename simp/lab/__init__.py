"""The strategy lab: exploring, racing and stepping, and problems to do it on."""

from simp.lab.comparing import Comparison, compare
from simp.lab.exploring import Exploration, explore
from simp.lab.families import FAMILIES, generate
from simp.lab.stepping import Stepper

__all__ = ["FAMILIES", "Comparison", "Exploration", "Stepper", "compare", "explore", "generate"]
