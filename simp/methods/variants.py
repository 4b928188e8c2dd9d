"""A method's rules, with those that the user adds, replaces by name, or takes out."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from simp.engine.calculus import Calculus
from simp.errors import InputError
from simp.rules.rule import Rule, plain_name


class Variant(NamedTuple):
    rules: tuple[Rule, ...]
    objective_rules: tuple[Rule, ...]
    #: The names of those that are taken out.
    without: tuple[str, ...]

    @classmethod
    def of(cls, calculus: Calculus, added: Sequence[Rule], without: Iterable[str]) -> "Variant":
        present = (*calculus.rules, *calculus.objective_rules)
        fixed = calculus.fixed_rules
        for rules in (present, (*fixed, *added)):
            _require_distinct(rules)
        own = {rule.name: rule for rule in added}
        known = [*dict.fromkeys(rule.name for rule in (*present, *added) if rule not in fixed)]
        gone = tuple(dict.fromkeys(_resolved(name, known, calculus) for name in without))

        def changed(rules: Iterable[Rule]) -> tuple[Rule, ...]:
            return tuple([own.get(rule.name, rule) for rule in rules if rule.name not in gone])

        new = [rule for rule in added if all(rule.name != other.name for other in present)]
        return cls(changed((*calculus.rules, *new)), changed(calculus.objective_rules), gone)


def _require_distinct(rules: Iterable[Rule]) -> None:
    for name, uses in Counter(rule.name for rule in rules).items():
        if uses > 1:
            raise InputError(f"two rules are named {name!r}; give yours a name of its own")


def _resolved(name: object, known: list[str], calculus: Calculus) -> str:
    for spelling in (str(name), plain_name(str(name))):
        if spelling in known:
            return spelling
    from difflib import get_close_matches  # Only here, to keep start-up short.

    near = get_close_matches(str(name), known, 2, 0.8)
    advice = f"did you mean {' or '.join(near)}?" if near else f"it has {', '.join(known)}"
    raise InputError(f"the method {calculus.name} has no rule {name!r} to take out; {advice}")
