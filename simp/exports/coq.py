"""A Coq file: theorems about the user's own constraints, proved by computing with our numbers."""

import re
from collections.abc import Iterator, Sequence

from gmpy2 import mpq

from simp.certificates.certificate import Certificate
from simp.exports.rows import Row, plain_names, rows_of
from simp.problems.constraints import Terms
from simp.problems.numbers import ONE, ZERO, over_one_denominator

_OPERATORS = {"==": "OpEq", "<=": "OpLe", "<": "OpLt", ">=": "OpGe", ">": "OpGt"}
_PREAMBLE = """\
From Coq Require Import QArith List.
From Coq.micromega Require Import Refl EnvRing RingMicromega VarMap Tauto QMicromega.
Import ListNotations.
Open Scope Q_scope.

Definition normal := normalise 0 1 Qplus Qmult Qminus Qopp Qeq_bool.
Definition holds env := Qeval_formula env isProp.

Lemma all_normal env l : make_conj (holds env) l -> make_conj (Qeval_nformula env) (map normal l).
Proof.
  induction l as [|f l rest]; [exact id|]. cbn [map]. rewrite !make_conj_cons.
  intros [first others]. split; [|exact (rest others)].
  apply (normalise_sound Qsor QSORaddon), (Qeval_formula_compat env isProp), first.
Qed.

(* If the weights refute f together with l, then l gives whatever follows from "not f". *)
Lemma by_weights f l weights (goal : Prop) env :
  QWeakChecker (map normal (f :: l)) weights = true ->
  (~ holds env f -> goal) -> make_impl (holds env) l goal.
Proof.
  intros checked finish. apply make_conj_impl. intro given. apply finish. intro denied.
  apply (proj2 (make_conj_impl _ _ _) (QWeakChecker_sound _ _ checked env)), all_normal.
  apply make_conj_cons. exact (conj denied given).
Qed.
"""


def lines(answer: Certificate) -> Iterator[str]:
    writer = _Writer(answer)
    yield _PREAMBLE
    if answer.problem.relaxed:
        yield "(* Integrality was dropped. *)\n"
    if answer.status != "sat":
        yield from writer.limit()
    if answer.model is not None:
        yield from writer.example()


