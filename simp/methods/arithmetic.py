"""What a calculus needs for a run in floats."""

from importlib.util import find_spec

from attrs import evolve

from simp.engine.instance import Instance
from simp.errors import InputError, MissingExtra
from simp.methods.assembly import Assembled
from simp.rules.extensions.rebase import Rebase
from simp.rules.notation.compiling import RuleText
from simp.rules.printed import ON_ONE_ROW
from simp.strategy.protocol import Strategy

_METHODS = ("general", "primal", "dual")


def require_floats(calculus: Assembled, strategy: Strategy) -> None:
    if calculus.reading not in _METHODS:
        raise InputError(f"floats need the method general, primal or dual, not {calculus.name}")
    if Rebase in strategy.extensions or Rebase.name in strategy.extensions:
        raise InputError(f"{strategy.name} jumps to a basis, so it has no pivots to make in floats")
    if Rebase not in calculus.rules:
        raise InputError("a run in floats ends with Rebase, so that rule must stay as it is")
    for rule in calculus.own:
        if not isinstance(rule.text, RuleText):
            raise InputError(f"{rule.title} is written in Python, so it cannot run in floats")
        if rule.text.lowered.changes_bounds:
            raise InputError(f"{rule.title} changes the bounds, so it cannot run in floats")
    if find_spec("scipy") is None:
        raise MissingExtra.of("--arithmetic float", "fast")


def with_float_rules(instance: Instance) -> Instance:
    """Under any method, the exact rules mend a basis by FixDepVar, which keeps it optimal."""
    from simp.floats.rules import FLOAT_RULES

    calculus = instance.calculus
    known = {rule.name for rule in (*calculus.rules, *calculus.displaced)}
    mending = [rule for rule in ON_ONE_ROW if rule.name not in known]
    calculus = evolve(calculus, rules=(*calculus.rules, *mending, *FLOAT_RULES))
    return evolve(instance, calculus=calculus, float_rules=FLOAT_RULES)
