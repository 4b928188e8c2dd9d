"""Searching for a strategy on some problems, and judging it on others."""

import gc
import hashlib
import json
import math
import multiprocessing
import signal
import sys
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from random import Random
from statistics import fmean
from typing import Any

from attrs import frozen

from simp.errors import InputError, MissingExtra, NoEffectWarning, Place
from simp.files import FilePath, require_writable, write_text
from simp.formats.json.values import Document
from simp.lab.inputs import Problems, gather
from simp.lab.jobs import Settings
from simp.lab.key_space import LARGEST, STARTS, STEP, Weights, names_for, source_of
from simp.lab.rows import Row
from simp.lab.schedulers import available_cores
from simp.lab.summary import Standing, standings
from simp.own_code import Files
from simp.problems.problem import Problem
from simp.solving import solve_by
from simp.wording import counted

RIVALS = ("steepest-edge", "reasonable")
#: What a term must save to stay, as a share of the pivots.
_PRICE_OF_A_TERM = 0.002
#: An unsolved problem counts as this many times the most pivots that a start needed.
_PENALTY = 3
_SHIFT = 10

#: In a worker: the problems by name, and the options.
_work: tuple[dict[str, Problem], Settings]


@frozen(repr=False, kw_only=True)
class Tuning:
    #: The text of the strategy's file.
    source: str
    trials: int
    training: tuple[str, ...]
    unseen: tuple[str, ...]
    #: Of the result and its rivals, on the problems that the search never saw.
    standings: list[Standing]

    def __repr__(self) -> str:
        return f"<Tuning after {counted(self.trials, 'trial')}>"


def tune(
    problems: Problems,
    *,
    output: FilePath,
    unseen: Problems | float = 0.3,
    trials: int = 100,
    method: str = "general",
    feasibility: bool = False,
    relax: bool = False,
    timeout: float = 3,
    seed: int = 0,
    jobs: int | None = None,
    on_progress: Callable[[int, int], object] = lambda done, total: None,
) -> Tuning:
    """Write the best strategy found to `output`, as `tuned`.

    `unseen` is other problems, or the share of these to hold back. The trials are kept beside the
    output, and count towards `trials` when the same search is started again.
    """
    if trials < 1 or not timeout > 0:
        raise InputError("the number of trials and the time limit must be positive")
    require_writable(output)
    settings = Settings(
        method=method, feasibility=feasibility, relax=relax, timeout=timeout, max_steps=None
    )
    inputs, held = gather(problems), {}
    if isinstance(unseen, int | float):
        if not 0 < unseen < 1 or len(inputs) < 2:
            raise InputError("holding back needs two problems, and a share between 0 and 1")
        count = min(math.ceil(unseen * len(inputs)), len(inputs) - 1)
        held = {name: inputs.pop(name) for name in Random(seed).sample(sorted(inputs), count)}
    else:
        held = gather(unseen)
    digests = {name: given.digest() for name, given in inputs.items()}
    if shared := [
        n for n, given in held.items() if n in inputs or given.digest() in digests.values()
    ]:
        raise InputError(f"{shared[0]} is among the training problems, so it is not unseen")
    loaded = {name: given.read(settings) for name, given in (inputs | held).items()}
    # In a dictionary, phase one is pricing too.
    roles = ["leaving", "entering"] if method in ("simp", "general") else []
    if not roles or (not feasibility and any(problem.objective for problem in loaded.values())):
        roles += ["improving", "blocking"]
    identity = json.dumps([digests, repr(settings), seed], sort_keys=True)
    journal = Path(f"{Path(output).with_suffix('')}.trials.jsonl")
    study = _study(journal, hashlib.sha256(identity.encode()).hexdigest())
    starter = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    with starter.Pool(jobs or available_cores(), _begin_work, (loaded, settings)) as pool:

        def runs(strategy: str, source: str, names: Sequence[str]) -> list[Row]:
            return pool.starmap(_run, [(name, strategy, source) for name in names], chunksize=1)

        search = _Search(study, names_for(roles), list(inputs), seed, runs)
        while len(search.done) < trials:
            on_progress(len(search.done), trials)
            search.try_one()
        effort = f"{counted(len(search.done), 'trial')} on {counted(len(inputs), 'problem')}"
        heading = f"Found by `simp tune` in {effort}."
        source = source_of(search.best().params, search.patience(), heading)
        write_text(output, source)
        rows = [row for name in ("tuned", *RIVALS) for row in runs(name, source, list(held))]
    return Tuning(
        source=source,
        trials=len(search.done),
        training=tuple(inputs),
        unseen=tuple(held),
        standings=standings(rows, timeout, baseline=RIVALS[0]),
    )


