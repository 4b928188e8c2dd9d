"""Choosing pivots as a Gymnasium environment."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, NamedTuple

from attrs import evolve

from simp.engine.guard import Stop
from simp.engine.run import Run
from simp.errors import InputError, MissingExtra, StrategyError
from simp.methods import MethodLike
from simp.methods.additions import listed
from simp.plan import Plan
from simp.rules.rule import Move
from simp.solving import ProblemLike, as_problem
from simp.state.variables import Variable
from simp.strategy.candidate import Candidate
from simp.strategy.combinators import choosing, fallback, log
from simp.strategy.context import Choices, Context, Selector
from simp.strategy.protocol import Strategy

if TYPE_CHECKING or find_spec("gymnasium"):
    import numpy as np
    from gymnasium import Env, spaces
else:
    Env = object

Observation = dict[str, Any]
ROLES = ("leaving", "entering", "improving", "blocking")
_LIMIT = 50.0
_FEATURES: dict[str, Callable[[Candidate], float]] = {
    "rank": lambda c: c.variable / len(c.state.E.variables),
    "is_bounded": lambda c: c.is_bounded,
    "is_fixed": lambda c: c.is_fixed,
    "log_violation": lambda c: log(c.violation) if c.violation else 0,
    "log_distance": lambda c: log(c.distance) if c.distance else 0,
    "log_length": lambda c: math.log1p(c.row_length or c.column_length),
    "log_norm": lambda c: log(c.squared_norm) / 2,
    "log_coefficient": lambda c: 0 if c.partner is None else log(c.coefficient),
    "log_cost": lambda c: log(c.cost) if c.cost else 0,
    "log_breaks": lambda c: math.log1p(c.breaks),
    "log_mends": lambda c: math.log1p(c.mends),
    "distance_change": lambda c: math.asinh(c.distance_change),
    "log_times_left": lambda c: math.log1p(c.times_left),
    "log_times_entered": lambda c: math.log1p(c.times_entered),
}


class _Choice(NamedTuple):
    role: str
    candidates: list[Candidate]


class _Unanswered(BaseException):
    """Leaves the policy, which is asked again once the choice is made."""


def _selectors(choose: Callable[[_Choice], int]) -> Choices:
    def selector(role: str) -> Selector:
        def select(
            state: Any, context: Context, variables: Iterable[Variable], partner: Variable | None
        ) -> Variable:
            candidates = [Candidate(state, context, x, partner) for x in sorted(variables)]
            return candidates[choose(_Choice(role, candidates)) if candidates[1:] else 0].variable

        return select

    selectors: dict[str, Any] = {role: selector(role) for role in ROLES}
    return Choices(**selectors)


def _observe(choice: _Choice | None, size: int) -> Observation:
    candidates = [] if choice is None else choice.candidates
    size = max(size, len(candidates))
    features, mask = np.zeros((size, len(PivotEnv.FEATURES)), np.float32), np.zeros(size, np.int8)
    mask[: len(candidates)] = 1
    for row, candidate in zip(features, candidates, strict=False):
        roles = [choice is not None and choice.role == role for role in ROLES]
        values = [*roles, *(feature(candidate) for feature in _FEATURES.values())]
        row[:] = np.clip(np.nan_to_num(values), -_LIMIT, _LIMIT)
    return {"features": features, "action_mask": mask}


class PivotEnv(Env):  # type: ignore[type-arg, unused-ignore]
    """An episode is a run, and a step is one choice among several variables. A pivot costs 1."""

    FEATURES = (*(f"is_{role}" for role in ROLES), *_FEATURES)

    def __init__(
        self,
        problems: Iterable[ProblemLike],
        *,
        method: MethodLike = "general",
        feasibility: bool = False,
        max_pivots: int = 10_000,
    ) -> None:
        if Env is object:
            raise MissingExtra.of("PivotEnv", "learn")
        self._plan, self._max_pivots = Plan.of(method=method, feasibility=feasibility), max_pivots
        self._instances = [self._plan.instance(as_problem(given)) for given in listed(problems)]
        self._choices = _selectors(self._answer)
        self._playable = [n for n in range(len(self._instances)) if self._begin(n)]
        if not self._playable:
            raise InputError("none of these problems leaves a choice to make")
        self._size = max(len(instance.variables) for instance in self._instances)
        self._choice: _Choice | None = None
        self.action_space = spaces.Discrete(self._size)
        features = spaces.Box(-_LIMIT, _LIMIT, (self._size, len(self.FEATURES)), np.float32)
        mask = spaces.MultiBinary(self._size)
        self.observation_space = spaces.Dict({"features": features, "action_mask": mask})

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """It draws a problem, unless `options` has the position of one as "problem"."""
        super().reset(seed=seed)
        number = (options or {}).get("problem")
        if number is None:
            number = self._playable[self.np_random.integers(len(self._playable))]
        elif number not in self._playable:
            raise InputError(f"there is no problem {number} that leaves a choice to make")
        self._begin(number)
        self._paid = 0
        return _observe(self._choice, self._size), self._info()

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """A masked action takes the first candidate, and the info says so."""
        if self._choice is None:
            raise InputError("no episode is running; call reset")
        is_masked = not 0 <= action < len(self._choice.candidates)
        self._answers.append(0 if is_masked else int(action))
        self._advance()
        reward, self._paid = float(self._paid - self._run.pivots), self._run.pivots
        is_over = self._run.stop is not None
        is_cut = not is_over and self._run.pivots >= self._max_pivots
        info = self._info() | {"masked": is_masked}
        return _observe(self._choice, self._size), reward, is_over, is_cut, info

    def action_masks(self) -> Any:
        return np.arange(self._size) < len(self._choice.candidates if self._choice else ())

    def strategy(self, policy: Callable[[Observation], Any], name: str = "learnt") -> Strategy:
        """The policy turns an observation into an action. Bland's rule ends too long a run."""
        size = self._size

        def choose(choice: _Choice) -> int:
            if not 0 <= (action := int(policy(_observe(choice, size)))) < len(choice.candidates):
                raise StrategyError(f"the policy chose the masked action {action}")
            return action

        own = evolve(choosing(_selectors(choose), name), pure=False)
        return evolve(fallback(own, after_pivots=self._max_pivots), name=name)

    def _begin(self, number: int) -> bool:
        self._number, self._answers = number, list[int]()
        instance = self._instances[number]
        self._run = Run(instance.calculus, instance.start, Strategy(self._move))
        self._advance()
        return self._choice is not None

    def _advance(self) -> None:
        self._choice = None
        with suppress(_Unanswered):
            for _ in self._run:
                self._answers = []
        if self._run.stop is Stop.INTERRUPTED:
            raise KeyboardInterrupt

    def _move(self, state: Any, context: Context) -> Move | None:
        self._unused = iter(self._answers)
        return context.policy(state, context, self._choices)

    def _answer(self, choice: _Choice) -> int:
        if (action := next(self._unused, None)) is None:
            self._choice = choice
            raise _Unanswered
        return action

    def _info(self) -> dict[str, Any]:
        run, choice = self._run, self._choice
        info = {"problem": self._number, "pivots": run.pivots, "action_mask": self.action_masks()}
        if choice is not None:
            names = [candidate.variable.name for candidate in choice.candidates]
            return info | {"role": choice.role, "candidates": names}
        answer = run.conclude(self._instances[self._number].answer)
        return info | {"status": "unknown" if answer is None else answer.status}
