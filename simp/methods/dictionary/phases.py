"""The rules that end a phase. The two-phase and the vertex method have them in common."""

from collections.abc import Callable, Iterator

from attrs import evolve

from simp.methods.dictionary.state import PIVOTING_PHASES, Dictionary, Phase
from simp.problems.numbers import ONE
from simp.rules.rule import Condition, Move, Rule
from simp.state.bounds import abridged
from simp.state.variables import Variable
from simp.strategy.context import Choices, Context


def phase_is(*allowed: Phase) -> Condition:
    return Condition(
        f"the phase is {' or '.join(allowed)}", lambda state, *_: state.s in allowed
    ).otherwise(lambda state, *_: f"it is {state.s}")


def improves(state: Dictionary, y: Variable, *_: object) -> bool:
    return state.cost(y) > 0 and state.is_free_to_enter(y)


def restricts_most(state: Dictionary, entering: Variable, leaving: Variable) -> bool:
    return leaving in state.ratio_test(entering)[1]


def cost_of(state: Dictionary, y: Variable, *_: object) -> str:
    if state.E.is_dependent(y):
        return f"{y} is basic; the entering variable comes first"
    held = "" if state.is_free_to_enter(y) else ", and may not enter"
    return f"{_cost(state, y)}{held}"


def _cost(state: Dictionary, y: Variable) -> str:
    aim = " in a minimum" * (state.as_written(ONE) < 0)
    return f"{y} has the cost {state.as_written(state.cost(y))}{aim}"


def all_ratios(state: Dictionary, y: Variable) -> str:
    """Empty unless there are several."""
    listed = [f"{ratio} for {x}" for x, ratio in sorted(state.ratios(y).items())]
    return f"; the ratios are {', '.join(map(str, abridged(listed)))}" if listed[1:] else ""


def explain_pivot(state: Dictionary, y: Variable, x: Variable) -> str:
    restriction = f"{x} restricts it to {state.ratio_test(y)[0]}"
    return f"{_cost(state, y)}, and {restriction}{all_ratios(state, y)}"


def ratios_of(state: Dictionary, y: Variable, leaving: Variable | None = None) -> str:
    room, restricting = state.ratio_test(y)
    most = f"{restricting[0]} restricts {y} to {room}" if restricting else f"nothing restricts {y}"
    if leaving is None:
        return most
    a = state.E.coefficient(leaving, y)
    if a >= 0 or not state.is_bounded(leaving):
        return f"{most}, and {leaving} does not restrict it"
    return f"{most}, and {leaving} only to {state.value(leaving) / -a}"


def pivots(state: Dictionary) -> Iterator[tuple[Variable, Variable]]:
    return ((y, x) for y in sorted(state.improving()) for x in state.ratio_test(y)[1])


def _margin_is_positive(state: Dictionary) -> bool:
    return state.roles.margin is None or state.value(state.roles.margin) > 0


def _reached_target(state: Dictionary) -> bool:
    return state.goal is not None and state.value(state.goal) == state.roles.target


def _explain_goal(state: Dictionary) -> str:
    if (goal := state.goal) is None:
        return ""
    shown = state.roles.shown
    name = shown.variable if shown is not None and shown.variable == goal else goal
    return f"{name} = {state.as_written(state.value(goal))}"


def _progress(state: Dictionary) -> str:
    return (
        ""
        if state.goal is None
        else f"{state.goal} reaches {state.value(state.goal)} of {state.roles.target}"
    )


def _margin(state: Dictionary) -> str:
    margin = state.roles.margin
    return "no constraint is strict" if margin is None else f"it is {state.value(margin)}"


PIVOTING = phase_is(*PIVOTING_PHASES)
REACHED_TARGET = Condition("the goal has reached its target", _reached_target).otherwise(_progress)
_AT_OPTIMUM = Condition(
    "no variable improves the goal", lambda state: not state.improving()
).otherwise(lambda state: cost_of(state, min(state.improving())))
_POSITIVE_MARGIN = Condition(
    "the margin of the strict constraints is positive", _margin_is_positive
).otherwise(_margin)
_NO_MARGIN = Condition("the margin is 0", lambda state: not _margin_is_positive(state)).otherwise(
    _margin
)


def _ending(
    name: str,
    phases: tuple[Phase, ...],
    conclusion: str,
    effect: Callable[[Dictionary], Dictionary],
    *conditions: Condition,
) -> Rule[Dictionary]:
    return Rule(
        name=name,
        premise=f"(D; {' or '.join(phases)})",
        conclusion=f"(D; {conclusion})",
        arrow="⇒",
        matches=(phase_is(*phases),),
        side_conditions=conditions,
        effect=effect,
        explain=_explain_goal,
    )


