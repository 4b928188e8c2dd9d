"""Formulas as clauses, after Plaisted and Greenbaum: a literal implies its formula.

A bound is tied to its literal only in the signs in which it occurs. The theory then never hears of
an assignment that the formula does not care about.
"""

from collections.abc import Callable, Iterator
from typing import Any

from simp.formulas.atoms import Atom, Atoms
from simp.formulas.theory import Lemma
from simp.problems.constraints import Constraint
from simp.problems.formula import Formula, Logical
from simp.state.bounds import Bound
from simp.state.variables import Variable

_MOST_MERGED, _MOST_OPERANDS = 16, 4


class Clauses:
    """`add` gets each clause with the node that it follows from.

    With `merges`, small junctions go into the clauses of the one above, and need no literal. That
    spares the search decisions, but such a clause no longer follows from one node.
    """

    def __init__(
        self, atoms: Atoms, add: Callable[[list[int], Logical], object], merges: bool = False
    ) -> None:
        self._atoms, self._add, self._merges = atoms, add, _MOST_MERGED if merges else 0
        self.count = 0
        self.booleans: dict[str, int] = {}
        #: What a true literal tells the theory.
        self.bounds: dict[int, Bound] = {}
        #: The literal of each bound and of its complement.
        self.literals: dict[Bound, int] = {}
        self.meanings: dict[int, Bound] = {}
        #: By variable, the literals that have been told since someone last emptied this.
        self.touched: dict[Variable, list[int]] = {}
        self.nodes: dict[int, tuple[int, Logical]] = {}
        self._encoded: set[int] = set()
        self._todo: list[tuple[int, Formula, bool]] = []
        self._asserted: dict[tuple[int, bool], Logical] = {}
        self._defined = 0

    def fresh(self) -> int:
        self.count += 1
        return self.count

    def _plain(self, node: Logical, sign: bool) -> tuple[Atom | Formula, bool]:
        while True:
            if isinstance(node, Constraint):
                node = self._atoms.expand(node)
            elif isinstance(node, Formula) and len(node.operands) == 1:
                sign ^= node.connective == "not"
                node = node.operands[0]
            else:
                return node, sign  # type: ignore[return-value]

    def literal(self, given: Logical, sign: bool = True) -> int:
        """A literal that implies the formula, or with `sign` false its negation."""
        node, sign = self._plain(given, sign)
        if isinstance(node, Atom):
            return self.bound_literal(node.bound, sign)
        if node.symbol:
            variable = self.booleans.get(node.symbol) or self.booleans.setdefault(
                node.symbol, self.fresh()
            )
            return variable if sign else -variable
        # A new variable is true where it says something, so that the search can start from false.
        own, _ = self.nodes.get(id(node)) or self.nodes.setdefault(
            id(node), (self.fresh() * (1 if sign else -1), node)
        )
        literal = own if sign else -own
        if literal not in self._encoded:
            self._encoded.add(literal)
            self._todo.append((literal, node, sign))
        return literal

    def bound_literal(self, bound: Bound, sign: bool = True) -> int:
        if (literal := self.literals.get(bound)) is None:
            literal = self.fresh() * (1 if sign else -1)
            self.meanings[literal], self.meanings[-literal] = bound, bound.complement()
            self.literals[bound], self.literals[self.meanings[-literal]] = literal, -literal
        literal = literal if sign else -literal
        if literal not in self.bounds:
            self.bounds[literal] = self.meanings[literal]
            self.touched.setdefault(bound.variable, []).append(literal)
        return literal

    def require(self, formula: Logical) -> None:
        """Assert a formula for good. Its top-level conjunctions need no literals."""
        todo = [(formula, True)]
        while todo:
            node, sign = self._plain(*todo.pop())
            if (id(node), sign) in self._asserted:
                continue
            self._asserted[id(node), sign] = node
            if isinstance(node, Atom) or node.symbol:
                self._add([self.literal(node, sign)], node)
            elif node.connective == ("and" if sign else "or"):
                todo += [(operand, sign) for operand in reversed(node.operands)]
            else:
                for clause in self._clauses(node, sign):
                    self._add(clause, node)

    def _clauses(self, formula: Formula, sign: bool) -> Iterator[list[int]]:
        operands, literal = formula.operands, self.literal
        if formula.connective == "xor":
            yield [literal(operands[0]), literal(operands[1], sign)]
            yield [literal(operands[0], False), literal(operands[1], not sign)]
        elif formula.connective == "ite":
            then, otherwise = literal(operands[1], sign), literal(operands[2], sign)
            yield from (
                [literal(operands[0], False), then],
                [literal(operands[0]), otherwise],
                [then, otherwise],
            )
        elif (formula.connective == "and") == sign:
            for part in self._parts(formula, sign):
                yield self._disjuncts(*part) if self._can_merge(part[0]) else [literal(*part)]
        else:
            yield self._disjuncts(formula, sign)

    def _disjuncts(self, formula: Any, sign: bool) -> list[int]:
        if (formula.connective == "and") == sign:  # A conjunction that is left over.
            return [self.literal(formula, sign)]
        return [self.literal(*part) for part in self._parts(formula, sign)]

    def _can_merge(self, node: Any) -> bool:
        return (
            self._merges > 0
            and type(node) is Formula
            and node.connective in ("and", "or")
            and len(node.operands) <= _MOST_OPERANDS
            and id(node) not in self.nodes
        )

    def _parts(self, formula: Formula, sign: bool) -> Iterator[tuple[Any, bool]]:
        """Its operands, with those of its own kind opened."""
        is_conjunction, left = (formula.connective == "and") == sign, self._merges
        todo = [(operand, sign) for operand in reversed(formula.operands)]
        while todo:
            node: Any
            node, own = self._plain(*todo.pop())
            if (
                left
                and self._can_merge(node)
                and ((node.connective == "and") == own) == is_conjunction
            ):
                left -= 1
                todo += [(operand, own) for operand in reversed(node.operands)]
            else:
                yield node, own

    def complete(self) -> None:
        """Add the clauses behind all literals that have been handed out."""
        definitions = self._atoms.definitions
        while self._todo or self._defined < len(definitions):
            if self._todo:
                literal, formula, sign = self._todo.pop()
                for clause in self._clauses(formula, sign):
                    self._add([-literal, *clause], formula)
            else:
                self._defined += 1
                self.require(definitions[self._defined - 1])

    def denial(self, lemma: Lemma) -> list[int]:
        return [-self.literals[bound] for bound, _ in lemma]
