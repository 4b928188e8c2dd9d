"""What a verdict must say beside `proved`: what was left out, and what a measure does not show."""

import os
from collections.abc import Iterator

from simp.methods.additions import listed
from simp.plan import Plan
from simp.rules.files import text_file_of
from simp.rules.notation.declared import Declared
from simp.rules.notation.plan import Part, Register


def left_out(plan: Plan, rules: object, invariants: object) -> Iterator[str]:
    """A whole text that is given for one kind of declaration may have the other kind too."""
    texts = []
    for entry in (*listed(rules), *listed(invariants)):
        address = os.fspath(entry) if isinstance(entry, os.PathLike) else entry
        if isinstance(entry, Declared):
            texts.append(entry)
        elif address == text_file_of(address) and address is not None:
            texts.append(plan.files.texts[os.path.realpath(address)])
    for text in dict.fromkeys(texts):
        kinds = ("invariant", text.invariants, plan.invariants), ("rule", text.rules, plan.rules)
        for kind, declared, used in kinds:
            if declared and not set(declared) & set(used):
                names = ", ".join(own.name for own in declared)
                yield f"{text.source} was not given by --{kind}, so this leaves out {names}"
    if waived := plan.assembled(not plan.feasibility).waives:
        yield f"the calculus gives up {', '.join(waived)}, so that is left out"


def is_count(term: Part, may_be_negative: bool = False) -> bool:
    """Whether its values are multiples of one fraction and not below 0. It then stops falling."""
    match term:
        case Register():
            return False
        case ["number", _]:
            return True
        case ("sum", _, inner) | ("with", _, _, inner) | ("/", inner, ("number", _), _):
            return is_count(inner, may_be_negative)
        case "abs", inner:
            return is_count(inner, may_be_negative=True)
        case (("+" | "·"), left, right, *_):
            return is_count(left, may_be_negative) and is_count(right, may_be_negative)
        case (("−" | "negative"), *operands) if may_be_negative:
            return all(is_count(operand, may_be_negative) for operand in operands)
    return False
