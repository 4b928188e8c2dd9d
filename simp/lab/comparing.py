"""An experiment: strategies × problems × seeds, resumable, with a report."""

import hashlib
import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from itertools import product
from pathlib import Path

from attrs import frozen

from simp.engine.calculus import Calculus
from simp.errors import InputError, NoEffectWarning, Place
from simp.files import FilePath, write_text
from simp.formats.json.values import Document
from simp.formats.reading import format_of
from simp.lab.jobs import Job, Settings
from simp.lab.manifest import read_manifest, sole_use_of, update_manifest
from simp.lab.rows import Key, Row, append_row, read_rows, write_rows
from simp.lab.schedulers import on_dask, on_this_machine
from simp.lab.summary import Standing, disagreements, standings
from simp.methods import MethodLike, shipped_base
from simp.methods.assembly import assemble
from simp.own_code import Files, address_of, file_of
from simp.plan import Invariants, Plan, Rules, listed, never_fired
from simp.rules.extensions import SHIPPED
from simp.rules.rule import Rule

_TABLE, _MANIFEST, _REPORT = "results.csv", "experiment.json", "report.html"


@frozen(repr=False)
class Comparison:
    """The contents of an experiment's folder."""

    rows: tuple[Row, ...]
    manifest: Document

    @classmethod
    def load(cls, folder: FilePath) -> "Comparison":
        manifest = read_manifest(Path(folder, _MANIFEST))
        rows = read_rows(Path(folder, _TABLE))
        return cls(tuple(rows[key] for key in sorted(rows)), manifest)

    @property
    def timeout(self) -> float:
        return float(self.manifest["options"]["timeout"])

    @property
    def standings(self) -> list[Standing]:
        return standings(self.rows, self.timeout)

    @property
    def disagreements(self) -> list[str]:
        return disagreements(self.rows)

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.rows)} runs>"


def compare(
    problems: Iterable[FilePath],
    strategies: Iterable[str],
    *,
    out: FilePath,
    seeds: Iterable[int] = (0,),
    timeout: float = 10,
    max_steps: int | None = None,
    method: MethodLike = "simp",
    rules: Rules = (),
    invariants: Invariants = (),
    feasibility: bool = False,
    relax: bool = False,
    sense: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[int, int], object] = lambda done, total: None,
) -> Comparison:
    """Run each strategy on each problem with each seed, unless `out` has that row already.

    `problems` are files or folders. `strategies` are names or `file.py:object`.
    """
    from simp.lab.report import report_html

    if not 0 < timeout < 1e8:
        raise InputError("the time limit must be a positive number of seconds")
    settings = Settings(
        method=_address(method),
        feasibility=feasibility,
        relax=relax,
        sense=sense,
        timeout=timeout,
        max_steps=max_steps,
        rules=tuple(map(_address, listed(rules))),
        invariants=tuple(map(_address, listed(invariants))),
    )
    files, plans = _named_files(problems), _plans(strategies, settings)
    wanted = list(product(files, plans, dict.fromkeys(seeds)))
    folder = _prepared(Path(out))
    with (
        sole_use_of(folder),
        on_dask(scheduler) if scheduler else on_this_machine(jobs) as schedule,
    ):
        rows = read_rows(folder / _TABLE)
        update_manifest(
            folder / _MANIFEST,
            settings,
            {name: _digest(_content(file)) for name, file in files.items()},
            {name: _digest_of(name, plan) for name, plan in plans.items()},
            _digests(settings, next(iter(plans.values()))),
        )
        write_rows(folder / _TABLE, rows.values())
        missing = [key for key in wanted if key not in rows]
        on_progress(len(wanted) - len(missing), len(wanted))
        finished = schedule(_jobs(missing, files, plans, settings))
        for done, row in enumerate(finished, len(wanted) - len(missing) + 1):
            append_row(folder / _TABLE, row)
            rows[row.key] = row
            on_progress(done, len(wanted))
        write_rows(folder / _TABLE, rows.values())
        comparison = Comparison.load(folder)
        write_text(folder / _REPORT, report_html(comparison.rows, comparison.manifest))
    _warn_of_idle_rules(plans, comparison.rows)
    return comparison


