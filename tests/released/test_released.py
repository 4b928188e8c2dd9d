"""What a release offered is still there. Each JSON file here describes one, and never changes."""

import hashlib
import json
import shutil
from importlib import import_module
from pathlib import Path

import pytest

import simp
from simp.lab import Comparison
from tests.places import ROOT
from tests.released.surface import (
    describe,
    describe_flag,
    flags_of,
    json_of,
    parameters_of,
    resolve,
)

RELEASES = [json.loads(file.read_text()) for file in sorted(Path(__file__).parent.glob("*.json"))]


def released(section):
    entries = [entry for release in RELEASES for entry in release[section].items()]
    return pytest.mark.parametrize(("name", "then"), entries, ids=[name for name, _ in entries])


def broken_calls(then, now):
    """The parameters for which a call that worked then would not do the same now."""
    current = {
        name: (position, kind, default) for position, (name, kind, default) in enumerate(now)
    }
    broken = []
    for position, (name, kind, default) in enumerate(then):
        place, kind_now, default_now = current.get(name, (None, None, None))
        in_place = (place, kind_now) == (position, kind)
        by_keyword = kind in ("KEYWORD_ONLY", "VAR_KEYWORD") and kind_now == kind
        if not (in_place or by_keyword) or default not in (None, default_now):
            broken.append(name)
    known = {name for name, _, _ in then}
    return broken + [
        name
        for name, kind, default in now
        if name not in known and default is None and not kind.startswith("VAR_")
    ]


@pytest.mark.parametrize(
    ("changed", "broken"),
    [
        (lambda a, b=1, *, c=2, d=3: 0, []),
        (lambda b, a=1, *, c=2: 0, ["a", "b"]),
        (lambda a, b=5, *, c=2: 0, ["b"]),
        (lambda a, *, b=1, c=2: 0, ["b"]),
        (lambda a, b=1: 0, ["c"]),
        (lambda a, b=1, *, c=2, d: 0, ["d"]),
    ],
)
def test_a_changed_signature_is_noticed(changed, broken):
    then = parameters_of(lambda a, b=1, *, c=2: 0)
    assert broken_calls(then, parameters_of(changed)) == broken


@released("modules")
def test_each_import_path_works(name, then):
    module = import_module(name)
    assert [member for member in then["names"] if not hasattr(module, member)] == []
    assert set(then["all"]) <= set(getattr(module, "__all__", ()))


@released("objects")
def test_each_function_and_class_takes_what_it_took(name, then):
    now = describe(resolve(name))
    assert now.keys() >= then.keys()
    assert broken_calls(then.get("parameters", []), now.get("parameters", [])) == []
    for member, parameters in then.get("members", {}).items():
        assert member in now["members"]
        if parameters is not None:
            assert broken_calls(parameters, now["members"][member]) == [], member


@released("attributes")
def test_each_object_has_the_attributes_that_it_had(name, then):
    thing = eval(name, {"simp": simp})
    assert [attribute for attribute in then if not hasattr(thing, attribute)] == []


@released("catalogues")
def test_each_catalogue_has_the_names_that_it_had(name, then):
    assert set(then) <= set(resolve(name))


@released("commands")
def test_each_command_takes_what_it_took(name, then):
    now = flags_of(name)
    for spelling, (shape, choices) in then.items():
        assert describe_flag(now[spelling]) in (shape, shape | {"required": False}), spelling
        assert [now[spelling].type.convert(choice, None, None) for choice in choices] == choices
    assert [flag.name for key, flag in now.items() if flag.required and key not in then] == []


@released("json")
def test_each_json_key_is_still_printed(name, then, tmp_path):
    assert set(then) <= set(json_of(name, tmp_path))


@released("files")
def test_each_stored_file_is_unchanged_and_opens_whole(name, then, tmp_path):
    file = ROOT / name
    assert hashlib.sha256(file.read_bytes()).hexdigest() == then["sha256"]
    if "rows" in then:
        shutil.copytree(file.parent, tmp_path / "experiment")
        rows = Comparison.load(tmp_path / "experiment").rows
        assert [[*row.key, row.status, row.steps, row.pivots] for row in rows] == then["rows"]
        return
    report = simp.check(file)
    assert [report.verdict, report.status, report.steps] == then["report"]
    if file.suffix == ".jsonl":
        assert len(list(simp.read_trace(file).steps())) == report.steps
