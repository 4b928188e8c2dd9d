"""What a strategy's text says of a move that it permits, as conditions of a plan.

A permitted move has no rival: a move that applies, that no earlier filter can have dropped, and by
which the next filter would drop this one. Where that cannot be told, the rival is left out. So the
conditions hold for each permitted move, and perhaps for more.
"""

from collections.abc import Iterator, Sequence

from simp.rules.notation.compiling import RuleText
from simp.rules.notation.lowered import Lowered
from simp.rules.notation.plan import Part, Steps, denied
from simp.rules.notation.ranking import OWNER, Ranking
from simp.rules.notation.tree import SORTS, VARIABLE, name_of
from simp.rules.rule import Rule
from simp.strategy.sifting import Filter
from simp.testing.proving.properties import tells_delta


def unrivalled(rule: Rule, filters: Sequence[Filter]) -> Steps:
    """Conditions on the registers of the rule's own plan."""
    return tuple(_conditions(rule, filters))


def _conditions(rule: Rule, filters: Sequence[Filter]) -> Iterator[Part]:
    for position, own in enumerate(filters):
        for other in sorted(_deciding(own), key=repr) if rule in _victims(own) else ():
            if not isinstance(other.text, RuleText):
                continue
            rival = Lowered(other.text.meaning)  # Its registers are new, even for the same rule.
            earlier = [one for one in filters[:position] if other in _victims(one)]
            if own.key is None and _leaves_one_of(own, filters[:position]):
                earlier = []
            tests = [_survives(one, rule, other, rival) for one in earlier]
            tests.append(("and",) if own.key is None else _is_better(own, rule, other, rival))
            if None not in tests and not tells_delta(rival.atoms):
                yield denied(("exists", (*rival.atoms, *[("test", test) for test in tests])))


def _victims(own: Filter) -> frozenset[Rule]:
    """The rules whose moves it may drop."""
    return own.others if own.key is None else frozenset(own.rankings)


def _deciding(own: Filter) -> frozenset[Rule]:
    return own.rules if own.key is None else frozenset(own.rankings)


def _leaves_one_of(preference: Filter, earlier: Sequence[Filter]) -> bool:
    """Whether only a preferred move can have dropped a preferred move."""
    dropping = [one for one in earlier if _victims(one) & preference.rules]
    return all(_deciding(one) <= preference.rules for one in dropping)


def _survives(own: Filter, rule: Rule, other: Rule, rival: Lowered) -> Part | None:
    """That the filter keeps the rival, given that it keeps the move."""
    if rule not in _victims(own):
        return None
    if own.key is None:
        return ("and",)
    is_worse = _is_better(own, rule, other, rival, is_reversed=True)
    return None if is_worse is None else denied(is_worse)


def _is_better(
    own: Filter, rule: Rule, other: Rule, rival: Lowered, is_reversed: bool = False
) -> Part | None:
    """That the rival is strictly better by the filter's key."""
    assert own.key is not None
    assert isinstance(rule.text, RuleText)
    ranking, lowered = own.rankings[rule], rule.text.lowered
    if own.key.word == "first" or (
        ranking.needs_goal and ("test", ("has goal",)) not in lowered.atoms
    ):
        return None
    terms = [_key(own.rankings[other], rival), _key(ranking, lowered)]
    terms = terms if own.is_least != is_reversed else terms[::-1]
    if tells_delta(tuple(terms)):
        return None
    is_variable = SORTS.get((name_of(own.key.term) or " ")[0]) == VARIABLE
    return ("before", *terms) if is_variable else ("compare", "<", *terms)


def _key(ranking: Ranking, rule: Lowered) -> Part:
    registers, term = ranking.lowered
    for register, (position, kind) in zip(registers, ranking.inputs, strict=True):
        argument = rule.arguments[position]
        term = "with", register, ("variable of", argument) if kind == OWNER else argument, term
    return term
