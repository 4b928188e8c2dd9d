"""Searching for a small problem on which a strategy or a rule goes wrong."""

import time
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import hypothesis
from attrs import evolve, field, frozen
from hypothesis import strategies as st

from simp.engine.calculus import Calculus
from simp.errors import InputError, NoEffectWarning
from simp.files import FilePath, write_text
from simp.formats.writing import unparse
from simp.methods import METHODS, MethodLike, load_method, shipped_base
from simp.methods.additions import listed
from simp.plan import Invariants, Plan, Rules, Without, never_fired
from simp.problems.problem import Problem
from simp.rules.rule import Rule
from simp.strategy.loading import StrategyLike
from simp.testing.generators import problems_for
from simp.testing.shrinking import as_written, shrink
from simp.testing.traps import cycle_prone_problems
from simp.testing.trial import KINDS, Failure, Trial
from simp.wording import counted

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
        """The run, up to and including the step that went wrong."""
        if self.failure.course is None:
            raise InputError("the calculus gave no start state, so there is no trace")
        self.failure.course.save(path)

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
    #: How often each rule fired on those problems.
    fired: Mapping[str, int] = field(factory=dict)
    #: The names of the user's own rules.
    own: tuple[str, ...] = ()

    @property
    def idle(self) -> tuple[str, ...]:
        """Those that never fired, and so have not been tested."""
        return tuple(name for name in self.own if not self.fired.get(name))

    @property
    def passed(self) -> bool:
        return self.counterexample is None and not self.idle and self.tried > 0

    def __str__(self) -> str:
        if self.counterexample is not None:
            finding = str(self.counterexample)
        elif self.idle:
            tried = counted(self.tried, "problem")
            finding = f"{never_fired(self.idle)} on {tried}, so nothing is tested"
        elif not self.tried:
            finding = "no problem was tried"
        else:
            finding = f"nothing found on {counted(self.tried, 'problem')}, which proves nothing"
        counts = ", ".join(f"{name} {count}" for name, count in self.fired.items())
        return f"{finding}\n# fired: {' '.join(counts.split())}" if counts else finding


def falsify(
    strategy: StrategyLike | None = None,
    *,
    rules: Rules = (),
    without: Without = (),
    invariants: Invariants = (),
    method: MethodLike = "simp",
    find: Iterable[str] | None = None,
    source: st.SearchStrategy[Problem] | None = None,
    seed: int = 0,
    max_examples: int = 5_000,
    max_steps: int = 10_000,
    timeout: float = 30,
    shrink_timeout: float = 15,
) -> Falsification:
    """Try a strategy on generated problems, and shrink the first failure (of a kind in `find`).

    `rules` are your own, added to the method's. Unless the strategy is a function of your own, they
    fire whenever they apply. Both time limits are in seconds.
    """
    wanted = {find} if isinstance(find, str) else set(find or KINDS)
    if not wanted <= set(KINDS):
        raise InputError(f"there is no kind {min(wanted - set(KINDS))!r}; use {', '.join(KINDS)}")
    plan = _plan(strategy, method, rules, without, invariants, seed)
    if source is None and plan.method is load_method("gauss") and not plan.has_own_code:
        raise InputError(
            "Gaussian elimination ends under every strategy, so there is nothing to find"
        )
    trial = Trial(plan, max_steps, timeout)
    search = _Search(trial, wanted, max_examples, time.monotonic() + timeout)
    if source is None:
        source = problems_for(plan.method)
        # These are made for pivot rules, and too large for some other calculi.
        source |= cycle_prone_problems() if plan.method.optimises else st.nothing()
    batch = 0
    while not search.is_over and batch * _BATCH < 2 * max_examples:
        search.run_batch(source, f"{seed}/{batch}")
        batch += 1
    found = search.found
    report = Falsification(found, search.tried, dict(trial.fired), _own_rules(plan))
    if found is None:
        if report.idle:
            warnings.warn(never_fired(report.idle), NoEffectWarning, stacklevel=2)
        return report

    kinds = {found.kind}
    small = shrink(found.problem, lambda p: bool(trial.failure(p, kinds)), shrink_timeout)
    # A strategy with randomness of its own need not fail again.
    failure = evolve(trial, in_detail=True).failure(small, kinds)
    return evolve(report, counterexample=Counterexample(small, failure)) if failure else report


def _own_rules(plan: Plan) -> tuple[str, ...]:
    method, base = plan.method, shipped_base(plan.method)
    inherited = () if base is None else (*base.rules, *base.objective_rules)
    own = [rule for rule in (*method.rules, *method.objective_rules) if rule not in inherited]
    return tuple(dict.fromkeys(rule.name for rule in (*own, *plan.brought)))


def _plan(
    strategy: StrategyLike | None,
    method: MethodLike,
    rules: Rules,
    without: Without,
    invariants: Invariants,
    seed: int,
) -> Plan:
    given = listed(rules)
    if strategy is None:
        # A variant of a shipped rule can be tried beside it without a new name.
        base = load_method(method) if method in METHODS else None
        taken = [] if base is None else [*base.rules, *base.objective_rules]
        given = [_apart_from(taken, rule) if isinstance(rule, Rule) else rule for rule in given]
    plan = Plan.of(
        strategy=strategy or "reasonable",
        method=method,
        rules=given,
        without=without,
        invariants=invariants,
        seed=seed,
    )
    # A faulty option must fail here, and not be taken for a problem that the calculus refuses.
    plan.assembled()
    return plan


def _apart_from(taken: list[Rule], rule: Rule) -> Rule:
    is_namesake = any(other.name == rule.name and other is not rule for other in taken)
    return evolve(rule, name=f"{rule.name}′") if is_namesake else rule


def assert_sound(
    subject: StrategyLike | Rule | Calculus,
    *,
    save: FilePath | None = None,
    trace: FilePath | None = None,
    **options: Any,
) -> Falsification:
    """Property-test a strategy, a rule or a calculus. A failure raises `AssertionError`.

    `save` names a .simp file for the small problem, and `trace` one for the run on it. The other
    options are those of `falsify`.
    """
    if isinstance(subject, Rule):
        options["rules"] = [subject, *listed(options.get("rules", ()))]
    else:
        options["method" if isinstance(subject, Calculus) else "strategy"] = subject
    options.setdefault("max_examples", 500)
    with warnings.catch_warnings(action="ignore", category=NoEffectWarning):
        report = falsify(**options)
    if (found := report.counterexample) is not None:
        if save is not None:
            found.save(save)
        if trace is not None and found.failure.course is not None:
            found.save_trace(trace)
        where = "" if save is None else f" (saved as {Path(save)})"
        raise AssertionError(f"a counterexample{where}:\n{report}")
    if not report.passed:
        raise AssertionError(str(report))
    return report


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
            failures = self.trial.failures(problem)
            self.tried += failures is not None
            if wanted := [failure for failure in failures or () if failure.kind in self.wanted]:
                self.found = Counterexample(problem, wanted[0])
