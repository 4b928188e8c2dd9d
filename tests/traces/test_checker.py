import gzip
import json
from fractions import Fraction

import pytest
from hypothesis import given

import simp
from simp.testing import problems
from simp.traces.checker import linear, quintuple
from tests.certificates.test_verify import edit
from tests.driving import never_fail_bounds

SAT = "x + y >= 2; 2x - y >= 0; -x + 2y > 1"


def recorded(folder, problem=SAT, **options):
    file = folder / "trace.jsonl"
    simp.solve(problem, trace=file, **options)
    return file, [json.loads(line) for line in file.read_text().splitlines()]


def rechecked(file, records):
    file.write_text("".join(json.dumps(record) + "\n" for record in records))
    return simp.check(file)


def random_moves(state, context):
    moves = list(context.moves(state))
    return context.random.choice(moves) if moves else None


@given(problems())
def test_any_legal_run_is_accepted_and_reads_back(tmp_path_factory, problem):
    file, steps = tmp_path_factory.getbasetemp() / "any.jsonl", []
    result = simp.solve(
        problem, strategy=random_moves, max_steps=60, trace=file, on_step=steps.append
    )
    report = simp.check(file)
    assert (report.verdict, report.status, report.reason) == ("valid", result.status, result.reason)
    assert list(simp.read_trace(file).steps()) == steps


def stop_after(count, **outcome):
    def change(records):
        records[count + 1 :] = [{"steps": count, **outcome}]

    return change


@pytest.mark.parametrize(
    ("tamper", "message"),
    [
        (edit(2, to=None), "step 2: the line is numbered 3"),
        (lambda r: r.insert(2, r[1]), "step 2: the line is numbered 1"),
        (edit(2, "rule", to="AckBounds"), "step 2: AckBounds needs: β satisfies S"),
        (edit(2, "rule", to="Guess"), "step 2: 'Guess' is not in the trace's rule set"),
        (
            edit(3, "rule", to="FixDepVar<="),
            "step 3: FixDepVar<= needs: the bound has the rule's direction",
        ),
        (edit(1, "bound", "limit", to="1"), "step 1: EstablishBound needs: the bound is in B"),
        (edit(7, "bound", "relation", to=">="), "step 7: EstablishBound needs: the bound is in B"),
        (edit(3, "entering", to="s2"), "step 3: FixDepVar>= needs: y occurs in the equation of x"),
        (edit(3, "entering", to=None), "step 3: FixDepVar>= has the arguments"),
        (edit(3, "entering", to=["x"]), "step 3: a variable must be a string"),
        (edit(9, "entering", to="s1"), "step 9: FixDepVar>= needs: y has room"),
        (
            edit(0, "rules", to=["EstablishBound"]),
            "step 2: 'AckIndepBound' is not in the trace's rule set",
        ),
        (edit(0, "rules", to=["Oracle"]), "the header: 'Oracle' is not a rule"),
        (edit(0, "order", to=["x"]), "the header: the order ranks every variable"),
        (edit(0, "fresh", to=["x", "s2", "s3"]), "the header: fresh variables differ"),
        (edit(0, "method", to="magic"), "the header: there is no method 'magic'"),
        (edit(0, "problem", "constraints", 0, ">=", to="3"), "step 1: EstablishBound needs"),
        (edit(0, "problem", "constraints", 1, "terms", "x", to="-2"), "step 6: AckBounds needs"),
        (edit(-1, "status", to="unsat"), "the outcome: the last state does not give 'unsat'"),
        (edit(-1, "model", "x", to="0"), "the outcome: the model violates"),
        (edit(-1, "steps", to=9), "the outcome: it counts other than the 10 steps"),
        (lambda r: r.append(r[-1]), "the outcome: another line follows it"),
        (
            stop_after(4, status="sat", model={"x": "1", "y": "2"}),
            "the last state does not give 'sat'",
        ),
        (stop_after(2, status="unknown", reason="stuck"), "not stuck"),
        (
            stop_after(4, status="unknown", reason="cycle", cycle_start=0),
            "differs from the state after step 0",
        ),
        (
            stop_after(4, status="unknown", reason="cycle", cycle_start=4),
            "starts at an earlier step",
        ),
        (stop_after(4, status="unknown", reason="bored"), "no reason to stop"),
        (stop_after(10, status="unknown", reason="step-limit"), "the answer is known"),
    ],
)
def test_a_tampered_trace_is_rejected_with_its_step_and_condition(tamper, message, tmp_path):
    file, records = recorded(tmp_path)
    assert rechecked(file, records)
    tamper(records)
    report = rechecked(file, records)
    assert report.verdict == "invalid"
    assert message in report.message


def test_a_cycle_is_verified(tmp_path):
    file, records = recorded(tmp_path, "x <= 1; x >= 2", strategy=never_fail_bounds)
    assert simp.check(file).reason == "cycle"
    records[-1]["cycle_start"] += 1
    assert rechecked(file, records).verdict == "invalid"


@pytest.mark.parametrize("compress", [bytes, gzip.compress])
def test_a_file_cut_anywhere_is_incomplete_and_valid_so_far(compress, tmp_path):
    file, _ = recorded(tmp_path)
    whole = compress(file.read_bytes().rstrip())
    reached = []
    for length in range(2, len(whole), 7):
        file.write_bytes(whole[:length])
        report = simp.check(file)
        assert report.verdict == "incomplete", length
        reached.append(report.steps)
    assert reached == sorted(reached)
    assert (reached[0], reached[-1]) == (0, 10)


def broken_piv(change):
    return lambda E, x, y: change(linear.piv(E, x, y), y)


@pytest.mark.parametrize(
    ("target", "replacement", "lemma"),
    [
        ("piv", broken_piv(lambda E, y: {y: E[y]}), "Lemma 6.2.7 (i)"),
        ("piv", broken_piv(lambda E, y: E | {y: E[y] | {y: Fraction(1)}}), "Lemma 6.2.7 (ii)"),
        ("piv", broken_piv(lambda E, y: E | {y: linear.scaled(E[y], 2)}), "Lemma 6.2.7 (v)"),
        (
            "Quintuple.upd",
            lambda self, y, c, upd=quintuple.Quintuple.upd: upd(self, "x", c),
            "Lemma 6.2.7 (iii)",
        ),
        (
            "Quintuple.upd",
            lambda self, y, c, upd=quintuple.Quintuple.upd: upd(self, y, (c[0] + 1, c[1])),
            "Lemma 6.2.7 (iv)",
        ),
    ],
)
def test_the_checkers_own_invariants_can_fail(target, replacement, lemma, tmp_path, monkeypatch):
    file, _ = recorded(tmp_path)
    monkeypatch.setattr(f"simp.traces.checker.quintuple.{target}", replacement)
    assert f"{lemma}:" in simp.check(file).message


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("x >= 1\n", "neither a trace nor a certificate"),
        ("[1]\n", "neither"),
        ('{"format": "simp-trace", "version": 99}\n', "not version 99"),
    ],
)
def test_another_kind_of_file_is_bad_input(content, cause, tmp_path):
    (tmp_path / "file").write_text(content)
    with pytest.raises(simp.InputError, match=cause):
        simp.check(tmp_path / "file")
