"""From constraints, which may hold `ite` terms, to formulas over simple bounds."""

from attrs import frozen

from simp.formulas.theory import Theory
from simp.state.bounds import Bound
from simp.state.formula import (
    FALSE,
    TRUE,
    Conditional,
    Formula,
    Logical,
    conditionals_in,
    plain_name,
)
from simp.state.numbers import ONE, ZERO, parts
from simp.state.problem import Constraint, Limit, Terms
from simp.state.terms import Linear, compare, total

_LIFTS_PER_CONSTRAINT, _SPARE_LIFTS = 8, 2_000


@frozen(eq=False)
class Atom(Logical):
    bound: Bound


class Atoms:
    """Expands one level at a time, so that deep nesting needs no recursion."""

    def __init__(self, theory: Theory) -> None:
        self._theory = theory
        self._expansions: dict[tuple[Terms, Limit | None, Limit | None], Logical] = {}
        self._lifts_left = _SPARE_LIFTS
        self._named: set[str] = set()
        self._lifted: set[int] = set()
        #: Formulas that give the named conditionals their values. They hold throughout.
        self.definitions: list[Logical] = []

    def expand(self, constraint: Constraint) -> Logical:
        key = constraint.terms, constraint.lower, constraint.upper
        if key not in self._expansions:
            self._expansions[key] = self._expand(constraint)
        return self._expansions[key]

    def _expand(self, constraint: Constraint) -> Logical:
        if not any(a for _, a in constraint.terms):
            return TRUE if constraint.admits(ZERO) else FALSE
        conditionals = conditionals_in(constraint)
        self._lifts_left += 0 if id(constraint) in self._lifted else _LIFTS_PER_CONSTRAINT
        if len(conditionals) == 1 and self._lifts_left > 0:
            return self._lift(constraint, conditionals[0])
        self.name_conditionals(conditionals)
        atoms = tuple([Atom(bound) for bound, _ in self._theory.carrier(constraint).bounds()])
        return atoms[0] if len(atoms) == 1 else Formula("and", atoms)

    def _lift(self, constraint: Constraint, term: Conditional) -> Formula:
        """P(ite(c, a, b)) is ite(c, P(a), P(b)), which needs no variable for the term."""
        self._lifts_left -= 1
        rest = Linear(tuple([entry for entry in constraint.terms if entry[0] is not term]))
        factor, branches = dict(constraint.terms)[term], []
        for branch in (term.then, term.otherwise):
            summed = total([rest, branch * factor])
            lower, upper = (
                limit and Limit(limit.value - summed.constant, limit.strict)
                for limit in (constraint.lower, constraint.upper)
            )
            branches.append(Constraint(summed.terms, lower, upper))
        self._lifted.update(map(id, branches))
        return Formula("ite", (term.condition, *branches))

    def name_conditionals(self, terms: list[Conditional]) -> None:
        """Give each a variable, and a definition that equates it to the branch that is taken."""
        for term in terms:
            if term not in self._named:
                self._named.add(term)
                self._theory.variable(term, label=f"ite{len(self.definitions) + 1}")
                # As a plain name, the term is no longer expanded.
                value = Linear(((plain_name(term), ONE),))
                equations = (compare(value, "=", branch) for branch in (term.then, term.otherwise))
                self.definitions.append(Formula("ite", (term.condition, *equations)))


def complement(bound: Bound) -> Bound:
    """The bound that holds where this one does not."""
    value, slack = parts(bound.limit)
    return Bound.of(bound.variable, bound.side.opposite, value, strict=not slack)
