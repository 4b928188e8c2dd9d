"""The route of Dillig and of Manna: negation normal form, then one disjunct of the DNF at a time.

The solver builds neither form. A depth-first search pushes negations inwards as it goes, and drops
a partial disjunct as soon as ⇒SIMP refutes it. It learns nothing, so it suits small formulas only.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple, TypeAlias

from attrs import evolve

from simp.formulas.atoms import Atom, Atoms
from simp.formulas.theory import NoAnswer, Theory
from simp.problems.constraints import Constraint, Limit, Objective, Terms
from simp.problems.formula import Conditional, Formula, Logical, conditionals_in
from simp.problems.terms import Linear
from simp.state.bounds import Bound

#: A formula, and whether it is to be true.
_Signed: TypeAlias = tuple[Logical, bool]
#: A linked list, so that alternatives share their tail.
_Agenda: TypeAlias = "tuple[Formula, bool, _Agenda] | None"


class _Branch(NamedTuple):
    signed: Sequence[_Signed]
    undecided: _Agenda
    #: How much of the trail, and of the definitions, this branch inherits.
    trail: int
    definitions: int


class Dnf:
    #: It keeps nothing from one search to the next.
    size = 0

    def __init__(self, theory: Theory, atoms: Atoms) -> None:
        self._theory, self._atoms = theory, atoms
        #: What the current partial disjunct says, by node, Boolean variable or bound.
        self._trail: dict[int | str | Bound, bool] = {}

    def solve(
        self, permanent: Sequence[Logical], assumed: Sequence[Logical]
    ) -> dict[str, bool] | None:
        """Values for Boolean variables, with the theory's state a model of the rest; or None."""
        stack = [_Branch([(formula, True) for formula in (*permanent, *assumed)], None, 0, 0)]
        while stack:
            if self._theory.run.must_stop():
                raise NoAnswer
            branch = stack.pop()
            while len(self._trail) > branch.trail:
                self._trail.popitem()
            extended = self._theory.run.abandonable(partial(self._absorb, branch))
            bounds = {key: None for key in self._trail if isinstance(key, Bound)}
            if extended is None or self._theory.keep_only(bounds) is not None:
                continue
            if extended.undecided is None:
                return {key: value for key, value in self._trail.items() if isinstance(key, str)}
            formula, sign, rest = extended.undecided
            cases = list(_cases(formula, sign))[::-1]
            cases = [case for case in cases if all(map(self._holds, case))][:1] or cases
            stack += [extended._replace(signed=case, undecided=rest) for case in cases]
        return None

    def _holds(self, signed: _Signed) -> bool:
        return self._trail.get(_key(signed[0])) == signed[1]

    def _absorb(self, branch: _Branch) -> _Branch | None:
        """Take in all that needs no choice. None if that is contradictory as it stands."""
        todo, undecided, defined = list(branch.signed), branch.undecided, branch.definitions
        while todo or defined < len(self._atoms.definitions):
            if not todo:
                todo, defined = [(self._atoms.definitions[defined], True)], defined + 1
            node, sign = todo.pop()
            key = _key(node)
            if key in self._trail:
                if self._trail[key] != sign:
                    return None
                continue
            self._trail[key] = sign
            if isinstance(node, Atom):
                self._trail[node.bound if sign else node.bound.complement()] = True
            elif isinstance(node, Constraint):
                todo.append((self._atoms.expand(node), sign))
            elif isinstance(node, Formula) and not node.symbol:
                cases = list(_cases(node, sign))
                if len(cases) == 1:
                    todo += cases[0]
                else:
                    undecided = node, sign, undecided
        return _Branch((), undecided, len(self._trail), defined)

    def failed(self, assumed: Sequence[Logical]) -> list[Logical]:
        """Assumptions that suffice for the last refutation."""
        return list(assumed)


class Case(NamedTuple):
    """A disjunct. None of its terms has an `ite`."""

    constraints: list[Constraint]
    truths: dict[str, bool]
    objective: Objective | None


def cases_of(formulas: Sequence[Logical], objective: Objective | None) -> Iterator[Case | None]:
    """The whole DNF, from left to right. Each step that completes no disjunct gives None."""
    stack = [([(formula, True) for formula in formulas], Case([], {}, objective))]
    while stack:
        todo, case = stack.pop()
        ways: list[tuple[list[_Signed], Case]] = []
        if todo:
            ways = [([*more, *todo[1:]], own) for more, own in _ways_on(*todo[0], case)]
        elif (goal := case.objective) is not None and conditionals_in(goal):
            for condition, part in _branches(goal.terms):
                own = evolve(goal, terms=part.terms, constant=goal.constant + part.constant)
                ways.append(([condition], case._replace(objective=own)))
        stack += ways[::-1]
        yield None if todo or ways else case


def _ways_on(node: Logical, sign: bool, case: Case) -> Iterator[tuple[list[_Signed], Case]]:
    if isinstance(node, Formula) and node.symbol:
        if case.truths.get(node.symbol, sign) == sign:
            yield [], case._replace(truths=case.truths | {node.symbol: sign})
    elif isinstance(node, Formula):
        yield from ((own, case) for own in _cases(node, sign))
    elif isinstance(node, Constraint) and conditionals_in(node):
        for condition, part in _branches(node.terms):
            limits = node.lower, node.upper
            lower, upper = (end and Limit(end.value - part.constant, end.strict) for end in limits)
            yield [condition, (Constraint(part.terms, lower, upper), sign)], case
    elif isinstance(node, Constraint):
        for own in [node] if sign else _outside(node):
            yield [], case._replace(constraints=[*case.constraints, own])


def _branches(terms: Terms) -> Iterator[tuple[_Signed, Linear]]:
    """The sum without its first `ite`, if the condition holds and if it does not."""
    first, a = next((x, a) for x, a in terms if type(x) is Conditional)
    rest = Linear(tuple([term for term in terms if term[0] is not first]))
    for sign, branch in ((True, first.then), (False, first.otherwise)):
        yield (first.condition, sign), rest + Linear(branch.terms, branch.constant) * a


def disjuncts(formulas: Sequence[Logical], most_steps: int) -> list[list[Constraint]] | None:
    """For a picture. None if it takes more steps."""
    steps = list(islice(cases_of(formulas, None), most_steps + 1))
    return None if steps[most_steps:] else [case.constraints for case in steps if case]


def _outside(constraint: Constraint) -> Iterator[Constraint]:
    for side, (value, strict) in constraint.limits():
        beyond = Limit(value, not strict)
        yield Constraint(constraint.terms, *((beyond, None) if side > 0 else (None, beyond)))


def _key(node: Logical) -> int | str:
    return node.symbol if isinstance(node, Formula) and node.symbol else id(node)


def _cases(formula: Formula, sign: bool) -> Iterator[list[_Signed]]:
    """The formula, or its negation, as a disjunction of conjunctions of its operands."""
    operands = formula.operands
    if formula.connective == "not":
        yield [(operands[0], not sign)]
    elif formula.connective == "xor":
        yield from ([(operands[0], first), (operands[1], first != sign)] for first in (True, False))
    elif formula.connective == "ite":
        yield from (
            [(operands[0], first), (operands[1 if first else 2], sign)] for first in (True, False)
        )
    elif (formula.connective == "and") == sign:
        yield [(operand, sign) for operand in operands]
    else:
        yield from ([(operand, sign)] for operand in operands)
