import sys
from fractions import Fraction

import pytest

import simp
from simp.lab import compare
from simp.smtlib import Session
from tests.places import CORPUS, EXAMPLES, corpus_answers, needs_corpus

XYP = "(declare-fun x () Real) (declare-const y Real) (declare-const p Bool) "


def responses(script):
    return list(Session().feed(script))


@pytest.mark.parametrize(
    "theorem",
    [
        "(= (< 1 x 3) (and (< 1 x) (< x 3)))",
        "(= (distinct x y 0) (and (not (= x y)) (not (= x 0)) (not (= y 0))))",
        "(= (=> p (> x 0) (> y 0)) (or (not p) (<= x 0) (> y 0)))",
        "(= (xor p p p) p (= p true))",
        "(= (- x y 1) (+ x (- y) -1) (/ (* 2 (+ x (- 0 y 1))) 4 0.5))",
        "(= (ite p x y) (ite (not p) y |x|) (- (ite p (- x) (- y))))",
        "(let ((x y) (y x)) (let ((d (- x y))) (= d (- (let ((x 0)) (+ x (- x d)))))))",
        "(= (* (to_real 3) x) (+ x x x))",
        "(>= (abs x) x)",
        "(= (shift 1) (let ((x 5)) (shift 1)) (+ x 1))",
        "(= (scale 2 (scale 3 y)) (* 6 y))",
        "(= (inverse 3) 0.5)",
    ],
)
def test_meanings(theorem):
    functions = """(define-fun shift ((y Real)) Real (+ x y))
        (define-fun scale ((k Real) (v Real)) Real (* k v))
        (define-fun inverse ((k Real)) Real (/ 1 (- k 1)))"""
    assert responses(f"{XYP}{functions} (check-sat) (assert (not {theorem})) (check-sat)") == [
        "sat",
        "unsat",
    ]


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        (
            "(push 1) (declare-const w Real) (assert (< w w)) (check-sat) (pop 1) (declare-const w Bool) (assert w) (check-sat)",
            "unsat sat",
        ),
        (
            "(assert (! (> x 1) :named big)) (check-sat-assuming ((not big))) (check-sat-assuming (p))",
            "unsat sat",
        ),
        (
            "(assert (= (* 3 x) -1)) (assert p) (check-sat) (get-value (x (+ x y) (not p)))",
            "sat ((x (- (/ 1.0 3.0))) ((+ x y) (- (/ 1.0 3.0))) ((not p) false))",
        ),
        (
            "(assert (! (or p (> x 1)) :named a)) (assert (! (> y 0) :named b)) (assert (! (and (< x 0) (not p)) :named |c d|)) (check-sat) (get-unsat-core)",
            "unsat (a |c d|)",
        ),
        (
            "(assert (> x 1)) (assert (! (< x 0) :named c1)) (check-sat) (get-unsat-core)",
            "unsat (c1)",
        ),
        (
            "(assert (=> p (< x x))) (check-sat-assuming ((> y 0) p)) (get-unsat-assumptions)",
            "unsat (p)",
        ),
        (
            "(assert (or false false)) (assert (or p p)) (check-sat) (reset-assertions) (declare-const x Bool) (assert x) (check-sat)",
            "unsat sat",
        ),
        (
            "(set-option :print-success true) (assert p) (set-option :frobnicate 1) (reset) (check-sat)",
            "success success unsupported success sat",
        ),
        (
            '(echo "a ""b"" ; c") (get-info :error-behavior) (get-proof) (exit) (check-sat)',
            '"a ""b"" ; c" (:error-behavior continued-execution) unsupported',
        ),
        (
            "(assert (< x 1.5)) (assert (<= 0 y 2)) (maximize y) (minimize x) (check-sat) (get-objectives)",
            "sat (objectives\n (y 2)\n (x (* (- 1) oo))\n)",
        ),
        (
            "(assert (<= (+ x y) 3)) (assert (<= x 1)) (maximize x) (maximize y) (check-sat) (get-value (x y))",
            "sat ((x 1.0) (y 2.0))",
        ),
        (
            "(assert (> x 0)) (minimize x) (check-sat) (get-objectives)",
            "sat (objectives\n (x epsilon)\n)",
        ),
    ],
)
def test_conversations(script, expected):
    assert " ".join(responses(XYP + script)) == expected


@pytest.mark.parametrize(
    ("command", "column", "cause"),
    [
        ("(assert (> (* x y) 0))", 12, "nonlinear"),
        ("(assert (> (/ 1 x) 0))", 12, "nonlinear"),
        ("(assert (> (/ x 0) 0))", 12, "division by zero"),
        ("(declare-const n Int)", 18, "the sort Int"),
        ("(assert (forall ((v Real)) (> v 0)))", 10, "quantifiers"),
        ("(declare-fun f (Real) Real)", 1, "uninterpreted functions"),
        ("(assert (> w 0))", 12, "unknown symbol 'w'"),
        ("(assert (and p x))", 9, "and cannot take a Real"),
        ("(assert (+ x 1))", 9, "expected a Bool"),
        ("(assert (not p p))", 9, "takes 1 arguments"),
        ("(declare-const x Real)", 16, "already defined"),
        ("(define-fun f ((v Real)) Real (f v))", 32, "unknown function 'f'"),
        ("(assert (let ((a 1) (a 2)) p))", 21, "bound twice"),
        ("(assert-soft p)", 1, "not supported"),
        (")", 1, "expected a command"),
    ],
)
def test_a_bad_command_gets_its_place_and_a_lost_assertion_never_leads_to_sat(
    command, column, cause
):
    error, *answers = responses(
        f"{XYP}(push)\n{command}\n(check-sat) (assert false) (check-sat) (pop) (check-sat)"
    )
    assert error.startswith(f'(error "<input>:2:{column}: ')
    assert cause in error
    loses_nothing = command.startswith(("(declare", "(define"))
    assert answers == ["sat" if loses_nothing else "unknown", "unsat", "sat"]
    with pytest.raises(simp.InputError, match=cause):
        simp.parse(f"{XYP}\n{command}", format="smtlib")


