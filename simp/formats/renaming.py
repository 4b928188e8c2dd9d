"""Giving other names to what a format cannot spell."""

import re
from collections.abc import Callable, Iterable

from attrs import evolve

from simp.errors import Place
from simp.formats.decoding import warn
from simp.state.problem import Problem, Terms
from simp.state.variables import fresh_name


def with_legal_names(
    problem: Problem, format: str, is_legal: Callable[[str], object], one_namespace: bool = False
) -> tuple[Problem, list[str]]:
    """The renamed problem, and a line of ASCII on each change, to go into a comment."""
    variables = _replacements(problem.variables, is_legal, set())
    row_names = [constraint.name or "" for constraint in problem.constraints]
    rows = _replacements(row_names, is_legal, set(variables.values()) if one_namespace else set())
    notes = [
        f"{new} is {old!a}"
        for names in (variables, rows)
        for old, new in names.items()
        if old != new
    ]
    if not notes:
        return problem, notes
    warn(f"{len(notes)} names are changed to fit the format; comments list them", Place(format))

    def renamed(terms: Terms) -> Terms:
        return tuple([(variables[x], a) for x, a in terms])

    objective = problem.objective and evolve(
        problem.objective, terms=renamed(problem.objective.terms)
    )
    return Problem(
        tuple(variables.values()),
        tuple(
            evolve(c, terms=renamed(c.terms), name=rows[c.name or ""]) for c in problem.constraints
        ),
        tuple(
            evolve(b, terms=renamed(b.terms), name=variables[b.name or ""]) for b in problem.bounds
        ),
        objective,
        problem.name,
    ), notes


def _replacements(
    names: Iterable[str], is_legal: Callable[[str], object], barred: set[str]
) -> dict[str, str]:
    replacements = {name: name for name in names}
    taken = barred | set(replacements)
    for name in replacements:
        if name in barred or not is_legal(name):
            replacements[name] = fresh_name("_" + re.sub(r"[^A-Za-z0-9_.]", "_", name)[:200], taken)
            taken.add(replacements[name])
    return replacements


def objective_name(problem: Problem, is_legal: Callable[[str], object]) -> str:
    given = problem.objective and problem.objective.name
    return fresh_name(
        given if given and is_legal(given) else "obj", {c.name or "" for c in problem.constraints}
    )
