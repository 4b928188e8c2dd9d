"""Searching for a small problem on which a strategy or a rule goes wrong."""

import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import hypothesis
from attrs import evolve, frozen
from hypothesis import strategies as st

from simp.errors import InputError
from simp.files import FilePath, write_text
from simp.formats.writing import unparse
from simp.methods import require_method
from simp.problems.problem import Problem
from simp.rules.rule import Rule
from simp.strategy.loading import StrategyLike, load_strategy
from simp.testing.generators import problems
from simp.testing.shrinking import as_written, shrink
from simp.testing.traps import cycle_prone_problems
from simp.testing.trial import KINDS, Failure, Trial, trying_first

_BATCH = 100


@frozen(eq=False, repr=False)
class Counterexample:
    problem: Problem
    failure: Failure

    @property
    def kind(self) -> str:
        return self.failure.kind

    def save(self, path: FilePath) -> None:
        write_text(path, f"{self}\n")

    def save_trace(self, path: FilePath) -> None:
        if self.failure.exploration is None or self.kind not in ("cycle", "stuck"):
            raise InputError("only a cycle or a stuck run has a trace")
        self.failure.exploration.save_trace(path, "cycle" if self.kind == "cycle" else "stuck")

    def __str__(self) -> str:
        """The text of a .simp file."""
        detail = " ".join(self.failure.detail.split())
        return f"# {self.kind}: {detail}\n{unparse(self.problem).rstrip()}"

    def __repr__(self) -> str:
        return f"<Counterexample: {self.kind}>"


@frozen
class Falsification:
    """Finding no counterexample proves nothing."""

    counterexample: Counterexample | None
    tried: int


def falsify(
    strategy: StrategyLike | None = None,
    *,
    rules: Iterable[Rule] = (),
    method: str = "simp",
    find: Iterable[str] | None = None,
    source: st.SearchStrategy[Problem] | None = None,
    seed: int = 0,
    max_examples: int = 5_000,
    max_steps: int = 10_000,
    timeout: float = 30,
    shrink_timeout: float = 15,
) -> Falsification:
    """Try a strategy on generated problems, and shrink the first failure (of a kind in `find`).

    `rules` are your own, added to the method's. Without a strategy, they fire whenever they apply.
    Both time limits are in seconds.
    """
    require_method(method)
    if method == "gauss" and source is None:
        raise InputError(
            "Gaussian elimination ends under every strategy, so there is nothing to find"
        )
    own, wanted = tuple(rules), {find} if isinstance(find, str) else set(find or KINDS)
    if not wanted <= set(KINDS):
        raise InputError(f"there is no kind {min(wanted - set(KINDS))!r}; use {', '.join(KINDS)}")
    chosen = trying_first(own) if strategy is None else load_strategy(strategy)
    trial = Trial(chosen, own, method, seed, max_steps, timeout)
    search = _Search(trial, wanted, max_examples, time.monotonic() + timeout)
    if source is None:
        source = (
            st.booleans().flatmap(lambda goal: problems(objective=goal)) | cycle_prone_problems()
        )
    batch = 0
    while not search.is_over and batch * _BATCH < 2 * max_examples:
        search.run_batch(source, f"{seed}/{batch}")
        batch += 1
    if search.found is None:
        return Falsification(None, search.tried)

    kinds = {search.found.kind}
    small = shrink(search.found.problem, lambda p: bool(trial.failure(p, kinds)), shrink_timeout)
    # A strategy with randomness of its own need not fail again.
    failure = evolve(trial, traced=True).failure(small, kinds)
    return Falsification(Counterexample(small, failure) if failure else search.found, search.tried)


def assert_sound(
    subject: StrategyLike | Rule, *, save: FilePath | None = None, **options: Any
) -> None:
    """Property-test a strategy or a rule. A failure raises `AssertionError` with a small problem.

    `save` names a .simp file for that problem. The other options are those of `falsify`.
    """
    options |= {"rules": [subject]} if isinstance(subject, Rule) else {"strategy": subject}
    options.setdefault("max_examples", 500)
    found = falsify(**options).counterexample
    if found is not None:
        if save is not None:
            found.save(save)
        where = "" if save is None else f" (saved as {Path(save)})"
        raise AssertionError(f"a counterexample{where}:\n{found}")


class _Search:
    def __init__(self, trial: Trial, wanted: set[str], max_examples: int, deadline: float) -> None:
        self.trial, self.wanted = trial, wanted
        self.max_examples, self.deadline = max_examples, deadline
        self.tried = 0
        self.found: Counterexample | None = None

    @property
    def is_over(self) -> bool:
        return (
            bool(self.found) or self.tried >= self.max_examples or time.monotonic() > self.deadline
        )

    def run_batch(self, source: st.SearchStrategy[Problem], seed: str) -> None:
        drawn: list[Problem] = []

        @hypothesis.seed(seed)
        @hypothesis.settings(
            max_examples=_BATCH,
            phases=[hypothesis.Phase.generate],
            database=None,
            deadline=None,
            suppress_health_check=list(hypothesis.HealthCheck),
        )
        @hypothesis.given(source)
        def collect(problem: Problem) -> None:
            drawn.append(as_written(problem))

        collect()
        for problem in drawn:
            if self.is_over:
                return
            self.tried += 1
            if (failure := self.trial.failure(problem, self.wanted)) is not None:
                self.found = Counterexample(problem, failure)
