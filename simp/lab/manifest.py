"""experiment.json: what the rows beside it were measured on, and with what."""

import json
import os
import platform
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path

from attrs import asdict

from simp.errors import CheckFailed, InputError, Place
from simp.files import write_text
from simp.formats.json.values import Document, loads, member
from simp.lab.jobs import Settings
from simp.version import __version__

#: An experiment has the lowest version that can hold it. Version 2 adds options and own code.
FORMAT, VERSION = "simp-experiment", 2
#: What version 1 means by leaving them out.
_LATER_OPTIONS: Document = {"sense": None, "rules": [], "invariants": []}


def read_manifest(path: Path) -> Document:
    try:
        manifest = loads(path.read_bytes())
        for key in ("options", "problems", "strategies"):
            member(manifest, key, dict)
        member(manifest, "environments", list)
    except (OSError, CheckFailed) as error:
        raise InputError(f"this describes no experiment: {error}", Place(str(path))) from None
    if manifest.get("format") != FORMAT or manifest.get("version") not in range(1, VERSION + 1):
        raise InputError(f"this release reads {FORMAT} up to version {VERSION}", Place(str(path)))
    return manifest


def update_manifest(
    path: Path,
    settings: Settings,
    problems: Mapping[str, str],
    strategies: Mapping[str, str | None],
    code: Mapping[str, str],
) -> Document:
    """Add to the manifest. Refuses whatever would make old and new rows incomparable.

    `problems` and `strategies` give the SHA-256 of each file, by its name in the rows. `code`
    does so for the user's own method, rules and invariants.
    """
    fresh: Document = {"options": {}, "problems": {}, "strategies": {}, "environments": []}
    options = json.loads(json.dumps(asdict(settings)))
    needed = 2 if code or any(options[key] for key in _LATER_OPTIONS) else 1
    if path.exists():
        manifest = read_manifest(path)
        manifest["options"] = _LATER_OPTIONS | manifest["options"]
    else:
        manifest = {"format": FORMAT, "version": needed} | fresh
    manifest.setdefault("code", {})
    for key, given in (
        ("options", options),
        ("problems", problems),
        ("strategies", strategies),
        ("code", code),
    ):
        for name, value in given.items():
            before = manifest[key].setdefault(name, value)
            if before != value:
                change = f"was {before} and is now {value}" if key == "options" else "has changed"
                cause = f"{name} {change}, so these results cannot be continued; use another folder"
                raise InputError(cause, Place(str(path)))
    if needed == 1:
        del manifest["code"]
        manifest["options"] = {
            k: v for k, v in manifest["options"].items() if k not in _LATER_OPTIONS
        }
    if (environment := _environment()) not in manifest["environments"]:
        manifest["environments"].append(environment)
    write_text(path, json.dumps(manifest, indent=2, ensure_ascii=False) + "\n")
    return manifest


def _environment() -> Document:
    return {
        "simp": __version__,
        "python": platform.python_version(),
        "gmpy2": version("gmpy2"),
        "system": f"{platform.system()} {platform.machine()}",
        "cores": os.cpu_count(),
    }


@contextmanager
def sole_use_of(folder: Path) -> Iterator[None]:
    """Keep two experiments from writing one table. The system drops the lock if we are killed."""
    if os.name != "posix":
        yield
        return
    handle = os.open(folder, os.O_RDONLY)
    try:
        if not _lock(handle):
            raise InputError("another experiment is running in this folder", Place(str(folder)))
        yield
    finally:
        os.close(handle)


def _lock(handle: int) -> bool:
    import fcntl

    # A child that a killed experiment was just starting holds its lock for a moment longer.
    for _ in range(20):
        with suppress(BlockingIOError):
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return True
        time.sleep(0.1)
    return False
