"""Names that differ from the user's, also to the eye."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from itertools import count

# Greek and Cyrillic letters that most fonts draw as Latin ones.
_LATIN = str.maketrans(
    "ΑΒΕΖΗΙΚΜΝΟΡΤΥΧοАВЕКМНОРСТХаеорсухіјѕ", "ABEZHIKMNOPTYXoABEKMHOPCTXaeopcyxijs"
)
_INDEX = re.compile(r"(?<=[^\W\d_])(?:_?\{([0-9]+)\}|_([0-9]+)|\[([0-9]+)\])$")


def appearance(name: str) -> str:
    """Equal for names that a reader would take for one.

    >>> {appearance(name) for name in ("x1", "x₁", "x_1", "x_{1}", "x[1]")}
    {'x1'}
    """
    plain = name if name.isascii() else unicodedata.normalize("NFKC", name).translate(_LATIN)
    return _INDEX.sub(r"\1\2\3", plain)


def lookalikes(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    first: dict[str, str] = {}
    for name in names:
        if (earlier := first.setdefault(appearance(name), name)) != name:
            yield earlier, name


def fresh_prefix(stem: str, taken: Collection[str]) -> str:
    """`stem`, repeated as often as it takes for no numbered name to look like one in `taken`."""
    near = [appearance(name) for name in taken if name.startswith(stem) or not name.isascii()]
    prefixes = (stem * times for times in count(1))
    return next(p for p in prefixes if not any(map(re.compile(rf"{p}[0-9]+").fullmatch, near)))


def fresh_name(name: str, taken: Collection[str]) -> str:
    while name in taken:
        name += "_"
    return name
