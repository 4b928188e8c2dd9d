"""All tools take one definition of a run, so that no verdict is about another."""

import os
import signal
import subprocess
import sys
import time
from collections import Counter

import pytest
from hypothesis import given, settings

import simp
from simp import rules
from simp.errors import InternalError
from simp.proving import rulebook, theorem
from simp.proving.any_size import worlds
from simp.strategy import prefer
from simp.testing import assert_sound, cycle_prone_problems, explore, falsify, problems, prove
from tests.places import IS_LONG
from tests.proving.configurations import hold_configuration

pytestmark = pytest.mark.filterwarnings("ignore::simp.NoEffectWarning")
slow = pytest.mark.skipif(not IS_LONG, reason="only in the long profile")
SMALL = {"size": "1x1", "feasibility": True}
WHOLE = {"size": "any", "feasibility": True, "progress": True, "terminates": True}
ON_A_ROW = "FixDepVar≤, FixDepVar≥, FailDepVar≤, FailDepVar≥"
TAKE = "rule Take (E; B ⊎ {x ∘ c}; β; S; ⊤) ⇒ (E; B; β; S ∪ {x ∘ c}; IV)"


def unproved(proof):
    return {(f.property, f.verdict) for f in proof.results if f.verdict != "proved"}


@pytest.mark.parametrize("part", range(20 if IS_LONG else 1))
def test_all_tools_permit_the_same_moves_and_nothing_that_is_proved_fails(part, tmp_path):
    seen, each = Counter(), 100 if IS_LONG else 10
    for seed in range(part * each, (part + 1) * each):
        hold_configuration(seed, seen, tmp_path / "t.jsonl", proves=IS_LONG or seed % 10 == 0)
    print(dict(seen))
    assert seen["steps"] > 10 * each
    assert seen["faulty"]


def test_a_rule_under_a_new_name_is_a_new_rule_for_every_tool(cli, tmp_path):
    (file := tmp_path / "take.rules").write_text(TAKE)
    options, clash = {"rules": file, "without": "EstablishBound"}, "u <= 3; u >= 5"
    assert simp.solve(clash, trace=tmp_path / "t", **options).reason == "cycle"
    assert simp.check(tmp_path / "t", strategy="reasonable").verdict != "invalid"
    assert explore(clash, strategy="reasonable", **options).cycle
    printed = cli("strategies", "reasonable", "--rule", file, "--without", "EstablishBound").output
    assert printed.splitlines()[1].startswith("  prefer Take to AckBounds, ")
    proof = prove(strategy="reasonable", progress=True, **SMALL, **options)
    assert printed.splitlines()[1].split(", Improve")[0] in proof.outline


def test_a_new_rule_is_not_its_own_rival():
    blind = rules.parse("rule Blind (E; B; β; S; s) ⇒ (E; B; β; S; ⊤) if s ≠ ⊤")
    proof = prove(blind, without=["AckBounds", "AckIndepBound"], strategy="reasonable", **SMALL)
    assert ("Status ⊤", "counterexample") in unproved(proof)


def test_a_key_must_have_a_value():
    def by(key):
        text = f"strategy Mine\n  among EstablishBound: least {key}\n  then reasonable"
        return prove(strategy=rules.parse(text), **SMALL)

    proof = by("1/c")
    assert unproved(proof) == {("each key has a value", "counterexample")}
    with pytest.raises(simp.OwnCodeError, match="divides by"):
        simp.solve(
            proof.problem, strategy=rules.parse("strategy S among EstablishBound: least 1/c")
        )
    assert by("1/(1 + number of z dependent)")


def test_a_rule_in_the_place_of_one_for_goals_is_missing_without_a_goal():
    text = rules.unparse(rules.FailBounds).replace("FailBounds", "Unbounded")
    text += "\nstrategy Mine\n  prefer Unbounded to EstablishBound\n  then reasonable"
    text += "\ninvariant Fine: there is no (x ≤ c) ∈ S, (x ≥ d) ∈ S: c < d"
    proof = prove(strategy=rules.parse(text), without="FailBounds", size="1x1")
    assert ("Fine", "counterexample") in unproved(proof)
    assert proof.problem.objective is None


def test_no_name_of_the_users_is_taken_for_one_of_the_provers():
    text = "measure termination: number of (x ∘ c) ∈ B\n  falls under EstablishBound\n"
    proof = prove(invariants=rules.parse(f"{text}invariant progress: B = ∅ or B ≠ ∅"), **SMALL)
    assert proof
    assert "No run is infinite" not in str(proof)
    assert "some rule applies" not in str(proof)
    assert 'your "termination" (it falls under EstablishBound)' in str(proof)
    false = rules.parse('invariant "it can apply": s ≠ DV')
    assert prove(invariants=false, feasibility=True).verdict == "counterexample"


def test_each_claim_is_printed_with_its_limits():
    printed = str(prove(size="1x1", strategy="reasonable"))
    assert "each step that reasonable permits keeps" in printed
    assert "the goal never falls (from ⊤ to ⊤, once B = ∅)" in printed
    assert "formulas, incremental runs and starts from a given basis are left out" in printed


@slow
def test_a_key_that_cannot_be_read_hides_no_later_one():
    keys = "least x, least violation(x, β(x)), greatest abs(β(x) − c), least y"
    text = f"strategy Mine\n  prefer FailBounds to EstablishBound\n  among {ON_A_ROW}: {keys}"
    assert (proof := prove(strategy=rules.parse(text), **WHOLE))
    assert f"  among {ON_A_ROW}: least violation(x, β(x))" in proof.outline


