"""Following a derivation line by line, and making the steps that its author may leave out."""

import re
from collections.abc import Callable
from typing import Any

from simp.classroom.notation import Unreadable, words
from simp.classroom.operations import lawful, operations_in
from simp.classroom.pivots import is_pivot_on, pivot_on, roles_in, roles_of_a_call
from simp.classroom.stepping import Stepper
from simp.engine.run import Run
from simp.errors import IllegalMove, InputError
from simp.methods.gauss.matrix import Matrix
from simp.problems.names import appearance
from simp.rules.rule import Move
from simp.state.variables import Variable
from simp.strategy.context import BLAND
from simp.traces.render.tables import reason_of

_STEP = re.compile(r"(?i)(?:step|iteration)\s*[0-9]+\s*(?:[:.)]\s*|$)")
_REMARK = re.compile(r"|Start|[Bb]ecause\s+([^=\s].*)")
#: A derivation on quintuples that names one of these has to name every step.
_BOOKKEEPING = re.compile(r"(?i)\b(?:Establish(?:All|Bound)|Ack(?:Bounds|IndepBound)|FixIndepVar)")
#: So many steps without a pivot can only be a loop of a variant.
_MOST_LEFT_OUT = 10_000


class Follower:
    def __init__(self, stepper: Stepper, model: Run[Any] | None, lines: list[str]) -> None:
        self._stepper, self._model, self._claims = stepper, model, stepper.claims()
        self._calculus = calculus = stepper.instance.calculus
        self._due: Move | None = None
        #: One half of `x2 enters`, `x4 leaves`.
        self.half: dict[str, Variable] = {}
        method = getattr(calculus, "reading", None)
        self._is_terse = method not in (None, "simp") and not any(map(_BOOKKEEPING.search, lines))

    def follow(self, line: str) -> None:
        """Raises `InputError` or `IllegalMove` if the line is wrong, or `Unreadable`."""
        stepper, line = self._stepper, line[match.end() :] if (match := _STEP.match(line)) else line
        if remark := _REMARK.fullmatch(line):
            self._require_reason(remark[1] or "")
            return
        reader, state = stepper.reader, stepper.state
        roles = roles_in(re.sub(r"^[0-9]+[.)]\s+", "", line), reader)
        roles = roles or roles_of_a_call(line, reader, state, self._calculus)
        if self.half and self.half.keys() | roles.keys() != {"entering", "leaving"}:
            raise Unreadable(self.missing_half())
        if roles:
            self.half |= roles
            if len(self.half) == 2:
                roles, self.half = self.half, {}
                self._after_gaps(lambda: self._pivot(**roles))
        elif moves := self._row_operations(line):
            for move in moves:
                self._fire(move, str(move))
        elif self._is_move(line):
            self._after_gaps(lambda: self._fire(reader.read(line, stepper.state), line))
        else:
            self._after_gaps(lambda: self._claims.require(line), self._claims.is_answer(line))

    def missing_half(self) -> str:
        [(role, x)] = self.half.items()
        return (
            f"{x} is {role}, but no variable is {'leaving' if role == 'entering' else 'entering'}"
        )

    def _row_operations(self, line: str) -> list[Move]:
        if not isinstance(state := self._stepper.state, Matrix):
            return []
        rows = {row.name for row in state.rows}
        return operations_in(line, self._stepper.reader, self._stepper.notation, rows)

    def _is_move(self, line: str) -> bool:
        """`optimal` is a move until that has been made, and then the answer."""
        stepper = self._stepper
        if not stepper.reader.is_move(line) or not self._claims.is_answer(line):
            return stepper.reader.is_move(line)
        if self._calculus.is_final(stepper.state) or not stepper.reader.has_rule(line):
            return False
        is_due = any(move.rule.name == "Optimal" for move in stepper.moves())
        return line.istitle() or (line == "optimal" and is_due)

    def _require_reason(self, text: str) -> None:
        """The author's own words are a comment. In simp's words, the numbers must be right."""
        due = reason_of(self._stepper.instance.view, self._stepper.frame) if text else ""
        shapes = [re.sub(r"(?<!\w)-?[0-9/]+", "0", own) for own in (text, due)]
        if shapes[0] == shapes[1] and text != due:
            raise InputError(f"the reason is that {due}")

    def _after_gaps(self, attempt: Callable[[], None], to_the_end: bool = False) -> None:
        """Try it here, and then after each step that the author may have left out."""
        errors: list[InputError | IllegalMove] = []
        while True:
            try:
                attempt()
                return
            except Unreadable:
                raise
            except (InputError, IllegalMove) as error:
                errors.append(error)
            if (move := self._left_out(to_the_end)) is None or len(errors) > _MOST_LEFT_OUT:
                break
            self._fire(move, str(move))
        # The fault is told in the state that the line was meant for.
        is_early = not to_the_end and self._calculus.is_final(self._stepper.state)
        raise errors[max(len(errors) - 1 - is_early, 0)]

    def _left_out(self, to_the_end: bool) -> Move | None:
        calculus, state = self._calculus, self._stepper.state
        if not self._is_terse or calculus.is_final(state):
            return None
        if isinstance(state, Matrix):  # Back substitution starts from a triangle.
            is_triangle = len({*state.leads.values()}) == len(state.leads)
            if not (to_the_end and is_triangle):
                return None
        if self._model is not None:
            move = self._next_of_the_model()
        else:
            idle = (own for own in calculus.moves(state) if to_the_end and not own.pivots)
            last = (own for own in idle if calculus.is_final(own.apply(state)))
            move = next(last, None) or calculus.policy(state, calculus.context(0), BLAND)
        return None if move is None or move.pivots else move

    def _next_of_the_model(self) -> Move | None:
        if self._due is None and self._model and (step := next(self._model, None)) is not None:
            self._due = step.move
        return self._due

    def _pivot(self, entering: Variable, leaving: Variable) -> None:
        if (move := self._next_of_the_model()) is None or not is_pivot_on(move, entering, leaving):
            move = pivot_on(self._calculus, self._stepper.state, entering, leaving)
        self._fire(move, str(move))

    def _fire(self, move: Move, line: str) -> None:
        stepper, due = self._stepper, self._next_of_the_model()
        if due is not None and words(str(due)) == words(line):  # A basis prints in part only.
            move = due
        before = stepper.state
        stepper.take(lawful(move))  # That it does not apply is the graver fault.
        if self._model is not None and move != due and _also_permits(self._model, before, move):
            self._model.state = stepper.state
            self._model.go_on()
        elif self._model is not None and move != due:
            stepper.undo()
            name = self._model.strategy.name
            if due is None:
                raise InputError(f"{name} ends before this move: {self._model.stop}")
            raise InputError(f"{move} applies, but {name} chooses {due}{self._on_the_order(due)}")
        self._due, self._claims = None, stepper.claims()

    def _on_the_order(self, due: Move) -> str:
        instance = self._stepper.instance
        own = [x for x in instance.variables if x in instance.problem.variables]
        by_subscript = sorted(own, key=_subscripted)
        if not due.pivots or own == by_subscript or not all(x[-1].isdigit() for x in own):
            return ""
        option = f"--order {','.join(by_subscript)}"
        return f". Variables rank as first written; {option} puts the smallest subscript first"


def _also_permits(model: Run, state: object, move: Move) -> bool:
    """A strategy as text may leave several moves."""
    permits = model.strategy.permits if model.strategy.text is not None else None
    return permits is not None and move in permits(state, model.context)


def _subscripted(name: str) -> tuple[str, int, str]:
    stem = (plain := appearance(name)).rstrip("0123456789")
    return stem, len(plain), plain
