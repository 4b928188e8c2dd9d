"""A Coq file: theorems about the user's own constraints, proved by computing with our numbers."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from gmpy2 import mpq

from simp.certificates.certificate import Certificate
from simp.exports.rows import Row, legend, plain_names, rows_of
from simp.problems.constraints import Terms
from simp.problems.numbers import ONE, ZERO, over_one_denominator

_OPERATORS = {"==": "OpEq", "<=": "OpLe", "<": "OpLt", ">=": "OpGe", ">": "OpGt"}


def _lemmas(name: str) -> str:
    return Path(__file__).with_name(name).read_text("utf-8")


def lines(answer: Certificate) -> Iterator[str]:
    writer = _Writer(answer)
    yield _lemmas("lemmas.v")
    if answer.problem.relaxed:
        yield "(* Integrality was dropped. *)\n"
    yield from writer.definitions()
    if answer.status != "sat":
        yield from writer.limit()
    if answer.model is not None:
        yield from writer.example()
    if answer.limit_point is not None:
        yield _lemmas("limits.v")
        yield from writer.approach()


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
        self._statements = list(map(self._statement, self._rows))

    def definitions(self) -> Iterator[str]:
        yield from (f"(* {line} *)" for line in legend(self._names, self._names.values(), "v_"))
        yield "Definition rows : list (Formula Q) := ["
        yield ";\n".join(f"  {tree}" for _, tree in self._statements) + "]."
        for name in ("model", "limit_point"):
            if (point := getattr(self._answer, name)) is not None:
                numerators, unit = over_one_denominator(point, if_short=True)
                values = {
                    x: f"(Qmake ({n}) {name}_unit)" if n.denominator == 1 else _number(mpq(n))
                    for x, n in numerators.items()
                }
                yield f"Definition {name}_unit : positive := {unit}."
                yield f"Definition {name} := find 0 {self._tree(values)}."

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
        yield f"Definition weights : QWitness := {_added(summands)}.\n"
        yield f"Theorem {name} : forall {self._binders} : Q,"
        yield from (f"{text} ->" for text, _ in self._statements)
        yield from (f"  {goal}.", "Proof.", f"  intros {self._binders}.")
        env = f"(find 0 {self._tree(self._names)})"
        yield f"  apply (by_weights ({denial}) rows weights ({goal}) {env})."
        yield from ("  - vm_compute. reflexivity.", f"  - exact {finish}.", "Qed.")
        yield f"Print Assumptions {name}.\n"

    def example(self) -> Iterator[str]:
        answer, objective = self._answer, self._answer.problem.objective
        name, claims = "feasible", []
        if answer.status == "optimal" and objective is not None and answer.objective is not None:
            total, tree = self._sum(objective.terms, objective.constant)
            value, constant = _constant(answer.objective)
            name, formula = "attained", f"Build_Formula {tree} OpEq {constant}"
            claims = [(f"  {total} == {value}", formula)]
        yield from self._existence(name, claims)
        yield "  apply (exists_in_names model), (by_computing model_unit). vm_compute. reflexivity."
        yield from ("Qed.", f"Print Assumptions {name}.\n")

    def approach(self) -> Iterator[str]:
        """That no tighter bound than the stated one holds."""
        objective, limit = self._answer.problem.objective, self._answer.objective
        assert objective is not None
        assert limit is not None
        sign, (total, tree) = objective.sign, self._sum(objective.terms, objective.constant)

        def beyond(other: str, bound: str = "bound", less: str = "<") -> str:
            return f" {less} ".join([bound, other][::sign])

        formula = f"Build_Formula {beyond(tree, '(PEc bound)', 'OpLt')}"
        premise = f"forall bound : Q, {beyond(_number(limit))} -> "
        yield from self._existence("no_tighter_bound", [(f"  {beyond(total)}", formula)], premise)
        yield f"""\
  set (goal := {tree} : PExpr Q). set (limit := {_number(limit)}) in *.
  assert (value : Qeval_expr limit_point goal == limit).
  {{ apply (by_computing limit_point_unit _ [Build_Formula goal OpEq (PEc limit)]).
    vm_compute. reflexivity. }}
  destruct (approached ({sign}) limit_point model rows goal bound) as [env [solves near]].
  - vm_compute. reflexivity.
  - apply (by_computing limit_point_unit). vm_compute. reflexivity.
  - apply (by_computing model_unit). vm_compute. reflexivity.
  - lra.
  - apply (exists_in_names env), make_conj_app. split; [exact solves|].
    change ({beyond("Qeval_expr env goal")}). lra.
Qed.
Print Assumptions no_tighter_bound."""

    def _existence(
        self, name: str, more: list[tuple[str, str]], premise: str = ""
    ) -> Iterator[str]:
        """The claim is folded before its witnesses go in, since each would copy all of it."""
        texts, binders = [text for text, _ in (*self._statements, *more)], self._binders
        listed = f"(rows ++ [{''.join(tree for _, tree in more)}])"
        values = ", ".join(f"(env {n}%positive)" for n in range(1, len(binders.split()) + 1))
        yield f"Theorem {name} : {premise}exists {binders} : Q,"
        yield " /\\\n".join(texts or ["  True"]) + "."
        yield f"Proof.{' intros bound short.' * bool(premise)}"
        yield f"  pose (claim ({binders} : Q) :="
        yield f"    make_conj (holds (find 0 {self._tree(self._names)})) {listed})."
        yield f"  change (exists {binders} : Q, claim {binders})."
        yield f"  assert (exists_in_names : forall env, make_conj (holds env) {listed} ->"
        yield f"    exists {binders} : Q, claim {binders})."
        yield f"  {{ intros env all. exists {values}. exact all. }}"

    def _statement(self, row: Row) -> tuple[str, str]:
        """As it is read, and as a tree for the checker."""
        (left, left_tree), (right, right_tree) = (
            self._sum(row.constraint.terms),
            _constant(row.limit.value),
        )
        relation = "==" if row.side is None else row.side.relation(row.limit.strict)
        label = re.sub(r"[^\w .\[\],-]", "_", row.name)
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

    def _tree(self, values: Mapping[str, str], index: int = 1, step: int = 1) -> str:
        """The variables by their numbers, whose lowest bit is looked at first."""
        variables = self._answer.problem.variables
        if index > len(variables):
            return "(@Empty Q)"
        even, odd = (self._tree(values, index + k * step, 2 * step) for k in (1, 2))
        return f"(Branch {even} {values[variables[index - 1]]} {odd})"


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