def _jobs(
    keys: list[Key], files: dict[str, Path], plans: dict[str, Plan], settings: Settings
) -> Iterator[Job]:
    for problem, strategy, seed in keys:
        yield Job(
            problem=problem,
            file_name=files[problem].name,
            content=_content(files[problem]),
            strategy=strategy,
            sources=plans[strategy].files.sources,
            seed=seed,
            settings=settings,
        )


def _named_files(problems: Iterable[FilePath]) -> dict[str, Path]:
    """A problem goes by its file's name, with as many folders as it takes to be unique."""
    files: dict[Path, None] = {}
    for path in map(Path, [problems] if isinstance(problems, str | os.PathLike) else problems):
        inside = sorted(f for f in path.rglob("*") if f.is_file() and format_of(f.name))
        if path.is_dir() and not inside:
            raise InputError("this folder holds no problem file", Place(str(path)))
        files |= dict.fromkeys(Path(os.path.abspath(file)) for file in inside or [path])
    if not files:
        raise InputError("there is no problem to compare on")
    namesakes: dict[str, list[Path]] = {}
    for file in files:
        namesakes.setdefault(file.name, []).append(file)
    named: dict[str, Path] = {}
    for file in files:
        rivals, depth = namesakes[file.name], 1
        while sum(other.parts[-depth:] == file.parts[-depth:] for other in rivals) > 1:
            depth += 1
        named["/".join(file.parts[-depth:])] = file
    return named


def _address(thing: object) -> str:
    """Each run is a process, perhaps on another machine, so code travels as its file."""
    if isinstance(thing, str):
        return thing
    if isinstance(thing, Rule) and SHIPPED.get(thing.name) is thing:
        return thing.name
    if isinstance(thing, Calculus) and shipped_base(thing) is thing:
        return thing.name
    if (address := address_of(thing)) is None:
        raise InputError(f"each run is a process, so give {thing!r} as file.py:object")
    return address


def _plans(strategies: Iterable[str], settings: Settings) -> dict[str, Plan]:
    """A typing error should fail now, and not in every row."""
    plans = {}
    for strategy in [strategies] if isinstance(strategies, str) else strategies:
        if not isinstance(strategy, str):
            raise InputError(
                "each run is a process, so give a strategy as a name or file.py:object"
            )
        plans[strategy] = plan = settings.plan(strategy, Files())
        assemble(plan.method, shipped_base(plan.method), plan.strategy.extensions, plan.invariants)
    if not plans:
        raise InputError("there is no strategy to compare")
    return plans


def _digest_of(address: str, plan: Plan) -> str | None:
    file = file_of(address)
    return None if file is None else _digest(plan.files.sources[file])


def _digests(settings: Settings, plan: Plan) -> dict[str, str]:
    addresses = (settings.method, *settings.rules, *settings.invariants)
    return {address: digest for address in addresses if (digest := _digest_of(address, plan))}


def _warn_of_idle_rules(plans: dict[str, Plan], rows: Iterable[Row]) -> None:
    for strategy, plan in plans.items():
        notes = [row.detail for row in rows if row.strategy == strategy and row.steps is not None]
        idle = [
            r.name
            for r in plan.brought
            if notes
            and all(r.name in n.removesuffix(never_fired([])).split(" and ") for n in notes)
        ]
        if idle:
            warnings.warn(f"{never_fired(idle)} under {strategy}", NoEffectWarning, stacklevel=3)


def _prepared(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write: {error.strerror}", Place(str(folder))) from None
    if not (folder / _MANIFEST).exists() and any(
        (folder / name).exists() for name in (_TABLE, _REPORT)
    ):
        cause = f"this folder has results without an {_MANIFEST}; use another folder"
        raise InputError(cause, Place(str(folder)))
    return folder


def _content(file: Path) -> bytes:
    try:
        return file.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror}", Place(str(file))) from None


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
