"""The rows of an experiment, and results.csv."""

import csv
import io
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from attrs import astuple, fields, frozen

from simp.errors import InputError, Place
from simp.files import write_text

Key = tuple[str, str, int]


@frozen
class Row:
    """One run. The fields are the columns of results.csv."""

    problem: str
    strategy: str
    seed: int
    #: An answer, "unknown", or "error".
    status: str
    reason: str = ""
    steps: int | None = None
    pivots: int | None = None
    seconds: float | None = None
    max_bits: int | None = None
    fill_in: float | None = None
    objective: str = ""
    detail: str = ""

    @property
    def key(self) -> Key:
        return self.problem, self.strategy, self.seed

    @property
    def solved(self) -> bool:
        return self.status not in ("unknown", "error")


COLUMNS = [column.name for column in fields(Row)]
_NUMERIC = {
    "seed": int,
    "steps": int,
    "pivots": int,
    "seconds": float,
    "max_bits": int,
    "fill_in": float,
}
_USERS_TEXT = ("problem", "strategy", "detail")
# A spreadsheet would take these for the start of a formula. The quote marks a cell as text.
_RISKY_STARTS = tuple("=+-@\t\r\n'")


def _line(cells: Iterable[object]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer).writerow(cells)
    return buffer.getvalue().removesuffix("\r\n") + "\n"


def _spell(row: Row) -> str:
    return _line(
        f"'{cell}" if column in _USERS_TEXT and cell.startswith(_RISKY_STARTS) else cell
        for column, cell in zip(COLUMNS, astuple(row), strict=True)
    )


def _parse(cells: list[str]) -> Row:
    values: list[Any] = []
    for column, cell in zip(COLUMNS, cells, strict=True):
        if column in _NUMERIC:
            values.append(_NUMERIC[column](cell) if cell else None)
        else:
            values.append(cell.removeprefix("'") if column in _USERS_TEXT else cell)
    return Row(*values)


def read_rows(path: Path) -> dict[Key, Row]:
    """The complete rows. A last row that a kill cut short is left out."""
    data = path.read_bytes() if path.exists() else b""
    text = data[: data.rfind(b"\n") + 1].decode("utf-8-sig", "replace")
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))  # An optimum can be very long.
    reader = csv.reader(io.StringIO(text, newline=""), strict=True)
    rows: dict[Key, Row] = {}
    try:
        if next(reader, COLUMNS) != COLUMNS:
            raise ValueError(f"its columns are not {','.join(COLUMNS)}")
        rows.update((row.key, row) for row in map(_parse, filter(None, reader)))
    except (ValueError, csv.Error) as error:
        ends_in_quotes = text.count('"') % 2 and reader.line_num >= text.count("\n")
        if not (isinstance(error, csv.Error) and ends_in_quotes):
            place = Place(str(path), reader.line_num)
            raise InputError(f"this is not a table of results: {error}", place) from None
    return rows


def write_rows(path: Path, rows: Iterable[Row]) -> None:
    write_text(path, _line(COLUMNS) + "".join(map(_spell, sorted(rows, key=lambda row: row.key))))


def append_row(path: Path, row: Row) -> None:
    with path.open("ab") as table:
        table.write(_spell(row).encode())
        table.flush()
        os.fsync(table.fileno())
