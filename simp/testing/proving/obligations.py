"""The questions that make up a proof by induction on one step."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import combinations, product
from typing import NamedTuple

from gmpy2 import mpq

from simp.rules import lemmas
from simp.rules.notation.compiling import RuleText
from simp.rules.notation.plan import Part, Steps
from simp.rules.notation.tree import VARIABLE
from simp.state.quintuple import DV, IV, TOP, Status
from simp.testing.proving import smt
from simp.testing.proving.pairs import NOUGHT
from simp.testing.proving.properties import Property, tells_delta
from simp.testing.proving.reading import Case, Reading, Values
from simp.testing.proving.smt import Formula
from simp.testing.proving.symbols import Size, Slot, Symbols


class Question(NamedTuple):
    """Is there such a state?"""

    state: Symbols
    #: What is asked of it.
    wanted: Formula
    #: That it is a state with the invariants; apart from those, that β satisfies E.
    assumed: Formula
    equations: Formula
    #: For a move: a `Slot` or a variable for each argument.
    arguments: tuple[Slot | int, ...] = ()
    #: Gives what the strategy says of that move, which most questions do without.
    permitted: Callable[[], Formula] = lambda: True

    def restricted(self) -> "Question | None":
        """For the moves that the strategy permits. None if that is the same question."""
        is_permitted = self.wanted is False or self.permitted()
        return (
            None
            if is_permitted is True
            else self._replace(wanted=smt.both(self.wanted, is_permitted))
        )


class Move(NamedTuple):
    #: About the state before it, with the move's arguments.
    question: Question
    #: That its conditions hold.
    case: Case
    after: Symbols
    is_undefined: Formula

    def asking(self, *wanted: Formula) -> Question:
        """For a step that is taken, and of which this is so."""
        is_taken = smt.both(smt.denied(self.is_undefined), self.case.holds)
        return self.question._replace(wanted=smt.both(*wanted, is_taken))


class Induction:
    """Each claim is asked for every number of rows and of columns up to the size, from 0 on."""

    def __init__(
        self,
        size: Size,
        properties: Sequence[Property],
        optimises: bool,
        unrivalled: Mapping[str, Steps] = {},
    ) -> None:
        self._unrivalled = unrivalled
        pairs = sorted(product(range(size.rows + 1), range(size.columns + 1)), key=sum)
        self._sizes, self._bounds = [Size(*pair, size.bounds) for pair in pairs], size.bounds
        self._optimises = optimises
        self._of_states = [own for own in properties if own.holds is not None]
        shipped = (lemmas.optimal_promise, lemmas.unbounded_promise)
        self._assumes_goal = any(
            p.needs_goal and p.invariant not in shipped for p in self._of_states
        )
        self._assumes_delta = any(own.tells_delta for own in self._of_states)
        self._state, self._moves = cache(self._new_state), cache(self._new_moves)

    def _shapes(self, needs_goal: bool) -> Iterator[tuple[Size, int | None]]:
        """A goal is one of the variables, in either role."""
        for size in self._sizes:
            yield size, None
            if self._optimises and (needs_goal or self._assumes_goal):
                yield from [(size, 0)] if size.rows else []
                yield from [(size, size.rows)] if size.columns else []

    def _new_state(
        self, size: Size, goal: int | None, s: Status, needs_goal: bool, has_delta: bool
    ) -> Question:
        """One that is not final. Where nothing speaks of the goal, it may have one or not."""
        state = Symbols.of(size, s, goal, has_delta or self._assumes_delta)
        is_open = self._optimises and not (needs_goal or self._assumes_goal) and bool(state.beta)
        goes_on = (
            s is not TOP or goal is not None or is_open or smt.any_of(b.present for b in state.B)
        )
        kept = [p for p in self._of_states if p.invariant is not lemmas.equations_hold]
        assumed = smt.both(_is_a_state(state), goes_on, *(p.holds(state) for p in kept if p.holds))
        return Question(state, True, assumed, state.equations_hold())

    def _states(self, needs_goal: bool, has_delta: bool) -> Iterator[Question]:
        for (size, goal), s in product(self._shapes(needs_goal), (TOP, IV, DV)):
            yield self._state(size, goal, s, needs_goal, has_delta)

    def of_the_start(self, own: Property) -> Iterator[Question]:
        assert own.holds is not None
        for size, goal in self._shapes(needs_goal=True):
            if goal is None or goal < size.rows:
                state = Symbols.of(size, TOP, goal, own.tells_delta)
                B = tuple([slot for slot in state.B if slot.variable != goal])
                state = state._replace(B=B, beta=(NOUGHT,) * len(state.beta), S=())
                yield Question(state, smt.denied(own.holds(state)), _is_a_state(state), True)

    def of_excluding(self, own: Property, statuses: Iterable[Status]) -> Iterator[Question]:
        """For any state at all in which the invariant is false."""
        assert own.holds is not None
        for (size, goal), s in product(self._shapes(own.needs_goal), statuses):
            state = Symbols.of(size, s, goal, own.tells_delta)
            yield Question(state, smt.denied(own.holds(state)), _is_a_state(state), True)

    def _new_moves(
        self,
        text: RuleText,
        size: Size,
        goal: int | None,
        s: Status,
        needs_goal: bool,
        has_delta: bool,
    ) -> list[Move]:
        """Up to symmetry."""
        rule, moves = text.lowered, []
        question = self._state(size, goal, s, needs_goal, has_delta)
        reading, cases = Reading(question.state), [Case(True)]
        for atom in rule.atoms:
            cases = [c for c in reading.after(cases, atom) if _is_least(c.values, question.state)]
        for case in cases:
            arguments = tuple([case.values[register] for register in rule.arguments])
            outcome = reading.concluded(rule.operations, case.values)
            conditions = "and", *self._unrivalled.get(text.tree.name, ())
            permitted = cache(partial(_holds, reading, conditions, case.values))
            moves.append(
                Move(question._replace(arguments=arguments, permitted=permitted), case, *outcome)
            )
        return moves

    def _each_move(self, text: RuleText, own: Property | None = None) -> Iterator[Move]:
        needs_goal = ("test", ("has goal",)) in text.lowered.atoms or bool(own and own.needs_goal)
        has_delta = _tells_delta(text) or bool(own and own.tells_delta)
        for (size, goal), s in product(self._shapes(needs_goal), (TOP, IV, DV)):
            yield from self._moves(text, size, goal, s, needs_goal, has_delta)

    def of_applying(self, text: RuleText) -> Iterator[Question]:
        return (move.question._replace(wanted=move.case.holds) for move in self._each_move(text))

    def of_being_defined(self, text: RuleText) -> Iterator[Question]:
        for question, case, _, is_undefined in self._each_move(text):
            fault = smt.any_of([case.doubt, is_undefined])
            yield question._replace(wanted=smt.both(fault, case.may_hold))

    def of_keeping(self, text: RuleText, own: Property) -> Iterator[Question]:
        assert own.is_broken is not None
        for move in self._each_move(text, own):
            yield move.asking(own.is_broken(move.question.state, text.tree.name, move.after))

    def of_being_measured(self, text: RuleText, own: Property) -> Iterator[Question]:
        """For a step of which the measure says something."""
        return (
            move.asking(own.is_given(move.question.state)) for move in self._each_move(text, own)
        )

    def of_leaving_the_scope(self, text: RuleText) -> Iterator[Question]:
        """B and S count together, since each bound in B may come to be in S."""
        most = mpq(self._bounds)
        for move in self._each_move(text):
            before, after = move.question.state.counts(), move.after.counts()
            is_within = smt.all_of(smt.compared("≤", count, most) for count in before.values())
            grown = {slot[:2] for slot in move.after.gained}
            yield move.asking(
                smt.any_of(smt.compared(">", after[key], most) for key in grown), is_within
            )

    def of_progress(self, texts: Sequence[RuleText]) -> Iterator[Question]:
        for question in self._states(True, any(map(_tells_delta, texts))):
            reading = Reading(question.state)
            cases = [case for text in texts for case in reading.cases(text.lowered.atoms, {})]
            yield question._replace(wanted=smt.denied(smt.any_of(c.may_hold for c in cases)))


def _holds(reading: Reading, condition: Part, values: Values) -> Formula:
    return reading.truth(condition, values).may_hold


def _tells_delta(text: RuleText) -> bool:
    rule = text.lowered
    return rule.changes_bounds or tells_delta((rule.atoms, *rule.operations))


def _is_a_state(state: Symbols) -> Formula:
    ranks = combinations([f"r{x}" for x in state.variables], 2)
    ordered = smt.all_of(smt.compared("≠", a, b) for a, b in ranks)
    return smt.both(state.are_sets(), state.has_proper_limits(), ordered)


def _is_least(values: Values, state: Symbols) -> bool:
    """Rows are interchangeable, and so are columns and slots. So take the first unused one."""
    rows = len(state.E)
    used: dict[object, set[int]] = {True: set(), False: set()}
    if state.goal is not None:
        used[state.goal in state.E].add(state.goal)
    group: object
    variables = [value for register, value in values.items() if register.sort == VARIABLE]
    for value in [*variables, *[value for value in values.values() if isinstance(value, Slot)]]:
        if isinstance(value, Slot):
            group, first, number = (value.variable, value.side, value.part), 0, value.place
        else:
            group, first, number = value in state.E, 0 if value in state.E else rows, value
        taken = used.setdefault(group, set())
        if number not in taken and number != first + len(taken):
            return False
        taken.add(number)
    return True
