"""The settings of a run in floats. See docs/floats.md."""

from collections.abc import Iterable
from typing import Any

from attrs import Attribute, field, fields_dict, frozen

from simp.errors import InputError

#: A smaller coefficient is 0. Like each tolerance, it is a multiple of a variable's unit.
COEFFICIENT = 1e-9
#: About how much bounds or costs are perturbed.
PERTURBATION = 1e-6
_TRUTHS = dict.fromkeys(("true", "on", "yes", "1"), True) | dict.fromkeys(
    ("false", "off", "no", "0"), False
)


def _is_a_share(_: object, setting: "Attribute[Any]", value: object) -> None:
    if isinstance(value, bool) or not (isinstance(value, int | float) and 0 <= value <= 1):
        raise InputError(f"{setting.name} is a number from 0 to 1, not {value!r}")


def _is_a_count(_: object, setting: "Attribute[Any]", value: object) -> None:
    if type(value) is not int or value < 1:
        raise InputError(f"{setting.name} is a whole number from 1 on, not {value!r}")


def _is_a_truth(_: object, setting: "Attribute[Any]", value: object) -> None:
    if type(value) is not bool:
        raise InputError(f"{setting.name} is true or false, not {value!r}")


@frozen(kw_only=True)
class Floats:
    """The settings of a run in floats, to pass as `arithmetic=`.

    Each tolerance applies to numbers of the scaled problem.

    Attributes:
        value_tolerance: A value that is this near to a bound is at the bound.
        cost_tolerance: A smaller reduced cost is 0.
        pivot_tolerance: A smaller coefficient is withheld as a pivot element.
        tie_share: So is one below this share of the largest that ties with it in a ratio test.
        repair_share: So is one below this share of the largest that FixDepVar could take.
        stall: After so many pivots in a row without progress, bounds or costs are perturbed.
        harris: Whether all candidates tie in a ratio test that are reached before any bound is
            violated beyond its tolerance. Otherwise only equal ratios tie.

    >>> bare = Floats(tie_share=0, repair_share=0, harris=False)
    >>> simp.solve("x + y >= 2", method="primal", arithmetic=bare).stats.withheld
    0
    """

    value_tolerance: float = field(default=1e-9, validator=_is_a_share)
    cost_tolerance: float = field(default=1e-9, validator=_is_a_share)
    pivot_tolerance: float = field(default=1e-7, validator=_is_a_share)
    tie_share: float = field(default=0.2, validator=_is_a_share)
    repair_share: float = field(default=1e-3, validator=_is_a_share)
    stall: int = field(default=30, validator=_is_a_count)
    harris: bool = field(default=True, validator=_is_a_truth)


def settings_in(words: Iterable[str]) -> Floats:
    """Each word is NAME=VALUE."""
    known, given = fields_dict(Floats), dict[str, Any]()
    for word in words:
        name, _, text = (part.strip() for part in word.partition("="))
        if (name := name.replace("-", "_")) not in known:
            raise InputError(f"--floats has no setting {name!r}; use {', '.join(known)}")
        kind: Any = type(known[name].default)
        try:
            given[name] = _TRUTHS[text.lower()] if kind is bool else kind(text)
        except (KeyError, ValueError):
            given[name] = text  # Its validator says what is due.
    return Floats(**given)
