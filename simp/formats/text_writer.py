"""Writing the plain-text format."""

import re
import unicodedata
from collections.abc import Iterator

from attrs import evolve

from simp.errors import InputError
from simp.formats.decoding import tidy
from simp.formats.text import SENSES
from simp.formats.text_tokens import KEYWORDS, NAME
from simp.state.numbers import ZERO
from simp.state.problem import Constraint, Problem, Terms, show_sum

_RESERVED = {*KEYWORDS, *SENSES, "inf", "infinity", "st", "subject", "such"}
_PLAIN = re.compile(rf"(?!(?i:s\.t)\b){NAME}")


def write_plain_text(problem: Problem) -> Iterator[str]:
    objective = problem.objective
    if objective is not None:
        label = f"{_spell(objective.name)}: " if objective.name else ""
        yield f"{objective.sense} {label}{show_sum(_terms(objective.terms), objective.constant)}"
    limited = [c for c in problem.constraints if c.lower or c.upper]
    default_names = all(c.name == f"c{number}" for number, c in enumerate(limited, 1))
    for constraint in limited:
        yield _constraint(constraint, problem, None if default_names else constraint.name)
    for bound in problem.bounds:
        yield _constraint(bound, problem, None)
    mentioned = {
        x
        for part in (objective, *limited, *problem.bounds)
        if part is not None
        for x, _ in part.terms
    }
    unused = [(x, ZERO) for x in problem.variables if x not in mentioned]
    if unused or not (objective or limited or problem.bounds):
        yield f"{show_sum(_terms(tuple(unused)))} = 0"


def _constraint(constraint: Constraint, problem: Problem, name: str | None) -> str:
    # Without a variable, `1 <= 0 <= 2` would read as two constraints.
    terms = constraint.terms or tuple((x, ZERO) for x in problem.variables[:1])
    return repr(
        evolve(constraint, terms=_terms(terms), name=None if name is None else _spell(name))
    )


def _terms(terms: Terms) -> Terms:
    return tuple([(_spell(x), a) for x, a in terms])


def _spell(name: str) -> str:
    plain = _PLAIN.fullmatch(name) and unicodedata.is_normalized("NFKC", name)
    if plain and name.lower() not in _RESERVED:
        return name
    if not name or "\n" in name or tidy(f"{name}.", "a name") != f"{name}.":
        raise InputError(f"the text format cannot hold the name {name!r}")
    return '"' + name.replace('"', '""') + '"'
