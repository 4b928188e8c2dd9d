"""The last model of an incremental run. What it has satisfied need not be evaluated again."""

from collections import defaultdict
from collections.abc import Sequence

from gmpy2 import mpq

from simp.certificates.certificate import Certificate
from simp.certificates.circuit import assertions_of
from simp.certificates.verify import verify
from simp.errors import CheckFailed
from simp.problems.formula import Logical
from simp.problems.numbers import ZERO
from simp.problems.problem import Problem, names_in
from simp.problems.semantics import values_of


def added_to(earlier: Problem | None, problem: Problem) -> Problem | None:
    """The assertions that it has beyond the earlier one; None unless it has all of those first."""
    if earlier is None:
        return None
    parts = []
    for kind in ("constraints", "bounds", "formulas"):
        old, new = getattr(earlier, kind), getattr(problem, kind)
        if new[: len(old)] != old:
            return None
        parts.append(new[len(old) :])
    return Problem((), parts[0], parts[1], formulas=parts[2])


class Witness:
    def __init__(self) -> None:
        self._last: Certificate | None = None
        #: For each variable, the assertions of `_indexed` that mention it.
        self._mentions: defaultdict[str, list[Logical]] = defaultdict(list)
        self._indexed = Problem((), ())

    def extended_to(self, problem: Problem) -> Certificate | None:
        """The last model, with 0 and false for what is new, if that is a model of this problem."""
        last = self._last
        if last is None or (news := added_to(last.problem, problem)) is None:
            return None
        model = dict.fromkeys(problem.variables, ZERO) | dict(last.model or {})
        truths = dict.fromkeys(problem.booleans, False) | dict(last.truths)
        if (len(model), len(truths)) != (len(problem.variables), len(problem.booleans)):
            return None
        if not all(values_of(assertions_of(news), model, truths)):
            return None
        self._last = Certificate(problem, "sat", model=model, truths=truths)
        return self._last

    def certified(
        self, problem: Problem, model: dict[str, mpq], truths: dict[str, bool]
    ) -> Certificate:
        last, answer = self._last, Certificate(problem, "sat", model=model, truths=truths)
        if last is None or (news := added_to(last.problem, problem)) is None:
            verify(answer)
        else:
            self._index(last.problem)
            before = {**(last.model or {}), **last.truths}
            moved = [x for x, value in (model | truths).items() if before.get(x) != value]
            due = {id(a): a for x in moved for a in self._mentions.get(x, ())}
            _require([*assertions_of(news), *due.values()], model, truths)
        self._last = answer
        return answer

    def _index(self, problem: Problem) -> None:
        if (news := added_to(self._indexed, problem)) is None:
            self._mentions, news = defaultdict(list), problem
        for assertion in assertions_of(news):
            reals, booleans = names_in([assertion])
            for name in {*reals, *booleans}:
                self._mentions[name].append(assertion)
        self._indexed = problem


def _require(assertions: Sequence[Logical], model: dict[str, mpq], truths: dict[str, bool]) -> None:
    for assertion, holds in zip(assertions, values_of(assertions, model, truths), strict=True):
        if not holds:
            raise CheckFailed(f"the model violates {assertion.name!r}")