def _study(journal: Path, identity: str) -> Any:
    try:
        import optuna
        from optuna.storages.journal import JournalFileBackend, JournalStorage
    except ImportError:
        raise MissingExtra.of("tune", "learn") from None
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        storage = JournalStorage(JournalFileBackend(str(journal)))
        others = set(optuna.get_all_study_names(storage)) - {identity}
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"this holds no trials: {error}", Place(str(journal))) from None
    if others:
        cause = "these trials had other problems or options; use another output"
        raise InputError(cause, Place(str(journal)))
    return optuna.create_study(storage=storage, study_name=identity, load_if_exists=True)


class _Search:
    """Optuna's TPE proposes a few weights at a time. The others stay those of the best trial."""

    def __init__(
        self,
        study: Any,
        names: list[str],
        problems: list[str],
        seed: int,
        runs: Callable[[str, str, Sequence[str]], list[Row]],
    ) -> None:
        self._study, self._names, self._problems = study, names, problems
        self._seed, self._runs = seed, runs
        self.done = [trial for trial in study.trials if trial.value is not None]

    def try_one(self) -> None:
        from optuna.samplers import PartialFixedSampler, TPESampler

        number = len(self.done)
        random = Random(f"{self._seed} {number}")
        fixed: Document = {}
        if number < len(STARTS):
            fixed = {name: float(STARTS[number].get(name, 0)) for name in self._names}
        else:
            free = random.sample(self._names, random.randint(1, 3))
            fixed = {name: w for name, w in self.best().params.items() if name not in free}
            # TPE would rarely hit 0 exactly, and a term that can go should.
            fixed |= {free[0]: 0.0} if random.random() < 0.2 else {}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # That sampler is called experimental.
            sampler = TPESampler(seed=random.randrange(2**32))
            self._study.sampler = PartialFixedSampler(fixed, sampler)
            trial = self._study.ask()
            weights = {n: trial.suggest_float(n, -LARGEST, LARGEST, step=STEP) for n in self._names}
        twin = next((other for other in self.done if other.params == weights), None)
        pivots = twin.user_attrs["pivots"] if twin else self._measure(weights)
        trial.set_user_attr("pivots", pivots)
        self.done.append(self._study.tell(trial, self._loss(weights, pivots)))

    def _measure(self, weights: Weights) -> list[int | None]:
        """A trial that is far behind after a third of the problems is given up."""
        source, pivots = source_of(weights, 10**9), list[int | None]()
        for part in (self._problems[::3], [p for i, p in enumerate(self._problems) if i % 3]):
            pivots += [
                row.pivots if row.solved else None for row in self._runs("tuned", source, part)
            ]
            if len(self.done) >= len(STARTS):
                best = self.best().user_attrs["pivots"][: len(pivots)]
                if self._loss({}, pivots) > self._loss({}, best) + 0.04:
                    break
        return pivots + [None] * (len(self._problems) - len(pivots))

    def _loss(self, weights: Weights, pivots: list[int | None]) -> float:
        known: list[Any] = [
            pivots,
            *(trial.user_attrs["pivots"] for trial in self.done[: len(STARTS)]),
        ]
        costs = []
        for position, count in enumerate(pivots):
            solved = [run[position] for run in known if run[position] is not None]
            costs.append(
                _PENALTY * (_SHIFT + max(solved, default=1000)) if count is None else count
            )
        mean = fmean(math.log(_SHIFT + cost) for cost in costs)
        return mean + _PRICE_OF_A_TERM * sum(map(bool, weights.values()))

    def best(self) -> Any:
        return min(
            self.done, key=lambda trial: self._loss(trial.params, trial.user_attrs["pivots"])
        )

    def patience(self) -> int:
        most = max(filter(None, self.best().user_attrs["pivots"]), default=1)
        return int(10 ** max(math.ceil(math.log10(10 * most)), 3))


def _begin_work(problems: dict[str, Problem], settings: Settings) -> None:
    global _work
    _work = problems, settings
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    warnings.simplefilter("ignore", NoEffectWarning)
    gc.set_threshold(1_000_000, 10, 10)


def _run(problem: str, strategy: str, source: str) -> Row:
    problems, settings = _work
    address = "tuned.py:tuned" if strategy == "tuned" else strategy
    plan = settings.plan(address, Files({"tuned.py": source.encode()}))
    result = solve_by(plan, problems[problem], timeout=settings.timeout)
    stats = result.stats
    return Row(
        problem,
        strategy,
        0,
        result.status,
        result.reason or "",
        stats.steps,
        stats.pivots,
        stats.seconds,
    )
