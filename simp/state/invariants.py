"""The invariants of ⇒SIMP: Lemmas 6.2.7 and 6.2.8, and what each status promises."""

from collections import defaultdict
from typing import Protocol

from simp.problems.constraints import LOWER, UPPER, Side
from simp.problems.numbers import ONE, ZERO
from simp.state.bounds import Bound, Established
from simp.state.derived import Derived, Weighted, reasons_in_one_row, shortfall, substituted
from simp.state.equations import Equations, Row, fingerprint_of
from simp.state.invariant import Invariant, Trail, invariant
from simp.state.quintuple import BOTTOM, DV, TOP, Refuted, State, Status
from simp.state.values import Value
from simp.state.variables import Variable

_NOTHING_TO_OPTIMISE = "B is not empty, or there is no goal"


class HasEquations(Protocol):
    @property
    def E(self) -> Equations: ...


@invariant("Lemma 6.2.7 (i)", "every dependent variable has exactly one defining equation", "E")
def one_equation_each(state: HasEquations, trail: Trail[HasEquations]) -> str | None:
    # E maps a variable to its equation, so what can go wrong is a lost or an added equation.
    now, at_start = (len(list(s.E.dependents())) for s in (state, trail.start))
    return None if now == at_start else f"there are {now} equations where {at_start} are due"


@invariant("Lemma 6.2.7 (ii)", "no dependent variable occurs on a right side", "E")
def solved_form(state: HasEquations, trail: Trail[HasEquations]) -> str | None:
    dependents = set(state.E.dependents())
    for x in sorted(dependents):
        if found := dependents.intersection(state.E.row(x)):
            return f"the dependent {min(found)} occurs in {state.E.show(x)}"
    return None


@invariant("Lemma 6.2.7 (iii)", "β satisfies E", "E", "beta")
def equations_hold(state: State, trail: Trail[State]) -> str | None:
    beta = state.beta
    for x in state.E.dependents():
        if beta[x] != sum((beta[y] * a for y, a in state.E.row(x).items()), ZERO):
            return f"β does not satisfy {state.E.show(x)}"
    return None


@invariant(
    "Lemma 6.2.7 (iv)",
    "an independent variable is 0, or at one of its bounds in S",
    "E",
    "beta",
    "S",
)
def independents_at_bounds(state: State, trail: Trail[State]) -> str | None:
    for y in state.E.independents():
        if state.beta[y] and all(bound.limit != state.beta[y] for bound in state.S.on(y)):
            return f"the independent {y} has the value {state.beta[y]}"
    return None


@invariant(
    "Lemma 6.2.7 (iv), weakened",
    "an independent variable is 0, at a bound in S, or where it was when this check began",
    "E",
    "beta",
    "S",
)
def independents_stay_put(state: State, trail: Trail[State]) -> str | None:
    for y in state.E.independents():
        if state.beta[y] not in (0, trail.start.beta[y], *(bound.limit for bound in state.S.on(y))):
            return f"the independent {y} has the value {state.beta[y]}"
    return None


@invariant("Lemma 6.2.7 (v)", "E has the same solutions as the start state's", "E")
def same_solutions(state: HasEquations, trail: Trail[HasEquations]) -> str | None:
    # Two systems in solved form with equally many equations have solution spaces of one dimension.
    # If one space lies inside the other, they are therefore equal.
    E, start = state.E, trail.start.E
    if not (one_equation_each(state, trail) and solved_form(state, trail)):
        return "E is not a solved form of the same rank"
    for x in start.dependents():
        if substituted({**start.row(x), x: -ONE}, E):
            return f"{start.show(x)} does not follow from E"
    return None


@invariant("Lemma 6.2.8 (ii)", "the set of dependent variables determines E", "E")
def basis_determines_equations(state: HasEquations, trail: Trail[HasEquations]) -> str | None:
    earlier = trail.seen.setdefault(frozenset(state.E.dependents()), state.E)
    if earlier != state.E:
        return "an earlier state had the same dependent variables and other equations"
    return None


