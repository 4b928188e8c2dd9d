"""The strategy lab: exploring, racing, searching and stepping, and problems to do it on."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from simp.lab.comparing.experiment import Comparison, compare
    from simp.lab.families import FAMILIES, generate
    from simp.lab.searches.environment import PivotEnv
    from simp.lab.searches.shortening import Shortest, shortest
    from simp.lab.searches.tuning import Tuning, tune
    from simp.lab.searches.worsening import Worst, worst

__all__ = [
    "FAMILIES",
    "Comparison",
    "Exploration",
    "Grade",
    "PivotEnv",
    "Shortest",
    "Stepper",
    "Tuning",
    "Worst",
    "compare",
    "explore",
    "generate",
    "grade",
    "shortest",
    "tune",
    "worst",
]

# Each is imported on first use, since some bring large libraries.
_HOMES = {
    "comparing.experiment": ("Comparison", "compare"),
    "searches.environment": ("PivotEnv",),
    "exploring": ("Exploration", "explore"),
    "families": ("FAMILIES", "generate"),
    "grading": ("Grade", "grade"),
    "searches.shortening": ("Shortest", "shortest"),
    "stepping": ("Stepper",),
    "searches.tuning": ("Tuning", "tune"),
    "searches.worsening": ("Worst", "worst"),
}

if not TYPE_CHECKING:

    def __getattr__(name):
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"simp.lab.{module}"), name)
        if (
            name
            in "comparing environment exploring families grading rows shortening stepping summary tuning worsening".split()
        ):
            return import_module(f"simp.lab.{name}")
        raise AttributeError(f"module 'simp.lab' has no attribute {name!r}")

    def __dir__():
        return __all__
