"""The stack of assertions of an incremental run, and the events that a trace records of it."""

from collections.abc import Iterable

from simp.certificates.certificate import Certificate
from simp.errors import CheckFailed
from simp.formats.json.problem import problem_from_json
from simp.formats.json.values import Document, member
from simp.problems.problem import Problem


class Ledger:
    def __init__(self, start: Problem) -> None:
        #: For each level, what was added on it.
        self.levels: list[list[Problem]] = [[start]]
        #: The problem of the latest check that was replayed.
        self.checked = start

    def pieces(self) -> list[Problem]:
        return [piece for level in self.levels for piece in level]

    def together_with(self, extra: Problem) -> Problem:
        return conjunction([*self.pieces(), extra])

    def replay(self, event: Document) -> Certificate | None:
        """Take in an event of a trace. A check with an answer gives that answer, unverified."""
        match member(event, "event", str):
            case "add":
                self.levels[-1].append(problem_from_json(event.get("problem")))
            case "clear":
                self.levels = [[Problem((), ())]]
            case "push":
                self.levels.append([])
            case "pop" if len(self.levels) > 1:
                self.levels.pop()
            case "check":
                self.checked = problem = self.together_with(problem_from_json(event.get("problem")))
                return (
                    None
                    if event.get("status") == "unknown"
                    else Certificate.from_evidence(problem, event)
                )
            case kind:
                raise CheckFailed(f"the event {kind!r} is not possible here")
        return None


def conjunction(pieces: Iterable[Problem]) -> Problem:
    """All of the pieces at once, with the last objective among them."""
    listed = list(pieces)
    return Problem(
        tuple(dict.fromkeys(x for piece in listed for x in piece.variables)),
        tuple(constraint for piece in listed for constraint in piece.constraints),
        tuple(bound for piece in listed for bound in piece.bounds),
        next((piece.objective for piece in reversed(listed) if piece.objective), None),
        listed[0].name,
        tuple(formula for piece in listed for formula in piece.formulas),
        tuple(dict.fromkeys(p for piece in listed for p in piece.booleans)),
        any(piece.relaxed for piece in listed),
    )
