import json
from random import Random

import pytest
import z3
from gmpy2 import mpq

import simp
from simp import rules
from simp.state.values import parts
from simp.testing import decreases, falsify, prove
from simp.testing.proving import smt
from simp.testing.proving.reading import Reading
from simp.testing.proving.symbols import Slot, Symbols
from tests.places import EXAMPLES
from tests.rules.drawn import drawn_rule, drawn_state

REASONABLE = EXAMPLES / "reasonable.rules"
SMALL = {"size": (1, 1), "feasibility": True}
RARE = """
rule Rare
  (E; B; β; S; DV) ⇒ (E; B; β; S; ⊥)
  if (x ≤ c) ∈ S and x dependent and β ⊭ x ≤ c
  and there is no (x ≈ ay + t) ∈ E: a ≠ 1009 and
    ((a < 0 and can_rise(y)) or (a > 0 and can_fall(y)))
"""


def unproved(proof):
    return [(f.rule, f.property, f.verdict) for f in proof.results if f.verdict != "proved"]


def test_the_thirteen_rules_are_proved(cli):
    outcome = cli("prove", "--size", "2x2", "--json")
    document = json.loads(outcome.stdout)
    assert (outcome.exit_code, document["verdict"]) == (0, "proved")
    proved = {(own["rule"], own["property"]) for own in document["results"]}
    assert {("FixIndepVar", "Lemma 6.2.8 (iv)"), ("Optimal", "Status OPT")} <= proved
    assert {(rule.name, "Status ⊥") for rule in rules.NINE_RULES} <= proved
    assert document["scope"]["trusts"].startswith("Z3")


def test_progress_is_refuted_by_a_run_that_the_checker_confirms(tmp_path):
    proof = prove(progress=True, **SMALL)
    assert unproved(proof) == [("all rules", "progress", "counterexample")]
    proof.save_trace(tmp_path / "stuck.jsonl")
    assert "(stuck)" in str(simp.check(tmp_path / "stuck.jsonl"))
    assert simp.lab.explore(proof.problem, strategy="any").stuck is not None


def test_the_printed_promise_of_dv_is_refuted():
    proof = prove(invariants=f"{REASONABLE}:PromiseOfDV", **SMALL)
    assert {rule for rule, *_ in unproved(proof)} == {"FixDepVar<=", "FixDepVar>="}


def test_with_the_side_conditions_both_are_proved():
    proof = prove(REASONABLE, invariants=REASONABLE, progress=True, feasibility=True)
    assert proof
    assert "some rule applies" in str(proof)


def test_invariants_that_are_too_weak_are_not_taken_for_a_fault():
    proof = prove(REASONABLE, progress=True, **SMALL)
    assert (proof.verdict, proof.problem) == ("counterexample", None)
    assert "too weak" in str(proof)


def test_one_wrong_number_is_found_where_falsify_passes():
    rare = rules.parse(RARE)
    with pytest.warns(simp.NoEffectWarning, match="Rare never fired"):
        assert falsify(rules=rare, max_examples=100, timeout=600).counterexample is None
    proof = prove(rare, size=(1, 2), feasibility=True)
    assert unproved(proof) == [("Rare", "Status ⊥", "counterexample")]
    assert "1009" in str(proof)


def test_a_rule_that_never_applies_is_not_proved():
    never = rules.parse("rule Never\n  (E; B; β; S; DV) ⇒ (E; B; β; S; ⊥)\n  if β ⊨ S and β ⊭ S")
    assert unproved(prove(never, **SMALL)) == [("Never", "it can apply", "unknown")]


def test_python_is_unknown(cli):
    outcome = cli("prove", "--size", "1x1", "--rule", f"{EXAMPLES}/propagation.py:Propagate")
    assert (outcome.exit_code, "simp falsify" in outcome.stdout) == (3, True)
    assert prove(invariants=decreases(lambda state: 0), **SMALL).verdict == "unknown"


@pytest.mark.parametrize(
    ("claim", "culprit"),
    [
        ("invariant Empty: B = ∅", "start state"),
        ("measure Up: number of (x ∘ c) ∈ S\n  falls under EstablishBound", "EstablishBound"),
        ("measure Down: number of (x ∘ c) ∈ B\n  falls under EstablishBound", None),
    ],
)
def test_own_claims(claim, culprit):
    proof = prove(invariants=rules.parse(claim), **SMALL)
    assert [f.rule for f in proof.results if f.verdict == "counterexample"] == [culprit] * bool(
        culprit
    )


def test_without_time_nothing_is_proved():
    assert prove(timeout=0).verdict == "unknown"


@pytest.mark.parametrize("options", [{"size": "0x3"}, {"bounds": 0}, {"method": "gauss"}])
def test_what_cannot_be_proved_is_refused(options):
    with pytest.raises(simp.InputError):
        prove(**options)


def as_symbols(state):
    def slots(bounds, part):
        return tuple(Slot(int(b.variable), b.side, b.limit, True, part) for b in bounds)

    every = state.E.variables
    E = {
        int(x): {
            int(y): state.E.row(x).get(y, mpq(0)) for y in every if not state.E.is_dependent(y)
        }
        for x in state.E.dependents()
    }
    beta = tuple(state.beta[x] for x in every)
    return Symbols(E, slots(state.B, "B"), beta, slots(state.S, "S"), state.s, state.goal)


@pytest.mark.parametrize("seed", range(4))
def test_both_readings_of_a_text_agree_on_whether_it_applies(seed):
    draw, outcomes = Random(seed), set()
    for _ in range(60):
        (text, rule), state = drawn_rule(draw), drawn_state(draw)
        if "δ" in text or any(parts(b.limit)[1] for b in (*state.B, *state.S)):
            continue
        try:
            applies = next(rule.moves(state), None) is not None
        except simp.SimpError:  # It divides by 0.
            continue
        meaning = rule.text.meaning
        reading = Reading(as_symbols(state), meaning.definitions)
        cases = reading.cases([atom.node for atom in meaning.atoms], reading.names(), True)
        solver = z3.Solver()
        ranks = [f"(define-fun r{int(x)} () Real {int(x)}.0)" for x in state.E.variables]
        solver.from_string(
            f"{''.join(ranks)}(assert {smt.spelled(smt.any_of(c for c, _ in cases))})"
        )
        assert (solver.check() == z3.sat) == applies, f"{text}\n{state}"
        outcomes.add(applies)
    assert outcomes == {True, False}
