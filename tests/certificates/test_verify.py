import json
from fractions import Fraction

import pytest
from hypothesis import given

import simp
from simp.testing import problems

UNSAT = "a: 2x + 2y <= 2; b: -3x <= -3; c: y/2 > 0"
SAT = "x + y > 2; x <= 1"
OPTIMAL = "max x + 2y; a: x + y <= 4; b: x <= 3; c: y <= 3"
UNATTAINED = "max x; x < 1"
UNBOUNDED = "max x; x - y <= 1"


def test_multipliers_are_at_the_scale_that_the_user_wrote():
    farkas = {(m.constraint, m.side): m.multiplier for m in simp.solve(UNSAT).farkas}
    assert farkas == {
        ("a", "upper"): Fraction(1, 2),
        ("b", "upper"): Fraction(1, 3),
        ("c", "lower"): 2,
    }


def test_a_bounds_section_is_cited_by_variable():
    mps = "ROWS\n L x\nCOLUMNS\n x x 2\nRHS\n R x -1\nENDATA"
    assert simp.solve(mps).to_json()["farkas"] == [
        {"constraint": "x", "side": "upper", "multiplier": "1/2"},
        {"variable": "x", "side": "lower", "multiplier": "1"},
    ]


@given(problems())
def test_evidence_holds_up_under_plain_fractions(problem):
    result = simp.solve(problem)
    constraints = {c.name: c for c in problem.constraints}
    if result.status == "sat":
        for constraint in constraints.values():
            value = sum(Fraction(str(a)) * result.model[x] for x, a in constraint.terms)
            for side, (limit, strict) in constraint.limits():
                assert side * value < side * limit if strict else side * value <= side * limit
        return
    left, right, strict = dict.fromkeys(problem.variables, 0), 0, False
    for entry in result.farkas:
        constraint, sign = constraints[entry.constraint], 1 if entry.side == "upper" else -1
        limit = getattr(constraint, entry.side)
        for x, a in constraint.terms:
            left[x] += sign * entry.multiplier * a
        right, strict = right + sign * entry.multiplier * limit.value, strict or limit.strict
    assert not any(left.values())
    assert right < 0 or (right == 0 and strict)


def claim_unattained(document):
    document |= {"status": "unattained", "limit_point": document["model"]}


def edit(*path, to):
    def change(document):
        for key in path[:-1]:
            document = document[key]
        if to is None:
            del document[path[-1]]
        else:
            document[path[-1]] = to

    return change


@pytest.mark.parametrize(
    ("problem", "tamper", "complaint"),
    [
        (SAT, edit("model", "y", to="1"), "violates the lower side of 'c1'"),
        (SAT, edit("model", "x", to="2"), "violates the upper side of 'c2'"),
        (SAT, edit("model", "y", to=None), "differ in the name 'y'"),
        (SAT, edit("model", "y", to=1.5), "must be a string"),
        (SAT, edit("model", "y", to="1/0"), "not a number"),
        (SAT, edit("status", to="unsat"), "for unsat is exactly: farkas"),
        (SAT, edit("status", to="maybe"), "not an answer"),
        (SAT, edit("problem", "constraints", 1, "<", to="0"), "mean nothing together"),
        (SAT, edit("problem", "variables", to=["x"]), "not among the problem's variables"),
        (UNSAT, edit("status", to="sat"), "for sat is exactly: model"),
        (UNSAT, edit("farkas", to=[]), "0 ≤ 0, which is true"),
        (UNSAT, edit("farkas", 0, to=None), "does not cancel"),
        (UNSAT, edit("farkas", 0, "multiplier", to="-1/2"), "not positive"),
        (UNSAT, edit("farkas", 0, "side", to="lower"), "no lower side of 'a'"),
        (UNSAT, edit("farkas", 0, "constraint", to="z"), "no upper side of 'z'"),
        (UNSAT, edit("problem", "constraints", 0, "<=", to="3"), "0 < 1/2, which is true"),
        (UNSAT, edit("problem", "constraints", 1, "name", to="a"), "the same name"),
        (OPTIMAL, edit("objective", to="5"), "does not give the stated objective"),
        (OPTIMAL, edit("duals", "a", to="2"), "need a lower limit on 'x'"),
        (OPTIMAL, edit("duals", to={"a": "2", "b": "-1", "c": "1"}), "need a lower limit on 'b'"),
        (
            OPTIMAL,
            edit("duals", to={"a": "0", "b": "1", "c": "2"}),
            "by 9, not by its stated value",
        ),
        (OPTIMAL, edit("duals", "b", to=None), "differ in the name 'b'"),
        (OPTIMAL, edit("problem", "objective", to=None), "has no objective"),
        (OPTIMAL, edit("problem", "objective", "sense", to="minimize"), "need a lower limit"),
        (OPTIMAL, claim_unattained, "no strict constraint has a dual"),
        (UNATTAINED, edit("limit_point", "x", to="2"), "the limit point violates"),
        (UNATTAINED, edit("limit_point", "x", to="1/2"), "does not give the stated objective"),
        (UNATTAINED, edit("status", to="optimal"), "for optimal is exactly"),
        (UNBOUNDED, edit("ray", "y", to="0"), "the ray runs into the upper side of 'c1'"),
        (UNBOUNDED, edit("ray", "x", to="0"), "does not improve along the ray"),
        (UNBOUNDED, edit("model", "x", to="9"), "the model violates"),
    ],
)
def test_a_tampered_certificate_is_rejected(problem, tamper, complaint, tmp_path):
    file, document = tmp_path / "certificate.json", simp.solve(problem).certificate.to_json()
    file.write_text(json.dumps(document, indent=2))
    assert simp.check(file)
    tamper(document)
    file.write_text(json.dumps(document))
    report = simp.check(file)
    assert report.verdict == "invalid"
    assert complaint in report.message


def test_an_answer_is_checked_before_it_is_returned(monkeypatch):
    monkeypatch.setattr("simp.certificates.extract.rational_values", lambda state: [0] * 3)
    with pytest.raises(simp.CheckFailed, match="the model violates"):
        simp.solve(SAT)
