"""The proof of a refutation, made after the search from the lemmas that it has found.

The formulas are translated once more and refuted with those lemmas, so that the search itself
records nothing else. Only what the empty clause needs is written.
"""

from collections.abc import Sequence
from typing import Any

from simp.formats.json.formulas import NodeWriter
from simp.formats.json.values import Document
from simp.formulas.atoms import Atom, Atoms
from simp.formulas.clauses import Clauses
from simp.formulas.resolution import refute
from simp.formulas.theory import Lemma, Theory
from simp.problems.constraints import Constraint, Terms
from simp.problems.formula import Formula, Logical, boolean
from simp.state.bounds import Bound


def prove(
    theory: Theory, atoms: Atoms, lemmas: Sequence[Lemma], formulas: Sequence[Logical]
) -> Document:
    given: list[tuple[list[int], Any]] = []
    clauses = Clauses(atoms, lambda clause, node: given.append((clause, node)))
    for formula in formulas:
        clauses.require(formula)
    clauses.complete()
    given += [([-clauses.bound_literal(bound) for bound, _ in lemma], lemma) for lemma in lemmas]
    used, derived = refute([clause for clause, _ in given])

    writer = _Writer(theory, atoms, clauses)
    steps = [writer.step(*given[index]) for index in used]
    steps += [{"clause": writer.clause(clause), "hints": hints} for clause, hints in derived]
    return {"nodes": writer.nodes.nodes, "steps": steps}


class _Writer:
    """Says what the search's literals and formulas mean, in the user's variables."""

    def __init__(self, theory: Theory, atoms: Atoms, clauses: Clauses) -> None:
        self.nodes = NodeWriter([])
        self._theory, self._sources = theory, atoms.sources
        self._terms = {name: term for term, name in atoms.stand_ins.items()}
        self._meanings: dict[int, Logical | Bound] = {
            **{variable: boolean(name) for name, variable in clauses.booleans.items()},
            **clauses.meanings,
            **dict(clauses.nodes.values()),
        }
        self._names: dict[int, int] = {}

    def step(self, clause: list[int], reason: Logical | Lemma) -> Document:
        step: Document = {"clause": self.clause(clause)}
        if not isinstance(reason, Logical):
            return step | {"multipliers": [str(weight) for _, weight in reason]}
        constraint, term = self._sources.get(id(reason), (reason, None))
        if constraint is not None:
            step["gate"] = self.nodes.add(self._spelled(reason))
        return step if term is None else step | {"term": self.nodes.add(term)}

    def clause(self, literals: list[int]) -> list[int]:
        names = self._names
        for literal in literals:
            if literal not in names:
                own = literal if literal in self._meanings else -literal
                names[own] = 1 + self.nodes.add(self._spelled(self._meanings[own]))
                names[-own] = -names[own]
        return [names[literal] for literal in literals]

    def _spelled(self, node: Logical | Bound) -> Logical:
        if isinstance(node, Atom | Bound):
            return self._plain(
                self._theory.constraint(node.bound if isinstance(node, Atom) else node)
            )
        if (constraint := self._sources.get(id(node), (None,))[0]) is not None:
            return self._plain(constraint)
        if isinstance(node, Formula) and node.operands and isinstance(node.operands[0], Atom):
            return Formula("and", tuple(map(self._spelled, node.operands)))
        return node

    def _plain(self, constraint: Constraint) -> Constraint:
        """With conditionals in place of the variables that stand for them."""
        if not any(x in self._terms for x, _ in constraint.terms):
            return constraint
        terms: Terms = tuple([(self._terms.get(x, x), a) for x, a in constraint.terms])
        return Constraint(terms, constraint.lower, constraint.upper)
