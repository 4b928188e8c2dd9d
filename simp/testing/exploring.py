"""A model checker for one problem: every state that a strategy permits."""

import os
import shlex
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any, Literal

from attrs import evolve, frozen

from simp.engine.asking import ask_permitted
from simp.engine.guard import Guard, Stop, Stopped
from simp.engine.instance import Instance
from simp.engine.run import Step
from simp.errors import InputError, OwnCodeError, SimpError
from simp.files import FilePath
from simp.formats.json.values import Document
from simp.methods import MethodLike
from simp.methods.additions import listed
from simp.own_code import blaming
from simp.plan import Invariants, Plan, Rules, Without
from simp.rules.files import DEFINITIONS
from simp.rules.notation.queries import Query
from simp.rules.rule import Move
from simp.solving import ProblemLike, as_problem
from simp.state.invariant import Trail
from simp.state.quintuple import State
from simp.strategy.loading import StrategyLike
from simp.testing.graph import StateGraph
from simp.traces.own_lines import step_record
from simp.traces.record import Course, steps_of
from simp.wording import counted

Flaw = Literal["cycle", "stuck", "until"]
#: The most final states that JSON lists with their runs.
_LISTED_FINALS = 100
MAX_STATES = 200_000


@frozen(eq=False, repr=False, kw_only=True)
class Exploration:
    """The result of `explore`. Unless it is `exhausted`, finding nothing proves nothing.

    Attributes:
        instance: The problem with its calculus and its start state.
        strategy: The name of the strategy.
        graph: The `states` that were visited, and the `edges` from each.
        exhausted: Whether every state that the strategy can reach was visited.
        is_one_draw: The strategy makes random choices, and only its run under `seed` was followed.
        cycle, stuck, until: The moves of a shortest run that closes a cycle, that gets stuck, and
            that reaches a state with the condition asked for. Each is None if none was found.
        cycle_start: The step whose state the cycle returns to.
        finals: The answer of each final state, by its position in the graph.
        dead_ends: The positions of the stuck states.
        caveat: Says so if a cycle or a stuck run is that of a class of strategies.
        options: The options with which `simp grade` follows the same rules.

    >>> seen = explore("x + y >= 2")
    >>> seen.states, seen.answers, seen.stuck
    (7, ['sat'], None)
    """

    instance: Instance
    strategy: str
    seed: int
    graph: StateGraph
    exhausted: bool
    cycle: list[Move] | None
    cycle_start: int | None
    stuck: list[Move] | None
    finals: dict[int, str]
    dead_ends: list[int]
    until: list[Move] | None = None
    is_one_draw: bool = False
    caveat: str = ""
    options: tuple[str, ...] = ()

    @property
    def states(self) -> int:
        return len(set(self.graph.states))

    @property
    def bases(self) -> int | None:
        return self._distinct("E")

    @property
    def assignments(self) -> int | None:
        return self._distinct("beta")

    def _distinct(self, part: str) -> int | None:
        """None if the states of this calculus have no such part."""
        states = self.graph.states
        return len({getattr(s, part) for s in states}) if hasattr(states[0], part) else None

    @property
    def answers(self) -> list[str]:
        return sorted(set(self.finals.values()))

    @property
    def final_runs(self) -> list[tuple[Any, list[Move]]]:
        """Each distinct final state, with the moves of a shortest run to it."""
        return [(self.graph.states[node], self.graph.path_to(node)) for node in self.finals]

    @property
    def shortest_run(self) -> int | None:
        """The fewest steps to an answer."""
        return min(map(self.graph.depth, self.finals), default=None)

    @property
    def longest_run(self) -> int | None:
        """The most steps of any run; None if that is infinite or not known."""
        return self.graph.longest_path() if self.exhausted and self.cycle is None else None

    def to_json(self) -> Document:
        counts = (
            "states",
            "bases",
            "assignments",
            "exhausted",
            "answers",
            "shortest_run",
            "longest_run",
        )
        document = {key: getattr(self, key) for key in counts}
        for key in ("cycle", "stuck", "until"):
            document[key] = None if (moves := getattr(self, key)) is None else self._records(moves)
        finals = [
            {
                "status": status,
                "state": str(self.graph.states[node]),
                "steps": self._records(self.graph.path_to(node)),
            }
            for node, status in islice(self.finals.items(), _LISTED_FINALS)
        ]
        return document | {
            "cycle_start": self.cycle_start,
            "final_states": len(self.finals),
            "finals": finals,
        }

    def _records(self, moves: list[Move]) -> list[Document]:
        return [step_record(self.instance, step) for step in steps_of(self.instance, moves)]

    def save_trace(self, path: FilePath, flaw: Flaw) -> None:
        """Write to the file `path` the run that `flaw` names: "cycle", "stuck" or "until"."""
        self.course(flaw).save(path)

    def course(self, flaw: Flaw) -> Course:
        moves = {"cycle": self.cycle, "until": self.until}.get(flaw, self.stuck)
        if moves is None:
            raise InputError(f"no {flaw} run was found")
        outcome: Document = {"status": "unknown", "reason": flaw}
        if flaw == "cycle":
            outcome["cycle_start"] = self.cycle_start
        elif flaw == "until":
            instance, outcome["reason"] = self.instance, "interrupted"
            last = [instance.start, *(step.after for step in steps_of(instance, moves))][-1]
            if instance.calculus.is_final(last):
                outcome = instance.answer(last, moves[-1] if moves else None).evidence
        return Course(self.instance, self.strategy, self.seed, moves, outcome)

    def to_html(self, *, timeout: float | None = None, problem: Iterable[str] = ()) -> str:
        """One self-contained page with these states, in which the reader picks the moves.

        Args:
            timeout: After so many seconds, no more states are put on the page.
            problem: The problem's file and the options for reading it, for the page's command.
        """
        from simp.testing.page import Page

        answers = map(self.graph.path_to, islice(self.finals, 10))
        runs = [moves for moves in (self.until, self.stuck, self.cycle, *answers) if moves]
        is_cut = not (self.exhausted or self.is_one_draw)
        page = Page(self.instance, self.strategy, self.graph, self.finals, self.dead_ends, is_cut)
        words = [*(list(problem) or ["PROBLEM"]), *self.options]
        command = shlex.join(["simp", "grade", words[0], "derivation.txt", *words[1:]])
        return page.html(runs, command, _with_grace(timeout))

    def to_dot(self) -> str:
        """The graph of the states, for Graphviz."""
        from simp.testing.dot import to_dot

        return to_dot(self.instance.view, self.graph, self.finals, self.dead_ends)

    def __repr__(self) -> str:
        extent = "" if self.exhausted else ", cut short"
        return f"<Exploration of {counted(self.states, 'state')}{extent}>"


