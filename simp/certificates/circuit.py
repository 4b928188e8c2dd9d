"""What formulas mean, as one circuit. Formulas that are equal but for spelling get one literal.

A literal is a non-zero integer, and its negative is its negation. Below the gates lie Boolean
variables, and atoms `sum ≤ limit` or `sum < limit` whose first coefficient is 1. A conditional
stands in a sum like a variable.
"""

from collections.abc import Hashable, Iterable
from typing import Any, TypeAlias

from gmpy2 import mpq

from simp.problems.constraints import UPPER, Constraint, Limit
from simp.problems.formula import Conditional, Formula, Logical, post_order
from simp.problems.numbers import ONE, ZERO
from simp.problems.problem import Problem

#: Keys are names, with a mark that keeps variables and conditionals apart.
Sum: TypeAlias = dict[str, mpq]
#: A connective, "and", "xor" or "ite", and the literals of its operands.
Gate: TypeAlias = tuple[str, Any]


class Circuit:
    def __init__(self) -> None:
        self.gates: dict[int, Gate] = {}
        self._numbers: dict[Hashable, int] = {}
        #: By the identity of each node: its literal, or a conditional's name; and the node itself.
        self._read: dict[int, tuple[Any, object]] = {}
        self.true = self._all([])

    def literals(self, formulas: Iterable[Logical]) -> list[int]:
        listed = list(formulas)
        self.read(listed)
        return [self[formula] for formula in listed]

    def __getitem__(self, node: Logical) -> int:
        literal: int = self._read[id(node)][0]
        return literal

    def read(self, roots: Iterable[object]) -> None:
        for node in post_order(roots, self._read):
            if isinstance(node, Logical | Conditional):
                self._read[id(node)] = self._meaning(node), node

    def facts(self, formulas: Iterable[Logical]) -> set[int]:
        """The literals of these formulas, and of all that they are conjunctions of."""
        found, todo = set(), [self.true, *self.literals(formulas)]
        while todo:
            if (literal := todo.pop()) not in found:
                found.add(literal)
                todo += self.gates[literal][1] if self.is_conjunction(literal) else ()
        return found

    def is_conjunction(self, literal: int) -> bool:
        return literal in self.gates and self.gates[literal][0] == "and"

    def sum(self, terms: Iterable[tuple[str, mpq]]) -> Sum:
        total: Sum = {}
        for x, a in terms:
            key = self._read[id(x)][0] if type(x) is Conditional else "=" + x
            total[key] = total[key] + a if key in total else a
        return {key: a for key, a in total.items() if a}

    def cases(self, constraint: Constraint, term: Conditional) -> Gate:
        """P(ite(c, a, b)) is ite(c, P(a), P(b))."""
        rest = self.sum(constraint.terms)
        factor = rest.pop(self._read[id(term)][0], ZERO)
        return self._by_branch(term, rest, factor, constraint)

    def definition(self, term: Conditional) -> Gate:
        """A gate that is true: t = ite(c, a, b) gives ite(c, a − t = 0, b − t = 0)."""
        is_zero = Constraint((), Limit(ZERO), Limit(ZERO))
        return self._by_branch(term, self.sum([(term, -ONE)]), ONE, is_zero)

    def _by_branch(self, term: Conditional, rest: Sum, factor: mpq, limits: Constraint) -> Gate:
        branches = []
        for branch in (term.then, term.otherwise):
            total = dict(rest)
            for key, a in self.sum(branch.terms).items():
                total[key] = total.get(key, ZERO) + factor * a
            total = {key: a for key, a in total.items() if a}
            branches.append(self._within(total, factor * branch.constant, limits))
        return "ite", (self[term.condition], *branches)

    def _meaning(self, node: Any) -> int | str:
        if isinstance(node, Constraint):
            return self._within(self.sum(node.terms), ZERO, node)
        if isinstance(node, Conditional):
            then, otherwise = (
                (frozenset(self.sum(branch.terms).items()), branch.constant)
                for branch in (node.then, node.otherwise)
            )
            return f"?{self._number(('term', self[node.condition], then, otherwise))}"
        return self._connective(node, [self[operand] for operand in node.operands])

    def _connective(self, node: Formula, operands: list[int]) -> int:
        match node.connective:
            case "bool":
                return self._number(("bool", node.symbol))
            case "not":
                return -operands[0]
            case "and":
                return self._all(operands)
            case "or":
                return -self._all([-operand for operand in operands])
        return self._gate((node.connective, tuple(operands)))

    def _within(self, total: Sum, constant: mpq, limits: Constraint) -> int:
        if not total:
            return self.true if limits.admits(constant) else -self.true
        lead = total[min(total)]
        direction = frozenset(
            (total if lead == 1 else {x: a / lead for x, a in total.items()}).items()
        )
        atoms = []
        for side, (value, strict) in limits.limits():
            # sum ≥ c is the negation of sum < c, and sum > c that of sum ≤ c.
            is_upper = (side is UPPER) == (lead > 0)
            atom = self._number((direction, (value - constant) / lead, strict == is_upper))
            atoms.append(atom if is_upper else -atom)
        return self._all(atoms)

    def _all(self, operands: list[int]) -> int:
        distinct = frozenset(operands)
        return operands[0] if len(distinct) == 1 else self._gate(("and", distinct))

    def _gate(self, gate: Gate) -> int:
        self.gates[self._number(gate)] = gate
        return self._number(gate)

    def _number(self, key: Hashable) -> int:
        return self._numbers.setdefault(key, len(self._numbers) + 1)


def assertions_of(problem: Problem) -> list[Logical]:
    return [*problem.bounds, *problem.constraints, *problem.formulas]


def difference(first: Problem, second: Problem) -> str | None:
    """What keeps two problems from being one, whatever their names, order and scaling."""
    circuit = Circuit()
    for whose, problem, other in (("its", first, second), ("your", second, first)):
        known = circuit.facts(assertions_of(other))
        circuit.read(assertions_of(problem))
        for assertion in assertions_of(problem):
            if circuit[assertion] in known:
                continue
            if not all(circuit.is_conjunction(f) for f in circuit.facts([assertion]) - known):
                return f"{whose} {assertion.name!r} has no counterpart"
    if (first.objective is None) != (second.objective is None):
        return f"only {'yours' if first.objective is None else 'it'} has an objective"
    objectives = [problem.objective for problem in (first, second) if problem.objective]
    circuit.read(objectives)
    goals = [(goal.sense, circuit.sum(goal.terms), goal.constant) for goal in objectives]
    return "the objectives differ" if goals[:1] != goals[1:] else None