@slow
def test_a_pivot_is_known_by_its_effect():
    usual = "(E′; B; upd(β, x, c, E′); S; DV)"
    text = rules.unparse(rules.FixDepVarGeq)
    assert usual in text
    text = text.replace(usual, "(E′; B; upd(β, y, β(y) − (β(x) − c)/a, E); S; DV)")
    assert prove(rules.parse(text), strategy="reasonable", **WHOLE)


def test_unknown_shows_the_smallest_state_that_z3_has_found(monkeypatch):
    monkeypatch.setattr(theorem, "_PATIENT", 1)
    three = "there is x dependent, x ≺ y, y dependent, y ≺ z, z dependent"
    hasty = rules.parse(f"rule Hasty (E; B; β; S; DV) ⇒ (E; B; β; S; ⊤) if β ⊨ S or ({three})")
    others = [rule for rule in rules.NINE_RULES if rule is not rules.AckBounds]
    proof = prove(hasty, without=others, size="any", feasibility=True)
    [failed] = [f for f in proof.results if (f.property, f.verdict) == ("Status ⊤", "unknown")]
    [(_, state, move)] = failed.suspects
    assert (len(state.variables), len(state.S), move.apply(state).violated) == (
        3,
        1,
        state.violated,
    )
    assert state.violated
    assert str(state) in str(proof)


def test_termination_is_as_patient_with_its_invariants_at_one_size_as_at_any(monkeypatch):
    monkeypatch.setattr(theorem, "_QUICK", 0)
    assert prove(strategy="reasonable", terminates=True, **SMALL)


@pytest.mark.parametrize("slip", ["a line", "an effect"])
def test_a_proof_that_does_not_fit_real_runs_is_an_internal_error(slip, monkeypatch):
    if slip == "a line":
        monkeypatch.setattr(
            rulebook,
            "_preferred",
            lambda sifter, rules, kept, is_due: [
                rule not in sifter.rules and is_kept
                for rule, is_kept in zip(rules, kept, strict=True)
            ],
        )
        monkeypatch.setattr(rulebook.Rulebook, "dead_ends", lambda self: ())
    else:
        monkeypatch.setattr(worlds.AnySize, "established", lambda self, b: self)
    with pytest.raises(InternalError, match="a proof does not fit a run on"):
        prove(strategy="reasonable", **SMALL)


@pytest.mark.skipif(os.name == "nt", reason="it sends a signal")
def test_ctrl_c_ends_a_proof_without_a_traceback():
    script = (
        "import signal, sys, simp.proving.theorem as t; from simp.__main__ import main;"
        # A job in the background inherits that Ctrl-C is ignored.
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "work = t.Theorem._prepare;"
        "t.Theorem._prepare = lambda *a: (print('busy', flush=True), work(*a));"
        "sys.argv[1:] = 'prove --strategy reasonable --terminates'.split(); main()"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as process:
        assert process.stdout.readline() == "busy\n"
        time.sleep(0.3)
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate()
    assert (process.returncode, "proved" in output, "Traceback" in errors) == (3, False, False)


CYCLING = {
    "dantzig": (
        "among ImprovePivot, ImproveMove, Unbounded: greatest abs(d)",
        {"improving": lambda y: -abs(y.cost)},
    ),
    "greatest-violation": (
        f"among {ON_A_ROW}: greatest abs(β(x) − c)",
        {"leaving": lambda x: -x.violation},
    ),
    "least-violation": (
        f"among {ON_A_ROW}: least violation(x, β(x))",
        {"leaving": lambda x: x.violation},
    ),
}


@pytest.mark.parametrize("name", CYCLING)
def test_falsify_finds_a_cycle_early_for_text_and_for_keys(name):
    line, keys = CYCLING[name]
    text = rules.parse(f"strategy Mine\n  {line}\n  then reasonable")
    for strategy in (name, text, prefer(**keys)):
        found = falsify(strategy, shrink_timeout=0)
        assert (found.counterexample.kind, found.tried < 300) == ("cycle", True)


def test_assert_sound_searches_as_far_as_falsify():
    with pytest.raises(AssertionError, match="cycle"):
        assert_sound(prefer(leaving=lambda x: -x.violation), shrink_timeout=0)


def test_a_problem_that_is_too_large_to_explore_gets_runs():
    open_dantzig = rules.parse(f"strategy Mine\n  {CYCLING['dantzig'][0]}")
    found = falsify(open_dantzig, find="error", max_examples=25)
    assert found.covered["runs"] > found.covered["problems too large to explore"] > 0


@pytest.mark.parametrize("source", [problems(objective=True), cycle_prone_problems()])
def test_a_failing_example_of_hypothesis_can_be_pasted(source):
    failing = []

    @settings(database=None, derandomize=True)
    @given(source)
    def fails(problem):
        failing.append(problem)
        assert len(problem.constraints) < 3

    with pytest.raises(AssertionError) as raised:
        fails()
    [pasted] = [
        line for line in "\n".join(raised.value.__notes__).splitlines() if "problem=" in line
    ]
    [again] = eval(pasted.strip().removeprefix("problem="))
    assert (str(again), again.variables) == (str(failing[-1]), failing[-1].variables)
