"""A user's rules, invariants and measures in the notation, from a text or from a file."""

import os
from collections import ChainMap

from simp.errors import InputError, Place
from simp.files import FilePath, open_input, source_name
from simp.formats.decoding import decode, tidy
from simp.rules.extensions.sum_of_infeasibilities import SUMMING
from simp.rules.notation.declared import Declared
from simp.rules.notation.tree import MOST_CHARACTERS, Definitions
from simp.rules.optimisation import OPTIMISATION
from simp.rules.printed import PRINTED

#: These are known in every file.
DEFINITIONS: Definitions = ChainMap(PRINTED, OPTIMISATION, SUMMING)  # type: ignore[arg-type]


def parse(text: str, *, source: str = "<string>") -> Declared:
    """Read rules, invariants and measures from their text. Nothing in it is run as Python.

    Args:
        text: Declarations in the notation, in its signs or in ASCII.
        source: What error messages call the text.

    Returns:
        What the text declares, to pass as `rules=` and `invariants=`. `[name]` gives one object.

    Raises:
        InputError: For a mistake, with its line, its column and its cause.

    >>> parse("rule Skip (E; B; beta; S; IV) => (E; B; beta; S; TOP) if beta |= S")["Skip"].premise
    '(E; B; β; S; IV)'
    """
    if not isinstance(text, str):
        raise InputError(f"expected the text of rules, not {text!r}; `read` takes a file")
    declared = Declared(tidy(text, source), source, DEFINITIONS)
    declared.warn()
    return declared


def read(path: FilePath) -> Declared:
    """Read a .rules file, as `parse` reads a text.

    Args:
        path: The file. It may be in UTF-8 or UTF-16.

    Returns:
        What the file declares.

    >>> _ = simp.copy_examples()
    >>> read("examples/reasonable.rules").rules
    (EstablishBound, FixDepVar≤, FixDepVar≥)
    """
    return parse(decode(content_of(path)), source=source_name(os.fspath(path)))


def content_of(path: FilePath) -> bytes:
    """Enough of a longer file to see that it is beyond the limit."""
    with open_input(path) as stream:
        try:
            return stream.read(8 * MOST_CHARACTERS)
        except (OSError, EOFError) as error:
            raise InputError(f"cannot read: {error}", Place(source_name(path))) from None
