"""`solve`, `run` and `gauss`: from a problem in any form to the engine, and back to an answer."""

import os
import time
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

from attrs import evolve

from simp.analysis.rounding import Policy, RoundingWarning, widening
from simp.engine.guard import Guard, Stopped
from simp.engine.run import Run, Step
from simp.errors import ExpressionError, InputError
from simp.formats.outputs import require_writable
from simp.formats.readers import format_of, parse, read
from simp.host.files import FilePath, require_distinct
from simp.methods import MethodLike
from simp.methods.additions import Invariants, Rules, Without
from simp.methods.assembly import is_unread
from simp.methods.passages import ArithmeticLike
from simp.methods.warm import BasisLike
from simp.problems.constraints import Objective
from simp.problems.formula import Logical
from simp.problems.numbers import Number
from simp.problems.problem import Problem
from simp.solving.outcomes import conclude, not_started
from simp.solving.plan import Plan, names_in
from simp.solving.result import Result
from simp.state.variables import ranked
from simp.strategy.loading import StrategyLike

if TYPE_CHECKING:
    from simp.analysis.points import Location
    from simp.methods.gauss.elimination import Elimination
    from simp.solving.solver import Solver

ProblemLike: TypeAlias = (
    Problem | str | os.PathLike[str] | Logical | Objective | Iterable[Logical | Objective]
)

#: The methods that decide a formula by one run for each disjunct.
_BY_CASES = ("two-phase", "vertex")


def as_problem(problem: ProblemLike) -> Problem:
    """A string is the problem's text, and a `Path` is its file."""
    if isinstance(problem, Problem):
        return problem
    if isinstance(problem, str):
        return _parsed(problem)
    if isinstance(problem, os.PathLike):
        return read(problem)
    if isinstance(problem, Logical | Objective):
        return Problem.of([problem])
    if not isinstance(problem, Iterable):
        raise ExpressionError(f"expected a problem, got {problem!r}")
    return Problem.of(problem)


def _parsed(text: str) -> Problem:
    try:
        return parse(text)
    except InputError:
        if "\n" in text or format_of(text) is None:
            raise
    raise InputError(f"a string is the text of a problem; for a file, pass simp.read({text!r})")


def run(
    problem: ProblemLike,
    *,
    strategy: StrategyLike = "reasonable",
    method: MethodLike = "simp",
    rules: Rules = (),
    without: Without = (),
    invariants: Invariants = (),
    feasibility: bool = False,
    order: Iterable[str] = (),
    dependent: Iterable[str] = (),
    slacks: Iterable[str] = (),
    seed: int = 0,
    max_steps: int | None = None,
    timeout: float | None = None,
    check_invariants: bool | Invariants = False,
    arithmetic: ArithmeticLike = "exact",
    perturb: bool = True,
    basis: BasisLike | None = None,
) -> Run:
    """The steps towards an answer, one at a time and only when you ask for them.

    Args:
        problem: A conjunction, in any form that `solve` takes.
        strategy, method, rules, without, invariants, feasibility, order, dependent, slacks, seed:
            As in `solve`.
        max_steps, timeout, check_invariants, arithmetic, perturb, basis: As in `solve`.

    Returns:
        A `Run`. Iterating over it gives each `Step`, and afterwards its `stop` says why it ended.

    >>> [step.move for step in run("x + y >= 2")]
    [EstablishBound(s1 ≥ 2), AckIndepBound, FixDepVar≥(s1 ≥ 2, x), AckBounds]
    """
    plan = Plan.of(
        strategy=strategy,
        method=method,
        rules=rules,
        without=without,
        invariants=invariants,
        check_invariants=check_invariants,
        feasibility=feasibility,
        order=order,
        dependent=dependent,
        slacks=slacks,
        seed=seed,
        arithmetic=arithmetic,
        perturb=perturb,
        basis=basis,
    )
    steps = plan.run(plan.instance(as_problem(problem)), max_steps, timeout)
    if plan.brought or plan.strategy.chooses:
        steps.on_end = partial(plan.warn_of_idleness, steps)
    return steps


