"""The nine rules of ⇒SIMP, as printed."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, product

from simp.problems.constraints import LOWER, UPPER, Side
from simp.rules.explaining import explain_failure, explain_fix, role_of, set_of, violation_of
from simp.rules.rule import Condition, Rule
from simp.state.bounds import GLYPHS, Bound, contradict
from simp.state.quintuple import BOTTOM, DV, IV, TOP, State, Status
from simp.state.variables import Variable


def status_is(*allowed: Status) -> Condition:
    text = f"s = {allowed[0]}" if len(allowed) == 1 else f"s ∈ {{{', '.join(allowed)}}}"
    return Condition(text, lambda state, *_: state.s in allowed).otherwise(
        lambda state, *_: f"s = {state.s}"
    )


def is_violated(state: State, bound: Bound, *_: object) -> bool:
    return not bound.admits(state.beta[bound.variable])


def is_suitable(state: State, bound: Bound, y: Variable) -> bool:
    """Whether y has room to move the bound's variable towards the bound."""
    a = state.E.row(bound.variable).get(y)
    return a is not None and state.can_move(y, bound.side if a < 0 else bound.side.opposite)


def suitable_variables(state: State, bound: Bound) -> list[Variable]:
    """Every y that FixDepVar may pivot on for this bound, in no particular order."""
    return state.movable(state.E.row(bound.variable), bound.side.opposite)


def move_to_bound(state: State, bound: Bound) -> State:
    """β := upd(β, x, c, E)"""
    return state.update(bound.variable, bound.limit)


def pivot_to_bound(state: State, bound: Bound, y: Variable) -> State:
    """E′ := piv(E, x, y), and β := upd(β, x, c, E′)"""
    return move_to_bound(state.pivot(bound.variable, y), bound)


def _violations(state: State) -> Iterator[tuple[Bound]]:
    return ((bound,) for bound in state.violated_bounds())


def _violated_independent(state: State) -> str:
    x = min(x for x in state.violated if not state.E.is_dependent(x))
    return f"{violation_of(state, state.violated_bound(x))}, and {x} is independent"


EstablishBound: Rule[State] = Rule(
    name="EstablishBound",
    premise="(E; B ⊎ {x ∘ c}; β; S; ⊤)",
    conclusion="(E; B; β; S ∪ {x ∘ c}; IV)",
    parameters={"bound": Bound},
    matches=(
        status_is(TOP),
        Condition("(x ∘ c) ∈ B", lambda state, bound: bound in state.B).otherwise(set_of("B")),
    ),
    search=lambda state: ((bound,) for bound in state.B if state.s is TOP),
    effect=lambda state, bound: state.establish(bound, IV),
    explain=lambda state, bound: f"({bound}) ∈ B",
)

AckBounds: Rule[State] = Rule(
    name="AckBounds",
    premise="(E; B; β; S; s)",
    conclusion="(E; B; β; S; ⊤)",
    matches=(),
    side_conditions=(
        Condition("LRA(β) ⊨ S", lambda state: not state.violated).otherwise(
            lambda state: violation_of(state, state.violated_bound(min(state.violated)))
        ),
        status_is(IV, DV),
    ),
    effect=lambda state: state.with_status(TOP),
    explain=lambda state: "β satisfies every bound in S",
)

FixIndepVar: Rule[State] = Rule(
    name="FixIndepVar",
    premise="(E; B; β; S; IV)",
    conclusion="(E; B; upd(β, x, c, E); S; IV)",
    parameters={"bound": Bound},
    matches=(status_is(IV),),
    side_conditions=(
        Condition("(x ∘ c) ∈ S", lambda state, bound: bound in state.S).otherwise(set_of("S")),
        Condition("LRA(β) ⊭ x ∘ c", is_violated).otherwise(violation_of),
        Condition(
            "x independent", lambda state, bound: not state.E.is_dependent(bound.variable)
        ).otherwise(role_of),
    ),
    search=_violations,
    effect=move_to_bound,
    explain=lambda state, bound: (
        f"{violation_of(state, bound)}, and {bound.variable} is independent"
    ),
)

AckIndepBound: Rule[State] = Rule(
    name="AckIndepBound",
    premise="(E; B; β; S; IV)",
    conclusion="(E; B; β; S; DV)",
    matches=(status_is(IV),),
    side_conditions=(
        Condition(
            "LRA(β) ⊨ x ∘ c for all independent x with a bound x ∘ c in S",
            lambda state: all(map(state.E.is_dependent, state.violated)),
        ).otherwise(_violated_independent),
    ),
    effect=lambda state: state.with_status(DV),
    explain=lambda state: "every independent variable satisfies its bounds in S",
)


