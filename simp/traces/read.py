"""Reading a trace back into moves and states."""

from collections.abc import Iterator

from attrs import frozen

from simp.engine.run import Step
from simp.errors import CheckFailed, IllegalMove, InputError, Place
from simp.files import FilePath, source_name
from simp.formats.document import Document, member, names, problem_from_json
from simp.methods import prepare
from simp.methods.instance import Instance
from simp.rules.rule import Move
from simp.state.problem import Problem
from simp.traces.lines import TRACE_FORMAT, CutShort, open_records
from simp.traces.moves import read_move


@frozen(eq=False, repr=False)
class Trace:
    """A recorded run. Its states are rebuilt on demand, by the rules themselves."""

    instance: Instance
    strategy: str
    seed: int
    moves: tuple[Move, ...]
    #: The last line, with the keys of `simp solve --json`; None if the file was cut short.
    outcome: Document | None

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


def read_trace(path: FilePath) -> Trace:
    """Read a trace, or as much as there is of it. This is no check: `simp.check` is."""
    with open_records(path) as (header, records):
        if header["format"] != TRACE_FORMAT:
            raise InputError("this is a certificate, which has no steps", Place(source_name(path)))
        instance = _instance_of(header)
        moves, outcome = [], None
        try:
            for record in records:
                if "rule" not in record:
                    outcome = record
                    break
                moves.append(read_move(record, instance.calculus.rules, instance.variables))
        except CutShort:
            pass
        except CheckFailed as error:
            raise CheckFailed(f"step {len(moves) + 1}: {error}") from None
    strategy, seed = member(header, "strategy", str), member(header, "seed", int)
    return Trace(instance, strategy, seed, tuple(moves), outcome)


def _instance_of(header: Document) -> Instance:
    try:
        return prepare(
            problem_from_json(header.get("problem")),
            member(header, "method", str),
            order=names(header, "order"),
            extensions=names(header, "rules"),
        )
    except (InputError, CheckFailed) as error:
        raise CheckFailed(f"the header: {error}") from None