def solve(
    problem: ProblemLike,
    *,
    strategy: StrategyLike = "reasonable",
    method: MethodLike = "simp",
    rules: Rules = (),
    without: Without = (),
    invariants: Invariants = (),
    feasibility: bool = False,
    order: Iterable[str] = (),
    dependent: Iterable[str] = (),
    slacks: Iterable[str] = (),
    seed: int = 0,
    max_steps: int | None = None,
    timeout: float | None = None,
    check_invariants: bool | Invariants = False,
    trace: FilePath | None = None,
    core: bool = False,
    search: str | None = None,
    on_step: Callable[[Step], object] | None = None,
    proof: bool = False,
    arithmetic: ArithmeticLike = "exact",
    perturb: bool = True,
    basis: BasisLike | None = None,
    rounding: str | Policy = "exact",
    log: FilePath | None = None,
) -> Result:
    """Decide whether a problem has a solution, or optimise its objective.

    Args:
        problem: A list of constraints and formulas, a string in the plain text format, the
            `pathlib.Path` of a file, or a `Problem`.
        strategy: What picks the moves: a name from `simp strategies`, "file.py:object", a
            `Strategy`, or a function `(state, context)`.
        method: The calculus: "simp", "general", "primal", "dual", "two-phase", "vertex", "gauss",
            "file.py:object", or a `Calculus`.
        rules: Rules of your own, as objects or as the names of `.rules` files. One with the name of
            a shipped rule replaces that rule.
        without: The names of rules to take out.
        invariants: Invariants and measures of your own, which are checked after every step.
        feasibility: Whether to ignore the objective.
        order: The variables that come first in the order ≺, by which ties are broken.
        dependent: Variables that start in the basis, defined by the problem's equations.
        slacks: Names for the slack variables.
        seed: The seed for strategies that make random choices.
        max_steps, timeout: The most steps, and the most seconds.
        check_invariants: Whether to check the lemmas of the calculus after every step.
        trace: A file to which every step is written.
        core: Whether an infeasible problem also gets an irreducible infeasible subset.
        search: For formulas, the Boolean search: "dpll" or "dnf".
        on_step: A function that is called with each `Step`.
        proof: For formulas, whether to build and check the whole refutation at once.
        arithmetic: With "float" or a `Floats`, the strategy pivots in floats, and the exact rules
            finish.
        perturb: Whether a run in floats that stalls may have its bounds or costs perturbed.
        basis: Where to start: the `basis` of an earlier result, or a file in the MPS basis format.
        rounding: With "forgive", a problem that is infeasible only by the rounding of its numbers
            is widened by that much and solved.
        log: A CSV file that gets one row for each iteration.

    Returns:
        A `Result`, whose certificate has been checked. After a limit or Ctrl-C its status is
        "unknown", and nothing is raised.

    >>> solve("x + y >= 2; 2x - y >= 0; -x + 2y >= 1").model
    {'x': Fraction(1, 1), 'y': Fraction(1, 1)}
    """
    plan = Plan.of(
        strategy=strategy,
        method=method,
        rules=rules,
        without=without,
        invariants=invariants,
        check_invariants=check_invariants,
        feasibility=feasibility,
        order=order,
        dependent=dependent,
        slacks=slacks,
        seed=seed,
        arithmetic=arithmetic,
        perturb=perturb,
        basis=basis,
    )
    policy, clock = Policy.named(rounding), Guard(timeout)
    attempt = partial(
        solve_by,
        plan,
        max_steps=max_steps,
        trace=trace,
        core=core,
        search=search,
        on_step=on_step,
        proof=proof,
        log=log,
        forgives=policy.forgives,
    )
    result = attempt(problem, timeout=timeout)
    if (answer := result.certificate) is None:
        return result
    if (found := widening(answer, policy)) is None:
        return result
    from simp.strategy.catalogue import fastest

    (wider, note, _), probe = found, Plan.of(method="general", strategy=fastest(), feasibility=True)
    near = solve_by(probe, wider, timeout=clock.remaining()).certificate
    if near is None or near.model is None:
        return result
    meant = found.as_meant(answer.problem, near.model)
    if solve_by(probe, meant, timeout=clock.remaining()).status != "sat":
        return result
    if policy.forgives:
        result = attempt(wider, timeout=clock.remaining())
    elif policy is not rounding:  # An adapter says it in its own way.
        warnings.warn(str(note), RoundingWarning, stacklevel=2)
    return evolve(result, rounding=note)


