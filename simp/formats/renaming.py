"""Giving other names to what a format cannot spell."""

import re
from collections.abc import Callable, Iterable

from attrs import evolve

from simp.errors import Place
from simp.formats.decoding import warn
from simp.problems.constraints import Terms
from simp.problems.names import fresh_name
from simp.problems.problem import Problem


def notes_on(format: str, *renamings: dict[str, str]) -> list[str]:
    """A line of ASCII on each change, to go into a comment. Warns if there is any."""
    notes = [f"{new} is {old!a}" for names in renamings for old, new in names.items() if old != new]
    if notes:
        warn(f"{len(notes)} names are changed to fit the format; comments list them", Place(format))
    return notes


def with_legal_names(
    problem: Problem, format: str, is_legal: Callable[[str], object]
) -> tuple[Problem, list[str]]:
    variables = replacements(problem.variables, is_legal, set())
    rows = replacements(
        [constraint.name or "" for constraint in problem.constraints], is_legal, set()
    )
    notes = notes_on(format, variables, rows)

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


def replacements(
    names: Iterable[str], is_legal: Callable[[str], object], barred: set[str]
) -> dict[str, str]:
    new = {name: name for name in names}
    taken = barred | set(new)
    for name in new:
        if name in barred or not is_legal(name):
            new[name] = fresh_name("_" + re.sub(r"[^A-Za-z0-9_.]", "_", name)[:200], taken)
            taken.add(new[name])
    return new


def objective_name(problem: Problem, is_legal: Callable[[str], object]) -> str:
    given = problem.objective and problem.objective.name
    return fresh_name(
        given if given and is_legal(given) else "obj", {c.name or "" for c in problem.constraints}
    )
