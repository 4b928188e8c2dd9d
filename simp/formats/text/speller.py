"""Spelling formulas as plain text."""

from collections.abc import Callable
from typing import Any

from attrs import evolve

from simp.errors import InputError
from simp.problems.constraints import Constraint, Terms, show_sum
from simp.problems.formula import Conditional, Logical, parts_of, post_order

_LONGEST_TEXT = 1_000_000


class TextSpeller:
    """Writes each shared part out wherever it is used."""

    def __init__(self, roots: list[Any], spell: Callable[[str], str], deepest: int) -> None:
        self._spell, self._texts, depths = spell, dict[int, str](), dict[int, int]()
        for node in post_order(roots):
            if isinstance(node, Logical | Conditional):
                text = self._texts[id(node)] = self._text(node)
                depths[id(node)] = 1 + max((depths[id(part)] for part in parts_of(node)), default=0)
                if len(text) > _LONGEST_TEXT or depths[id(node)] > deepest:
                    raise InputError(
                        "this formula is too long or too deep for plain text; use SMT-LIB"
                    )

    def __getitem__(self, node: object) -> str:
        return self._texts[id(node)]

    def terms(self, terms: Terms) -> Terms:
        return tuple([(self[x] if type(x) is Conditional else self._spell(x), a) for x, a in terms])

    def _text(self, node: Any) -> str:
        if isinstance(node, Conditional):
            then, otherwise = (
                show_sum(self.terms(t.terms), t.constant) for t in (node.then, node.otherwise)
            )
            return f"ite({self[node.condition]}, {then}, {otherwise})"
        if isinstance(node, Constraint):
            return (
                repr(evolve(node, terms=self.terms(node.terms), name=None))
                if node.lower or node.upper
                else "true"
            )
        operands = [
            self[part] if isinstance(part, Constraint) or not part.operands else f"({self[part]})"
            for part in node.operands
        ]
        if node.symbol or not operands:
            return (
                self._spell(node.symbol) if node.symbol else str(node.connective == "and").lower()
            )
        if node.connective == "ite":
            return f"ite({', '.join(operands)})"
        return (
            f"not {operands[0]}"
            if node.connective == "not"
            else f" {node.connective} ".join(operands)
        )