def explore(
    problem: ProblemLike,
    *,
    strategy: StrategyLike = "any",
    method: MethodLike = "simp",
    rules: Rules = (),
    without: Without = (),
    invariants: Invariants = (),
    feasibility: bool = False,
    order: Iterable[str] = (),
    dependent: Iterable[str] = (),
    slacks: Iterable[str] = (),
    seed: int = 0,
    max_states: int = MAX_STATES,
    timeout: float | None = None,
    until: str | Callable[[Any], object] | None = None,
) -> Exploration:
    """Visit every state that a strategy permits, and check the invariants on every step.

    Args:
        problem: A conjunction, in any form that `simp.solve` takes.
        strategy: `any` and `as-printed` permit several moves. A strategy that makes one choice in
            each state is explored as the single run that it makes.
        method, rules, without, invariants, feasibility, order, dependent, slacks, seed: As in
            `simp.solve`.
        max_states: The search stops after so many states.
        timeout: The search stops after so many seconds.
        until: A condition in the notation, or a function of the state. The result's `until` is
            a shortest run to a state in which it holds.

    Returns:
        An `Exploration`. A broken invariant raises `CheckFailed`.

    >>> explore("x + y >= 2", until="y dependent").until[-1]
    FixDepVar≥(s1 ≥ 2, y)
    """
    if max_states < 1:
        raise InputError("max_states must be at least 1")
    plan = Plan.of(
        strategy=strategy,
        method=method,
        rules=rules,
        without=without,
        invariants=invariants,
        feasibility=feasibility,
        order=order,
        dependent=dependent,
        slacks=slacks,
        seed=seed,
    )
    clock = Guard(timeout)
    search = Search(plan, instance := plan.instance(as_problem(problem)))
    is_wanted = None if until is None else _as_test(until, instance)
    try:
        seen = search.explore(max_states, clock.remaining())
    except SimpError as error:
        vars(error)["course"] = search.course_to(error)  # for the command's --trace
        raise
    plan.warn_of_idle_rules(seen.graph.fired())
    named = {"strategy": strategy, "method": method, "rule": rules, "invariant": invariants}
    seen = evolve(seen, options=tuple(_options_of(plan, named)))
    if is_wanted is None:
        return seen
    nodes = (node for node, state in enumerate(seen.graph.states) if is_wanted(state))

    def first() -> int | None:
        with blaming("the condition"):
            return next(nodes, None)

    try:
        found = Guard(_with_grace(clock.remaining())).within(first)
    except Stopped:
        return evolve(seen, exhausted=False)
    return seen if found is None else evolve(seen, until=seen.graph.path_to(found))


