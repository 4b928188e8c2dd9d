"""The options of a run as one value, with everything that they name loaded."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

from attrs import evolve, frozen

from simp.engine.calculus import Calculus
from simp.engine.instance import Instance
from simp.engine.run import Run
from simp.errors import InputError, InputWarning, NoEffectWarning, OwnCodeError
from simp.methods import MethodLike, load_method, method_in, prepare, shipped_base
from simp.methods.assembly import ON_QUINTUPLES, moves_of
from simp.own_code import Files, file_of
from simp.problems.problem import Problem
from simp.rules.extensions import SHIPPED
from simp.rules.rule import Move, Rule
from simp.state.invariant import Invariant, as_invariants
from simp.strategy.context import Context
from simp.strategy.loading import StrategyLike, strategy_in
from simp.strategy.protocol import Strategy

RuleLike: TypeAlias = Rule | str
InvariantLike: TypeAlias = Invariant[Any] | Callable[[Any], object] | str
Rules: TypeAlias = RuleLike | Iterable[RuleLike]
Invariants: TypeAlias = InvariantLike | Iterable[InvariantLike]


class UnaskedWarning(NoEffectWarning):
    """A run has made pivots, and none of them by the strategy's keys."""


@frozen(kw_only=True)
class Plan:
    #: With the added rules among its extensions.
    strategy: Strategy
    method: Calculus
    rules: tuple[Rule, ...]
    invariants: tuple[Invariant[Any], ...]
    check_invariants: bool
    feasibility: bool
    order: tuple[str, ...]
    dependent: tuple[str, ...]
    slacks: tuple[str, ...]
    seed: int
    files: Files

    @classmethod
    def of(
        cls,
        *,
        strategy: StrategyLike = "reasonable",
        method: MethodLike = "simp",
        rules: Rules = (),
        invariants: Invariants = (),
        check_invariants: bool | Invariants = False,
        feasibility: bool = False,
        order: Iterable[str] = (),
        dependent: Iterable[str] = (),
        slacks: Iterable[str] = (),
        seed: int = 0,
        files: Files | None = None,
    ) -> Plan:
        files = files or Files()
        chosen, calculus = strategy_in(files, strategy), method_in(files, method)
        added = [_as_rule(rule) for rule in _found(files, rules)]
        extra = [] if isinstance(check_invariants, int | None) else listed(check_invariants)
        chosen = with_rules(chosen, added)
        return cls(
            strategy=chosen,
            method=_able_to_follow(chosen, calculus),
            rules=tuple(added),
            invariants=as_invariants(_found(files, [*listed(invariants), *extra])),
            check_invariants=bool(check_invariants),
            feasibility=feasibility,
            order=names_in(order),
            dependent=names_in(dependent),
            slacks=names_in(slacks),
            seed=seed,
            files=files,
        )

    @property
    def brought(self) -> tuple[Rule, ...]:
        """The rules that the user has added, alone or with a strategy, and so expects to fire."""
        own = [r for r in self.strategy.extensions if isinstance(r, Rule) and not _is_shipped(r)]
        return tuple(dict.fromkeys([*self.rules, *own]))

    @property
    def has_own_method(self) -> bool:
        return shipped_base(self.method) is not self.method

    @property
    def has_own_code(self) -> bool:
        return bool(self.brought or self.invariants or self.has_own_method)

    def posed(self, problem: Problem) -> Problem:
        return problem.without_objective() if self.feasibility and problem.objective else problem

    def instance(self, problem: Problem) -> Instance:
        instance = prepare(
            self.posed(problem),
            self.method,
            order=self.order,
            dependent=self.dependent,
            slacks=self.slacks,
            extensions=self.strategy.extensions,
            invariants=self.invariants,
        )
        gone = [x for x in instance.dependent if x not in instance.variables]
        if gone and instance.variables:
            cause = f"{gone[0]} gets no row, as the method needs `{gone[0]} >= 0` for that"
            warnings.warn(f"{cause}; its definition takes its place", NoEffectWarning, stacklevel=4)
        return instance

    def run(
        self, instance: Instance, max_steps: int | None = None, timeout: float | None = None
    ) -> Run:
        return Run(
            instance.calculus,
            instance.start,
            self.strategy,
            seed=self.seed,
            max_steps=max_steps,
            timeout=timeout,
            check_invariants=self.check_invariants,
        )

    def idle_rules(self, fired: Mapping[str, int]) -> list[str]:
        return [rule.name for rule in self.brought if not fired.get(rule.name)]

    def warn_of_idleness(self, run: Run, of_choices: bool = True) -> None:
        self.warn_of_idle_rules(run.counts)
        if of_choices and run.pivots and self.strategy.chooses and not run.context.asked:
            warnings.warn(self.never_asked(self.strategy.name), UnaskedWarning, stacklevel=3)

    def never_asked(self, name: str) -> str:
        return (
            f"{name} ran as Bland's rule: "
            f"the run never asked for its choice of {' or '.join(self.strategy.chooses)}"
        )

    def warn_of_idle_rules(self, fired: Mapping[str, int]) -> None:
        if idle := self.idle_rules(fired):
            warnings.warn(never_fired(idle), NoEffectWarning, stacklevel=3)


def never_fired(names: Iterable[str]) -> str:
    return f"{' and '.join(names)} never fired"


def listed(given: Any) -> list[Any]:
    """One thing stands for a list of it."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def names_in(given: Iterable[str]) -> tuple[str, ...]:
    return tuple(given.replace(",", " ").split() if isinstance(given, str) else given)


def _found(files: Files, given: Any) -> list[Any]:
    """An address may name one object or a list of them."""
    return [
        thing
        for entry in listed(given)
        for thing in (listed(files.find(entry)) if file_of(entry) else [entry])
    ]


def _as_rule(rule: object) -> Rule:
    if isinstance(rule, Rule):
        return rule
    if not isinstance(rule, str):
        raise OwnCodeError(f"{rule!r} is no Rule")
    if rule not in SHIPPED:
        names = ", ".join(SHIPPED)
        raise InputError(f"there is no rule {rule!r}; give file.py:object, or one of {names}")
    return SHIPPED[rule]


def _is_shipped(rule: RuleLike) -> bool:
    return rule in SHIPPED or rule in SHIPPED.values()


def with_rules(strategy: Strategy, rules: Iterable[Rule]) -> Strategy:
    """A strategy that only makes a policy's choices cannot know of new rules, so they go first."""
    new = tuple(rule for rule in dict.fromkeys(rules) if rule not in strategy.extensions)
    unknown = tuple(rule for rule in new if rule.name not in strategy.extensions)
    if not new:
        return strategy
    extended = evolve(strategy, extensions=(*strategy.extensions, *new))
    if not (unknown and strategy.follows_policy):
        return extended

    def choose(state: Any, context: Context) -> Move | None:
        return next(moves_of(unknown, state), None) or strategy.choose(state, context)

    return evolve(
        extended, choose=choose, follows_policy=False, terminates=False, termination="not known"
    )


def _able_to_follow(strategy: Strategy, method: Calculus) -> Calculus:
    base = shipped_base(method)
    if (base and base.name in ON_QUINTUPLES) or not any(map(_is_shipped, strategy.extensions)):
        return method
    need = f"{strategy.name} needs rules on the quintuple"
    if base is not method:
        raise InputError(f"{need}, which the calculus {method.name} does not have")
    message = f"{need}, so the method general replaces {method.name}"
    warnings.warn(message, InputWarning, stacklevel=4)
    return load_method("general")