def solve_by(
    plan: Plan,
    problem: ProblemLike,
    *,
    max_steps: int | None = None,
    timeout: float | None = None,
    trace: FilePath | None = None,
    core: bool = False,
    search: str | None = None,
    on_step: Callable[[Step], object] | None = None,
    proof: bool = False,
    log: FilePath | None = None,
    forgives: bool = False,
) -> Result:
    started, clock = time.monotonic(), Guard(timeout)
    require_distinct(problem if isinstance(problem, os.PathLike) else None, trace, log)
    plan.require_apart_from(trace, log)
    require_writable(trace, log)
    try:
        with clock.watching():  # One watch for all, since a watch costs as much as a small step.
            given = clock.abandonable(lambda: plan.posed(as_problem(problem)))
            instance = clock.abandonable(
                lambda: plan.instance(given) if given.is_conjunction else None
            )
            if trace is not None and instance and is_unread(instance.calculus):
                # Whoever gets this trace without the code cannot check its steps, so simp does.
                plan = evolve(plan, check_invariants=True)
            if instance is not None:
                steps = clock.abandonable(lambda: plan.run(instance, max_steps, clock.remaining()))
    except Stopped as stopped:
        return not_started(stopped, time.monotonic() - started, trace)
    if instance is None:
        _refuse_what_needs_a_conjunction(plan, log, forgives)
    if instance is None and not plan.has_own_method and plan.method.name in _BY_CASES:
        from simp.solving import by_cases

        if search == "dpll":
            raise InputError(f"the method {plan.method.name} goes through the DNF, and not by dpll")
        if trace is not None:
            cause = f"the method {plan.method.name} has a run for each disjunct, and no trace"
            raise InputError(f"{cause}; write a certificate, or use the method simp or general")
        result = by_cases.decide(plan, given, max_steps, clock, on_step)
        return by_cases.completed(result, proof, core, clock)
    if instance is None:
        with _solver_for(given, plan, search, trace, proof) as solver:
            result = solver.check(
                objective=given.objective,
                max_steps=max_steps,
                timeout=clock.remaining(),
                on_step=on_step,
            )
        wanted = core and result.status == "unsat"
        return evolve(result, core=solver.core(timeout=clock.remaining())) if wanted else result
    observers = [] if on_step is None else [on_step]
    with ExitStack() as stack:
        recorder = None
        if trace is not None:
            from simp.traces.record import recording

            recorder = stack.enter_context(
                recording(trace, instance, plan.strategy.name, plan.seed, text=plan.strategy.text)
            )
            stack.enter_context(recorder.rejecting(steps))
            observers.insert(0, recorder)
        if log is not None:
            from simp.traces.logs import logging_to

            observers.insert(0, stack.enter_context(logging_to(log, instance)))
        steps.finish(observers)
        result = conclude(instance, steps, started)
        if recorder is not None:
            recorder.conclude(result.outcome())
    plan.warn_of_idleness(steps)
    if core and result.certificate is not None and result.status == "unsat":
        from simp.analysis.core import irreducible_core

        return evolve(result, core=irreducible_core(result.certificate, clock.remaining()))
    return result


