"""Each reading of a text, held to the reference interpreter in one state."""

import re
from itertools import product
from random import Random

import numpy as np
from attrs import evolve
from gmpy2 import mpq

from simp.errors import Undefined
from simp.floats.reading import obstacle
from simp.floats.rules import approximating
from simp.floats.settings import Floats
from simp.rules.notation.reference import Quintuple
from simp.rules.notation.reference_rules import RuleReading, is_kept
from simp.rules.notation.tree import AGGREGATES, nodes_in
from simp.state import Bound, Side, Trail, Variable
from simp.state.values import Delta, parts, with_delta
from simp.testing.proving import obligations, smt
from simp.testing.proving.pairs import Pair
from simp.testing.proving.properties import properties_of
from simp.testing.proving.reading import Reading
from simp.testing.proving.symbols import Slot, Symbols
from tests.rules.drawn import Author, drawn_step, parsed
from tests.testing.first_order import OPERATIONS, TINY

UNDEFINED = "undefined"
Approximate = approximating(Floats(tie_share=0, repair_share=0), 0)


def plain(thing):
    if isinstance(thing, Bound):
        return thing.variable, int(thing.side), parts(thing.limit)
    if isinstance(thing, Variable):
        return thing
    if isinstance(thing, tuple):
        return tuple(map(plain, thing))
    E = {x: dict(thing.E.row(x)) for x in thing.E.dependents()}
    B, S = ({plain(bound) for bound in own} for own in (thing.B, thing.S))
    beta = {x: parts(thing.beta[x]) for x in thing.variables}
    return Quintuple(E, B, beta, S, str(thing.s), thing.goal, thing.variables)


def real(arguments):
    return tuple(
        Bound(own[0], Side(own[1]), with_delta(*own[2])) if type(own) is tuple else own
        for own in arguments
    )


def outcome(work, *arguments):
    try:
        return work(*arguments)
    except Undefined:
        return UNDEFINED


def by_reference(tree, definitions, state):
    """For each move that is not refused: that it is undefined, or else what comes of it."""
    reading, found = RuleReading(tree, plain(state), definitions), {}
    for arguments, doubt in reading.moves().items():
        names = outcome(reading.names_of, arguments)
        assert (names == UNDEFINED) == (doubt is not None)
        found[arguments] = UNDEFINED if doubt else [outcome(reading.conclusion, names)]
    return found


def hold_search(rule, state, due, draw, is_exact=True):
    """The list of all moves, the moves with one argument, and the test of one move."""

    def require(found, wanted):
        if any(due[key] == UNDEFINED for key in wanted):
            assert found == UNDEFINED
        else:
            assert found != UNDEFINED
            assert sorted(map(plain, found)) == sorted(wanted)

    require(moves := outcome(lambda: [move.arguments for move in rule.moves(state)]), due)
    variant = evolve(rule, name="InPython")
    assert outcome(lambda: [move.arguments for move in variant.moves(state)]) == moves
    kinds = {Bound: [*state.B, *state.S], Variable: state.variables}
    conceivable = list(product(*(kinds[kind] for kind in rule.parameters.values())))
    for arguments in [
        *map(real, list(due)[:2]),
        *draw.sample(conceivable, min(3, len(conceivable))),
    ]:
        key, failed = plain(arguments), outcome(rule.failed_condition, state, arguments)
        assert (failed is None, failed == UNDEFINED) == (
            type(due.get(key)) is list,
            due.get(key) == UNDEFINED,
        )
        for place, parameter in enumerate(rule.parameters):
            found = outcome(rule.arguments_with, state, parameter, arguments[place])
            require(found, [other for other in due if other[place] == key[place]])
        if is_exact and failed is None:
            assert isinstance(rule.explain(state, *arguments), str)
            hold_filled(rule, state, arguments)
        elif is_exact and failed != UNDEFINED:
            assert isinstance(rule.objection(state, arguments), str)


def hold_compiled(rule, state, due, draw):
    hold_search(rule, state, due, draw)
    for arguments in [key for key in due if due[key] != UNDEFINED][:4]:
        assert [outcome(lambda: plain(rule.apply(state, *real(arguments))))] == due[arguments]  # noqa: B023


