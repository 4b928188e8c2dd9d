"""Trying a strategy, rules or a calculus on one problem, and saying what went wrong."""

from collections import Counter
from collections.abc import Collection, Iterator

from attrs import evolve, field, frozen

from simp.engine.guard import Stop
from simp.engine.instance import Instance
from simp.errors import CheckFailed, InputError, SimpError
from simp.lab.exploring import Exploration, Search
from simp.plan import Plan
from simp.problems.problem import Problem
from simp.rules.rule import Move
from simp.traces.record import Course
from simp.wording import counted

KINDS = ("cycle", "stuck", "step-limit", "unsound", "error")
_EXPLORED_STATES = 300
_EXPLORED_CONSTRAINTS = 6


@frozen(eq=False)
class Failure:
    kind: str
    detail: str
    exploration: Exploration | None = None
    #: The run, up to and including the step that went wrong. None if it had no start state.
    course: Course | None = None

    @classmethod
    def of(cls, error: SimpError, course: Course | None) -> "Failure":
        return cls(
            "unsound" if isinstance(error, CheckFailed) else "error", str(error), None, course
        )


@frozen
class Trial:
    plan: Plan
    max_steps: int
    timeout: float
    #: Whether to take the time for the shortest account of a failure.
    in_detail: bool = False
    #: How often each rule has fired, on the problems that it could be tried on.
    fired: Counter[str] = field(factory=Counter)

    def failure(self, problem: Problem, kinds: Collection[str]) -> Failure | None:
        return next((found for found in self.failures(problem) or () if found.kind in kinds), None)

    def failures(self, problem: Problem) -> list[Failure] | None:
        """None if the problem cannot be tried: the calculus refuses it, or it is too large."""
        try:
            instance = self.plan.instance(problem)
        except InputError:
            return None
        except SimpError as error:
            return [Failure.of(error, None)]
        self.fired.update(dict.fromkeys((rule.name for rule in instance.calculus.rules), 0))
        if self.plan.strategy.permits is None:
            return list(self._of_one_run(instance))
        if len(problem.constraints) > _EXPLORED_CONSTRAINTS:
            return None
        return list(self._of_all_runs(instance, _EXPLORED_STATES))

    def _of_one_run(self, instance: Instance) -> Iterator[Failure]:
        plan, moves, run = self.plan, list[Move](), None
        # The shipped rules keep the invariants whatever the strategy, so only others need them.
        plan = evolve(plan, check_invariants=self.in_detail or plan.has_own_code)
        try:
            run = plan.run(instance, self.max_steps, self.timeout)
            run.finish([lambda step: moves.append(step.move)])
            if run.stop is Stop.ANSWER:
                instance.answer(run.state, run.history.last_move)
        except SimpError as error:
            bad_step = None if run is None else run.bad_step
            yield Failure.of(error, Course.failing(plan, instance, moves, error, bad_step))
            return
        finally:
            self.fired.update(move.rule.name for move in moves)
        name, steps = plan.strategy.name, len(moves)
        outcome = {"status": "unknown", "reason": str(run.stop)}
        course = Course(instance, name, plan.seed, moves, outcome)
        if run.stop is Stop.INTERRUPTED:
            raise KeyboardInterrupt
        if run.stop in (Stop.CYCLE, Stop.STUCK) and self.in_detail:
            yield from self._of_all_runs(instance, steps + 2)
        elif run.stop in (Stop.CYCLE, Stop.STUCK):
            if run.stop is Stop.CYCLE and run.repeat is not None:
                course.outcome["cycle_start"] = run.repeat.start
            yield Failure(run.stop.value, f"after {counted(steps, 'step')} of {name}", None, course)
        elif run.stop is not Stop.ANSWER:
            repeats = ", and returns to earlier states" if run.repeat else ""
            detail = f"{name} has no answer after {counted(steps, 'step')}{repeats}"
            yield Failure("step-limit", detail, None, course)

    def _of_all_runs(self, instance: Instance, max_states: int) -> Iterator[Failure]:
        search, name = Search(self.plan, instance), self.plan.strategy.name
        try:
            seen = search.explore(max_states, self.timeout)
        except SimpError as error:
            course = Course.failing(self.plan, instance, search.lead_up(), error, search.bad_step)
            yield Failure.of(error, course)
            return
        finally:
            self.fired.update(search.graph.fired())
        if seen.stuck is not None:
            detail = f"after {counted(len(seen.stuck), 'step')} of {name}, no rule applies"
            yield Failure("stuck", detail, seen, seen.course("stuck"))
        if seen.cycle is not None:
            loop = ", ".join(map(str, seen.cycle[seen.cycle_start :]))
            detail = f"after {counted(seen.cycle_start or 0, 'step')}, {name} repeats {loop}"
            yield Failure("cycle", detail, seen, seen.course("cycle"))
