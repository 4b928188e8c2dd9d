"""The questions that make up a proof by induction on one step."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple

from simp.problems.numbers import ZERO
from simp.rules import lemmas
from simp.rules.notation.compiling import RuleText
from simp.rules.notation.tree import SORTS, VARIABLE
from simp.state.quintuple import DV, IV, TOP
from simp.testing.proving import smt
from simp.testing.proving.properties import Property
from simp.testing.proving.reading import Case, Names, Reading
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


class Move(NamedTuple):
    before: Symbols
    applies: Formula
    arguments: tuple[Slot | int, ...]
    after: Symbols
    #: Its operations are defined.
    is_defined: Formula


class Induction:
    def __init__(self, size: Size, properties: Sequence[Property], optimises: bool) -> None:
        self._size, self._optimises = size, optimises
        self._of_states = [own for own in properties if own.holds is not None]
        shipped = (lemmas.optimal_promise, lemmas.unbounded_promise)
        self._assumes_goal = any(
            p.needs_goal and p.invariant not in shipped for p in self._of_states
        )
        self._states, self._moves = cache(self._new_states), cache(self._new_moves)

    def _new_states(self, needs_goal: bool) -> list[Question]:
        """Those that are not final. A goal is one of the variables, in either role."""
        is_split = self._optimises and (needs_goal or self._assumes_goal)
        found = []
        for goal in (None, 0, self._size.rows) if is_split else (None,):
            for s in (TOP, IV, DV):
                state = Symbols.of(self._size, s, goal)
                may_have_goal = goal is not None or (self._optimises and not is_split)
                goes_on = s is not TOP or may_have_goal or smt.any_of(b.present for b in state.B)
                kept = [p for p in self._of_states if p.invariant is not lemmas.equations_hold]
                assumed = smt.both(
                    self._any_state(state), goes_on, *(p.holds(state) for p in kept if p.holds)
                )
                found.append(Question(state, True, assumed, state.is_solved_by(state.beta)))
        return found

    def _any_state(self, state: Symbols) -> Formula:
        ranks = combinations([f"r{x}" for x in state.variables], 2)
        ordered = smt.all_of(smt.compared("≠", a, b) for a, b in ranks)
        return smt.both(state.are_sets(), ordered, smt.compared(">", "delta", ZERO))

    def of_the_start(self, own: Property) -> Iterator[Question]:
        assert own.holds is not None
        for goal in (None, 0) if self._optimises else (None,):
            state = Symbols.of(self._size, TOP, goal)
            B = tuple([slot for slot in state.B if slot.variable != goal])
            state = state._replace(B=B, beta=(ZERO,) * len(state.beta), S=())
            yield Question(state, smt.denied(own.holds(state)), self._any_state(state), True)

    def _new_moves(
        self, text: RuleText, needs_goal: bool
    ) -> list[tuple[Question, list[Move], Formula]]:
        """For each state: the moves up to symmetry, and that the conditions can be evaluated."""
        meaning, found = text.meaning, []
        for question in self._states(needs_goal):
            reading = Reading(state := question.state, meaning.definitions)
            cases: list[Case] = [(True, reading.names())]
            for atom in meaning.atoms:
                cases = [
                    (smt.both(before, holds), names)
                    for before, known in cases
                    for holds, names in reading.cases([atom.node], known, before)
                    if self._is_least(names, state)
                ]
            moves = []
            for applies, names in cases:
                effect = Reading(state, meaning.definitions)
                after = effect.concluded(meaning.operations, names, True)
                arguments = tuple([names[key] for key in meaning.arguments])
                moves.append(Move(state, applies, arguments, after, smt.all_of(effect.demands)))
            found.append((question, moves, smt.all_of(reading.demands)))
        return found

    def _is_least(self, names: Names, state: Symbols) -> bool:
        """Rows are interchangeable, and so are columns and slots. So take the first unused one."""
        used: dict[object, set[int]] = {True: {0}, False: {self._size.rows}}
        used = {role: first & {state.goal} for role, first in used.items()}
        group: object
        for name, value in names.items():
            if isinstance(value, Slot):
                group, first, number = (value.variable, value.side, value.part), 0, value.place
            elif SORTS.get(name[0]) == VARIABLE and name != "goal":
                group, first, number = (
                    value in state.E,
                    0 if value in state.E else self._size.rows,
                    value,
                )
            else:
                continue
            taken = used.setdefault(group, set())
            if number not in taken and number != first + len(taken):
                return False
            taken.add(number)
        return True

    def of_applying(self, text: RuleText) -> Iterator[Question]:
        for question, moves, _ in self._moves(text, _needs_goal(text)):
            yield from (question._replace(wanted=m.applies, arguments=m.arguments) for m in moves)

    def of_being_defined(self, text: RuleText) -> Iterator[Question]:
        for question, moves, is_evaluated in self._moves(text, _needs_goal(text)):
            yield question._replace(wanted=smt.denied(is_evaluated))
            for move in moves:
                wanted = smt.both(move.applies, smt.denied(move.is_defined))
                yield question._replace(wanted=wanted, arguments=move.arguments)

    def of_keeping(self, text: RuleText, own: Property) -> Iterator[Question]:
        assert own.is_broken is not None
        for question, moves, _ in self._moves(text, own.needs_goal or _needs_goal(text)):
            for move in moves:
                is_broken = own.is_broken(move.before, text.tree.name, move.after)
                wanted = smt.both(is_broken, move.is_defined, move.applies)
                yield question._replace(wanted=wanted, arguments=move.arguments)

    def of_progress(self, texts: Sequence[RuleText]) -> Iterator[Question]:
        for question in self._states(True):
            applying = []
            for text in texts:
                reading = Reading(question.state, text.meaning.definitions)
                atoms = [atom.node for atom in text.meaning.atoms]
                applying += [holds for holds, _ in reading.cases(atoms, reading.names(), True)]
            yield question._replace(wanted=smt.denied(smt.any_of(applying)))


def _needs_goal(text: RuleText) -> bool:
    return any(atom.node.kind == "goal exists" for atom in text.meaning.atoms)