def hold_filled(rule, state, arguments):
    """A side condition that is mere arithmetic must be true as it is printed."""
    written = zip(rule.text.tree.conditions, rule.text.filled(state, arguments), strict=True)
    for node, text in written:
        is_simple = node.kind == "compare" and not any(
            n.kind in AGGREGATES for n in nodes_in([node])
        )
        if is_simple and re.fullmatch(r"([-−+·/0-9.() δ<≤=≠≥>]|abs)+", text):
            code = re.sub(r"(\d+|\([\d/]+\))δ", r"\1*δ", text)
            code = re.sub(r"[\d.]+", r"mpq('\g<0>')", code).replace("=", "==")
            code = code.translate(
                str.maketrans({"−": "-", "·": "*", "≤": "<=", "≥": ">=", "≠": "!="})
            )
            assert eval(code, {"mpq": mpq, "δ": Delta(mpq(0), mpq(1))}), text


def hold_floats(rule, state, due, draw):
    """Returns whether the rule has a reading in floats."""
    if rule.text.lowered.changes_bounds or obstacle(rule.text, state.goal is not None) is not None:
        return False
    values = np.array([float(value) for value in state.beta])
    rounded = Approximate().apply(state).changed(values=values, s=state.s)
    hold_search(rule, rounded, due, draw, is_exact=False)
    for arguments in [key for key in due if due[key] != UNDEFINED][:3]:
        [wanted], after = due[arguments], outcome(rule.apply, rounded, *real(arguments))
        assert (after == UNDEFINED) == (wanted == UNDEFINED)
        if wanted != UNDEFINED:
            assert (set(after.E.dependents()), after.s) == (set(wanted.E), wanted.s)
            assert np.allclose(after.values, [float(wanted.beta[x][0]) for x in state.variables])
    return True


_FUNCTIONS = {
    "and": lambda *truths: all(truths),
    "or": lambda *truths: any(truths),
    "ite": lambda condition, then, otherwise: then if condition else otherwise,
    **OPERATIONS,
}


class Symbolic:
    """A state of symbols, with the values that make it a given state."""

    def __init__(self, state, has_delta, tag=""):
        self.values, self._has_delta, self._tag = {"true": True, "false": False}, has_delta, tag
        self.values |= {f"r{int(x)}": mpq(int(x)) for x in state.variables}
        independents = list(state.E.independents())
        E = {
            int(x): {int(y): self.symbol(state.E.row(x).get(y, mpq(0))) for y in independents}
            for x in state.E.dependents()
        }
        B, S = (self.slots(part, bounds) for part, bounds in (("B", state.B), ("S", state.S)))
        goal = None if state.goal is None else int(state.goal)
        self.state = Symbols(E, B, tuple(map(self.pair, state.beta)), S, state.s, goal)

    def symbol(self, value):
        self.values[name := f"u{self._tag}{len(self.values)}"] = value
        return name

    def pair(self, value):
        c, k = parts(value)
        return (
            Pair(self.symbol(c), self.symbol(k))
            if self._has_delta
            else Pair(self.symbol(c + k * TINY))
        )

    def slots(self, part, bounds):
        """With one more, which is not there."""
        listed = [*((bound, True) for bound in bounds), (Bound(0, Side.UPPER, mpq(1)), False)]
        return tuple(
            Slot(int(b.variable), b.side, self.pair(b.limit), self.symbol(is_there), part, place)
            for place, (b, is_there) in enumerate(listed)
        )

    def __call__(self, part):
        stack = [[]]
        for token in re.findall(r"[()]|[^ ()]+", smt.spelled(part)):
            if token == "(":
                stack.append([])
            elif token == ")":
                function, *operands = stack.pop()
                stack[-1].append(function(*operands))
            else:
                stack[-1].append(
                    mpq(token)
                    if token[0].isdigit()
                    else _FUNCTIONS.get(token) or self.values[token]
                )
        return stack[0][0]

    def number(self, pair):
        c, k = self(pair.c), self(pair.k)
        if not self._has_delta:  # The numbers of these problems have small denominators.
            whole = mpq(round(c * 720720), 720720)
            c, k = whole, (c - whole) / TINY
        return c, k

    def bound(self, slot):
        return slot.variable, int(slot.side), self.number(slot.limit)

    def plain(self, symbols, like):
        E = {x: {y: a for y in row if (a := self(row[y]))} for x, row in symbols.E.items()}
        B, S = ([self.bound(b) for b in own if self(b.present)] for own in (symbols.B, symbols.S))
        assert len({*B, *S}) == len(B + S)
        beta = {x: self.number(value) for x, value in enumerate(symbols.beta)}
        return like._replace(E=E, B=set(B), beta=beta, S=set(S), s=str(symbols.s))


