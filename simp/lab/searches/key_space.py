"""The strategies that `tune` searches: each key is a weighted sum of a few terms."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeAlias

#: By "role: term".
Weights: TypeAlias = Mapping[str, float]

STEP, LARGEST = 0.25, 2.0
_TERMS = {
    "leaving": (
        "log(x.distance)",
        "log(x.violation)",
        "log(1 + x.row_length)",
        "x.is_fixed",
        "log(1 + x.times_left)",
    ),
    "entering": (
        "asinh(y.distance_change)",
        "log(1 + y.breaks)",
        "log(y.mends)",
        "log(y.coefficient)",
        "log(y.column_length)",
        "log(1 + y.times_left)",
    ),
    "improving": ("log(y.cost)", "log(y.squared_norm)", "log(y.column_length)", "y.times_entered"),
    "blocking": ("log(x.coefficient)", "log(1 + x.row_length)", "x.is_fixed"),
}
_STEEPEST_PRICING = {"improving: log(y.cost)": -1.0, "improving: log(y.squared_norm)": 0.5}
#: Where a search starts: greedy, sparse, and looking ahead.
_STARTS: tuple[Weights, ...] = (
    {
        "leaving: log(x.violation)": -1,
        "entering: log(y.coefficient)": -1,
        "improving: log(y.cost)": -1,
    },
    {"leaving: log(1 + x.row_length)": 1, "entering: log(y.column_length)": 1} | _STEEPEST_PRICING,
    {"leaving: log(x.distance)": -1, "entering: asinh(y.distance_change)": 1}
    | {"entering: log(1 + y.breaks)": 1, "entering: log(y.mends)": -1}
    | _STEEPEST_PRICING,
)


class Space(NamedTuple):
    terms: Mapping[str, tuple[str, ...]]
    starts: tuple[Weights, ...]

    def names(self, roles: Iterable[str]) -> list[str]:
        return [f"{role}: {term}" for role in roles for term in self.terms[role]]


EXACT = Space(_TERMS, _STARTS)
_STEEPEST_ROW = {"leaving: log(x.violation)": -1.0, "leaving: log(x.squared_norm)": 0.5}
_LARGE_ELEMENTS = {"entering: log(y.coefficient)": -1.0, "blocking: log(x.coefficient)": -1.0}
#: Only what a state in floats computes for all candidates at once.
IN_FLOATS = Space(
    {
        "leaving": (
            "log(x.violation)",
            "log(x.squared_norm)",
            "x.is_fixed",
            "log(1 + x.times_left)",
        ),
        "entering": ("log(y.coefficient)", "y.is_bounded", "log(1 + y.times_left)"),
        "improving": (
            "log(y.cost)",
            "log(y.squared_norm)",
            "y.is_bounded",
            "log(1 + y.times_left)",
        ),
        "blocking": ("log(x.coefficient)", "x.is_fixed", "log(1 + x.times_left)"),
    },
    (
        _STARTS[0],
        _STEEPEST_PRICING | _STEEPEST_ROW,
        _STEEPEST_PRICING | _STEEPEST_ROW | _LARGE_ELEMENTS,
    ),
)


def source_of(weights: Weights, patience: int, heading: str = "") -> str:
    """A file that defines `tuned`."""
    keys = []
    for role in _TERMS:
        terms = dict.fromkeys([*EXACT.terms[role], *IN_FLOATS.terms[role]])
        parts = [
            f"{'-' if weight < 0 else '+'} {f'{abs(weight):g} * ' * (abs(weight) != 1)}{term}"
            for term in terms
            if (weight := weights.get(f"{role}: {term}"))
        ]
        if parts:
            first = parts[0].removeprefix("+ ").replace("- ", "-", parts[0][0] == "-")
            body = "".join(f"        {part}\n" for part in (first, *parts[1:]))
            variable = "x" if role in ("leaving", "blocking") else "y"
            key = f"(\n{body}    )" if parts[1:] else first
            keys.append(f"    {role}=lambda {variable}: {key},\n")
    return (
        f'"""{heading}"""\n\n'
        + "from math import asinh\n\n" * any("asinh" in key for key in keys)
        + "from simp.strategy import fallback, log, prefer\n\n"
        + f"keys = prefer(\n{''.join(keys)})\n"
        + "# Keys can cycle, so Bland's rule ends a run that is too long.\n"
        + f"tuned = fallback(keys, after_pivots={patience})\n"
    )
