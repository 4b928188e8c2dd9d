"""`Simp`, a solver for PuLP's `LpProblem.solve`."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from simp.adapters.pulp_solver import Simp

__all__ = ["Simp"]


def __getattr__(name: str) -> Any:
    """The class derives from PuLP's, so it is made when it is asked for."""
    if name != "Simp":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from simp.adapters.pulp_solver import Simp

    return Simp
