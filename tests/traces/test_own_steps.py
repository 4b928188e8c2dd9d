"""Traces with own rules and calculi, tampered with."""

import json
import random

import pytest

import simp
from simp.rules.extensions import READ_TWICE, SHIPPED
from simp.traces.checker.extensions import Extended
from tests.certificates.test_verify import edit
from tests.own import FOURIER_MOTZKIN, PROPAGATE, SOUND, rule
from tests.places import EXAMPLES, IS_LONG
from tests.traces.test_checker import rechecked, recorded

CORNER, BEALE = EXAMPLES / "corner_cut_off.simp", EXAMPLES / "beale.simp"
DERIVE, FAIL = (7, "operations", 0), (7, "operations", 1)


def operations(step, *listed):
    return edit(step, "operations", to=[{"operation": name, **rest} for name, rest in listed])


def bound(variable, relation, limit):
    return {"bound": {"variable": variable, "relation": relation, "limit": limit}}


@pytest.mark.parametrize(
    ("tamper", "message"),
    [
        (edit(*DERIVE, "bound", "limit", to="5"), "no tighter than the sum"),
        (edit(*DERIVE, "bound", "relation", to=">"), "no tighter than the sum"),
        (edit(*DERIVE, "bound", "variable", to="x"), "the variables cancel"),
        (edit(*DERIVE, "bound", "variable", to="nobody"), "the derived bound is new"),
        (edit(*DERIVE, "bound", "deltas", to="-1"), "a positive distance"),
        (edit(*DERIVE, "because", 0, "multiplier", to="2"), "the variables cancel"),
        (edit(*DERIVE, "because", 0, "multiplier", to="-1"), "multiplier is positive"),
        (edit(*DERIVE, "because", 0, "bound", "limit", to="3"), "each reason is in B ∪ S"),
        (edit(*FAIL, "because", to=[]), "add up to a contradiction"),
        (edit(*FAIL, "operation", to="guess"), "'guess' is an operation"),
        (lambda r: r[7]["operations"].append(r[7]["operations"][1]), "nothing follows ⊥"),
        (operations(7, ("status", {"status": "⊥"})), "only `fail` leads to ⊥"),
        (operations(7, ("status", {"status": "OPT"})), "there is a goal"),
        (operations(7, ("establish", bound("s1", "<=", "3"))), "in status ⊤, β satisfies S"),
        (operations(7, ("establish", bound("s1", "<=", "2"))), "the established bound is in B"),
        (operations(7, ("drop", bound("s1", "<=", "3") | {"because": []})), "variables cancel"),
        (operations(7, ("update", {"variable": "s1", "value": ["3", "0"]})), "is independent"),
        (operations(7, ("update", {"variable": "x", "value": ["3", "0"]})), "Lemma 6.2.7 (iv)"),
        (operations(7, ("pivot", {"leaving": "s1", "entering": "x"})), "Lemma 6.2.7 (iv)"),
        (operations(7, ("pivot", {"leaving": "x", "entering": "y"})), "y occurs in the equation"),
        (
            operations(
                7, ("update", {"variable": "x", "value": ["0", "0"]}), ("status", {"status": "DV"})
            ),
            "in status DV",
        ),
        (operations(7), "the last state does not give 'unsat'"),
        (edit(7, "rule", to="Other"), "not in the trace's rule set"),
        (edit(0, "own_rules", to=[]), "'Propagate' is not a rule of this method"),
        (lambda r: r.insert(8, r[7] | {"step": 8}), "the state is not final"),
    ],
)
def test_a_tampered_own_step_is_rejected_by_the_checker_alone(tamper, message, tmp_path):
    file, records = recorded(tmp_path, CORNER, rules=[PROPAGATE])
    assert rechecked(file, records)
    tamper(records)
    report = rechecked(file, records)
    assert report.verdict == "invalid"
    assert message in report.message


@pytest.mark.parametrize(
    ("claim", "message"), [("OPT", "no y improves"), ("UNB", "no bound stops")]
)
def test_an_early_end_of_the_optimisation_is_rejected(claim, message, tmp_path):
    file, records = recorded(tmp_path, "max x; x <= 1; x >= 0", **SOUND["criss-cross"])
    operations(3, ("status", {"status": claim}))(records)
    assert message in rechecked(file, records).message


