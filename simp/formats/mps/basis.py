"""Basis files: the MPS basis format, and for reading also the one of HiGHS."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Literal, TypeAlias

from attrs import frozen

from simp.errors import InputError, Place
from simp.files import MAX_INPUT_BYTES, FilePath, open_input, source_name, write_text
from simp.formats.mps.layout import NotFixed, column_of, fixed_fields
from simp.formats.mps.writer import is_legal
from simp.formats.renaming import replacements
from simp.problems.numbers import excerpt
from simp.problems.problem import Problem
from simp.wording import counted

Rest: TypeAlias = Literal["basic", "lower", "upper", "zero"]
_SIDES: dict[str, Rest] = {"L": "lower", "U": "upper"}
_OF_HIGHS: dict[str, Rest] = {"0": "lower", "1": "basic", "2": "upper", "3": "zero", "4": "lower"}


@frozen(repr=False)
class NamedBasis:
    """A basis in the problem's own names, which can start a run on this or a similar problem.

    Args:
        variables: For each variable, "basic", or where it rests: at its "lower" or "upper" bound,
            or at "zero". A variable that is left out rests at its lower bound.
        constraints: The same for the left side of each constraint. One that is left out is basic.
        ranged: The constraints with two different limits. A file says "upper" of those alone.

    >>> import simp
    >>> simp.solve("maximize x + 2y; top: x + y <= 4; x >= 0; y >= 0").basis.constraints
    {'top': 'upper', 'c1': 'lower', 'c2': 'basic'}
    """

    variables: Mapping[str, Rest]
    constraints: Mapping[str, Rest]
    ranged: frozenset[str] = frozenset()

    def save(self, path: FilePath) -> None:
        """Write the basis in the MPS basis format.

        Args:
            path: The file. Names that MPS cannot spell are changed as `simp convert` does.
        """
        write_text(path, "".join(f"{line}\n" for line in self._lines()))

    def _lines(self) -> Iterator[str]:
        columns, rows = _spelled(self.variables), _spelled(self.constraints)
        basic = [columns[x] for x, rest in self.variables.items() if rest == "basic"]
        tight = [name for name, rest in self.constraints.items() if rest != "basic"]
        if len(basic) != len(tight):
            raise InputError("a basis has as many basic variables as constraints that are not")
        yield "NAME"
        for column, name in zip(basic, tight, strict=True):
            is_upper = self.constraints[name] == "upper" and name in self.ranged
            yield f" {'XU' if is_upper else 'XL'} {column:<8}  {rows[name]}"
        # Clp misreads a line with a single name, and the other solvers skip a second one.
        at_upper = (columns[x] for x, rest in self.variables.items() if rest == "upper")
        yield from (f" UL {column:<8}  _dummy_" for column in at_upper)
        yield "ENDATA"

    def __repr__(self) -> str:
        basic = list(self.variables.values()).count("basic")
        return f"<Basis with {basic} of {counted(len(self.variables), 'variable')} basic>"


def _spelled(names: Iterable[str]) -> dict[str, str]:
    return replacements(names, is_legal, set())


class _Names:
    """The variables or the constraints of a problem, and what a file has said of them."""

    def __init__(self, kind: str, names: Iterable[str]) -> None:
        self.kind, self.listed, self.rests = kind, list(names), dict[str, Rest]()
        spelled = _spelled(self.listed)
        self.known = {new: old for old, new in spelled.items()} | {x: x for x in spelled}

    def put(self, name: str, rest: Rest, place: Place) -> None:
        if name not in self.known:
            raise InputError(f"the problem has no {self.kind} {excerpt(name)}", place)
        if self.known[name] in self.rests:
            raise InputError(f"the {self.kind} {excerpt(name)} is listed twice", place)
        self.rests[self.known[name]] = rest


def read_basis(path: FilePath, problem: Problem) -> NamedBasis:
    with open_input(path) as stream:
        lines = stream.read(MAX_INPUT_BYTES).decode("utf-8-sig", "replace").splitlines()
    columns = _Names("variable", problem.variables)
    rows = _Names("constraint", (own.name or "" for own in problem.constraints))
    read = _read_highs if lines and lines[0].startswith("HiGHS") else _read_mps
    read(lines, source_name(path), columns, rows)
    return NamedBasis(columns.rests, rows.rests)


def _read_mps(lines: list[str], source: str, columns: _Names, rows: _Names) -> None:
    for number, line in enumerate(lines, 1):
        fields = line.split()
        if not fields or line[0] == "*" or fields[0] == "NAME":
            continue
        if (kind := fields[0]) == "ENDATA":
            return
        with suppress(NotFixed):  # A name in the fixed layout may hold a space.
            if (fixed := fixed_fields(line))[1:] and fixed[1] in columns.known:
                fields = fixed if kind[0] != "X" or {*fixed[2:3]} & rows.known.keys() else fields
        places = [Place(source, number, column_of(line, fields, n)) for n in range(3)]
        if kind not in ("XU", "XL", "UL", "LL", "BS"):
            raise InputError(f"expected XU, XL, UL or LL, found {excerpt(kind)}", places[0])
        if len(fields) < (3 if kind[0] == "X" else 2):
            needs = "a variable and a constraint" if kind[0] == "X" else "a variable"
            raise InputError(f"{kind} needs {needs}", places[len(fields)])
        columns.put(fields[1], _SIDES.get(kind[0], "basic"), places[1])
        if kind[0] == "X":
            rows.put(fields[2], _SIDES[kind[1]], places[2])
    cause = "the file ends without ENDATA, so it may have been cut short"
    raise InputError(cause, Place(source, max(len(lines), 1)))


def _read_highs(lines: list[str], source: str, columns: _Names, rows: _Names) -> None:
    """Version 1 has a line of codes after each heading, and version 2 a line for each name."""
    own, unnamed = None, iter(columns.listed)
    for number, line in enumerate(lines, 1):
        fields, place = line.split(), Place(source, number)
        if fields == ["None"]:
            raise InputError("HiGHS had no basis when it wrote this file", place)
        if fields[:1] == ["#"]:
            own = columns if "Columns" in fields else rows
            unnamed = iter(own.listed)
        elif own is not None and fields:
            is_named = "v1" not in lines[0]
            for code in fields[-1:] if is_named else fields:
                if code not in _OF_HIGHS:
                    raise InputError(f"expected a status from 0 to 4, found {excerpt(code)}", place)
                name = " ".join(fields[:-1]) if is_named else next(unnamed, "")
                own.put(name, _OF_HIGHS[code], place)
    if missing := [x for own in (columns, rows) for x in own.listed if x not in own.rests]:
        raise InputError(f"the file does not list {excerpt(missing[0])}", Place(source))
