"""Checking a refutation of formulas: a list of clauses that ends with the empty one.

Each clause says why it holds, so that nothing has to be searched for. Its literals are nodes of
formulas, as ±(position + 1), and mean those formulas. So no fresh name needs an axiom.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from gmpy2 import mpq

from simp.certificates.circuit import Circuit, Gate
from simp.errors import CheckFailed
from simp.formats.json.formulas import NodeReader
from simp.formats.json.values import Document, member, number
from simp.problems.constraints import Constraint, Limit, Side
from simp.problems.formula import Conditional, Logical
from simp.problems.numbers import ZERO

#: A weight, and the inequality `side · terms ≤ side · limit`.
Summand = tuple[mpq, Constraint, Side, Limit]


class Refutation:
    """Making one raises `CheckFailed`, unless the proof shows that the formulas have no model."""

    def __init__(self, proof: Document, formulas: Iterable[Logical]) -> None:
        self._nodes, self._circuit = NodeReader(member(proof, "nodes", list)), Circuit()
        self._facts = self._circuit.facts(formulas)
        self._circuit.read(self._nodes.nodes)
        self._literals: dict[int, int] = {}
        for name, node in enumerate(self._nodes.nodes, 1):
            if isinstance(node, Logical):
                self._literals |= {name: self._circuit[node], -name: -self._circuit[node]}
        #: The clause of each step, in the circuit's literals.
        self.clauses: list[set[int]] = []
        for step in member(proof, "steps", list):
            try:
                self.clauses.append(self._checked(step))
            except CheckFailed as error:
                raise CheckFailed(f"clause {len(self.clauses)} of the proof: {error}") from None
        if self.clauses[-1:] != [set()]:
            raise CheckFailed("the proof does not end with the empty clause")

    def nodes_by_literal(self) -> dict[int, int]:
        """For each literal of the circuit that a node means: the position of such a node."""
        return {own: name - 1 for name, own in reversed(self._literals.items()) if name > 0}

    def _checked(self, step: Document) -> set[int]:
        given = member(step, "clause", list)
        if not all(type(literal) is int and literal in self._literals for literal in given):
            raise CheckFailed("a literal is no formula among the nodes")
        clause, circuit = {self._literals[literal] for literal in given}, self._circuit
        match sorted(step.keys() - {"clause"}):
            case ["hints"]:
                self._propagate(clause, member(step, "hints", list))
            case ["multipliers"]:
                self._add_up(summands_of(step, self._nodes))
            case ["gate"]:
                owner = circuit[self._nodes.earlier(step["gate"], Logical)]
                self._contradict(clause, abs(owner), circuit.gates.get(abs(owner)))
            case ["gate", "term"]:
                constraint = self._nodes.earlier(step["gate"], Constraint)
                split = circuit.cases(constraint, self._nodes.earlier(step["term"], Conditional))
                self._contradict(clause, circuit[constraint], split)
            case ["term"]:
                definition = circuit.definition(self._nodes.earlier(step["term"], Conditional))
                self._contradict(clause, circuit.true, definition)
            case keys:
                raise CheckFailed(f"the keys {keys} are no reason for a clause")
        return clause

    def _propagate(self, clause: set[int], hints: list[Any]) -> None:
        """With the clause false, each hinted one forces a literal, until one is false too."""
        false = set(clause)
        for hint in hints:
            if type(hint) is not int or not 0 <= hint < len(self.clauses):
                raise CheckFailed(f"the hint {hint!r} is no earlier clause")
            left = self.clauses[hint] - false
            if not left:
                return
            if len(left) > 1:
                raise CheckFailed(f"the hint {hint} forces no literal")
            false.add(-left.pop())
        raise CheckFailed("the hints lead to no conflict")

    def _add_up(self, summands: list[Summand]) -> None:
        left: defaultdict[str, mpq] = defaultdict(mpq)
        right, strict = ZERO, False
        for weight, constraint, side, limit in summands:
            if weight <= 0:
                raise CheckFailed("a multiplier is not positive")
            for x, a in self._circuit.sum(constraint.terms).items():
                left[x] += weight * side * a
            right, strict = right + weight * side * limit.value, strict or limit.strict
        if any(left.values()) or right > 0 or (right == 0 and not strict):
            raise CheckFailed("the multipliers add up to no contradiction")

    def _contradict(self, clause: set[int], owner: int, gate: Gate | None) -> None:
        """With the facts true and the clause false, `owner` cannot be the value of the gate."""

        def all_true(*literals: int) -> bool:
            return all(literal in self._facts or -literal in clause for literal in literals)

        if any(map(all_true, clause)):
            return
        match gate:
            case "and", operands:
                fails = all_true(owner) and not clause.isdisjoint(operands)
                fails = fails or (all_true(-owner) and all_true(*operands))
            case "xor", (a, b):
                cases = [(owner, a, b), (owner, -a, -b), (-owner, -a, b), (-owner, a, -b)]
                fails = any(all_true(*case) for case in cases)
            case "ite", (c, a, b):
                cases = [
                    (sign * owner, *case)
                    for sign in (1, -1)
                    for case in ((c, -sign * a), (-c, -sign * b), (-sign * a, -sign * b))
                ]
                fails = any(all_true(*case) for case in cases)
            case _:
                fails = False
        if not fails:
            raise CheckFailed("it does not follow from the formula that it names")


def summands_of(lemma: Document, nodes: NodeReader) -> list[Summand]:
    """The inequalities that hold where the clause of a theory lemma is false."""
    literals, weights = member(lemma, "clause", list), member(lemma, "multipliers", list)
    if len(literals) != len(weights):
        raise CheckFailed("there is not one multiplier for each literal")
    summands = []
    for literal, weight in zip(literals, weights, strict=True):
        constraint = nodes.earlier(abs(literal) - 1 if type(literal) is int else None, Constraint)
        if len(limits := list(constraint.limits())) != 1:
            raise CheckFailed("a literal of a lemma is no single inequality")
        [(side, limit)] = limits
        if literal > 0:
            side, limit = side.opposite, Limit(limit.value, not limit.strict)
        summands.append((number(weight), constraint, side, limit))
    return summands