@pytest.mark.parametrize(
    ("tamper", "alone", "with_code"),
    [
        (edit(1, "arguments", to=["y"]), "valid", "step 1: its 'state' is not what"),
        (edit(1, "arguments", to=["q"]), "valid", "step 1: Eliminate(q) does not apply"),
        (edit(1, "state", "lines", 0, to="0 ≤ -1"), "valid", "step 1: its 'state' is not what"),
        (edit(0, "start", "lines", to=[]), "valid", "the header: its 'start' is not what"),
        (lambda r: (r.pop(3), r[3].update(steps=2)), "valid", "the last state is not final"),
        (edit(-1, "farkas", 0, "multiplier", to="2"), "invalid", "does not cancel"),
        (edit(-1, "status", to="sat"), "invalid", "the evidence for sat"),
    ],
)
def test_steps_of_an_own_calculus_need_its_code_and_the_answer_does_not(
    tamper, alone, with_code, tmp_path
):
    file, records = recorded(tmp_path, CORNER, method=FOURIER_MOTZKIN)
    assert "only by its author's own code" in simp.check(file, method=FOURIER_MOTZKIN).message
    tamper(records)
    report = rechecked(file, records)
    assert (report.verdict, report.steps, report.checked_by) == (alone, 0, None)
    assert ("NOT checked" in report.message) == (alone == "valid")
    assert with_code in simp.check(file, method=FOURIER_MOTZKIN).message


def test_named_code_also_checks_the_conditions_of_an_own_rule(tmp_path):
    file, records = recorded(tmp_path, CORNER, rules=[PROPAGATE])
    edit(7, "why", to="a hunch")(records)
    assert rechecked(file, records)
    assert "its 'why' is not what" in simp.check(file, rules=PROPAGATE).message


@pytest.mark.parametrize(
    ("written", "named", "cause"),
    [
        ({}, {"rules": PROPAGATE}, "no own rule or calculus"),
        ({"method": FOURIER_MOTZKIN}, {"rules": PROPAGATE}, "of the calculus 'fourier-motzkin'"),
        ({"rules": PROPAGATE}, {"rules": rule(id)}, "also has the rule 'Propagate'"),
        ({"rules": PROPAGATE}, {"rules": [PROPAGATE, rule(id)]}, "has no rule 'Mine'"),
        (
            {"rules": PROPAGATE},
            {"rules": PROPAGATE, "method": FOURIER_MOTZKIN},
            "of the calculus 'simp'",
        ),
    ],
)
def test_code_that_is_not_the_traces_is_refused(written, named, cause, tmp_path):
    file, _ = recorded(tmp_path, CORNER, **written)
    with pytest.raises(simp.InputError, match=cause):
        simp.check(file, **named)


@pytest.mark.parametrize("key", ["method", "calculus", "strategy", "rules"])
@pytest.mark.parametrize("name", ["propagation", "fourier-motzkin"])
def test_nothing_that_a_trace_names_is_run(name, key, cli, tmp_path):
    (tmp_path / "trap.py").write_text(f"open({str(tmp_path / 'sprung')!r}, 'w')")
    file, records = recorded(tmp_path, CORNER, **SOUND[name])
    address = f"{tmp_path}/trap.py:calculus"
    records[0][key] = [*records[0]["rules"], address] if key == "rules" else address
    rechecked(file, records)
    for command in (
        ["check"],
        ["show"],
        ["show", "--format", "html"],
        ["check", "--rule", PROPAGATE],
    ):
        cli(*command, file)
    assert not (tmp_path / "sprung").exists()


def places_in(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places_in(value[key], (*path, key))


@pytest.mark.parametrize("name", SOUND)
def test_a_damaged_trace_gives_a_verdict_or_one_error_and_never_another_answer(name, cli, tmp_path):
    file, honest = recorded(tmp_path, BEALE if name == "criss-cross" else CORNER, **SOUND[name])
    draw, code = (
        random.Random(0),
        {"propagation": ["--rule", PROPAGATE], "fourier-motzkin": ["--method", FOURIER_MOTZKIN]},
    )
    places = [path for path in places_in(honest) if len(path) > 1 and path[:2] != (0, "problem")]
    for path in draw.sample(places, min(len(places), 120 if IS_LONG else 50)):
        records = json.loads(json.dumps(honest))
        edit(*path, to=draw.choice([7, "x", "0", [], {}, [7], "⊥"]))(records)
        file.write_text("".join(json.dumps(record) + "\n" for record in records))
        for own in ([], code.get(name, [])):
            checked = cli("check", file, "--json", *own)
            if checked.exit_code == 0:
                assert json.loads(checked.stdout)["status"] == honest[-1]["status"]
            assert cli("show", file, "--format", "html", *own).exit_code in (0, 1, 2)


def test_a_trace_has_the_lowest_version_that_holds_it(tmp_path):
    assert recorded(tmp_path, CORNER, strategy="sparse", invariants=bool)[1][0]["version"] == 1
    assert recorded(tmp_path, CORNER, rules=[PROPAGATE])[1][0]["version"] == 2


def test_a_shipped_rule_that_claims_a_second_reading_has_one():
    known = Extended((), {}, set(), None, None).rules()
    assert {rule.name for rule in READ_TWICE} == known.keys() & SHIPPED.keys()
