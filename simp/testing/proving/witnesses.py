"""A counterexample as a real state that the real rules confirm, and a run to such a state."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from itertools import product
from random import Random
from typing import Any, NamedTuple

from attrs import frozen

from simp.engine.calculus import Calculus
from simp.engine.instance import Instance
from simp.engine.run import Step
from simp.errors import InputError, InvariantBroken, SimpError
from simp.formats.reading import parse
from simp.formats.writing import unparse
from simp.plan import Plan
from simp.problems.constraints import show_sum
from simp.problems.numbers import ONE, ZERO
from simp.rules.rule import Move, Rule
from simp.state.bounds import Bound, Established, Pending
from simp.state.invariant import Invariant, Trail
from simp.state.quintuple import TOP, State
from simp.state.tableau import Tableau
from simp.state.values import Value, parts, with_delta
from simp.state.variables import Variable
from simp.state.vector import Vector
from simp.testing.proving.obligations import Question
from simp.testing.proving.pairs import Pair
from simp.testing.proving.symbols import Slot
from simp.traces.record import Course

_MOST_STATES, _SMALL_PROBLEMS = 200, 120


@frozen
class Claim:
    """That a rule keeps an invariant, or without one that its operations are defined.

    Without a rule: that the start state has the invariant, or without that one too, progress.
    """

    rule: Rule | None
    invariant: Invariant[Any] | None

    def fault(self, calculus: Calculus, state: State, move: Move | None) -> SimpError | None:
        """What the real rule does wrong in this state, if it is the fault in question."""
        if self.rule is None or move is None:
            return self._of_state(calculus, state)
        if move.rule is not self.rule:
            return None
        _, after, fault = calculus.attempt(move, state)
        if self.invariant is None:
            return None if isinstance(fault, InvariantBroken) else fault
        if isinstance(fault, InvariantBroken) and fault.invariant == self.invariant.name:
            return fault
        if fault is not None and not isinstance(fault, InvariantBroken):
            return None
        trail = Trail(state).after(state, move.rule.name, move.arguments)
        return _raised(self.invariant, after, trail)

    def _of_state(self, calculus: Calculus, state: State) -> SimpError | None:
        if self.invariant is not None:
            return _raised(self.invariant, state, Trail(state))
        is_stuck = not calculus.is_final(state) and next(calculus.moves(state), None) is None
        return SimpError("no rule applies, and the state is not final") if is_stuck else None


def _raised(invariant: Invariant[Any], state: State, trail: Trail[State]) -> SimpError | None:
    try:
        invariant.require(state, trail)
    except SimpError as error:
        return error
    return None


class Witness(NamedTuple):
    state: State
    move: Move | None
    fault: SimpError


def confirmed(
    claim: Claim, calculus: Calculus, question: Question, values: Mapping[str, Any]
) -> Witness | None:
    def numbers(term: Any) -> Any:
        return values.get(term, term)

    def value(pair: Pair) -> Value:
        return with_delta(*map(numbers, pair))

    symbols = question.state
    ranked = sorted(symbols.variables, key=lambda x: (numbers(f"r{x}"), x))
    rows = len(symbols.E)
    names = [f"x{x + 1}" if x < rows else f"y{x - rows + 1}" for x in symbols.variables]
    variables = {
        x: Variable(rank, "z" if x == symbols.goal else names[x]) for rank, x in enumerate(ranked)
    }

    def bound(slot: Slot) -> Bound:
        return Bound(variables[slot.variable], slot.side, value(slot.limit))

    E = {
        variables[x]: {variables[y]: numbers(a) for y, a in row.items() if numbers(a)}
        for x, row in symbols.E.items()
    }
    B, S = (
        [bound(slot) for slot in own if numbers(slot.present)] for own in (symbols.B, symbols.S)
    )
    # Where the goal makes no difference, it was left open whether there is one.
    goal = 0 if symbols.goal is None and symbols.s is TOP and not B and claim.rule else symbols.goal
    state = State.of(
        Tableau.of([*variables.values()], E),
        Pending.of(B),
        Vector.of([value(symbols.beta[x]) for x in ranked]),
        Established.empty(len(ranked)).union(S),
        symbols.s,
        None if goal is None else variables[goal],
    )
    if claim.rule is None:
        fault = claim.fault(calculus, state, None)
        return None if fault is None else Witness(state, None, fault)
    arguments = [bound(a) if isinstance(a, Slot) else variables[a] for a in question.arguments]
    move = claim.rule(*arguments)
    try:
        applies = claim.rule.failed_condition(state, move.arguments) is None
    except SimpError as error:
        return Witness(state, None, error) if claim.invariant is None else None
    fault = claim.fault(calculus, state, move) if applies else None
    return None if fault is None else Witness(state, move, fault)


def run_to(claim: Claim, plan: Plan, like: State, is_over: Callable[[], bool]) -> Course | None:
    """It tries the problems that the state suggests, and then small ones of all sorts.

    Those without contradicting bounds come first, since a reasonable run would end on the others.
    """

    def course_on(lines: list[str], clashes: bool) -> Course | None:
        with suppress(InputError):
            # Read back, so that the problem's text is sure to give the same run.
            instance = plan.instance(parse(unparse(parse("\n".join(lines)))))
            if clashes or not instance.start.clashing:
                return _run_on(claim, plan, instance)
        return None

    problems = [*_suggested_by(like), *map(_small_problem, range(_SMALL_PROBLEMS))]
    for clashes, lines in product((False, True), problems):
        if is_over():
            break
        if (course := course_on(lines, clashes)) is not None:
            for line in list(lines):
                if shorter := course_on(fewer := [own for own in lines if own != line], clashes):
                    course, lines = shorter, fewer
            return course
    return None


def _suggested_by(state: State) -> Iterator[list[str]]:
    """Its bounds, on its equations as they are or after one pivot, with or without zeros."""
    pivots = [(x, y) for x in state.E.dependents() for y in state.E.row(x) if x != state.goal]
    for E in [state.E, *(state.E.pivot(x, y) for x, y in pivots)]:
        for blank in (ZERO, ONE):
            sums = {y: str(y) for y in E.independents()}
            for x in E.dependents():
                sums[x] = show_sum([(y, E.row(x).get(y, blank)) for y in E.independents()])
            bounds = [*state.S, *state.B]
            lines = [f"{sums[b.variable]} {b.relation} {parts(b.limit)[0]}" for b in bounds]
            goal = [] if state.goal is None else [f"maximize {sums[state.goal]}"]
            yield [*goal, *lines]


def _small_problem(seed: int) -> list[str]:
    draw = Random(seed)
    sums = ["x", "y", "x + y", "x + y", "x - y", "x + 2y"][: draw.randint(3, 6)]
    lines = [
        f"{draw.choice(sums)} {draw.choice(['<=', '>='])} {draw.randint(-2, 2)}"
        for _ in range(draw.randint(1, 4))
    ]
    return [*lines, *[f"maximize {draw.choice(sums)}"] * (seed % 4 == 3)]


def permitted_in(plan: Plan, calculus: Calculus, state: State) -> list[Move]:
    if plan.strategy.text is None or plan.strategy.permits is None or calculus.is_final(state):
        return list(calculus.moves(state))
    return plan.strategy.permits(state, calculus.context(0))


def _run_on(claim: Claim, plan: Plan, instance: Instance) -> Course | None:
    calculus, seen = instance.calculus, {instance.start}
    reached: list[tuple[State, list[Move]]] = [(instance.start, [])]
    for state, moves in reached:
        if claim.rule is None and (fault := claim.fault(calculus, state, None)) is not None:
            if claim.invariant is None:
                return Course(instance, "any", 0, moves, {"status": "unknown", "reason": "stuck"})
            return Course.failing(plan, instance, moves, fault, None)
        if claim.rule is None and claim.invariant is not None:
            break
        try:
            offered = permitted_in(plan, calculus, state)
        except SimpError as error:
            is_it = claim.rule is not None and claim.invariant is None
            return Course.failing(plan, instance, moves, error, None) if is_it else None
        for move in offered:
            made, after, other_fault = calculus.attempt(move, state)
            if claim.rule and (fault := claim.fault(calculus, state, move)) is not None:
                return Course.failing(
                    plan, instance, moves, fault, Step(len(moves) + 1, made, state, after)
                )
            if other_fault is None and after not in seen and len(seen) < _MOST_STATES:
                seen.add(after)
                reached.append((after, [*moves, made]))
    return None
