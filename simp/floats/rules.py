"""The steps that only a run in floats takes. No trace has them, and no answer rests on them."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache, lru_cache, partial
from typing import Any, cast

import numpy as np

from simp.floats.bounds import BoundTable, Widened
from simp.floats.equations import FloatEquations
from simp.floats.factors import Singular
from simp.floats.matrix import Array, Limits, Matrix
from simp.floats.settings import PERTURBATION, Floats
from simp.floats.state import FloatState, Wear, solved
from simp.problems.constraints import LOWER, UPPER
from simp.rules.rule import Condition, Rule, unsought
from simp.state.bounds import Established
from simp.state.quintuple import DV, TOP, State
from simp.state.values import as_float


def _at_the_first_basis(heads: Iterable[Array], matrix: Matrix, prices: Array) -> FloatEquations:
    """The slacks are a basis if none of these is."""
    for head in heads:
        with suppress(Singular):
            return FloatEquations.of(matrix, head, prices)
    return FloatEquations.of(matrix, matrix.slacks, prices)


def _approximate(settings: Floats, seed: int, state: State) -> FloatState:
    matrix = Matrix(state, settings, seed)
    head = np.array([x for x in state.E.dependents() if x != state.goal], int)
    values = np.array([as_float(value, 1e100) for value in state.beta])
    E = _at_the_first_basis([head], matrix, matrix.costs)
    parts = {"B": state.B, "S": state.S, "s": state.s, "goal": state.goal, "wear": Wear()}
    start = FloatState(
        E=E,
        values=values,
        limits=matrix.limits,
        tabulated=matrix.tabulated,
        is_perturbed=False,
        **parts,
    )
    return _renewed(start, E, matrix.limits).changed(wear=Wear())


def resting_places(values: Array, limits: Limits) -> Array:
    """For each variable the nearest of its limits and 0: as 0 for lower, 1 for upper and 2."""
    zero = np.where((limits.lower < 0) & (limits.upper > 0), 0, np.inf)
    gaps = abs(np.array([limits.lower, limits.upper, zero]) - np.nan_to_num(values))
    places: Array = gaps.argmin(axis=0)
    return places


def _renewed(state: FloatState, E: FloatEquations, limits: Limits) -> FloatState:
    values = np.choose(resting_places(state.values, state.limits), [limits.lower, limits.upper, 0])
    is_worn = limits is not E.matrix.limits or E.prices is not E.matrix.costs
    wear = Wear(is_worn=is_worn, renewals=state.wear.renewals + 1)
    new = state.changed(E=E, values=solved(E, values), limits=limits, wear=wear)
    return new.with_status(DV) if new.s is TOP and new.violated else new


def _refactored(E: FloatEquations, prices: Array) -> FloatEquations:
    new = _at_the_first_basis(_ways_back(E), E.matrix, prices)
    if new.factors.head is E.factors.head:
        new.norms = E.norms
    return new


def _ways_back(E: FloatEquations) -> Iterator[Array]:
    """Its columns, and those of its last LU. Rounding may have hidden that neither is a basis."""
    yield from (E.factors.head, E.factors.factored_head)
    nearest = E.original.nearest_basis(frozenset(E.dependents()))
    yield np.array(sorted(nearest - {E.matrix.goal}), int)


def _amounts(state: FloatState) -> Array:
    seed = state.E.matrix.seed
    entropy = [state.wear.renewals, abs(seed), int(seed < 0)] if seed else state.wear.renewals
    draws = np.random.default_rng(entropy).random(len(state.values))
    return PERTURBATION * (1 + draws)


def _widen_bounds(state: FloatState) -> FloatState:
    """A fixed variable stays fixed, since it leaves the basis only once."""
    old = state.limits
    amounts = _amounts(state) * ((state.E.places >= 0) & (old.lower < old.upper))
    amounts *= state.E.matrix.sizes
    limits = Limits(old.lower - amounts, old.upper + amounts, old.leeway)
    S = Established(cast(Any, Widened(state.E.matrix.S.intervals, limits.at)))
    wear = Wear(is_worn=True, renewals=state.wear.renewals + 1)
    tabulated = cache(partial(BoundTable, S))
    return state.changed(S=S, tabulated=tabulated, limits=limits, wear=wear, is_perturbed=True)


def _restore(state: FloatState) -> FloatState:
    matrix, plain = state.E.matrix, state.arithmetic.unperturbed(state)
    return _renewed(plain, _refactored(state.E, matrix.costs), matrix.limits)


def _shift_costs(state: FloatState) -> FloatState:
    """Each independent variable is pressed a little more against the bound that it is at."""
    E, inner, units = state.E, state.limits.inner, state.E.matrix.units
    ways = (state.values >= inner[UPPER]) * 1.0 - (state.values <= inner[LOWER])
    sizes = np.maximum(units[state.goal] / units, abs(E.prices))
    prices = E.prices + ways * (E.places < 0) * _amounts(state) * sizes
    new = FloatEquations(E.matrix, E.factors, prices, E.fingerprint, E.places)
    new.norms = E.norms
    return state.changed(
        E=new, is_perturbed=True, wear=Wear(is_worn=True, renewals=state.wear.renewals + 1)
    )


def _rule(name: str, conclusion: str, effect: Callable[[Any], State], exact: bool = False) -> Rule:
    kind = "exact" if exact else "in floats"
    return Rule(
        name=name,
        premise="(E; ∅; β; S; s)",
        conclusion=conclusion,
        matches=[
            Condition(f"the state is {kind}", lambda s: s.arithmetic.decides == exact and not s.B)
        ],
        search=unsought,
        effect=np.errstate(all="ignore")(effect),
    )


@lru_cache(maxsize=64)
def approximating(settings: Floats, seed: int) -> Rule:
    """The way into floats, for a run with these settings."""
    effect = partial(_approximate, settings, seed)
    return _rule("Approximate", "the same in floats", effect, exact=True)


Approximate = approximating(Floats(), 0)
Recompute = _rule(
    "Recompute",
    "the same with a new LU, and β from that",
    lambda state: _renewed(state, _refactored(state.E, state.E.prices), state.limits),
)
Restore = _rule(
    "Restore",
    "the same without perturbations, with a new LU, and β from that",
    _restore,
)
WidenBounds = _rule("WidenBounds", "the same with slightly wider bounds", _widen_bounds)
ShiftCosts = _rule("ShiftCosts", "the same with slightly other costs", _shift_costs)

FLOAT_RULES = (Approximate, Recompute, Restore, WidenBounds, ShiftCosts)
