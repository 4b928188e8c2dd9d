"""Exact numbers from whatever SciPy takes for an array. No library is imported for that."""

from collections.abc import Callable, Iterable, Mapping, Set
from typing import Any

from gmpy2 import mpq

from simp.errors import InputError
from simp.problems.numbers import ZERO, rational

#: The relative rounding of a float, by its size in bytes.
_ROUNDING = {2: mpq(1, 2**10), 4: mpq(1, 2**23)}
_OF_A_DOUBLE = mpq(1, 2**52)


class Arrays:
    """Reads the arrays of one problem."""

    def __init__(self, on_irrational: Callable[[Any], object] | None = None) -> None:
        """With `on_irrational`, such a number is reported to that and rounded, and not refused."""
        self._on_irrational = on_irrational
        #: That of the coarsest kind of float among the numbers that were not whole.
        self.rounding = ZERO

    def number(self, entry: Any) -> mpq:
        """Entries of NumPy arrays come as they are, so that float32(0.1) is still 1/10."""
        kind = getattr(getattr(entry, "dtype", None), "kind", "")
        if kind == "b" or getattr(entry, "is_Boolean", False):
            return mpq(int(bool(entry)))
        is_float = kind == "f" or isinstance(entry, float)
        if getattr(entry, "is_number", False) and not entry.is_Rational:  # SymPy's
            if not entry.is_Float and self._on_irrational is None:
                raise InputError(f"{entry} is not rational; give a float or a fraction near to it")
            if not entry.is_Float and self._on_irrational is not None:
                self._on_irrational(entry)
            is_long = entry.is_Float and entry != type(entry)(float(entry))
            entry, is_float = str(entry) if is_long else float(entry), True
        value = rational(entry)
        if is_float and value.denominator != 1:
            rounding = _ROUNDING.get(getattr(entry, "itemsize", 8), _OF_A_DOUBLE)
            self.rounding = max(self.rounding, rounding)
        return value

    def vector(self, array: Any, name: str) -> list[mpq]:
        entries = nested = listed(array)
        while isinstance(nested, list) and len(nested) == 1:
            nested = nested[0]
        if isinstance(nested, list) and any(len(flat(part)) != 1 for part in nested):
            raise InputError(f"{name} must be a 1-D array, or a single row or column")
        return list(map(self.number, flat(entries)))

    def rows(self, array: Any, width: int, name: str) -> list[dict[int, mpq]]:
        """The non-zero entries of each row, by column."""
        shape, entries = _entries(array)
        if len(shape) != 2 or (shape[0] and shape[1] != width):
            raise InputError(f"{name} must have two dimensions, and a column for each entry of c")
        rows: list[dict[int, mpq]] = [{} for _ in range(shape[0])]
        for i, j, entry in entries:
            rows[i][j] = rows[i].get(j, ZERO) + self.number(entry)
        return [{j: a for j, a in sorted(row.items()) if a} for row in rows]


def _entries(array: Any) -> tuple[tuple[int, ...], Iterable[tuple[int, int, Any]]]:
    """The shape and the entries that may be other than 0. A place may be named twice."""
    if hasattr(array, "tocoo"):
        sparse = array.tocoo()
        return sparse.shape, zip(sparse.row.tolist(), sparse.col.tolist(), sparse.data, strict=True)
    if hasattr(array, "todok"):  # SymPy's
        return array.shape, ((i, j, entry) for (i, j), entry in array.todok().items())
    if _is_table(array):
        columns = enumerate(column.__array__() for _, column in array.items())
        return array.shape, ((i, j, c[i]) for j, c in columns for i in _places(c)[0])
    if hasattr(array, "__array__") and (dense := array.__array__()).ndim == 2:
        return dense.shape, ((i, j, dense[i, j]) for i, j in zip(*_places(dense), strict=True))
    rows = listed(array)
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        return (), ()
    entries = ((i, j, a) for i, row in enumerate(rows) for j, a in enumerate(row) if a != 0)
    return (len(rows), *({len(row) for row in rows} or [0])), entries


def _places(dense: Any) -> list[list[int]]:
    """Among objects even None and NA must be looked at, since they are to be refused."""
    found = dense if dense.dtype.kind in "biuf" else dense.astype(str) != "0"
    return [indices.tolist() for indices in found.nonzero()]


def _is_table(array: Any) -> bool:
    """A DataFrame. Each of its columns has a type of its own."""
    return hasattr(array, "iloc") and array.ndim == 2


def listed(array: Any) -> Any:
    """Nested lists, or one entry."""
    if isinstance(array, Mapping | Set) and not hasattr(array, "toarray"):
        raise InputError(f"expected an array, got {type(array).__name__}")
    if _is_table(array):
        return list(map(list, zip(*(listed(column) for _, column in array.items()), strict=True)))
    if hasattr(array, "toarray"):
        array = array.toarray()
    elif hasattr(array, "todok"):
        array = array.tolist()
    elif hasattr(array, "__array__") and not (array := array.__array__()).ndim:
        return array[()]
    is_sequence = isinstance(array, Iterable) and not isinstance(array, str)
    return [listed(item) for item in array] if is_sequence else array


def flat(array: Any) -> list[Any]:
    nested = listed(array)
    while isinstance(nested, list) and any(isinstance(part, list) for part in nested):
        nested = [item for part in nested for item in (part if isinstance(part, list) else [part])]
    return nested if isinstance(nested, list) else [nested]
