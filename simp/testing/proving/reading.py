"""What the atoms of a plan say about a state of symbols. No short cut is taken here."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, TypeAlias

from simp.problems.constraints import LOWER, UPPER
from simp.problems.numbers import ONE, ZERO
from simp.rules.notation.plan import Part, Register, Steps
from simp.state.quintuple import Status
from simp.testing.proving import pairs, smt
from simp.testing.proving.pairs import NOUGHT, Pair
from simp.testing.proving.smt import Formula, Term
from simp.testing.proving.symbols import Slot, Symbols, satisfied

#: The number of a variable, a `Slot` or a `Number` for each register.
Values: TypeAlias = dict[Register, Any]


class Number(NamedTuple):
    pair: Pair
    is_undefined: Formula = False


class Case(NamedTuple):
    """A condition under some values. It is false, or else undefined if the doubt holds."""

    may_hold: Formula
    doubt: Formula = False
    values: Values = {}  # noqa: RUF012 (it is never changed)

    @property
    def holds(self) -> Formula:
        return smt.both(self.may_hold, smt.denied(self.doubt))

    @property
    def is_undefined(self) -> Formula:
        return smt.both(self.may_hold, self.doubt)


class Reading:
    def __init__(self, state: Symbols) -> None:
        self._state = state

    def term(self, term: Part, values: Values) -> Any:
        """A `Number`, or a variable, a side or a status."""
        state = self._state
        match term:
            case Register():
                return values[term]
            case "≤" | "≥":
                return UPPER if term == "≤" else LOWER
            case [("s" | "goal") as part]:
                return getattr(state, part)
            case "status", text:
                return Status(text)
            case "number", number:
                return Number(Pair(number))
            case ["δ"]:
                return Number(Pair(ZERO, ONE))
            case "variable of", b:
                return values[b].variable
            case "side of", b:
                return values[b].side
            case "limit of", b:
                return Number(values[b].limit)
            case "β", x:
                return Number(state.beta[self.term(x, values)])
            case "with", register, value, body:
                return self.term(body, values | {register: self.term(value, values)})
            case "sum", atoms, summand:
                return self._sum(atoms, summand, values)
        kind, *operands = term[:3]
        return _calculated(kind, *[self.term(operand, values) for operand in operands])

    def _sum(self, atoms: Steps, summand: Part, values: Values) -> Number:
        summands, faults = [], []
        for case in self.cases(atoms, values):
            pair, is_undefined = self.term(summand, case.values)
            summands.append(Pair(*[_only_if(case.may_hold, part) for part in pair]))
            faults.append(smt.both(case.may_hold, smt.any_of([case.doubt, is_undefined])))
        return Number(pairs.total(summands), smt.any_of(faults))

    def cases(self, atoms: Steps, values: Values) -> list[Case]:
        """Each way in which they can hold."""
        found = [Case(True, False, values)]
        for atom in atoms:
            found = self.after(found, atom)
        return found

    def after(self, cases: Iterable[Case], atom: Part) -> list[Case]:
        return [
            Case(smt.both(before.may_hold, may_hold), smt.any_of([before.doubt, doubt]), values)
            for before in cases
            for may_hold, doubt, values in self._cases(atom, before.values)
            if may_hold is not False
        ]

    def _cases(self, atom: Part, values: Values) -> Iterator[Case]:
        state = self._state
        match atom:
            case "variable", x:
                yield from (Case(True, False, values | {x: v}) for v in state.variables)
            case "member", b, sets, x, side, limit:
                for slot in [slot for part in sets for slot in getattr(state, part)]:
                    own = values | {b: slot}
                    if slot[:2] == (self.term(x, own), self.term(side, own)):
                        fits = self.truth(("compare", "=", ("limit of", b), limit), own)
                        yield Case(smt.both(slot.present, fits.may_hold), fits.doubt, own)
            case "equation", a, left, right, is_implied:
                x, y = self.term(left, values), self.term(right, values)
                entry = state.E.get(x, {x: ONE} if is_implied else {}).get(y, ZERO)
                yield Case(smt.compared("≠", entry, ZERO), False, values | {a: Number(Pair(entry))})
            case "let", register, term:
                yield Case(True, False, values | {register: self.term(term, values)})
            case "test", condition:
                yield self.truth(condition, values)._replace(values=values)
            case "either", registers, branches:
                found = [case for branch in branches for case in self.cases(branch, values)]
                yield from _distinct(found, registers, values)

    def truth(self, condition: Part, values: Values) -> Case:
        state = self._state
        match condition:
            case "not", inner:
                return Case(smt.denied((found := self.truth(inner, values)).holds), found.doubt)
            case (("and" | "or") as word, *parts):
                truths = (self.truth(part, values).may_hold for part in parts)
                return Case(smt.all_of(truths) if word == "and" else smt.any_of(truths))
            case "exists", atoms:
                cases = self.cases(atoms, values)
                may_hold = smt.any_of(case.may_hold for case in cases)
                if all(case.doubt is False for case in cases):
                    return Case(may_hold)
                is_sure = smt.any_of(case.holds for case in cases)
                return Case(may_hold, smt.both(may_hold, smt.denied(is_sure)))
            case "with", register, value, body:
                return self.truth(body, values | {register: self.term(value, values)})
            case "compare", sign, left, right:
                if type(sign) is not str:
                    sign = "≤" if self.term(sign, values) is UPPER else "≥"
                a, b = self.term(left, values), self.term(right, values)
                doubt = smt.any_of([a.is_undefined, b.is_undefined])
                return Case(smt.any_of([doubt, pairs.compared(sign, a.pair, b.pair)]), doubt)
            case "same", left, right:
                return Case(self.term(left, values) == self.term(right, values))
            case "before", *terms:
                return Case(smt.compared("<", *[f"r{self.term(x, values)}" for x in terms]))
            case "dependent", x:
                return Case(self.term(x, values) in state.E)
            case "among", statuses:
                return Case(state.s in statuses)
            case "empty", part:
                return Case(smt.denied(smt.any_of(slot.present for slot in getattr(state, part))))
            case ["has goal"]:
                return Case(state.goal is not None)
        return Case(satisfied(state.S, state.beta))

    def concluded(self, operations: Iterable[Part], values: Values) -> tuple[Symbols, Formula]:
        """The state after the operations, and that one of them is undefined."""
        state, pivot, faults = self._state, None, list[Formula]()

        def number(term: Part) -> Pair:
            pair, is_undefined = self.term(term, values)
            faults.append(is_undefined)
            return pair  # type: ignore[no-any-return]

        def bound(x: Part, side: Part, limit: Part) -> Slot:
            return Slot(self.term(x, values), self.term(side, values), number(limit), True)

        for operation in operations:
            before, pivot = pivot, None
            match operation:
                case "piv", left, right, _:
                    x, y = self.term(left, values), self.term(right, values)
                    faults.append(smt.compared("=", a := state.E.get(x, {}).get(y, ZERO), ZERO))
                    if a != 0:
                        pivot, state = (state, x, y), state.pivot(x, y)
                case "upd", variable, term, _:
                    y, c = self.term(variable, values), number(term)
                    faults.append(y in state.E)
                    state = state if y in state.E else _updated(state, y, c, before)
                case "status", text:
                    state = state._replace(s=Status(text))
                case ["establish all"]:
                    state = state._replace(B=(), S=(*state.S, *state.B))
                case "establish", b:
                    B = tuple([slot for slot in state.B if slot != values[b]])
                    state = state._replace(B=B, S=(*state.S, values[b]._replace(present=True)))
                case "bounds", changes:
                    state = state.changed(
                        [(part, adds, b and bound(*b)) for part, adds, b in changes]
                    )
        return state, smt.any_of(faults)


def _calculated(kind: str, left: Number, right: Number = Number(NOUGHT)) -> Number:  # noqa: B008
    a, b, faults = left.pair, right.pair, [left.is_undefined, right.is_undefined]
    match kind:
        case "negative":
            pair = pairs.negative(a)
        case "abs":
            pair = pairs.chosen(pairs.compared("<", a, NOUGHT), pairs.negative(a), a)
        case "+":
            pair = pairs.total([a, b])
        case "−":
            pair = pairs.minus(a, b)
        case "·":
            pair = pairs.times(a, b)
            faults.append(smt.both(a.has_delta, b.has_delta))
        case _:
            pair = pairs.over(a, b.c)
            faults += [b.has_delta, smt.compared("=", b.c, ZERO)]
    return Number(pair, smt.any_of(faults))


def _only_if(condition: Formula, term: Term) -> Term:
    """Z3 does better without a case distinction, which is idle if a factor is 0 otherwise."""
    factors = getattr(term, "factors", [term])
    is_idle = term == 0 or condition in [smt.compared("≠", factor, ZERO) for factor in factors]
    return term if is_idle else smt.chosen(condition, term, ZERO)


def _distinct(cases: list[Case], registers: Steps, values: Values) -> Iterator[Case]:
    """The first of the cases that give the same values stands for them all."""

    def are_alike(first: Case, second: Case) -> Formula:
        return smt.all_of(_are_equal(first.values[r], second.values[r]) for r in registers)

    for position, case in enumerate(cases):
        is_repeat = smt.any_of(smt.both(are_alike(case, o), o.may_hold) for o in cases[:position])
        is_sure = smt.any_of(smt.both(are_alike(case, o), o.holds) for o in cases[position + 1 :])
        yield Case(
            smt.both(case.may_hold, smt.denied(is_repeat)),
            smt.both(case.doubt, smt.denied(is_sure)),
            values | {register: case.values[register] for register in registers},
        )


def _are_equal(first: Any, second: Any) -> Formula:
    if not isinstance(first, Number):
        return bool(first == second)
    is_undefined = smt.any_of([first.is_undefined, second.is_undefined])
    return smt.both(smt.denied(is_undefined), pairs.compared("=", first.pair, second.pair))


def _updated(state: Symbols, x: int, c: Pair, pivot: tuple[Symbols, int, int] | None) -> Symbols:
    """Right after piv(E, x, y), the same values are written by how far y moves, as rules do."""
    if pivot is None or pivot[1] != x:
        return state.update(x, c)
    before, _, y = pivot
    shift = pairs.over(pairs.minus(c, state.beta[x]), before.E[x][y])
    beta = [
        pairs.total([b, pairs.times(Pair(before.E.get(z, {}).get(y, ZERO)), shift)])
        for z, b in enumerate(state.beta)
    ]
    beta[x], beta[y] = c, pairs.total([state.beta[y], shift])
    return state._replace(beta=(*beta,))
