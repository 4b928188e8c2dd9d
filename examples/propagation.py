"""Bound propagation as a rule of ⇒SIMP: the bounds on the right of x ≈ Σ a·y give one on x.

simp solve examples/corner_cut_off.simp --rule examples/propagation.py:Propagate
"""

from simp.rules import Condition, Rule
from simp.state import Bound, Side, Status


def reasons(state, x, side):
    """The bounds in S that keep x from going further to that side, with their multipliers."""
    row = state.E.row(x)
    return [(state.S.tightest(y, side if a > 0 else side.opposite), abs(a)) for y, a in row.items()]


def implied_bounds(state):
    for x in state.E.dependents():
        for side in Side:
            found = reasons(state, x, side)
            if all(end is not None for end, _ in found):
                limit = sum(end.limit * end.side * weight for end, weight in found) * side
                yield (Bound(x, side, limit),)


def is_tighter(state, bound):
    known = state.tightest(bound.variable, bound.side)
    return known is None or not bound.admits(known.limit)


def propagate(state, bound):
    # β satisfies the reasons, and so the bound: the status can stay ⊤.
    return state.derive(bound, reasons(state, bound.variable, bound.side), Status.TOP)


Propagate = Rule(
    name="Propagate",
    premise="(E; B; β; S; ⊤)",
    conclusion="(E; B; β; S ∪ {x ∘ c}; ⊤), or ⊥ if that contradicts B",
    parameters={"bound": Bound},
    matches=[Condition("s = ⊤ and B ≠ ∅", lambda state, bound: state.s is Status.TOP and state.B)],
    side_conditions=[Condition("x ∘ c is tighter than any bound in B ∪ S", is_tighter)],
    search=implied_bounds,
    effect=propagate,
    explain=lambda state, bound: f"{state.E.show(bound.variable)}, and S bounds its right side",
)
