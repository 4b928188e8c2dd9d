"""Hypothesis generators for small problems that are awkward on purpose."""

from operator import add, call, eq, ge, gt, le, lt, mul, ne
from typing import Any

from gmpy2 import mpq
from hypothesis import strategies as st

from simp.engine.calculus import Calculus
from simp.methods import load_method, shipped_base
from simp.problems.constraints import Constraint, evaluate
from simp.problems.formula import And, Iff, Implies, Logical, Not, Or, Xor, boolean
from simp.problems.problem import Problem
from simp.problems.terms import Linear, compare, ite, linear, maximize, minimize, total, variables
from simp.rules.printed import NINE_RULES
from simp.state.quintuple import State
from simp.state.separation import separate

_NAMES = ("x", "y", "z", "u", "v", "w")
_SMALL = st.sampled_from([0, 1, -1, 2, -2, 3, -3]).map(mpq)
_LARGE = st.builds(mpq, st.integers(-(10**30), 10**30), st.integers(1, 10**20))
_FACTORS = st.sampled_from([mpq(1), mpq(-1), mpq(2), mpq(-1, 3)])


@st.composite
def problems(
    draw: st.DrawFn,
    *,
    max_variables: int = 4,
    max_constraints: int = 7,
    strict: bool = True,
    large: bool = True,
    objective: bool = False,
) -> Problem:
    """A Hypothesis generator of conjunctions, with degenerate vertices and redundant constraints.

    Args:
        max_variables, max_constraints: The greatest size.
        strict: Whether constraints may be strict.
        large: Whether some numbers are very long.
        objective: Whether each problem has an objective.

    >>> simp.testing.falsify("reasonable", source=problems(max_variables=2), max_examples=5).passed
    True
    """
    count = draw(st.integers(1, max_variables))
    xs = variables(_NAMES[:count] if count <= len(_NAMES) else [f"x{i}" for i in range(count)])
    numbers = _SMALL | _LARGE if large and draw(st.integers(0, 4)) == 4 else _SMALL
    relations = st.sampled_from(["<=", ">=", "<=", ">=", "=", *(("<", ">") if strict else ())])
    # Constraints through one point make that point a degenerate vertex.
    point = {x.terms[0][0]: draw(numbers) for x in xs}

    sides: list[Linear] = []
    constraints: list[Constraint] = []
    for _ in range(draw(st.integers(1, max_constraints))):
        shape = draw(st.sampled_from(["row", "row", "bound", "multiple", "sum"]))
        if shape == "bound":
            side = draw(st.sampled_from(xs)) * draw(_FACTORS)
        elif shape == "row" or not sides:
            side = total(draw(numbers) * x for x in xs)
        else:
            side = draw(st.sampled_from(sides)) * draw(_FACTORS)
            side += draw(st.sampled_from(sides)) if shape == "sum" else 0
        sides.append(side)
        limit = evaluate(side.terms, point) if draw(st.booleans()) else draw(numbers)
        constraints.append(compare(side, draw(relations), linear(limit)))
    if not objective:
        return Problem.of(constraints)
    goal = total([*(draw(numbers) * x for x in xs), draw(_SMALL)])
    signs = [x >= 0 for x in xs if draw(st.booleans())]
    return Problem.of([draw(st.sampled_from([maximize, minimize]))(goal), *constraints, *signs])


def problems_for(calculus: Calculus) -> st.SearchStrategy[Problem]:
    """Small problems of the kinds that it takes."""
    if shipped_base(calculus) is load_method("gauss"):
        return problems(strict=False).map(_as_equations)
    if not calculus.optimises:
        return problems()
    return st.booleans().flatmap(lambda goal: problems(objective=goal))


def _as_equations(problem: Problem) -> Problem:
    limits = [(c.terms, c.lower or c.upper) for c in problem.constraints]
    return Problem.of(Constraint(terms, limit, limit) for terms, limit in limits)


def formulas(*, max_leaves: int = 8) -> st.SearchStrategy[Logical]:
    """A Hypothesis generator of formulas in x, y, z, p and q, with every connective and `ite`.

    Args:
        max_leaves: The most constraints and Boolean variables in one formula.

    >>> from hypothesis import find
    >>> simp.solve([find(formulas(max_leaves=1), lambda formula: True)]).status in ("sat", "unsat")
    True
    """
    xs, truths = variables("x y z"), st.sampled_from([boolean("p"), boolean("q")])
    terms = st.builds(
        lambda *a: total([a[0], *map(mul, xs, a[1:])]), *[st.integers(-2, 2)] * 4
    ) | st.sampled_from(xs)

    def compared(sides: st.SearchStrategy[Linear]) -> st.SearchStrategy[Logical]:
        return st.builds(
            call, st.sampled_from([le, lt, eq, ne, ge, gt]), sides, sides | st.integers(-2, 2)
        )

    def combined(parts: st.SearchStrategy[Logical]) -> st.SearchStrategy[Logical]:
        chosen = st.builds(ite, parts, terms, terms)
        nested: st.SearchStrategy[Any] = chosen | st.builds(ite, truths, chosen, terms)
        return st.one_of(
            st.builds(call, st.sampled_from([And, And, Or, Xor, Implies, Iff]), parts, parts),
            st.builds(Not, parts),
            st.builds(ite, parts, parts, parts),
            compared(st.builds(add, nested, terms)),
        )

    return st.recursive(compared(terms) | truths, combined, max_leaves=max_leaves)


@st.composite
def reachable_states(
    draw: st.DrawFn, source: st.SearchStrategy[Problem] | None = None, *, max_steps: int = 30
) -> State:
    """A Hypothesis generator of the states of ⇒SIMP that some sequence of moves reaches.

    Args:
        source: A generator of the problems to start from; by default `problems()`.
        max_steps: The most moves.

    >>> from hypothesis import find
    >>> len(find(reachable_states(), lambda state: len(state.S) > 0).S) > 0
    True
    """
    state = separate(draw(problems() if source is None else source)).start
    for _ in range(draw(st.integers(0, max_steps))):
        moves = [move for rule in NINE_RULES for move in rule.moves(state)]
        if not moves:
            break
        state = moves[draw(st.integers(0, len(moves) - 1))].apply(state)
    return state
