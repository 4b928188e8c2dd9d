"""A problem as JSON, the way traces and certificates hold it."""

from simp.errors import CheckFailed
from simp.formats.json.formulas import NodeReader, NodeWriter
from simp.formats.json.values import (
    Document,
    limits_from_json,
    member,
    names,
    number,
    numbers,
    spelled,
    typed,
    with_limits,
)
from simp.problems.constraints import Constraint, Objective
from simp.problems.numbers import ONE
from simp.problems.problem import Problem, names_in


def problem_to_json(problem: Problem) -> Document:
    objective = problem.objective
    writer = NodeWriter([*problem.formulas, *filter(None, [objective])])
    document: Document = {
        "name": problem.name,
        "variables": list(problem.variables),
        "constraints": [
            with_limits({"name": c.name, "terms": spelled(c.terms)}, c) for c in problem.constraints
        ],
        "bounds": [with_limits({"variable": bound.name}, bound) for bound in problem.bounds],
    }
    if objective is not None:
        rest = {"constant": str(objective.constant), "name": objective.name or ""}
        document["objective"] = {"sense": objective.sense} | writer.sum(objective.terms) | rest
    if problem.relaxed:
        document["relaxed"] = True
    if not problem.is_conjunction:
        formulas = [
            {"name": formula.name, "node": writer.position(formula)} for formula in problem.formulas
        ]
        document |= {
            "booleans": list(problem.booleans),
            "nodes": writer.nodes,
            "formulas": formulas,
        }
    return document


def problem_from_json(given: object) -> Problem:
    document: Document = {"booleans": [], "nodes": [], "formulas": []}
    document |= typed(given, dict, "a problem")
    reader = NodeReader(member(document, "nodes", list))
    problem = Problem(
        names(document, "variables"),
        tuple(map(_constraint, member(document, "constraints", list))),
        tuple(map(_bound, member(document, "bounds", list))),
        _objective(document["objective"], reader) if "objective" in document else None,
        member(document, "name", str),
        tuple(
            reader.formula(member(entry, "node", int)).named(member(entry, "name", str))
            for entry in member(document, "formulas", list)
        ),
        names(document, "booleans"),
        document.get("relaxed") is True,
    )
    for group in ((*problem.constraints, *problem.formulas), problem.bounds):
        if len({part.name for part in group}) != len(group):
            raise CheckFailed("two constraints or two bounds have the same name")
    if any(name.startswith("\0") for name in problem.variables):  # as those of conditionals do
        raise CheckFailed("a variable's name starts with NUL")
    used = names_in(
        [
            *problem.constraints,
            *problem.bounds,
            *problem.formulas,
            *filter(None, [problem.objective]),
        ]
    )
    for mentioned, declared in zip(used, (problem.variables, problem.booleans), strict=True):
        if unknown := set(mentioned).difference(declared):
            raise CheckFailed(f"{min(unknown)!r} is not among the problem's variables")
    return problem


def _constraint(document: Document) -> Constraint:
    terms = tuple(numbers(document, "terms").items())
    lower, upper = limits_from_json(document, {"name", "terms"})
    return Constraint(terms, lower, upper, member(document, "name", str))


def _bound(document: Document) -> Constraint:
    name = member(document, "variable", str)
    lower, upper = limits_from_json(document, {"variable"})
    return Constraint(((name, ONE),), lower, upper, name)


def _objective(document: Document, reader: NodeReader) -> Objective:
    sense = member(document, "sense", str)
    if sense not in ("maximize", "minimize"):
        raise CheckFailed("an objective's sense is maximize or minimize")
    return Objective(
        "maximize" if sense == "maximize" else "minimize",
        reader.sum(document),
        number(member(document, "constant", str)),
        member(document, "name", str) or None,
    )
