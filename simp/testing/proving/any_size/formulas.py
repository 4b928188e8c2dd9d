"""What the atoms of a plan say about a state of any size. No short cut is taken here."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any, NamedTuple, TypeAlias

from simp.problems.numbers import ZERO
from simp.rules.notation.plan import BOUND, Part, Register, Steps, registers_in
from simp.rules.notation.tree import VARIABLE
from simp.state.quintuple import Status
from simp.testing.proving import smt
from simp.testing.proving.any_size import worlds
from simp.testing.proving.any_size.worlds import (
    GOAL,
    HAS_GOAL,
    Binders,
    World,
    exists,
    for_all,
    same,
)
from simp.testing.proving.smt import Formula, Term

#: A term for each register that has a value. A side is the formula that it is ≤.
Known: TypeAlias = dict[Register, Any]
NAME = re.compile(r"\b[vb][0-9]+\b")


class Unreadable(Exception):
    """The text needs more than this logic has. The argument says what."""


class Solutions(NamedTuple):
    binders: Binders
    condition: Formula
    known: Known


class Formulas:
    """For one claim, in which all names differ."""

    def __init__(self) -> None:
        self._numbers: Iterator[int] = count(1)
        #: For each set whose members a text compares with all: that it has an extreme one.
        self.extremes: dict[str, Formula] = {}

    def fresh(self, sort: str) -> str:
        if sort not in (BOUND, VARIABLE):
            raise Unreadable("an `or` that gives a number")
        return f"{'b' if sort == BOUND else 'v'}{next(self._numbers)}"

    def term(self, world: World, term: Part, known: Known) -> Any:
        match term:
            case Register():
                return known[term]
            case "≤" | "≥":
                return term == "≤"
            case ["s"]:
                return world.s
            case ["goal"]:
                return GOAL
            case "status", text:
                return worlds.STATUSES[Status(text)]
            case "number", number:
                return number
            case (("variable of" | "side of" | "limit of") as kind, b):
                return f"({_PARTS[kind]} {known[b]})"
            case "β", x:
                return world.value(self.term(world, x, known))
            case "with", register, value, body:
                return self.term(world, body, known | {register: self.term(world, value, known)})
            case "sum", atoms, summand:
                binders, condition, inner = self.solutions(world, atoms, known)
                if binders:
                    raise Unreadable("a sum")
                return smt.chosen(condition, self.term(world, summand, inner), ZERO)
            case (("abs" | "negative") as kind, inner):
                number = self.term(world, inner, known)
                is_flipped = kind == "negative" or smt.compared("<", number, ZERO)
                return smt.chosen(is_flipped, smt.negative(number), number)
            case (("+" | "−") as sign, a, b) | (("·" | "/") as sign, a, b, None):
                return _CALCULATED[sign](self.term(world, a, known), self.term(world, b, known))
        raise Unreadable("δ, or a term that may lack a value")

    def solutions(self, world: World, atoms: Steps, given: Known) -> Solutions:
        """A register that has a value already is tested."""
        known, binders, facts = dict(given), list[str](), list[Formula]()

        def bind(register: Register) -> None:
            if register not in known:
                known[register] = self.fresh(register.sort)
                binders.append(known[register])

        for atom in atoms:
            match atom:
                case "variable", x:
                    # With a bound on it, the variable needs no quantifier of its own.
                    owned = [own[1] for own in atoms if own[0] == "member" and own[3] is x]
                    if owned and x not in known:
                        bind(owned[0])
                        known[x] = f"(owner {known[owned[0]]})"
                    else:
                        bind(x)
                        facts.append(worlds.is_variable(known[x]))
                case "member", b, sets, x, side, limit:
                    bind(b)
                    held = [getattr(world, f"in_{name}")(known[b]) for name in sets]
                    parts = ("same", ("variable of", b), x), ("same", ("side of", b), side)
                    tests = [*parts, ("compare", "=", ("limit of", b), limit)]
                    facts += [smt.any_of(held), *[self.truth(world, own, known) for own in tests]]
                case "equation", a, x, y, is_implied:
                    entry = world.implied if is_implied else world.coefficient
                    known[a] = entry(self.term(world, x, known), self.term(world, y, known))
                    facts.append(smt.compared("≠", known[a], ZERO))
                case "let", register, term if register in known:
                    facts.append(same(known[register], self.term(world, term, known)))
                case "let", register, term:
                    known[register] = self.term(world, term, known)
                case "test", condition:
                    facts.append(self.truth(world, condition, known))
                case "either", registers, branches:
                    for register in registers:
                        bind(register)
                    facts.append(
                        smt.any_of([self.truth(world, ("exists", own), known) for own in branches])
                    )
        return Solutions(binders, smt.all_of(facts), known)

    def truth(self, world: World, condition: Part, known: Known) -> Formula:
        def terms(*parts: Part) -> list[Any]:
            return [self.term(world, part, known) for part in parts]

        match condition:
            case "not", inner:
                return smt.denied(self.truth(world, inner, known))
            case (("and" | "or") as word, *parts):
                truths = [self.truth(world, part, known) for part in parts]
                return smt.all_of(truths) if word == "and" else smt.any_of(truths)
            case "exists", atoms:
                self._note_extreme(world, atoms, known)
                return exists(*self.solutions(world, atoms, known)[:2])
            case "with", register, value, body:
                return self.truth(world, body, known | {register: self.term(world, value, known)})
            case "compare", str(sign), left, right:
                return smt.compared(sign, *terms(left, right))
            case "compare", side, left, right:
                return worlds.within(*terms(left, side, right))
            case "same", left, right:
                a, b = terms(left, right)
                if left in ("≤", "≥") or (type(left) is tuple and left[0] == "side of"):
                    return smt.denied(smt.differ(a, b))
                is_status = type(left) is tuple and left[0] in ("s", "status")
                return smt.compared("=", a, b) if is_status else same(a, b)
            case "before", left, right:
                return world.before(*terms(left, right))
            case "dependent", x:
                return world.is_dependent(*terms(x))
            case "among", statuses:
                return world.has_status(*statuses)
            case "empty", name:
                return smt.denied(exists([b := self.fresh(BOUND)], getattr(world, f"in_{name}")(b)))
            case ["has goal"]:
                return HAS_GOAL
        assert condition == ("satisfied",), condition
        return for_all(
            [b := self.fresh(BOUND)], smt.implies(world.in_S(b), worlds.admits(b, world.value))
        )

    def _note_extreme(self, world: World, atoms: Steps, known: Known) -> None:
        """A finite set that is not empty has a least and a greatest member by any term."""
        if not atoms or atoms[-1][0] != "test" or atoms[-1][1][0] != "not":
            return
        if (comparison := atoms[-1][1][1])[0] != "compare" or comparison[1] in ("=", "≠"):
            return
        if not registers_in(comparison[1]) <= known.keys():  # Each member has a sign of its own.
            return
        binders, member, inner = self.solutions(world, atoms[:-1], known)
        sides = [smt.spelled(self.term(world, part, inner)) for part in comparison[2:]]
        varying = [
            place for place, own in enumerate(sides) if set(NAME.findall(own)) & set(binders)
        ]
        if len(varying) != 1 or not isinstance(member, str):
            return
        term, others = (
            sides[varying[0]],
            {name: self.fresh(BOUND if name[0] == "b" else VARIABLE) for name in binders},
        )
        other_member, other_term = (
            NAME.sub(lambda name: others.get(name[0], name[0]), own) for own in (member, term)
        )
        is_least = (
            comparison[1] in ("<", "≤")
            if type(comparison[1]) is str
            else self.term(world, comparison[1], known)
        )
        is_least = is_least if varying[0] else smt.denied(is_least)
        is_best = smt.both(member, worlds.within(term, is_least, other_term))
        beats_all = for_all(others.values(), smt.implies(other_member, is_best))
        outer = set(NAME.findall(" ".join(map(smt.spelled, known.values()))))
        free = [
            name for name in dict.fromkeys(NAME.findall(smt.spelled(beats_all))) if name in outer
        ]
        axiom = for_all(free, exists(binders, beats_all))
        if isinstance(axiom, str):
            self.extremes.setdefault(_form_of(axiom), axiom)

    def concluded(
        self, world: World, operations: Iterable[Part], known: Known
    ) -> tuple[World, Formula]:
        """The state after the operations, and that each of them is defined."""
        after, pivot, defined = world, None, list[Formula]()
        for operation in operations:
            latest, pivot = pivot, None
            match operation:
                case "piv", left, right, _:
                    x, y = self.term(world, left, known), self.term(world, right, known)
                    defined.append(smt.compared("≠", after.coefficient(x, y), ZERO))
                    pivot, after = (after, x, y), after.pivot(x, y)
                case "upd", variable, term, _:
                    x, c = self.term(world, variable, known), self.term(world, term, known)
                    defined.append(smt.denied(after.is_dependent(x)))
                    after = after._replace(value=_updated(after, x, c, latest))
                case "status", text:
                    after = after._replace(s=worlds.STATUSES[Status(text)])
                case ["establish all"]:
                    after = _established(after, None)
                case "establish", b:
                    after = _established(after, known[b])
                case _:
                    raise Unreadable("a bound that is derived or dropped")
        return after, smt.all_of(defined)


def _updated(world: World, x: str, c: Term, pivot: tuple[World, str, str] | None) -> worlds.Values:
    """Right after piv(E, x, y), the same values are written by how far y moves, as rules do."""
    gap = smt.minus(c, world.value(x))
    if pivot is None or pivot[1] != x:
        return world.moved(x, gap, x, c)
    before, _, y = pivot
    return before.moved(y, smt.over(gap, before.coefficient(x, y)), x, c)


def _established(world: World, chosen: str | None) -> World:
    def moves(b: str) -> Formula:
        return smt.both(world.in_B(b), chosen is None or same(b, chosen))

    return world._replace(
        in_B=lambda b: smt.both(world.in_B(b), smt.denied(chosen is None or same(b, chosen))),
        in_S=lambda b: smt.any_of([world.in_S(b), moves(b)]),
    )


def _form_of(formula: str) -> str:
    numbers: dict[str, int] = {}
    return NAME.sub(
        lambda name: f"{name[0][0]}{numbers.setdefault(name[0], len(numbers))}", formula
    )


_PARTS = {"variable of": "owner", "side of": "upper", "limit of": "limit"}
_CALCULATED = {"+": lambda a, b: smt.total([a, b]), "−": smt.minus, "·": smt.times, "/": smt.over}
