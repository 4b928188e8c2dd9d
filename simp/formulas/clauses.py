"""Formulas as clauses, after Plaisted and Greenbaum: a literal implies its formula.

A bound is tied to its literal only in the signs in which it occurs. The theory then never hears of
an assignment that the formula does not care about.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise

from simp.formulas.atoms import Atom, Atoms
from simp.formulas.theory import Lemma
from simp.problems.constraints import LOWER, UPPER, Constraint, Side
from simp.problems.formula import Formula, Logical
from simp.problems.numbers import ONE
from simp.state.bounds import Bound
from simp.state.values import Value
from simp.state.variables import Variable


class Clauses:
    """`add` gets each clause with the node that it follows from."""

    def __init__(self, atoms: Atoms, add: Callable[[list[int], Logical], object]) -> None:
        self._atoms, self._add = atoms, add
        self.count = 0
        self.booleans: dict[str, int] = {}
        #: What a true literal tells the theory.
        self.bounds: dict[int, Bound] = {}
        #: The literal of each bound and of its complement.
        self.literals: dict[Bound, int] = {}
        #: The bounds that have been told, by variable and side, from the loosest to the tightest.
        self.ladders: defaultdict[tuple[Variable, Side], list[Bound]] = defaultdict(list)
        self.nodes: dict[int, tuple[int, Logical]] = {}
        self._encoded: set[int] = set()
        self._todo: list[tuple[int, Formula, bool]] = []
        self._asserted: dict[tuple[int, bool], Logical] = {}
        self._touched: dict[Variable, None] = {}
        self._linked: set[tuple[int, int]] = set()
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
            return self.bound_literal(node.bound if sign else node.bound.complement())
        if node.symbol:
            variable = self.booleans.get(node.symbol) or self.booleans.setdefault(
                node.symbol, self.fresh()
            )
            return variable if sign else -variable
        variable, _ = self.nodes.get(id(node)) or self.nodes.setdefault(
            id(node), (self.fresh(), node)
        )
        literal = variable if sign else -variable
        if literal not in self._encoded:
            self._encoded.add(literal)
            self._todo.append((literal, node, sign))
        return literal

    def bound_literal(self, bound: Bound) -> int:
        if bound not in self.literals:
            self.literals[bound] = self.fresh()
            self.literals[bound.complement()] = -self.count
        literal = self.literals[bound]
        if literal not in self.bounds:
            self.bounds[literal] = bound
            self.ladders[bound.variable, bound.side].append(bound)
            self._touched[bound.variable] = None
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
            yield from ([literal(operand, sign)] for operand in operands)
        else:
            yield [literal(operand, sign) for operand in operands]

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

    def links(self) -> Iterator[Lemma]:
        """Lemmas that tie the new bounds to the others on their variables."""
        for x in self._touched:
            for first, second in self._exclusions_on(x):
                pair = self.literals[first], self.literals[second]
                if pair[0] != -pair[1] and pair not in self._linked:
                    self._linked.add(pair)
                    yield [(first, ONE), (second, ONE)]
        self._touched.clear()

    def denial(self, lemma: Lemma) -> list[int]:
        return [-self.literals[bound] for bound, _ in lemma]

    def _exclusions_on(self, x: Variable) -> Iterator[tuple[Bound, Bound]]:
        """Bound propagation on one variable: a bound implies looser ones, and rules others out."""
        for side in Side:
            self.ladders[x, side].sort(key=tightness)
            for loose, tight in pairwise(self.ladders[x, side]):
                yield tight, loose.complement()
        for upper in self.ladders[x, UPPER]:
            if (lower := self.loosest_refuted(x, LOWER, upper.limit)) is not None:
                yield upper, lower

    def loosest_refuted(self, x: Variable, side: Side, reach: Value) -> Bound | None:
        """The loosest known bound on that side that x misses if it only gets to `reach`."""
        ladder = self.ladders.get((x, side), ())
        position = bisect_right(ladder, reach * -side, key=tightness)
        return ladder[position] if position < len(ladder) else None


def tightness(bound: Bound) -> Value:
    return bound.limit if bound.side is LOWER else -bound.limit
