"""Row operations in a derivation. Any that loses no equation is right, needed or not."""

import re
from functools import partial

from attrs import evolve

from simp.classroom.moves import MoveReader
from simp.classroom.notation import Notation, Unreadable
from simp.methods.gauss.rules import AddMultiple, ScaleRow, SwapRows
from simp.problems.numbers import ZERO
from simp.rules.rule import Condition, Move, Rule


def _explained(rule: Rule, state: object, *arguments: object) -> str:
    """As far as the rule itself would take that step."""
    is_due = rule.failed_condition(state, arguments) is None
    return str(rule(*arguments).explain(state)) if is_due else ""


_TWO_ROWS = Condition(
    "Rᵢ and Rⱼ are two different rows", lambda m, i, j, *_: i != j and {i, j} <= {*m.rows}
)
_NOT_BY_ZERO = Condition("Rᵢ is a row, and c ≠ 0", lambda m, i, c: i in m.rows and bool(c))
_LAWFUL = {
    rule: evolve(rule, side_conditions=(condition,), explain=partial(_explained, rule))
    for rule, condition in (
        (SwapRows, _TWO_ROWS),
        (AddMultiple, _TWO_ROWS),
        (ScaleRow, _NOT_BY_ZERO),
    )
}
_OPERATION = re.compile(r"(.+?)\s*(<->|↔|⇄|:=|<-|←|->|→|=)\s*(.+)")


def lawful(move: Move) -> Move:
    return _LAWFUL.get(move.rule, move.rule)(*move.arguments)


def operations_in(line: str, reader: MoveReader, notation: Notation, rows: set[str]) -> list[Move]:
    """Those of `R1 <-> R2`, `R2 := 3 R2 - R1` or `R2 - 2 R1 -> R2`. Empty for any other line."""
    if (match := _OPERATION.fullmatch(line)) is None or "[" in line:
        return []
    target, arrow, text = match.groups()
    if notation.find(target) not in rows:
        target, text = text, target
    if notation.find(target) not in rows:
        return []
    row = reader.variable(target)
    if arrow in ("<->", "↔", "⇄"):
        return [SwapRows(row, reader.variable(text))]
    total = notation.relation(f"{text} = 0")[0]
    if total.constant or not {x for x, _ in total.terms} <= rows:
        raise Unreadable(f"expected a sum of rows, found {text!r}")
    factors = {reader.variable(x): a for x, a in total.terms}
    scale = factors.pop(row, ZERO)
    return [ScaleRow(row, scale)] * (scale != 1) + [
        AddMultiple(row, *own) for own in factors.items()
    ]
