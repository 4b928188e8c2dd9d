"""The command as a process: limits, memory, and streams that fail."""

import gzip
import json
import subprocess
import sys
import time

import pytest

from simp.cli import progress
from tests.places import EXAMPLES

SAT = EXAMPLES / "three_halfplanes.simp"
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs bash and /dev/full")


@pytest.fixture
def shell(tmp_path):
    def run(line):
        script = f'set -o pipefail; simp() {{ "{sys.executable}" -m simp "$@"; }}; {line}'
        done = subprocess.run(
            ["bash", "-c", script], cwd=tmp_path, capture_output=True, text=True, timeout=120
        )
        return done.returncode, done.stdout, done.stderr

    return run


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"simp solve {SAT} > /dev/full", "<stdout>: cannot write: No space"),
        ("simp --help > /dev/full", "<stdout>: cannot write: No space"),
        (f"simp solve {SAT} >&-", "<stdout>: cannot write"),
        (f"simp solve {SAT} --trace /dev/full", "/dev/full: cannot write: No space"),
        ("simp solve - <&-", "<stdin>: cannot read"),
        ("simp smt <&-", "<stdin>: cannot read"),
        ("simp check - <&-", "<stdin>: cannot read"),
        ("simp generate sparse 99 | simp solve - --trace >(true)", "cannot write: Broken pipe"),
        ("yes '(check-sat)' | simp smt > >(true)", "its reader has gone"),
    ],
)
def test_a_stream_that_fails_is_one_line(shell, line, cause):
    code, _, errors = shell(line)
    assert (code, errors.count("\n"), cause in errors) == (2, 1, True)


def test_a_closed_pipe_keeps_the_exit_code(shell):
    shell(f"simp solve {SAT} --trace t; head -n 3 t > cut")
    for line, code in (("check cut", 1), ("check t", 0), (f"solve {SAT} --max-steps 1", 3)):
        assert shell(f"simp {line} | true") == (code, "", "")
    assert shell("simp show cut | true")[0] == 1
    assert shell("simp solve missing 2> /dev/full")[0] == 2


@pytest.mark.parametrize(
    "allocation", ["bytearray(2**33)", "gmpy2.mpz(3) << 2**36"], ids=["Python", "GMP"]
)
def test_running_out_of_memory_is_one_line(shell, tmp_path, allocation):
    (tmp_path / "s.py").write_text(f"import gmpy2\ndef greedy(state, context): {allocation}")
    code, _, errors = shell(f"ulimit -v 4000000; simp solve {SAT} --strategy s.py:greedy")
    assert (code, errors.count("\n"), "memory" in errors.lower()) == (2, 1, True)


def distinct(count):
    names = [f"d{n}" for n in range(count)]
    declared = "".join(f"(declare-const {name} Real)" for name in names)
    return f"{declared}(assert (distinct {' '.join(names)}))(check-sat)"


@pytest.mark.parametrize(
    ("line", "answer"),
    [
        ("simp solve d.smt2", "unknown: time-limit"),
        ("simp smt d.smt2", "unknown"),
        ("simp smt < d.smt2", "unknown"),
        ("simp solve - < <(sleep 5 2>&-)", "unknown: time-limit"),
        ("simp explore d.smt2", ""),
    ],
)
def test_the_time_limit_covers_reading(shell, tmp_path, line, answer):
    (tmp_path / "d.smt2").write_text(distinct(1000))
    code, output, _ = shell(f"{line} --timeout 0.2")
    assert (code, output.partition("\n")[0]) == (3, answer)


def test_the_time_limit_covers_ranging(cli, monkeypatch):
    monkeypatch.setattr("simp.analysis.ranging.ranging", lambda *_: time.sleep(600))
    outcome = cli("solve", EXAMPLES / "blending.mps", "--ranging", "--timeout", 1, "--json")
    assert json.loads(outcome.stdout)["status"] == "optimal"
    assert "ranging was cut short" in outcome.stderr


@pytest.mark.parametrize(
    ("command", "content", "limit"),
    [
        ("solve", lambda: "x" + " + x" * 6_000_000 + " >= 1", "limit of 10,000,000"),
        ("solve", lambda: "*".join(["1e9000"] * 2000) + " * x >= 1", "limit of 1,000,000 bits"),
        ("smt", lambda: "(assert (+ " + "1 " * 11_000_000, "limit of 10,000,000"),
        ("check", lambda: "{\n" + " \n" * 2**27, "limit of 256 MiB"),
        ("check", lambda: "\n" * 2**20, "limit of 64 KiB"),
        ("check", lambda: '{"format": "simp-trace", "a": [' + "[]," * 21_000_000, "40,000,000"),
    ],
)
def test_every_way_in_has_a_stated_limit(cli, command, content, limit):
    data = content().encode()
    outcome = cli(command, "-", stdin=gzip.compress(data, 1) if command == "check" else data)
    assert outcome.exit_code == (1 if command == "check" else 2)
    assert limit in outcome.output


def test_a_slow_run_names_the_fast_strategy_once(cli, monkeypatch):
    monkeypatch.setattr(progress, "_PATIENT_SECONDS", 0.05)
    problem = cli("generate", "sparse", 300).stdout
    assert cli("solve", "-", "--timeout", 1, stdin=problem).stderr.count("--strategy guided") == 1
    assert not cli("solve", "-", "--timeout", 1, "--strategy", "guided", stdin=problem).stderr


def test_help_fits_a_windows_console():
    from click.testing import CliRunner

    from simp.cli import main

    assert CliRunner(charset="cp1252").invoke(main, ["--help"]).exit_code == 0
