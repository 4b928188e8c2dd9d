"""Damaged files give a result or simp's own error, and never another exception."""

import json
import os
import re
from contextlib import suppress
from random import Random

import pytest

import simp
from simp.smtlib import Session
from tests.places import EXAMPLES, ROOT

pytestmark = pytest.mark.filterwarnings("ignore::simp.InputWarning")
ROUNDS = 20_000 if os.environ.get("SIMP_PROFILE") == "long" else 240
SPICE = [
    "",
    "(",
    ")",
    "\n",
    " ",
    "-",
    "0",
    "1e400",
    "/0",
    "inf",
    ":",
    ",",
    "|",
    '"',
    "$",
    "*",
    "\\",
    "=",
    "ite",
    "é",
    "\0",
    "()",
]
JSON_SPICE = [None, True, -1, 0, 1.5, "", "x", "1/0", "-1", [], [[]], ["x"], {}, {"x": 1}, 10**30]


def mutated(text, random):
    pieces = re.findall(r"\w+|\s+|.", text)
    for _ in range(random.randint(1, 3)):
        at = random.randrange(len(pieces))
        other = random.choice([random.choice(SPICE), random.choice(pieces)])
        pieces[at : at + random.choice([0, 1, 1, 2, 8])] = [other]
    return "".join(pieces)


@pytest.mark.parametrize(
    "name",
    ["three_machines.simp", "two_relus.simp", "blending.mps", "transport.lp", "two_jobs.smt2"],
)
def test_readers(name, tmp_path):
    random, text, outcomes = Random(name), (EXAMPLES / name).read_text(), set()
    for _ in range(ROUNDS):
        (tmp_path / name).write_text(damaged := mutated(text, random))
        try:
            outcomes.add(simp.solve(tmp_path / name).status)
        except simp.InputError as error:
            assert error.place is not None, damaged  # noqa: PT017
            outcomes.add("refused")
        if name.endswith(".smt2"):
            assert all(isinstance(response, str) for response in Session().feed(damaged))
    assert {"refused", "optimal"} <= outcomes


def with_another_value(value, random):
    if isinstance(value, dict | list) and value and random.random() < 0.85:
        key = random.choice(list(value) if isinstance(value, dict) else range(len(value)))
        if random.random() < 0.15:
            del value[key]
        else:
            value[key] = with_another_value(value[key], random)
        return value
    return random.choice(JSON_SPICE)


@pytest.mark.parametrize(
    "name",
    [
        "corner_cut_off.jsonl",
        "free_variable.jsonl",
        "gauss_manna.jsonl",
        "transport.guided.jsonl",
        "two_jobs.jsonl",
        "beale.cycle.jsonl",
        "never_reached.certificate.json",
    ],
)
def test_the_trace_reader_and_the_checker(name, tmp_path):
    random, text, verdicts = Random(name), (ROOT / "traces" / name).read_text(), set()
    for _ in range(ROUNDS // 2):
        records = list(map(json.loads, text.splitlines()))
        at = random.choice([0, -1, random.randrange(len(records))])
        records[at] = with_another_value(records[at], random)
        damaged = "".join(json.dumps(record) + "\n" for record in records)
        (tmp_path / name).write_text(damaged if random.random() < 0.7 else mutated(text, random))
        with suppress(simp.InputError):
            verdicts.add(simp.check(tmp_path / name).verdict)
        with suppress(simp.SimpError):
            simp.render(
                tmp_path / name, format=random.choice(["text", "markdown", "latex", "html"])
            )
    assert "invalid" in verdicts