@invariant(
    "Lemma 6.2.8 (iv)",
    "if S has no contradicting bounds, FixIndepVar cannot go on for ever: "
    "each such step leaves fewer violated bounds on independent variables",
    of_step=True,
)
def independent_fixes_end(state: State, trail: Trail[State]) -> str | None:
    if trail.before is None or trail.rule != "FixIndepVar":
        return None
    if any(interval.is_empty for interval in state.S.intervals):
        return None
    before, now = (len(_violated(s, dependent=False)) for s in (trail.before, state))
    return None if now < before else f"their number went from {before} to {now}"


@invariant("Status ⊤", "in status ⊤, β satisfies S")
def top_promise(state: State, trail: Trail[State]) -> str | None:
    violated = _violated(state) if state.s is TOP else []
    return f"β violates {violated[0]}" if violated else None


@invariant("Status DV as printed", "in status DV, independent variables satisfy their bounds in S")
def printed_dv_promise(state: State, trail: Trail[State]) -> str | None:
    """Holds only while FixDepVar takes the tightest bound, so `INVARIANTS` has `dv_promise`."""
    violated = _violated(state, dependent=False) if state.s is DV else []
    return f"β violates {violated[0]}" if violated else None


@invariant(
    "Status DV",
    "in status DV, independent variables satisfy their bounds in S, "
    "except one that FixDepVar set to a looser bound than its tightest",
    of_step=True,
)
def dv_promise(state: State, trail: Trail[State]) -> str | None:
    if state.s is not DV:
        return None
    excused: set[Variable] = set()
    if trail.before is not None and trail.before.s is DV:
        excused = {bound.variable for bound in _violated(trail.before, dependent=False)}
        if trail.rule in ("FixDepVar<=", "FixDepVar>="):
            fixed = trail.arguments[0]
            if state.beta[fixed.variable] == fixed.limit:
                excused.add(fixed.variable)
    for bound in _violated(state, dependent=False):
        if bound.variable not in excused:
            return f"β violates {bound}"
    return None


@invariant(
    "Status ⊥",
    "in status ⊥, the rule's multipliers give a contradiction; "
    "or two bounds, one equation, or the sum of the violated ones has no model",
)
def bottom_promise(state: State, trail: Trail[State]) -> str | None:
    if state.s is not BOTTOM:
        return None
    if isinstance(state, Refuted):
        return _unfounded(state.conflict, None, state, trail)
    known = state.S.union(state.B)
    if any(interval.is_empty for interval in known.intervals):
        return None
    if any(state.E.is_dependent(b.variable) and row_refutes(state.E, b, known) for b in known):
        return None
    limits = sum((b.limit * b.side for b in map(state.violated_bound, state.violated)), ZERO)
    least = _extreme(state.violation_row(), LOWER, known)
    return None if least is not None and least > limits else "the state shows no contradiction"


def row_refutes(E: Equations, bound: Bound, known: Established) -> bool:
    """Even at its most favourable, the equation of the bound's variable misses the bound."""
    best = _extreme(E.row(bound.variable), bound.side.opposite, known)
    return best is not None and not bound.admits(best)


def _extreme(row: Row, side: Side, known: Established) -> Value | None:
    """The greatest or least value of a row within the bounds; None if there is no end to it."""
    best: Value = ZERO
    for y, a in row.items():
        end = known.tightest(y, side if a > 0 else side.opposite)
        if end is None:
            return None
        best += end.limit * a
    return best


@invariant("Bounds kept", "under E, B ∪ S has the solutions that it started with", "B", "S")
def bounds_kept(state: State, trail: Trail[State]) -> str | None:
    now, due = [*state.B, *state.S], {*trail.start.B, *trail.start.S}
    if len(now) != len(set(now)):
        return "a bound is in both B and S"
    for bound in [bound for bound in now if bound not in due]:
        reasons = bound.reasons if type(bound) is Derived else None
        if reasons is None:
            reasons = reasons_in_one_row(state.E, bound, trail.start.tightest)
        fault = "it was made up" if reasons is None else _unfounded(reasons, bound, state, trail)
        if fault is not None:
            return f"{bound} does not follow: {fault}"
    # What implies a dropped bound is at hand in that step, and perhaps not after later pivots.
    earlier = trail.before or trail.start
    for bound in sorted({*earlier.B, *earlier.S}.difference(now), key=repr):
        if reasons_in_one_row(state.E, bound, state.tightest) is None:
            return f"{bound} was lost"
    return None


