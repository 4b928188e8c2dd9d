"""The two layouts of MPS: cutting a line into its fields."""

import re

_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_FIXED_GAPS = ((0, 1), (3, 4), (12, 14), (22, 24), (36, 39), (47, 49), (61, 72))
_FIXED_COMMENT_COLUMNS = (14, 39)


class NotFixed(Exception):
    """A line has text between the fields of the fixed layout."""


def free_fields(line: str) -> list[str]:
    return line.split()


def fixed_fields(line: str) -> list[str]:
    """The non-blank fields. Names may hold spaces, and columns from 73 on hold card numbers."""
    line = line.expandtabs()
    for column in _FIXED_COMMENT_COLUMNS:
        if line[column : column + 1] == "$":
            line = line[:column]
    if any(line[start:end].strip() for start, end in _FIXED_GAPS):
        raise NotFixed
    return [field for start, end in _FIXED_FIELDS if (field := line[start:end].strip())]


def lacks_name(line: str) -> bool:
    """In the fixed layout, such a line goes on with the column of the line above."""
    return not line.expandtabs()[: _FIXED_FIELDS[1][1]].strip()


def column_of(line: str, fields: list[str], index: int) -> int:
    """Where a field starts, counting from 1. Past the last field, where the next one is due."""
    position = 0
    for field in fields[:index]:
        position = line.find(field, position) + len(field)
    found = re.compile(r"\S").search(line, position)
    return (found.start() if found and index < len(fields) else position) + 1
