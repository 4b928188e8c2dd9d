"""A model checker for one problem: every state that a strategy permits."""

from collections.abc import Iterable
from typing import Any, Literal

from attrs import frozen

from simp.engine.asking import ask_permitted
from simp.engine.guard import Guard, Stop
from simp.engine.instance import Instance
from simp.engine.run import Run
from simp.errors import InputError
from simp.files import FilePath
from simp.formats.json.values import Document
from simp.lab.graph import StateGraph
from simp.rules.rule import Move
from simp.solving import ProblemLike, instantiate
from simp.state.invariant import Trail
from simp.strategy.context import Context, History
from simp.strategy.loading import StrategyLike, load_strategy
from simp.strategy.protocol import Strategy
from simp.traces.moves import moves_to_json
from simp.traces.record import save_trace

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
    def bases(self) -> int:
        return len({state.E for state in self.graph.states})

    @property
    def assignments(self) -> int:
        return len({state.beta for state in self.graph.states})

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
            document[key] = None if moves is None else moves_to_json(moves)
        return document | {"cycle_start": self.cycle_start}

    def save_trace(self, path: FilePath, flaw: Flaw) -> None:
        """Write the run to the cycle or to the stuck state, for `simp.check`."""
        moves = self.cycle if flaw == "cycle" else self.stuck
        if moves is None:
            raise InputError(f"no {flaw} run was found")
        outcome: Document = {"status": "unknown", "reason": flaw}
        if flaw == "cycle":
            outcome["cycle_start"] = self.cycle_start
        save_trace(path, self.instance, self.strategy, self.seed, moves, outcome)

    def to_dot(self) -> str:
        from simp.lab.dot import to_dot

        return to_dot(self.graph, self.finals, self.dead_ends)

    def __repr__(self) -> str:
        return f"<Exploration of {self.states} states{'' if self.exhausted else ', cut short'}>"


def explore(
    problem: ProblemLike,
    *,
    strategy: StrategyLike = "any",
    method: str = "simp",
    feasibility: bool = False,
    order: Iterable[str] = (),
    seed: int = 0,
    max_states: int = MAX_STATES,
    timeout: float | None = None,
) -> Exploration:
    """Visit every state that the strategy permits, and check the invariants on each.

    A strategy that makes one choice in each state is explored as the single run that it makes.
    """
    chosen = load_strategy(strategy)
    instance = instantiate(problem, chosen, method, feasibility, order)
    return explore_instance(instance, chosen, seed, max_states, timeout)


def explore_instance(
    instance: Instance, strategy: Strategy, seed: int, max_states: int, timeout: float | None
) -> Exploration:
    if max_states < 1:
        raise InputError("max_states must be at least 1")
    search = _Search(instance, strategy, seed)
    visit = search.single_run if strategy.permits is None else search.breadth_first
    exhausted = visit(max_states, timeout)
    graph = search.graph
    cycle, cycle_start = graph.shortest_lasso() or (None, None)
    return Exploration(
        instance=instance,
        strategy=strategy.name,
        seed=seed,
        graph=graph,
        exhausted=exhausted,
        cycle=cycle,
        cycle_start=cycle_start,
        stuck=graph.path_to(search.dead_ends[0]) if search.dead_ends else None,
        finals=search.finals,
        dead_ends=search.dead_ends,
    )


class _Search:
    """Fills a graph. Both ways of doing so return whether they got to the end."""

    def __init__(self, instance: Instance, strategy: Strategy, seed: int) -> None:
        self.instance, self.strategy, self.seed = instance, strategy, seed
        self.graph = StateGraph()
        self.finals: dict[int, str] = {}
        self.dead_ends: list[int] = []

    def _add(self, state: Any, move: Move | None = None, source: int = 0) -> int:
        node = self.graph.add(state, None if move is None else (move, source))
        if self.instance.calculus.is_final(state):
            self.finals[node] = self.instance.answer(state, move).status
        return node

    def breadth_first(self, max_states: int, timeout: float | None) -> bool:
        calculus, start, graph = self.instance.calculus, self.instance.start, self.graph
        context = Context(calculus.rules, calculus.policy, History(), self.seed)
        origin, guard = Trail(start), Guard(timeout)
        calculus.require_invariants(start, origin)
        nodes = {start: self._add(start)}
        with guard.watching():
            for node, state in enumerate(graph.states):
                if guard.should_stop():
                    return False
                if node in self.finals:
                    continue
                moves = ask_permitted(self.strategy, state, context)
                if not moves:
                    self.dead_ends.append(node)
                for move in moves:
                    after = move.apply(state)
                    target = nodes.get(after)
                    trail = origin.after(state, move.rule.name, move.arguments)
                    calculus.require_invariants(after, trail, seen_before=target is not None)
                    if target is None:
                        if len(nodes) >= max_states:
                            return False
                        target = nodes[after] = self._add(after, move, node)
                    graph.edges[node].append((move, target))
        return True

    def single_run(self, max_states: int, timeout: float | None) -> bool:
        instance = self.instance
        run = Run(
            instance.calculus,
            instance.start,
            self.strategy,
            seed=self.seed,
            max_steps=max_states - 1,
            timeout=timeout,
            check_invariants=True,
        )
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