def _to(phase: Phase) -> Callable[[Dictionary], Dictionary]:
    return lambda state: evolve(state, s=phase)


def end_phase_one(*conditions: Condition) -> Rule[Dictionary]:
    def effect(state: Dictionary) -> Dictionary:
        return evolve(state, fixed=state.roles.artificials).entering_phase_after(Phase.ONE)

    rule = _ending("Feasible", (Phase.ONE,), "the next phase", effect, REACHED_TARGET, *conditions)
    return evolve(rule, conclusion=f"{rule.conclusion} with the artificial variables held at 0")


def _restrict_to_optimum(state: Dictionary) -> Dictionary:
    costly = frozenset(state.costs) - {state.roles.one}
    return evolve(state, s=Phase.ATTAIN, goal=state.roles.margin, fixed=state.fixed | costly)


Infeasible = evolve(
    _ending(
        "Infeasible",
        (Phase.ONE,),
        "infeasible",
        _to(Phase.INFEASIBLE),
        _AT_OPTIMUM,
        Condition(
            "the goal is below its target", lambda state: not _reached_target(state)
        ).otherwise(_progress),
    ),
    explain=_progress,
)
StrictlyFeasible = _ending(
    "StrictlyFeasible",
    (Phase.STRICT,),
    "the next phase",
    lambda state: evolve(state, witness=state.beta).entering_phase_after(Phase.STRICT),
    _POSITIVE_MARGIN,
)
NotStrictlyFeasible = _ending(
    "NotStrictlyFeasible",
    (Phase.STRICT,),
    "infeasible",
    _to(Phase.INFEASIBLE),
    _AT_OPTIMUM,
    _NO_MARGIN,
)
Optimal = _ending(
    "Optimal", (Phase.TWO,), "optimal", _to(Phase.OPTIMAL), _AT_OPTIMUM, _POSITIVE_MARGIN
)
RestrictToOptimum = evolve(
    _ending(
        "RestrictToOptimum",
        (Phase.TWO,),
        "attainment",
        _restrict_to_optimum,
        _AT_OPTIMUM,
        _NO_MARGIN,
    ),
    conclusion="(D; attainment) with each variable in the objective's row held at 0",
)
Attained = _ending(
    "Attained",
    (Phase.ATTAIN,),
    "optimal",
    lambda state: evolve(state, s=Phase.OPTIMAL, goal=state.roles.objective),
    _POSITIVE_MARGIN,
)
Unattained = _ending(
    "Unattained", (Phase.ATTAIN,), "unattained", _to(Phase.UNATTAINED), _AT_OPTIMUM, _NO_MARGIN
)

Unbounded: Rule[Dictionary] = Rule(
    name="Unbounded",
    premise="(D; phase two)",
    conclusion="(D; unbounded)",
    arrow="⇒",
    parameters={"entering": Variable},
    matches=(phase_is(Phase.TWO),),
    side_conditions=(
        Condition("the variable improves the goal", improves).otherwise(cost_of),
        Condition("nothing restricts it", lambda state, y: not state.ratio_test(y)[1]).otherwise(
            ratios_of
        ),
    ),
    search=lambda state: ((y,) for y in sorted(state.improving())),
    effect=lambda state, y: evolve(state, s=Phase.UNBOUNDED),
    explain=lambda state, y: f"{_cost(state, y)}, and nothing restricts it",
)

PHASE_ENDINGS = (
    Infeasible,
    StrictlyFeasible,
    NotStrictlyFeasible,
    Optimal,
    RestrictToOptimum,
    Attained,
    Unattained,
)


def climb(
    state: Dictionary,
    context: Context,
    choices: Choices,
    first: tuple[Rule, ...],
    pivot_rule: Callable[[bool], Rule],
) -> Move | None:
    """End the phase if possible, and pivot otherwise. `pivot_rule` is told of degeneracy."""
    for rule in (*first, *PHASE_ENDINGS):
        for move in rule.moves(state):
            return move
    if state.is_final():
        return None
    y = choices.improving(state, context, state.improving(), None)
    room, restricting = state.ratio_test(y)
    if not restricting:
        return Unbounded(y)
    return pivot_rule(not room)(y, choices.blocking(state, context, restricting, y))
