"""An extension: jump to any basis.

It is sound because E′ has the solutions of E, β′ is one of them, and status IV promises nothing.
"""

from collections.abc import Iterable

from attrs import field, frozen

from simp.rules.conditions import status_is
from simp.rules.rule import Condition, Rule
from simp.state.bounds import Bound, show_set
from simp.state.factored import Factored
from simp.state.quintuple import DV, IV, TOP, State, violated_variables
from simp.state.variables import Variable


def _as_set(variables: Iterable[Variable]) -> frozenset[Variable]:
    return frozenset(variables)


@frozen(repr=False)
class Basis:
    """The argument of the rule Rebase: a basis, and where the other variables rest.

    Attributes:
        dependent: The variables that are to be dependent.
        lower, upper: The independent variables that go to their tightest lower or upper bound in S.
            All others go to 0.

    >>> x, y, s1 = simp.run("x + y >= 2").state.variables
    >>> Basis([x], lower=[s1]).dependent
    frozenset({x})
    """

    dependent: frozenset[Variable] = field(converter=_as_set)
    lower: frozenset[Variable] = field(default=frozenset(), converter=_as_set)
    upper: frozenset[Variable] = field(default=frozenset(), converter=_as_set)

    def __repr__(self) -> str:
        size = len(self.dependent)
        return show_set(sorted(self.dependent)) if size <= 12 else f"{size} dependent variables"


def _resting_bounds(state: State, basis: Basis) -> list[Bound | None]:
    pick = state.S.intervals.pick
    return [interval.lower for interval in pick(basis.lower)] + [
        interval.upper for interval in pick(basis.upper)
    ]


def _is_basis(state: State, basis: Basis) -> bool:
    keeps_goal = state.goal is None or state.goal in basis.dependent
    return keeps_goal and state.E.original.nearest_basis(basis.dependent) == basis.dependent


def _bounds_exist(state: State, basis: Basis) -> bool:
    apart = basis.lower.isdisjoint(basis.upper) and basis.dependent.isdisjoint(
        basis.lower | basis.upper
    )
    return apart and all(_resting_bounds(state, basis))


def _rebase(state: State, basis: Basis) -> State:
    state = state.arithmetic.unperturbed(state)
    E = Factored(state.E.original, basis.dependent)
    beta = E.assignment(
        {bound.variable: bound.limit for bound in _resting_bounds(state, basis) if bound}
    )
    violated = violated_variables(state.variables, beta, state.S)
    # The result is exact, also after a state in floats.
    return State.changed(state, E=E, beta=beta, s=IV, violated=violated)


Rebase: Rule[State] = Rule(
    name="Rebase",
    premise="(E; B; β; S; s)",
    conclusion="(E′; B; β′; S; IV) with E′ := E solved for D, and LRA(β′) ⊨ E′",
    parameters={"basis": Basis},
    matches=(),
    side_conditions=(
        status_is(TOP, IV, DV),
        Condition("E can be solved for the variables D, which include any goal", _is_basis),
        Condition("β′ has each other variable at 0 or at a tightest bound in S", _bounds_exist),
    ),
    search=lambda state: (),  # There are too many bases to list: a strategy has to propose one.
    effect=_rebase,
    explain=lambda state, basis: f"E can be solved for {basis}",
)

RULES = (Rebase,)
READ_TWICE = True