def _unfounded(
    reasons: Weighted, bound: Bound | None, state: State, trail: Trail[State]
) -> str | None:
    for reason, _ in reasons:
        if reason not in trail.start.B and reason not in trail.start.S:
            return f"{reason} is no bound of the problem"
    return shortfall(state.E, reasons, bound)


@invariant("Indexes", "the violated and the clashing variables are those of β, B and S")
def indexes_agree(state: State, trail: Trail[State]) -> str | None:
    afresh = State.of(state.E, state.B, state.beta, state.S, state.s)
    wrong = (state.violated ^ afresh.violated) | (state.clashing ^ afresh.clashing)
    return f"they are wrong about {min(wrong)}" if wrong else None


@invariant("Columns", "the columns of E agree with its rows, which hold no zero", "E")
def columns_agree(state: HasEquations, trail: Trail[HasEquations]) -> str | None:
    E = state.E
    columns: defaultdict[Variable, set[Variable]] = defaultdict(set)
    for x in E.dependents():
        for y, a in E.row(x).items():
            if not a:
                return f"the row of {x} holds a zero"
            columns[y].add(x)
    for y in E.independents():
        if set(E.occurrences(y)) != columns[y]:
            return f"the column of {y} differs"
    return None if E.fingerprint == fingerprint_of(E.dependents()) else "the fingerprint differs"


@invariant("Status OPT", "in status OPT, β satisfies S, and S keeps the goal from growing")
def optimal_promise(state: State, trail: Trail[State]) -> str | None:
    if state.s is not Status.OPTIMAL:
        return None
    if state.B or state.goal is None:
        return _NOTHING_TO_OPTIMISE
    best = _extreme(state.costs, UPPER, state.S)
    if _violated(state) or best != state.beta[state.goal]:
        allowed = "any value" if best is None else best
        return f"the goal is {state.beta[state.goal]}, and its row allows {allowed}"
    return None


@invariant("Status UNB", "in status UNB, β satisfies S, and no bound stops some improving variable")
def unbounded_promise(state: State, trail: Trail[State]) -> str | None:
    if state.s is not Status.UNBOUNDED:
        return None
    if state.B or state.goal is None:
        return _NOTHING_TO_OPTIMISE
    for y, cost in state.costs.items():
        direction = {y: ONE, **state.E.column(y)}
        if all(direction.get(b.variable, ZERO) * cost * b.side <= 0 for b in state.S):
            return "β violates S" if _violated(state) else None
    return "every direction is blocked"


@invariant("Progress", "once all of B is satisfied, the goal never falls", of_step=True)
def goal_never_falls(state: State, trail: Trail[State]) -> str | None:
    before, goal = trail.before, state.goal
    if before is None or goal is None or before.B or before.s is not TOP or state.s is not TOP:
        return None
    return f"it fell to {state.beta[goal]}" if state.beta[goal] < before.beta[goal] else None


def _violated(state: State, dependent: bool | None = None) -> list[Bound]:
    """Found without the state's own index."""
    return [
        bound
        for bound in state.S
        if not bound.admits(state.beta[bound.variable])
        and dependent in (None, state.E.is_dependent(bound.variable))
    ]


INVARIANTS: tuple[Invariant[State] | Invariant[HasEquations], ...] = (
    one_equation_each,
    solved_form,
    equations_hold,
    independents_at_bounds,
    same_solutions,
    basis_determines_equations,
    independent_fixes_end,
    top_promise,
    dv_promise,
    bottom_promise,
    bounds_kept,
    indexes_agree,
    columns_agree,
)
OPTIMISATION_INVARIANTS = (optimal_promise, unbounded_promise, goal_never_falls)
#: Those that no answer rests on. The others cannot be given up.
DISPENSABLE = (
    independents_at_bounds,
    independents_stay_put,
    independent_fixes_end,
    dv_promise,
    goal_never_falls,
)