def _with_grace(seconds: float | None) -> float | None:
    """What is done with the states still gets a moment, once the search has had all the time."""
    return None if seconds is None else max(seconds, 0.3)


def _options_of(plan: Plan, named: dict[str, Any]) -> Iterator[str]:
    """A file goes without its folder, since the page is read elsewhere."""
    for option, given in named.items():
        for own in listed(given):
            name = os.fspath(own) if isinstance(own, str | os.PathLike) else "FILE"
            if (option, name) not in (("strategy", "any"), ("method", "simp")):
                yield from (f"--{option}", os.path.basename(name))
    for name in plan.without:
        yield from ("--without", name)
    for option in ("order", "dependent", "slacks"):
        yield from (f"--{option}", ",".join(names)) if (names := getattr(plan, option)) else ()
    yield from ["--feasibility"] if plan.feasibility else []
    yield from ["--seed", str(plan.seed)] if plan.seed else []


def _as_test(until: str | Callable[[Any], object], instance: Instance) -> Callable[[Any], object]:
    if not isinstance(until, str):
        return until
    if not isinstance(instance.start, State):
        cause = f"the method {instance.method} has other states than (E; B; β; S; s)"
        raise InputError(f"{cause}, so give the condition as a function")
    return Query(until, instance.variables, DEFINITIONS)