def _violated_dependent(side: Side) -> tuple[Condition, ...]:
    shown = f"x {GLYPHS[side.relation()]} c"
    return (
        Condition(
            f"({shown}) ∈ S", lambda state, bound, *_: bound.side is side and bound in state.S
        ).otherwise(
            lambda state, bound, *_: (
                set_of("S")(state) if bound.side is side else f"{bound} points the other way"
            )
        ),
        Condition(
            "x dependent", lambda state, bound, *_: state.E.is_dependent(bound.variable)
        ).otherwise(role_of),
        Condition(f"LRA(β) ⊭ {shown}", is_violated).otherwise(violation_of),
    )


def _suitability(side: Side) -> str:
    rising, falling = ("a < 0", "a > 0") if side is UPPER else ("a > 0", "a < 0")
    return (
        f"independent y with (x ≈ ay + t) ∈ E where ({rising} and β(y) < c′ for all (y ≤ c′) ∈ S) "
        f"or ({falling} and β(y) > c′ for all (y ≥ c′) ∈ S)"
    )


def _fix_dep_var(side: Side) -> Rule[State]:
    def pivots(state: State) -> Iterator[tuple[Bound, Variable]]:
        for bound in state.violated_bounds():
            if bound.side is side and state.E.is_dependent(bound.variable):
                yield from ((bound, y) for y in sorted(state.E.row(bound.variable)))

    return Rule(
        name=f"FixDepVar{side.relation()}",
        premise="(E; B; β; S; DV)",
        conclusion="(E′; B; upd(β, x, c, E′); S; DV) with E′ := piv(E, x, y)",
        parameters={"bound": Bound, "entering": Variable},
        matches=(status_is(DV),),
        side_conditions=(
            *_violated_dependent(side),
            Condition(f"there is an {_suitability(side)}", is_suitable).otherwise(explain_fix),
        ),
        search=pivots,
        effect=pivot_to_bound,
        explain=explain_fix,
        pivots=True,
    )


def _fail_dep_var(side: Side) -> Rule[State]:
    return Rule(
        name=f"FailDepVar{side.relation()}",
        premise="(E; B; β; S; DV)",
        conclusion="(E; B; β; S; ⊥)",
        parameters={"bound": Bound},
        matches=(status_is(DV),),
        side_conditions=(
            *_violated_dependent(side),
            Condition(
                f"there is no {_suitability(side)}",
                lambda state, bound: not suitable_variables(state, bound),
            ).otherwise(
                lambda state, bound: explain_fix(
                    state, bound, min(suitable_variables(state, bound))
                )
            ),
        ),
        search=_violations,
        effect=lambda state, bound: state.with_status(BOTTOM),
        explain=explain_failure,
    )


FixDepVarLeq, FixDepVarGeq = _fix_dep_var(UPPER), _fix_dep_var(LOWER)
FailDepVarLeq, FailDepVarGeq = _fail_dep_var(UPPER), _fail_dep_var(LOWER)
FIX_DEP_VAR = {UPPER: FixDepVarLeq, LOWER: FixDepVarGeq}
FAIL_DEP_VAR = {UPPER: FailDepVarLeq, LOWER: FailDepVarGeq}


def _clashes(state: State) -> Iterator[tuple[Bound, Bound]]:
    if not state.clashing:
        return
    bounds: defaultdict[tuple[Variable, Side], list[Bound]] = defaultdict(list)
    for bound in chain(state.B, *map(state.S.on, state.clashing)):
        bounds[bound.variable, bound.side].append(bound)
    for x in sorted(state.clashing):
        yield from product(bounds[x, UPPER], bounds[x, LOWER])


FailBounds: Rule[State] = Rule(
    name="FailBounds",
    premise="(E; B; β; S; ⊤)",
    conclusion="(E; B; β; S; ⊥)",
    parameters={"upper": Bound, "lower": Bound},
    matches=(status_is(TOP),),
    side_conditions=(
        Condition(
            "x ≤ c₁ and x ≥ c₂ are in B ∪ S",
            lambda state, *pair: all(bound in state.B or bound in state.S for bound in pair),
        ).otherwise(lambda state, *_: f"{set_of('B')(state)} and {set_of('S')(state)}"),
        Condition(
            "x ≤ c₁ contradicts x ≥ c₂", lambda state, upper, lower: contradict(upper, lower)
        ).otherwise(
            lambda state, upper, lower: (
                f"the upper bound given is {upper}, and the lower one {lower}"
            )
        ),
    ),
    search=_clashes,
    effect=lambda state, upper, lower: state.with_status(BOTTOM),
    explain=lambda state, upper, lower: f"{upper} contradicts {lower}",
)

NINE_RULES = (
    EstablishBound,
    AckBounds,
    FixIndepVar,
    AckIndepBound,
    FixDepVarLeq,
    FixDepVarGeq,
    FailBounds,
    FailDepVarLeq,
    FailDepVarGeq,
)
