"""Putting a question to Z3, and making the numbers of its answer small."""

import re
import time
from collections.abc import Callable, Iterator
from itertools import combinations
from typing import Any

import z3
from gmpy2 import mpq

from simp.testing.proving import smt
from simp.testing.proving.obligations import Question

_SYMBOL = re.compile(r"\b(?:(in[BS]\w+)|(k?c[BS]\w+|p[ackvm]\w+|a[0-9]+y[0-9]+|k?[vmr][0-9]+))\b")
#: It may first be taken for one more unknown.
_PRODUCT = re.compile(r"\(\* ([ackvm]\w+) ([a-z]\w+)\)")
_FIRST_SECONDS, _SECONDS_FOR_A_NUMBER = 0.5, 0.3
_SMALL = (0, 1, -1, 2, -2, 3, -3)


class OutOfTime(Exception):
    pass


def script_of(formula: smt.Formula) -> str:
    symbols = dict.fromkeys(_SYMBOL.findall(text := smt.spelled(formula)))
    declared = [f"(declare-const {p or x} {'Bool' if p else 'Real'})\n" for p, x in symbols]
    return f"{''.join(declared)}(assert {text})\n"


class Decider:
    """For one thread. Z3 lets go of Python's lock while it works."""

    def __init__(self, deadline: float) -> None:
        self._context, self._deadline = z3.Context(), deadline

    def interrupt(self) -> None:
        self._deadline = 0
        self._context.interrupt()

    def _solver(self, kind: Callable[..., Any], *formulas: smt.Formula) -> Any:
        solver = kind(ctx=self._context)
        solver.set("ctrl_c", False)
        solver.from_string(script_of(smt.all_of(formulas)))
        return solver

    def _check(self, solver: Any, seconds: float, *assumed: Any) -> bool | None:
        if (left := self._deadline - time.monotonic()) <= 0:
            raise OutOfTime
        solver.set("timeout", int(1000 * min(seconds, left)) + 1)
        try:
            answer = solver.check(*assumed)
        except z3.Z3Exception:  # It was interrupted, or has run out of memory.
            return None
        return None if answer == z3.unknown else bool(answer == z3.sat)

    def _is_refuted_linearly(self, formula: smt.Formula, is_monotonic: bool = False) -> bool:
        """Each product is taken for one more unknown, perhaps with the order that it must have."""
        text = smt.spelled(formula)
        if "(* " in (linear := _PRODUCT.sub(r"p\1_\2", text)) or (is_monotonic and linear == text):
            return False
        truths = _monotonic(_PRODUCT.findall(text)) if is_monotonic else ()
        seconds = 4 * _FIRST_SECONDS if is_monotonic else _FIRST_SECONDS
        return self._check(self._solver(z3.SimpleSolver, linear, *truths), seconds) is False

    def solved(self, question: Question) -> Any:
        """A solver that has a model, or None if there is no such state.

        Z3's two procedures for non-linear arithmetic take turns, for longer and longer. Fewer
        assumptions often do, and without the equations most questions are linear.
        """
        _, wanted, assumed, equations, *_ = question
        if time.monotonic() > self._deadline:
            raise OutOfTime
        if wanted is False:
            return None
        if self._is_refuted_linearly(smt.both(wanted, assumed)):
            return None
        if self._is_refuted_linearly(smt.both(wanted, assumed, equations), is_monotonic=True):
            return None
        parts = [(assumed,), (equations,), (assumed, equations)]
        turn = -1
        while True:
            turn += 1
            for kind in (z3.SimpleSolver, _nlsat):
                for part in list(parts):
                    solver = self._solver(kind, wanted, *part)
                    solver.set("random_seed", turn)
                    answer = self._check(solver, _FIRST_SECONDS * 2**turn)
                    if answer is False or (answer and part[1:]):
                        return solver if answer else None
                    if answer:
                        parts.remove(part)

    def small_values(self, question: Question, solver: Any) -> dict[str, Any] | None:
        """One by one, each symbol takes the plainest value that leaves a model."""
        model, values = solver.model(), dict[str, Any]()
        solver = self._solver(
            z3.SimpleSolver, question.wanted, question.assumed, question.equations
        )
        for name in _symbols_of(question):
            symbol = (z3.Bool if name[0] == "i" else z3.Real)(name, self._context)
            plain: Any = (
                [False] if name[0] == "i" else [1, -1, *_SMALL] if name[0] == "a" else _SMALL
            )
            if name.lstrip("k")[0] == "c" and not values[f"in{name.lstrip('k')[1:]}"]:
                continue
            for value in dict.fromkeys(plain) if name[0] != "r" else ():
                if z3.is_true(model.eval(symbol == value, model_completion=True)):
                    break
                if self._check(solver, _SECONDS_FOR_A_NUMBER, symbol == value):
                    model = solver.model()
                    break
            found = model.eval(symbol, model_completion=True)
            if not (z3.is_bool(found) or z3.is_rational_value(found)):
                return None
            solver.add(symbol == found)
            values[name] = z3.is_true(found) if z3.is_bool(found) else mpq(found.as_fraction())
        return values


def _monotonic(products: list[tuple[str, str]]) -> Iterator[str]:
    """Multiplying by one number keeps the order of others, turns it round, or makes them equal."""
    groups: dict[tuple[str, bool], list[tuple[str, str]]] = {}
    for a, u in dict.fromkeys(products):
        groups.setdefault((a, u[0] == "k"), [("0.0", "0.0")]).append((u, f"p{a}_{u}"))
    for (a, _), group in groups.items():
        for (u, p), (v, q) in combinations(group, 2):
            yield f"(=> (or (= {a} 0.0) (= {u} {v})) (= {p} {q}))"
            for sign, less, more in ((">", p, q), ("<", q, p)):
                ways = f"(= (< {u} {v}) (< {less} {more})) (= (> {u} {v}) (> {less} {more}))"
                yield f"(=> ({sign} {a} 0.0) (and {ways}))"


def _nlsat(ctx: Any) -> Any:
    return z3.SolverFor("QF_NRA", ctx)


def _symbols_of(question: Question) -> Iterator[str]:
    state = question.state
    slots = (*state.B, *state.S)
    parts = [slot.present for slot in slots] + [a for row in state.E.values() for a in row.values()]
    parts += [
        *(number.k for number in (*(slot.limit for slot in slots), *state.beta[::-1])),
        *(number.c for number in (*state.beta[::-1], *(slot.limit for slot in slots))),
        *(f"r{x}" for x in state.variables),
    ]
    return (part for part in parts if isinstance(part, str))