def hold_symbols(rule, state, due):
    lowered, found = rule.text.lowered, {}
    symbolic = Symbolic(state, obligations._tells_delta(rule.text))
    reading = Reading(symbolic.state)
    for case in reading.cases(lowered.atoms, {}):
        if symbolic(case.may_hold):
            values = [case.values[register] for register in lowered.arguments]
            key = tuple(symbolic.bound(own) if isinstance(own, Slot) else own for own in values)
            assert key not in found
            found[key] = UNDEFINED if symbolic(case.doubt) else due.get(key)
            assert (found[key] == UNDEFINED) == symbolic(case.doubt)
            if found[key] != UNDEFINED and len(found) <= 3:
                after, is_undefined = reading.concluded(lowered.operations, case.values)
                found[key] = [
                    UNDEFINED if symbolic(is_undefined) else symbolic.plain(after, plain(state))
                ]
    assert _rounded(found) == _rounded(due)


def _rounded(part):
    """With δ as a small rational, since a state of symbols may have it so."""
    if type(part) is tuple and len(part) == 2 and all(type(own) is mpq for own in part):
        return part[0] + part[1] * TINY
    if isinstance(part, dict):
        return {_rounded(key): _rounded(value) for key, value in part.items()}
    if isinstance(part, set | frozenset):
        return set(map(_rounded, part))
    return tuple(map(_rounded, part)) if isinstance(part, tuple | list) else part


def hold_rule(seed, seen):
    """Draw a rule, and compare its readings in some states. `seen` counts what came up."""
    draw = Random(seed)
    text, (*_, tree), declared = parsed(Author.rule, draw)
    [rule] = declared.rules
    for for_floats in (False, False, False, True, True):
        _, state = drawn_step(draw, for_floats)
        try:
            due = by_reference(tree, declared.definitions, state)
            hold_compiled(rule, state, due, draw)
            if for_floats:
                seen["floats"] += hold_floats(rule, state, due, draw)
            elif len(state.variables) <= 5:
                hold_symbols(rule, state, due)
        except Exception as error:
            error.add_note(f"seed {seed}, in {state} with the goal {state.goal}:\n{text}")
            raise
        seen["moves"] += any(own != UNDEFINED for own in due.values())
        seen["errors"] += any(own in (UNDEFINED, [UNDEFINED]) for own in due.values())


def hold_claim(seed, seen):
    draw = Random(seed)
    text, (*_, tree), declared = parsed(Author.claim, draw)
    [invariant] = declared.invariants
    [claim] = properties_of([invariant], True)
    for _ in range(3):
        before, after = drawn_step(draw)
        try:
            due = outcome(is_kept, tree, declared.definitions, plain(after), plain(before))
            assert outcome(invariant, after, Trail(before).after(before, "Some", ())) == due
            if len(after.variables) <= 5:
                then, now = (
                    Symbolic(s, claim.tells_delta, tag) for s, tag in ((before, "b"), (after, "a"))
                )
                now.values |= then.values
                if claim.holds is None:
                    assert now(claim.is_broken(then.state, "Some", now.state)) == (due is not True)
                else:
                    assert now(claim.holds(now.state)) == (due is True)
        except Exception as error:
            error.add_note(f"seed {seed}, from {before} to {after}:\n{text}")
            raise
        seen[due] += 1