def test_queries_need_a_current_answer():
    given = responses(
        f"{XYP}(get-model) (check-sat) (assert p) (get-value (x)) (check-sat) (get-unsat-core) (pop 1) (check-sat"
    )
    assert [response[:6] for response in given] == [
        "(error",
        "sat",
        "(error",
        "sat",
        "(error",
        "(error",
        "(error",
    ]


def test_commands_are_answered_as_they_arrive_however_they_are_cut():
    script = XYP + '(assert (> |x| 10)) ; (exit)\n(echo "a"")") (check-sat)'
    session = Session()
    assert [r for character in script for r in session.feed(character, final=False)] == [
        '"a"")"',
        "sat",
    ]


@pytest.mark.parametrize(
    ("opening", "core", "closing"),
    [
        ("(not ", "p", ")"),
        ("(or p ", "(> x 0)", ")"),
        ("(let ((p (not p))) ", "p", ")"),
        ("(+ 1 ", "x", ")"),
        ("(ite p x ", "y", ")"),
        ("(* 1 ", "x", ")"),
    ],
)
def test_a_term_nested_50_000_deep(opening, core, closing):
    term = opening * 50_000 + core + closing * 50_000
    problem = simp.parse(
        f"{XYP}(assert {term if core == 'p' or core[0] == '(' else f'(> {term} 0)'})"
    )
    assert set(problem.variables) == {"x", "y"}
    if "ite" not in opening:
        assert simp.solve(problem).status == "sat"


def test_shared_terms_stay_shared():
    lets = "(let ((x (+ x x)) (p (xor (and p p) (or p (> x 0))))) " * 100
    problem = simp.parse(
        f"{XYP}(assert (= x 1)) (assert {lets}(or p (= x y)){')' * 100}) (assert (not (= y 0)))"
    )
    assert simp.solve(problem).status == "sat"
    assert len(simp.unparse(problem, format="smtlib")) < 50_000
    doubling = "".join(
        f"(define-fun f{n + 1} ((v Real)) Real (+ (f{n} v) (f{n} v)))" for n in range(100)
    )
    script = f"{XYP}(define-fun f0 ((v Real)) Real v){doubling}(assert (= (f100 x) 1))"
    assert simp.solve(script).model["x"] == Fraction(1, 2**100)
    with pytest.raises(simp.InputError, match="beyond the limit"):
        simp.parse(f"{XYP}(assert (let ((a 3)) {'(let ((a (* a a))) ' * 100}(> x a){')' * 101})")


def test_solve_takes_one_check_only():
    with pytest.raises(simp.InputError, match="a second check"):
        simp.parse(f"{XYP}(check-sat) (assert false) (check-sat)")
    assert (
        "farkas"
        in simp.solve(
            "(declare-const x Real) (assert (and (> x 1) (not (> x 0)))) (check-sat)"
        ).to_json()
    )


def test_the_command_and_compare(cli, tmp_path):
    outcome = cli("smt", EXAMPLES / "two_jobs.smt2", "--trace", tmp_path / "t")
    assert (outcome.exit_code, outcome.stdout[:27]) == (0, "sat\n(objectives\n (done 5)\n)")
    assert simp.check(tmp_path / "t").status == "optimal"
    assert cli("smt", stdin="(assert nonsense)\r\n(check-sat)").exit_code == 2
    [row] = compare([EXAMPLES / "two_jobs.smt2"], ["z3"], out=tmp_path / "out").rows
    assert (row.status, row.objective) == ("optimal", "5")


def test_pysmt_drives_it_over_a_pipe():
    from pysmt import shortcuts as smt
    from pysmt.logics import QF_LRA
    from pysmt.typing import REAL

    smt.get_env().factory.add_generic_solver(
        "simp", [sys.executable, "-m", "simp", "smt"], [QF_LRA]
    )
    x, y, p = smt.Symbol("x", REAL), smt.Symbol("y", REAL), smt.Symbol("p")
    with smt.Solver(name="simp", logic=QF_LRA) as solver:
        solver.add_assertion(smt.And(smt.Equals(3 * x + y, smt.Real(-1)), smt.Iff(p, y > 0)))
        solver.push()
        solver.add_assertion(smt.And(p, x >= 0))
        assert not solver.solve()
        solver.pop()
        solver.add_assertion(smt.Equals(y, smt.Real(0)))
        assert solver.solve()
        assert solver.get_py_value(x) == Fraction(-1, 3)
        assert solver.get_model()[p].is_false()


@needs_corpus
def test_the_reported_problems():
    reports = {
        file: answer for file, answer in corpus_answers().items() if file.parent.name == "reports"
    }
    assert len(reports) == 14
    for file, answer in reports.items():
        result = simp.solve(file)
        assert (result.status, result.to_json().get("objective", "-")) == answer, file


@needs_corpus
def test_the_smtlib_benchmarks_are_read_and_the_small_ones_decided():
    decided = 0
    for file in CORPUS.glob("smtlib/*"):
        problem = simp.read(file)
        if file.stat().st_size < 32_000:
            assert simp.solve(problem, strategy="opensmt").status == corpus_answers()[file][0], file
            decided += 1
    assert decided >= 15
