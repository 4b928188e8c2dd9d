"""Trying a strategy on one problem, and saying what went wrong."""

from collections.abc import Collection, Iterator
from typing import Any

from attrs import evolve, frozen

from simp.engine.guard import Stop
from simp.engine.instance import Instance
from simp.engine.run import Run
from simp.errors import CheckFailed, SimpError
from simp.lab.exploring import Exploration, explore_instance
from simp.problems.problem import Problem
from simp.rules.rule import Move, Rule
from simp.solving import instantiate
from simp.strategy.context import Context
from simp.strategy.loading import describe_failure
from simp.strategy.protocol import Strategy
from simp.strategy.reasonable import reasonable

KINDS = ("cycle", "stuck", "step-limit", "unsound", "error")
_EXPLORED_STATES = 300
_EXPLORED_CONSTRAINTS = 6


@frozen(eq=False)
class Failure:
    kind: str
    detail: str
    exploration: Exploration | None = None


def trying_first(rules: tuple[Rule, ...]) -> Strategy:
    def choose(state: Any, context: Context) -> Move | None:
        own = (move for rule in rules for move in rule.moves(state))
        return next(own, None) or reasonable(state, context)

    return Strategy(choose, name=" and ".join(map(repr, rules)) or "reasonable", pure=True)


@frozen
class Trial:
    strategy: Strategy
    rules: tuple[Rule, ...]
    method: str
    seed: int
    max_steps: int
    timeout: float
    #: Whether a cycle or a stuck state comes with the run that leads to it.
    traced: bool = False

    def failure(self, problem: Problem, kinds: Collection[str]) -> Failure | None:
        instance = instantiate(problem, self.strategy, self.method)
        calculus = evolve(instance.calculus, rules=(*instance.calculus.rules, *self.rules))
        try:
            found = list(self._failures(evolve(instance, calculus=calculus)))
        except CheckFailed as error:
            found = [Failure("unsound", str(error))]
        except SimpError as error:
            found = [Failure("error", str(error))]
        except Exception as error:
            if not self.rules:
                raise
            found = [Failure("error", f"a rule raised {describe_failure(error)}")]
        return next((failure for failure in found if failure.kind in kinds), None)

    def _failures(self, instance: Instance) -> Iterator[Failure]:
        if self.strategy.permits is not None:
            if len(instance.problem.constraints) <= _EXPLORED_CONSTRAINTS:
                yield from self._flaws(instance, _EXPLORED_STATES)
            return
        # The built-in rules keep the invariants whatever the strategy, so only new ones need them.
        run = Run(
            instance.calculus,
            instance.start,
            self.strategy,
            seed=self.seed,
            max_steps=self.max_steps,
            timeout=self.timeout,
            check_invariants=bool(self.rules),
        )
        run.finish()
        if run.stop is Stop.INTERRUPTED:
            raise KeyboardInterrupt
        if run.stop is Stop.ANSWER:
            instance.answer(run.state, run.history.last_move)
        elif run.stop in (Stop.CYCLE, Stop.STUCK) and self.traced:
            yield from self._flaws(instance, run.history.steps + 2)
        elif run.stop in (Stop.CYCLE, Stop.STUCK):
            yield Failure(
                run.stop.value, f"after {run.history.steps} steps of {self.strategy.name}"
            )
        else:
            repeats = ", and returns to earlier states" if run.repeat else ""
            detail = f"{self.strategy.name} has no answer after {run.history.steps} steps{repeats}"
            yield Failure("step-limit", detail)

    def _flaws(self, instance: Instance, max_states: int) -> Iterator[Failure]:
        seen = explore_instance(instance, self.strategy, self.seed, max_states, self.timeout)
        name = self.strategy.name
        if seen.stuck is not None:
            yield Failure(
                "stuck", f"after {len(seen.stuck)} steps of {name}, no rule applies", seen
            )
        if seen.cycle is not None:
            loop = ", ".join(map(str, seen.cycle[seen.cycle_start :]))
            yield Failure("cycle", f"after {seen.cycle_start} steps, {name} repeats {loop}", seen)
