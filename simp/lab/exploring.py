"""A model checker for one problem: every state that a strategy permits."""

from collections.abc import Iterable
from typing import Any, Literal

from attrs import evolve, frozen

from simp.engine.asking import ask_permitted
from simp.engine.guard import Guard, Stop
from simp.engine.instance import Instance
from simp.engine.run import Step
from simp.errors import InputError, OwnCodeError
from simp.files import FilePath
from simp.formats.json.values import Document
from simp.lab.graph import StateGraph
from simp.methods import MethodLike
from simp.plan import Invariants, Plan, Rules, Without
from simp.rules.rule import Move
from simp.solving import ProblemLike, as_problem
from simp.state.invariant import Trail
from simp.strategy.loading import StrategyLike
from simp.traces.own_lines import step_record
from simp.traces.record import Course, steps_of
from simp.wording import counted

Flaw = Literal["cycle", "stuck"]
MAX_STATES = 200_000


@frozen(eq=False, repr=False, kw_only=True)
class Exploration:
    """What was visited. Unless `exhausted`, finding nothing proves nothing."""

    instance: Instance
    strategy: str
    seed: int
    graph: StateGraph
    exhausted: bool
    #: A shortest run that closes a cycle, and the step whose state it returns to.
    cycle: list[Move] | None
    cycle_start: int | None
    #: A shortest run that gets stuck.
    stuck: list[Move] | None
    #: The status of each final node of the graph.
    finals: dict[int, str]
    dead_ends: list[int]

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
        for key, moves in (("cycle", self.cycle), ("stuck", self.stuck)):
            document[key] = (
                None
                if moves is None
                else [step_record(self.instance, step) for step in steps_of(self.instance, moves)]
            )
        return document | {"cycle_start": self.cycle_start}

    def save_trace(self, path: FilePath, flaw: Flaw) -> None:
        """Write the run to the cycle or to the stuck state, for `simp.check`."""
        self.course(flaw).save(path)

    def course(self, flaw: Flaw) -> Course:
        moves = self.cycle if flaw == "cycle" else self.stuck
        if moves is None:
            raise InputError(f"no {flaw} run was found")
        outcome: Document = {"status": "unknown", "reason": flaw}
        if flaw == "cycle":
            outcome["cycle_start"] = self.cycle_start
        return Course(self.instance, self.strategy, self.seed, moves, outcome)

    def to_dot(self) -> str:
        from simp.lab.dot import to_dot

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
) -> Exploration:
    """Visit every state that the strategy permits, and check the invariants on each.

    A strategy that makes one choice in each state is explored as the single run that it makes.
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
    seen = Search(plan, plan.instance(as_problem(problem))).explore(max_states, clock.remaining())
    plan.warn_of_idle_rules(seen.graph.fired())
    return seen


class Search:
    """Fills a graph. After an error, `lead_up` and `bad_step` say where that came up."""

    def __init__(self, plan: Plan, instance: Instance) -> None:
        self.plan, self.instance = evolve(plan, check_invariants=True), instance
        self.graph = StateGraph()
        self.finals: dict[int, str] = {}
        self.dead_ends: list[int] = []
        self.bad_step: Step | None = None
        self._latest = 0

    def explore(self, max_states: int, timeout: float | None) -> Exploration:
        try:
            hash(self.instance.start)
        except TypeError as error:
            raise OwnCodeError(f"exploring needs states that can be hashed: {error}") from None
        visit = self._single_run if self.plan.strategy.permits is None else self._breadth_first
        exhausted, graph = visit(max_states, timeout), self.graph
        cycle, cycle_start = graph.shortest_lasso() or (None, None)
        return Exploration(
            instance=self.instance,
            strategy=self.plan.strategy.name,
            seed=self.plan.seed,
            graph=graph,
            exhausted=exhausted,
            cycle=cycle,
            cycle_start=cycle_start,
            stuck=graph.path_to(self.dead_ends[0]) if self.dead_ends else None,
            finals=self.finals,
            dead_ends=self.dead_ends,
        )

    def lead_up(self) -> list[Move]:
        return self.graph.path_to(self._latest) if self.graph.states else []

    def _add(self, state: Any, move: Move | None = None, source: int = 0) -> int:
        node = self._latest = self.graph.add(state, None if move is None else (move, source))
        if self.instance.calculus.is_final(state):
            self.finals[node] = self.instance.answer(state, move).status
        return node

    def _breadth_first(self, max_states: int, timeout: float | None) -> bool:
        """Tells whether it got to the end."""
        calculus, start, graph = self.instance.calculus, self.instance.start, self.graph
        context = calculus.context(self.plan.seed)
        origin, guard = Trail(start), Guard(timeout)
        calculus.require_invariants(start, origin)
        nodes = {start: self._add(start)}
        with guard.watching():
            for node, state in enumerate(graph.states):
                if guard.should_stop():
                    return False
                if node in self.finals:
                    continue
                self._latest = node
                moves = ask_permitted(self.plan.strategy, state, context)
                if not moves:
                    self.dead_ends.append(node)
                for given in moves:
                    self._latest = node
                    move, after, target = self._take(given, state, origin, nodes)
                    if target is None:
                        if len(nodes) >= max_states:
                            return False
                        target = nodes[after] = self._add(after, move, node)
                    graph.edges[node].append((move, target))
        return True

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
        self.bad_step = None
        return move, after, target

    def _single_run(self, max_states: int, timeout: float | None) -> bool:
        instance = self.instance
        run = self.plan.run(instance, max_states - 1, timeout)
        steps: list[Any] = []
        run.finish([steps.append])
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
