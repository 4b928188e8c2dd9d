"""An extension: repair all violated bounds together, by lowering the sum of their violations.

SumPivot and SumMove are sound because they only pivot and update. FailSum is FailDepVar on the sum
of the violated equations.
"""

from collections.abc import Iterator

from gmpy2 import mpq

from simp.problems.constraints import LOWER, Side
from simp.problems.numbers import ONE, ZERO
from simp.rules.printed import move_to_bound, pivot_to_bound, status_is
from simp.rules.rule import Condition, Rule
from simp.state.bounds import Bound
from simp.state.quintuple import BOTTOM, DV, State
from simp.state.values import Value
from simp.state.variables import Variable
from simp.wording import counted


def only_dependents_violate(state: State, *_: object) -> bool:
    violated = state.violated
    return not state.clashing and len(state.E.dependents_among(violated)) == len(violated)


_REPAIRING = (
    status_is(DV),
    Condition(
        "no bounds contradict, and only dependent variables violate S",
        only_dependents_violate,
    ),
)


def descents(state: State) -> dict[Variable, mpq]:
    """The independent variables that have room to lower the sum, each with its slope there."""
    slopes = state.violation_row()
    return {y: slopes[y] for y in state.movable(slopes, LOWER)}


def _growth(state: State, y: Variable, shift: Value) -> Value:
    """By how much the sum changes if y moves."""

    def violation(x: Variable, value: Value) -> Value:
        bound = state.S.intervals[x].violated_by(value)
        return ZERO if bound is None else (value - bound.limit) * bound.side

    beta, moving = state.beta, {y: ONE, **state.E.column(y)}
    return sum(
        (violation(x, beta[x] + shift * a) - violation(x, beta[x]) for x, a in moving.items()), ZERO
    )


def _pivot_growth(state: State, bound: Bound, y: Variable) -> Value:
    x = bound.variable
    return _growth(state, y, (bound.limit - state.beta[x]) / state.E.row(x)[y])


def _move_growth(state: State, bound: Bound) -> Value:
    return _growth(state, bound.variable, bound.limit - state.beta[bound.variable])


def _tightest_bounds(state: State) -> Iterator[Bound]:
    return filter(None, (state.S.tightest(x, side) for x in state.variables for side in Side))


_TIGHTEST = Condition(
    "x ∘ c is the tightest such bound in S",
    lambda state, bound, *_: state.S.tightest(bound.variable, bound.side) == bound,
)

SumPivot: Rule[State] = Rule(
    name="SumPivot",
    premise="(E; B; β; S; DV)",
    conclusion="(E′; B; upd(β, x, c, E′); S; DV) with E′ := piv(E, x, y)",
    parameters={"bound": Bound, "entering": Variable},
    matches=_REPAIRING,
    side_conditions=(
        _TIGHTEST,
        Condition("(x ≈ ay + t) ∈ E", lambda state, bound, y: y in state.E.row(bound.variable)),
        Condition(
            "the sum of violations does not grow", lambda *move: _pivot_growth(*move) <= 0
        ).otherwise(lambda *move: f"it grows by {_pivot_growth(*move)}"),
    ),
    search=lambda state: (
        (b, y) for b in _tightest_bounds(state) for y in sorted(state.E.row(b.variable))
    ),
    effect=pivot_to_bound,
    explain=lambda *move: f"the sum of violations falls by {-_pivot_growth(*move)}",
    pivots=True,
)

SumMove: Rule[State] = Rule(
    name="SumMove",
    premise="(E; B; β; S; DV)",
    conclusion="(E; B; upd(β, x, c, E); S; DV)",
    parameters={"bound": Bound},
    matches=_REPAIRING,
    side_conditions=(
        _TIGHTEST,
        Condition("x independent", lambda state, bound: not state.E.is_dependent(bound.variable)),
        Condition("the sum of violations falls", lambda *move: _move_growth(*move) < 0).otherwise(
            lambda *move: f"it grows by {_move_growth(*move)}"
        ),
    ),
    search=lambda state: ((bound,) for bound in _tightest_bounds(state)),
    effect=move_to_bound,
    explain=lambda *move: f"the sum of violations falls by {-_move_growth(*move)}",
)

FailSum: Rule[State] = Rule(
    name="FailSum",
    premise="(E; B; β; S; DV)",
    conclusion="(E; B; β; S; ⊥)",
    matches=_REPAIRING,
    side_conditions=(
        Condition("LRA(β) ⊭ S", lambda state: bool(state.violated)),
        Condition(
            "no independent y has room to lower the sum of violations",
            lambda state: not descents(state),
        ),
    ),
    effect=lambda state: state.with_status(BOTTOM),
    explain=lambda state: (
        f"nothing can lower the sum of {counted(len(state.violated), 'violation')}"
    ),
)

RULES = SUM_RULES = (SumPivot, SumMove, FailSum)
READ_TWICE = True
