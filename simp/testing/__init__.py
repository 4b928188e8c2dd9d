"""Is it sound, and does it end? Searching for counterexamples, and proving that there are none."""

from simp.errors import MissingExtra
from simp.lazy import exports

__all__, _find, __dir__ = exports(__name__)


def __getattr__(name: str) -> object:
    try:
        return _find(name)
    except ModuleNotFoundError as error:
        if not (error.name or "").startswith("hypothesis"):
            raise
        raise MissingExtra.of("falsifying", "lab") from None