class _Writer:
    def __init__(self, answer: Certificate) -> None:
        self._answer, self._rows = answer, rows_of(answer, "Coq")
        # The prefix keeps a variable from hiding a name of Coq's.
        variables = answer.problem.variables
        self._names = dict(
            zip(variables, plain_names(variables, r"[^A-Za-z0-9]", "v_"), strict=True)
        )
        self._indices = {x: index for index, x in enumerate(variables, 1)}
        self._binders = " ".join(self._names.values()) or "unused"

    def limit(self) -> Iterator[str]:
        """That there is no solution, or no better one."""
        answer, rows, objective = self._answer, self._rows, self._answer.problem.objective
        name, goal, finish = "infeasible", "False", "(fun no => no (Qeq_refl 0))"
        denial, weight = "Build_Formula (PEc 0) OpEq (PEc 0)", ZERO
        if objective is not None and answer.objective is not None:
            value, is_reached = answer.objective, answer.status == "optimal"
            sides = [(self._sum(objective.terms, objective.constant)), _constant(value)]
            (low, low_tree), (high, high_tree) = sides[:: objective.sign]
            name, goal = "nothing_is_better", f"{low} {'<=' if is_reached else '<'} {high}"
            denial = f"Build_Formula {high_tree} {'OpLt' if is_reached else 'OpLe'} {low_tree}"
            finish, weight = f"({'Qnot_lt_le' if is_reached else 'Qnot_le_lt'} _ _)", ONE
        weights, _ = over_one_denominator(dict(enumerate([weight, *(r.weight for r in rows)])))
        summands = [
            f"(PsatzMulC (Pc {_number(mpq(-w))}) (PsatzIn Q {i}))"
            if i and rows[i - 1].side is None
            else f"(PsatzMulE (PsatzC {_number(mpq(abs(w)))}) (PsatzIn Q {i}))"
            for i, w in weights.items()
            if w
        ]
        statements = list(map(self._statement, rows))
        yield "Definition rows : list (Formula Q) := ["
        yield ";\n".join(f"  {tree}" for _, tree in statements) + "]."
        yield f"Definition weights : QWitness := {_added(summands)}.\n"
        yield f"Theorem {name} : forall {self._binders} : Q,"
        yield from (f"{text} ->" for text, _ in statements)
        yield from (f"  {goal}.", "Proof.", f"  intros {self._binders}.")
        yield f"  apply (by_weights ({denial}) rows weights ({goal}) (find 0 {self._tree(1, 1)}))."
        yield from ("  - vm_compute. reflexivity.", f"  - exact {finish}.", "Qed.")
        yield f"Print Assumptions {name}.\n"

    def example(self) -> Iterator[str]:
        answer, objective = self._answer, self._answer.problem.objective
        name, claims = "feasible", [self._statement(row)[0] for row in self._rows]
        if answer.status == "optimal" and objective is not None and answer.objective is not None:
            total, _ = self._sum(objective.terms, objective.constant)
            name, claims = "attained", [*claims, f"  {total} == {_number(answer.objective)}"]
        values = [_number((answer.model or {})[x]) for x in self._names] or ["0"]
        yield f"Theorem {name} : exists {self._binders} : Q,"
        yield " /\\\n".join(claims or ["  0 == 0"]) + "."
        yield from ("Proof.", f"  exists {', '.join(values)}.")
        yield "  repeat match goal with |- _ /\\ _ => apply conj end."
        yield "  all: vm_compute; first [reflexivity | discriminate]."
        yield from ("Qed.", f"Print Assumptions {name}.")

    def _statement(self, row: Row) -> tuple[str, str]:
        """As it is read, and as a tree for the checker."""
        (left, left_tree), (right, right_tree) = (
            self._sum(row.constraint.terms),
            _constant(row.limit.value),
        )
        relation = "==" if row.side is None else row.side.relation(row.limit.strict)
        label = re.sub(r"[^\w .\[\],-]", "_", row.name, flags=re.ASCII)
        return (
            f"  (* {label} *) {left} {relation} {right}",
            f"Build_Formula {left_tree} {_OPERATORS[relation]} {right_tree}",
        )

    def _sum(self, terms: Terms, constant: mpq = ZERO) -> tuple[str, str]:
        summands = [
            (f"{self._names[x]}", f"(PEX {self._indices[x]})")
            if a == 1
            else (
                f"{_number(a)} * {self._names[x]}",
                f"(PEmul (PEc {_number(a)}) (PEX {self._indices[x]}))",
            )
            for x, a in terms
        ]
        summands += [_constant(constant)] if constant or not summands else []
        first, *others = (tree for _, tree in summands)
        tree = "(PEadd " * len(others) + first + "".join(f" {other})" for other in others)
        return " + ".join(text for text, _ in summands), tree

    def _tree(self, index: int, step: int) -> str:
        """The variables by their numbers, whose lowest bit is looked at first."""
        variables = self._answer.problem.variables
        if index > len(variables):
            return "(@Empty Q)"
        even, odd = self._tree(index + step, 2 * step), self._tree(index + 2 * step, 2 * step)
        return f"(Branch {even} {self._names[variables[index - 1]]} {odd})"


def _number(value: mpq) -> str:
    if value.denominator == 1:
        return str(value) if value >= 0 else f"({value})"
    return f"({value.numerator} # {value.denominator})"


def _constant(value: mpq) -> tuple[str, str]:
    return _number(value), f"(PEc {_number(value)})"


def _added(summands: Sequence[str]) -> str:
    if len(summands) == 1:
        return summands[0]
    half = len(summands) // 2
    return f"(PsatzAdd {_added(summands[:half])}\n  {_added(summands[half:])})"
