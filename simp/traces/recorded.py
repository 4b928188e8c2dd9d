"""Reading a trace back into moves and states."""

from collections.abc import Iterator
from contextlib import suppress

from attrs import frozen

from simp.certificates.certificate import Certificate
from simp.certificates.ledger import Ledger
from simp.engine.instance import Instance
from simp.engine.run import Step
from simp.errors import CheckFailed, IllegalMove, InputError, Place
from simp.files import FilePath, source_name
from simp.formats.json.problem import problem_from_json
from simp.formats.json.values import Document, member, names
from simp.formats.text.writer import write_plain_text
from simp.methods import prepare
from simp.methods.simp import incremental
from simp.problems.problem import Problem
from simp.rules.rule import Move
from simp.traces.lines import TRACE_FORMAT, CutShort, open_records
from simp.traces.moves import read_move


@frozen(eq=False, repr=False)
class Recorded:
    """A recorded run. Its states are rebuilt on demand, by the rules themselves."""

    instance: Instance
    strategy: str
    seed: int
    moves: tuple[Move, ...]
    #: The last line, with the keys of `simp solve --json`; None if the file was cut short.
    outcome: Document | None
    #: Of an incremental run: its adds, pushes, pops and checks, each after so many steps.
    events: tuple[tuple[int, Document], ...]
    #: The lines of the file as they are, for the checker.
    records: tuple[Document, ...]

    def events_by_step(self) -> dict[int, list[str]]:
        """For each step, what the user of the solver did after it, in words."""
        described: dict[int, list[str]] = {}
        for step, event in self.events:
            text = str(event.get("event"))
            if "problem" in event and (lines := problem_lines(problem_from_json(event["problem"]))):
                text += f" {'; '.join(lines)}"
            described.setdefault(step, []).append(
                f"{text}: {event['status']}" if "status" in event else text
            )
        return described

    def answer(self) -> Certificate | None:
        """The outcome's answer, unverified. An incremental run's is that of its last check."""
        if self.outcome is None or self.outcome.get("status") == "unknown":
            return None
        ledger, answer = Ledger(self.problem), None
        for _, event in self.events:
            answer = ledger.replay(event) or answer
        return answer or Certificate.from_evidence(self.problem, self.outcome)

    @property
    def problem(self) -> Problem:
        return self.instance.problem

    def steps(self) -> Iterator[Step]:
        state = self.instance.start
        for number, move in enumerate(self.moves, 1):
            try:
                before, state = state, move.apply(state)
            except IllegalMove as error:
                raise CheckFailed(f"step {number}: {error}") from None
            yield Step(number, move, before, state)

    def states(self) -> Iterator[object]:
        yield self.instance.start
        yield from (step.after for step in self.steps())

    def __repr__(self) -> str:
        status = self.outcome.get("status") if self.outcome else "incomplete"
        return f"<Trace of {self.strategy}: {len(self.moves)} steps, {status}>"


def problem_lines(problem: Problem) -> list[str]:
    """Formulas are written out if plain text can hold them."""
    with suppress(InputError):
        if not problem.is_conjunction:
            return list(write_plain_text(problem))
    return str(problem).splitlines()


def load(path: FilePath) -> Recorded:
    """Read a trace, or as much as there is of it."""
    with open_records(path) as (header, records):
        if header["format"] != TRACE_FORMAT:
            raise InputError("this is a certificate, which has no steps", Place(source_name(path)))
        instance = _instance_of(header)
        moves, events, outcome, variables = [], [], None, dict(instance.variables)
        kept = [header]
        try:
            for record in records:
                kept.append(record)
                if outcome is not None:
                    break
                if "rule" in record:
                    moves.append(read_move(record, instance.calculus.rules, variables))
                elif "event" in record:
                    events.append((len(moves), record))
                else:
                    outcome = record
        except CutShort:
            pass
        except CheckFailed as error:
            raise CheckFailed(f"step {len(moves) + 1}: {error}") from None
    strategy, seed = member(header, "strategy", str), member(header, "seed", int)
    return Recorded(instance, strategy, seed, tuple(moves), outcome, tuple(events), tuple(kept))


def _instance_of(header: Document) -> Instance:
    try:
        problem, method = problem_from_json(header.get("problem")), member(header, "method", str)
        order, rules = names(header, "order"), names(header, "rules")
        if method == "incremental":
            return incremental.prepare(problem, order, rules)
        return prepare(problem, method, order=order, extensions=rules)
    except (InputError, CheckFailed) as error:
        raise CheckFailed(f"the header: {error}") from None