class Search:
    """Fills a graph. After an error, `course_to` says where that came up."""

    def __init__(self, plan: Plan, instance: Instance) -> None:
        self.plan, self.instance = evolve(plan, check_invariants=True), instance
        self.graph = StateGraph()
        self.finals: dict[int, str] = {}
        self.dead_ends: list[int] = []
        self.bad_step: Step | None = None
        self.was_cut_short = self._has_drawn = False
        self._latest = 0

    def explore(self, max_states: int, timeout: float | None) -> Exploration:
        try:
            hash(self.instance.start)
        except TypeError as error:
            raise OwnCodeError(f"exploring needs states that can be hashed: {error}") from None
        visit = self._single_run if self.plan.strategy.permits is None else self._breadth_first
        self.was_cut_short, graph = not visit(max_states, timeout), self.graph
        cycle, cycle_start = graph.shortest_lasso() or (None, None)
        return Exploration(
            instance=self.instance,
            strategy=self.plan.strategy.name,
            seed=self.plan.seed,
            graph=graph,
            exhausted=not (self.was_cut_short or self._has_drawn),
            is_one_draw=self._has_drawn,
            cycle=cycle,
            cycle_start=cycle_start,
            stuck=graph.path_to(self.dead_ends[0]) if self.dead_ends else None,
            finals=self.finals,
            dead_ends=self.dead_ends,
            caveat=self.plan.strategy.caveat if cycle or self.dead_ends else "",
        )

    def course_to(self, error: SimpError) -> Course:
        moves = self.graph.path_to(self._latest) if self.graph.states else []
        return Course.failing(self.plan, self.instance, moves, error, self.bad_step)

    def _add(self, state: Any, move: Move | None = None, source: int = 0) -> int:
        node = self._latest = self.graph.add(state, None if move is None else (move, source))
        if self.instance.calculus.is_final(state):
            self.finals[node] = self.instance.answer(state, move).status
        return node

    def _breadth_first(self, max_states: int, timeout: float | None) -> bool:
        """Tells whether it got to the end."""
        calculus, start, graph = self.instance.calculus, self.instance.start, self.graph
        context = calculus.context(self.plan.seed)
        origin, guard, strategy = Trail(start), Guard(timeout), self.plan.strategy
        nodes = {start: self._add(start)}
        with suppress(Stopped), guard.watching():
            guard.abandonable(lambda: calculus.require_invariants(start, origin))
            for node, state in enumerate(graph.states):
                if guard.should_stop():
                    return False
                if node in self.finals:
                    continue
                self._latest = node
                moves = guard.abandonable(partial(ask_permitted, strategy, state, context))
                self._has_drawn = context.has_drawn
                if not moves:
                    self.dead_ends.append(node)
                for given in moves:
                    if guard.should_stop():
                        return False
                    self._latest, take = node, partial(self._take, given, state, origin, nodes)
                    move, after, target = guard.abandonable(take)
                    if target is None:
                        if len(nodes) >= max_states:
                            return False
                        target = nodes[after] = self._add(after, move, node)
                    graph.edges[node].append((move, target))
            return True
        return False

    def _take(
        self, given: Move, state: Any, origin: Trail, nodes: dict[Any, int]
    ) -> tuple[Move, Any, int | None]:
        calculus = self.instance.calculus
        move, after, fault = calculus.attempt(given, state)
        self.bad_step = Step(self.graph.depth(self._latest) + 1, move, state, after)
        if fault is not None:
            raise fault
        target = nodes.get(after)
        trail = origin.after(state, move.rule.name, move.arguments)
        calculus.require_invariants(after, trail, seen_before=target is not None)
        if target in self.finals:  # The evidence may depend on the last move.
            self.instance.answer(after, move)
        self.bad_step = None
        return move, after, target

    def _single_run(self, max_states: int, timeout: float | None) -> bool:
        instance = self.instance
        run = self.plan.run(instance, max_states - 1, timeout)
        steps: list[Any] = []
        try:
            run.finish([steps.append])
        except SimpError:
            self.bad_step = run.bad_step
            self._add(instance.start)
            for step in steps:
                self._add(step.after, step.move, step.number - 1)
            raise
        self._has_drawn = run.context.has_drawn
        period = (
            run.repeat.end - run.repeat.start if run.repeat and run.stop is Stop.CYCLE else None
        )
        node = self._add(instance.start)
        for step in steps:
            # The engine notices a cycle late; close it where it first closes.
            if period and step.number >= period and step.after == self.graph.states[-period]:
                self.graph.edges[node].append((step.move, step.number - period))
                break
            self.graph.edges[node].append((step.move, step.number))
            node = self._add(step.after, step.move, node)
        if run.stop is Stop.STUCK:
            self.dead_ends.append(node)
        return run.stop in (Stop.ANSWER, Stop.CYCLE, Stop.STUCK)
