"""No output takes the place of an input, and a full disk gets one message."""

import os
import subprocess
import sys

import pytest

import simp
from tests.places import EXAMPLES

INPUTS = {
    "p.simp": "x + y >= 2",
    "r.rules": (EXAMPLES / "reasonable.rules").read_text("utf-8"),
    "s.rules": "strategy S\n  then reasonable\n",
    "i.rules": "invariant Fine\n  for all x dependent: x ≠ x or x = x\n",
    "mine.py": "from neighbour import rule\n",
    "neighbour.py": "import simp\nrule = simp.strategy.prefer(entering=lambda y: 0)\n",
    "set/a.simp": "x >= 1",
    "set/b.simp": "x >= 2",
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path[:])
    monkeypatch.delitem(sys.modules, "neighbour", raising=False)
    (tmp_path / "set").mkdir()
    for name, text in INPUTS.items():
        (tmp_path / name).write_text(text, "utf-8")
    (tmp_path / "link").symlink_to("r.rules")
    simp.solve("x + y >= 2", trace="t.jsonl")
    yield tmp_path
    assert {name: (tmp_path / name).read_text("utf-8") for name in INPUTS} == INPUTS


@pytest.mark.parametrize(
    "command",
    [
        *(
            f"solve p.simp --rule r.rules --{own} r.rules"
            for own in ("trace", "log", "certificate")
        ),
        "solve p.simp --rule r.rules:EstablishBound --write-basis ./set/../r.rules",
        "solve p.simp --rule r.rules --trace link",
        "solve p.simp --strategy s.rules:S --trace s.rules",
        "solve p.simp --invariant i.rules --trace i.rules",
        "solve p.simp --strategy mine.py:rule --trace mine.py",
        "solve p.simp --strategy mine.py:rule --trace neighbour.py",
        *(f"explore p.simp --rule r.rules --{own} r.rules" for own in ("html", "dot", "trace")),
        "prove --rule r.rules --output r.rules",
        "falsify --strategy s.rules --trace s.rules",
        "falsify set --output set/b.simp",
        "step p.simp --rule r.rules --derivation r.rules",
        "shortest p.simp --rule r.rules --trace r.rules",
        "shortest p.simp --trace p.simp",
        "worst --size 2 --strategy s.rules --output s.rules",
        "show t.jsonl --rule r.rules --output r.rules",
        "show t.jsonl --output t.jsonl",
        "smt - --rule r.rules --trace r.rules",
        "rules --rule r.rules --output r.rules",
        "strategies s.rules --output s.rules",
        "tune set --output set/a.simp",
    ],
)
def test_a_command_refuses_to_write_over_any_of_its_inputs(folder, cli, command):
    ended = cli(*command.split(), stdin="")
    assert (ended.exit_code, "would be overwritten" in ended.output) == (2, True), ended.output


def test_the_prompt_and_the_library_refuse_it_too(folder, cli):
    ended = cli("step", "p.simp", "--rule", "r.rules", stdin="save r.rules\nd p.simp\n")
    assert ended.output.count("would be overwritten") == 2
    with pytest.raises(simp.InputError, match="overwritten"):
        simp.solve("x >= 1", rules="r.rules", trace="r.rules")
    with pytest.raises(simp.InputError, match="overwritten"):
        simp.Solver(strategy="s.rules", trace="s.rules")


def test_a_file_on_standard_input_is_an_input(folder):
    with open("p.simp") as given:
        command = [sys.executable, "-m", "simp", "solve", "-", "--trace", "p.simp"]
        assert subprocess.run(command, stdin=given, capture_output=True).returncode == 2


def test_a_file_that_only_shares_a_name_with_a_strategy_may_be_replaced(folder, cli):
    for _ in range(2):
        assert cli("solve", "p.simp", "--strategy", "bland", "--trace", "bland").exit_code == 0


@pytest.mark.skipif(os.name != "posix", reason="it limits the size of files")
@pytest.mark.parametrize(
    ("command", "size"),
    [
        ("compare set --strategy bland --seeds 8 --out race -j 1", 1500),
        ("compare set --strategy bland --logs --out race -j 1", 0),
        ("tune set --feasibility --trials 2 --output found.py -j 1", 600),
    ],
)
def test_a_full_disk_gets_one_message(folder, command, size):
    import resource

    ended = subprocess.run(
        [sys.executable, "-m", "simp", *command.split()],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
        capture_output=True,
        text=True,
    )
    assert (ended.returncode, len(ended.stderr.splitlines())) == (2, 1), ended.stderr
    assert "cannot write" in ended.stderr
