"""Names that differ from the user's."""

from __future__ import annotations

import re
from collections.abc import Collection


def fresh_prefix(stem: str, taken: Collection[str]) -> str:
    """`stem`, with as many underscores as it takes for no numbered name to be in `taken`."""
    while any(map(re.compile(rf"{re.escape(stem)}[0-9]+").fullmatch, taken)):
        stem += "_"
    return stem


def fresh_name(name: str, taken: Collection[str]) -> str:
    while name in taken:
        name += "_"
    return name
