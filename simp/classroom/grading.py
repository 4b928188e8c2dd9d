"""Checking a derivation that a person has typed."""

import os
import re
from collections.abc import Iterable
from typing import Any

from attrs import asdict, frozen

from simp.classroom.claims import Claims
from simp.classroom.notation import without_comment, words
from simp.classroom.stepping import Stepper
from simp.engine.run import Run
from simp.errors import IllegalMove, InputError
from simp.files import open_input, source_name
from simp.formats.decoding import read_text, tidy
from simp.formats.json.values import Document
from simp.formats.limits import MOST_WORDS, require_few_words
from simp.methods import MethodLike
from simp.plan import Invariants, Rules, Without
from simp.solving import ProblemLike
from simp.strategy.loading import StrategyLike
from simp.wording import counted

#: What `simp show` prints around the moves.
_REMARK = re.compile(r"|Start|[Bb]ecause\s+[^=\s].*")


@frozen(repr=False)
class Grade:
    #: `valid`, `invalid`, or `incomplete` if all is right but there is no answer yet.
    verdict: str
    #: The first wrong line, counted from 1.
    line: int | None
    message: str
    #: The moves that were right.
    steps: int

    def to_json(self) -> Document:
        return asdict(self)

    def __repr__(self) -> str:
        return f"{self.verdict}: {'' if self.line is None else f'line {self.line}: '}{self.message}"


def grade(
    problem: ProblemLike,
    derivation: str | os.PathLike[str],
    *,
    strategy: StrategyLike | None = None,
    method: MethodLike = "simp",
    rules: Rules = (),
    without: Without = (),
    invariants: Invariants = (),
    feasibility: bool = False,
    order: Iterable[str] = (),
    dependent: Iterable[str] = (),
    slacks: Iterable[str] = (),
    seed: int = 0,
) -> Grade:
    """A string is the derivation's text, and a `Path` its file. A strategy's choices are required.

    >>> grade("x >= 2", "EstablishBound(x >= 2)\\nAckIndepBound").line
    2
    """
    stepper = Stepper(
        problem,
        strategy="reasonable" if strategy is None else strategy,
        method=method,
        rules=rules,
        without=without,
        invariants=invariants,
        feasibility=feasibility,
        order=order,
        dependent=dependent,
        slacks=slacks,
        seed=seed,
    )
    model = None if strategy is None else stepper.plan.run(stepper.instance)
    claims = stepper.claims()
    for number, whole in enumerate(_text_of(derivation).split("\n"), 1):
        try:
            claims = _follow(without_comment(whole), stepper, claims, model)
        except (InputError, IllegalMove) as error:
            cause = error.cause if isinstance(error, InputError) else str(error)
            return Grade("invalid", number, cause, len(stepper.steps))
    steps, outcome = len(stepper.steps), stepper.outcome()
    if outcome["status"] == "unknown":
        stuck = ", and no rule applies" if outcome["reason"] == "stuck" else ""
        message = f"nothing is wrong, but there is no answer after {counted(steps, 'step')}{stuck}"
        return Grade("incomplete", None, message, steps)
    value = f" {outcome['objective']}" if "objective" in outcome else ""
    return Grade("valid", None, f"{counted(steps, 'step')} to {outcome['status']}{value}", steps)


def _text_of(derivation: str | os.PathLike[str]) -> str:
    if isinstance(derivation, str):
        text, source = derivation, "<string>"
    else:
        with open_input(path := os.fspath(derivation)) as stream:
            text = read_text(stream, source := source_name(path))
    require_few_words(text, MOST_WORDS, source)
    return tidy(text, source)


def _follow(line: str, stepper: Stepper, claims: Claims, model: Run[Any] | None) -> Claims:
    if _REMARK.fullmatch(line):
        return claims
    # `optimal` is a move until that has been made, and then the answer.
    is_over = stepper.instance.calculus.is_final(stepper.state)
    is_due = line == "optimal" and any(move.rule.name == "Optimal" for move in stepper.moves())
    if not stepper.reader.is_move(line) or (claims.is_answer(line) and (is_over or not is_due)):
        claims.require(line)
        return claims
    move = stepper.reader.read(line, stepper.state)
    if model is not None and (due := next(model, None)) is not None and due.move != move:
        if words(str(due.move)) != words(line):  # A basis prints in part only.
            stepper.fire(move)  # That it does not apply is the graver fault.
            stepper.undo()
            raise InputError(f"{move} applies, but {model.strategy.name} chooses {due.move}")
        move = due.move
    stepper.fire(move)
    if model is not None and model.steps < len(stepper.steps):
        stepper.undo()
        raise InputError(f"{model.strategy.name} ends before this move: {model.stop}")
    return stepper.claims()