def _refuse_what_needs_a_conjunction(plan: Plan, log: FilePath | None, forgives: bool) -> None:
    if forgives:
        raise InputError("rounding is forgiven in conjunctions only, and this is a formula")
    if log is not None:
        raise InputError("a log is for conjunctions, and this is a formula")
    if plan.in_floats or plan.basis is not None:
        raise InputError("floats and bases are for conjunctions, and this is a formula")
    if plan.dependent or plan.slacks:
        raise InputError("--dependent and --slacks are for conjunctions, and this is a formula")


def _solver_for(
    problem: Problem, plan: Plan, search: str | None, trace: FilePath | None, proof: bool
) -> "Solver":
    from simp.solving.solver import Solver

    if plan.has_own_method or plan.method.name not in ("simp", "general"):
        methods = "simp, general, two-phase or vertex"
        raise InputError(f"formulas need the method {methods}, not {plan.method.name}")
    return Solver(
        evolve(problem, variables=tuple(ranked(problem.variables, plan.order))),
        strategy=plan.strategy,
        rules=plan.rules,
        without=plan.without,
        invariants=plan.invariants,
        check_invariants=plan.check_invariants,
        seed=plan.seed,
        search=search,
        trace=trace,
        proof=proof,
    )


def lines_of_run(
    *,
    strategy: StrategyLike = "reasonable",
    method: MethodLike = "simp",
    rules: Rules = (),
    without: Without = (),
    invariants: Invariants = (),
    feasibility: bool = False,
) -> list[str]:
    """The lines that a run with these options would follow, in their order.

    Args:
        strategy, method, rules, without, invariants, feasibility: As in `solve`.

    >>> print(lines_of_run(strategy="dantzig")[1].strip())
    among ImprovePivot, ImproveMove, Unbounded: greatest abs(d)
    """
    from simp.solving.printed_lines import described

    options: dict[str, Any] = {"rules": rules, "without": without, "invariants": invariants}
    plan = Plan.of(strategy=strategy, method=method, feasibility=feasibility, **options)
    return list(described(plan))


def locate(
    problem: ProblemLike, point: str | Mapping[str, Number | bool], *, dependent: Iterable[str] = ()
) -> "Location":
    """Say where a point lies, without solving anything.

    Args:
        problem: The problem, in any form that `solve` takes.
        point: A value for each variable, as a dictionary or as a text such as "x = 1, y = 2".
        dependent: Variables that the problem's equations define. The point may leave them out.

    Returns:
        Whether the point is `feasible` and a `vertex`, the names of the `violated` and the `tight`
        constraints, and the value of the `objective`.

    >>> locate("x + y <= 3; x >= 1", "x = 1, y = 2").vertex
    True
    """
    from simp.analysis.points import location_of
    from simp.formats.text.points import parse_point

    values = parse_point(point) if isinstance(point, str) else point
    return location_of(as_problem(problem), values, names_in(dependent))


def gauss(
    A: Iterable[Iterable[Number]],
    b: Iterable[Number] | None = None,
    *,
    trace: FilePath | None = None,
) -> "Elimination":
    """Solve A·x = b by Gaussian elimination, in exact arithmetic.

    Args:
        A: The matrix, as a list of rows.
        b: The right side. Without it, the right side is 0.
        trace: A file to which every row operation is written.

    Returns:
        The `rank`, a `solution` or None, a basis of the `kernel`, and the `inverse` or None.

    >>> [str(x) for x in gauss([[1, 2, 1], [-2, 3, 4], [4, -1, -8]], [6, 3, 9]).solution]
    ['1', '3', '-1']
    """
    from simp.methods.gauss.elimination import equations_of, read_off

    result = solve(equations_of(A, b), method="gauss", trace=trace)
    if result.reason is not None:
        raise KeyboardInterrupt  # Nothing else stops an elimination early.
    return read_off(
        result.state, None if result.model is None else list(map(Fraction, result.model.values()))
    )
