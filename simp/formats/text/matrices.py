"""Matrices in LaTeX. A statement with them stands once for each of their entries."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NoReturn, TypeAlias

from simp.formats.text.tokens import RELATIONS, Token

#: The rows, with the tokens of each entry.
Matrix: TypeAlias = list[list[list[Token]]]
MATRIX, VECTOR = "matrix", "vector"
_ARITHMETIC = (MATRIX, "number", "+", "-", "*", "/", "(", ")", *RELATIONS)
_MOST_TOKENS = 2_000_000


class Matrices:
    def __init__(self, fail: Callable[[str, Token], NoReturn]) -> None:
        self._fail, self._held = fail, list[Matrix]()

    def token(self, rows: Matrix, offset: int) -> Token:
        """Its text is its place among the matrices."""
        made = Token(MATRIX, str(len(self._held)), offset)
        if not rows or any(len(row) != len(rows[0]) or not all(row) for row in rows):
            self._fail("this matrix lacks an entry", made)
        self._held.append(rows)
        return made

    def _rows(self, token: Token) -> Matrix:
        return self._held[int(token.text)]

    def spelled_out(self, found: list[Token], gap: str) -> Iterator[Token]:
        statement: list[Token] = []
        for token in self._multiplied(self._with_vectors(list(self._joined(found, gap)))):
            if token.kind in (*_ARITHMETIC, "name"):
                statement.append(token)
            else:
                yield from (*self._entry_by_entry(statement), token)
                statement = []

    def _joined(self, found: list[Token], gap: str) -> Iterator[Token]:
        """Without the gaps and line breaks that only lay out a product or a relation."""
        kept, blanks = [found[-1]] * 2, list[Token]()
        for token in found:
            if token.kind == gap or token.text == "\n":
                blanks.append(token)
                continue
            last, is_matrix = kept[-1], token.kind in (MATRIX, VECTOR)
            is_open = last.kind == MATRIX and kept[-2].kind not in RELATIONS
            is_factor = is_open and self._rows(last)[0][1:] and (is_matrix or token.kind == "name")
            if not (is_factor or token.kind in RELATIONS or (last.kind in RELATIONS and is_matrix)):
                yield from blanks
            kept, blanks = [last, token], []
            yield token

    def _with_vectors(self, found: list[Token]) -> Iterator[Token]:
        """A name after a matrix with n columns stands for n variables, wherever it is."""
        sizes = {
            name.text: len(self._rows(before)[0])
            for before, name in pairwise(found)
            if before.kind == MATRIX and name.kind in ("name", VECTOR) and self._rows(before)[0][1:]
        }
        for token in found:
            if token.kind in ("name", VECTOR) and token.text in sizes:
                names = [f"{token.text}_{n + 1}" for n in range(sizes[token.text])]
                rows = [[[Token("name", name, token.offset)]] for name in names]
                yield self.token(rows, token.offset)
            elif token.kind == VECTOR:
                self._fail(f"no matrix tells the entries of the vector {token.text}", token)
            else:
                yield token

    def _multiplied(self, found: Iterator[Token]) -> list[Token]:
        kept: list[Token] = []
        for token in found:
            kinds = [own.kind for own in kept[-2:]]
            if token.kind == MATRIX and (kinds[-1:] == [MATRIX] or kinds == [MATRIX, "*"]):
                left = kept.pop()
                token = self._product(left if left.kind == MATRIX else kept.pop(), token)
            kept.append(token)
        return kept

    def _product(self, left: Token, right: Token) -> Token:
        rows, columns = self._rows(left), list(zip(*self._rows(right), strict=True))
        if len(rows[0]) != len(columns[0]):
            sizes = f"{len(rows[0])} columns by one with {len(columns[0])} rows"
            self._fail(f"this multiplies a matrix with {sizes}", right)
        if sum(len(a) for row in rows for a in row) * len(columns) > _MOST_TOKENS:
            self._fail("this product is too large", right)
        plus, times = (Token(kind, kind, left.offset) for kind in "+*")

        def entry(row: list[list[Token]], column: tuple[list[Token], ...]) -> list[Token]:
            pairs = zip(map(_enclosed, row), map(_enclosed, column), strict=True)
            return [own for a, b in pairs for own in (plus, *a, times, *b)][1:]

        return self.token([[entry(row, own) for own in columns] for row in rows], left.offset)

    def _entry_by_entry(self, statement: list[Token]) -> Iterator[Token]:
        held = {own: self._rows(own) for own in statement if own.kind == MATRIX}
        shapes = {(len(rows), len(rows[0])): own for own, rows in held.items()}
        if len(shapes) > 1:
            self._fail("these matrices differ in their shapes", [*shapes.values()][1])
        [(height, width)] = shapes or [(1, 1)]
        if height * width > 1 and (names := [own for own in statement if own.kind == "name"]):
            self._fail(f"{names[0].text} stands beside a matrix; write the matrices out", names[0])
        for place in range(height * width):
            if place:
                yield Token("and", "and", statement[0].offset)
            i, j = divmod(place, width)
            for own in statement:
                yield from _enclosed(held[own][i][j]) if own in held else [own]


def _enclosed(entry: list[Token]) -> list[Token]:
    opening, closing = (Token(kind, kind, entry[0].offset) for kind in "()")
    return [opening, *entry, closing] if entry[1:] else entry
