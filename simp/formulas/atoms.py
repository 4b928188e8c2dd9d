"""From constraints, which may hold `ite` terms, to formulas over simple bounds."""

from attrs import frozen

from simp.formulas.theory import Theory
from simp.problems.constraints import Constraint, Limit, Terms
from simp.problems.formula import FALSE, TRUE, Conditional, Formula, Logical, conditionals_in
from simp.problems.numbers import ZERO
from simp.problems.terms import Linear, compare, total, variable
from simp.state.bounds import Bound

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
        #: The name of the variable that stands for a conditional.
        self.stand_ins: dict[Conditional, str] = {}
        self._lifted: set[int] = set()
        #: Formulas that give the named conditionals their values. They hold throughout.
        self.definitions: list[Logical] = []
        #: By the identity of a formula made here: the constraint that it equals, if any, and the
        #: conditional that it takes apart, if any.
        self.sources: dict[int, tuple[Constraint | None, Conditional | None]] = {}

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
            lifted = self._lift(constraint, conditionals[0])
            self.sources[id(lifted)] = constraint, conditionals[0]
            return lifted
        if conditionals:
            constraint = Constraint(
                self.with_variables(constraint.terms), constraint.lower, constraint.upper
            )
        atoms = tuple([Atom(bound) for bound, _ in self._theory.carrier(constraint).bounds()])
        return atoms[0] if len(atoms) == 1 else Formula("and", atoms)

    def _lift(self, constraint: Constraint, term: Conditional) -> Formula:
        """P(ite(c, a, b)) is ite(c, P(a), P(b)), which needs no variable for the term."""
        self._lifts_left -= 1
        rest = Linear(tuple([entry for entry in constraint.terms if entry[0] is not term]))
        factor, branches = dict(constraint.terms)[term], []
        for branch in (term.then, term.otherwise):
            summed = total([rest, Linear(branch.terms, branch.constant) * factor])
            lower, upper = (
                limit and Limit(limit.value - summed.constant, limit.strict)
                for limit in (constraint.lower, constraint.upper)
            )
            branches.append(Constraint(summed.terms, lower, upper))
        self._lifted.update(map(id, branches))
        return Formula("ite", (term.condition, *branches))

    def with_variables(self, terms: Terms) -> Terms:
        """Each conditional becomes a variable, defined to equal the branch that is taken."""
        return tuple(
            [(self._stand_in(x) if isinstance(x, Conditional) else x, a) for x, a in terms]
        )

    def _stand_in(self, term: Conditional) -> str:
        if term not in self.stand_ins:
            name = self.stand_ins[term] = "=" + term
            self._theory.variable(name, label=f"ite{len(self.stand_ins)}")
            equations = (
                compare(variable(name), "=", Linear(branch.terms, branch.constant))
                for branch in (term.then, term.otherwise)
            )
            self.definitions.append(Formula("ite", (term.condition, *equations)))
            self.sources[id(self.definitions[-1])] = None, term
        return self.stand_ins[term]
