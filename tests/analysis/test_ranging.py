import json

import pytest
from attrs import evolve
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

import simp
from simp.problems.constraints import Limit
from simp.testing import problems
from tests.places import EXAMPLES


def test_the_three_machines(cli):
    answer = json.loads(
        cli("solve", EXAMPLES / "three_machines.simp", "--ranging", "--json").stdout
    )
    assert answer["ranging"]["costs"] == {"x": ["250", "500"], "y": ["300", "600"]}
    assert answer["ranging"]["limits"] == {
        "machine_a": {"upper": ["150", "210"]},
        "machine_b": {"upper": ["110", "170"]},
        "machine_c": {"upper": ["60", None]},
        "signs.1": {"lower": [None, "130"]},
        "signs.2": {"lower": [None, "20"]},
    }


def ends(interval, now):
    return [
        mpq(now + far if end is None else end) for end, far in zip(interval, (-99, 99), strict=True)
    ]


@given(problems(objective=True, strict=False), st.sampled_from(["simp", "general"]))
def test_within_a_range_the_optimum_is_as_predicted(problem, method):
    result = simp.solve(problem, method=method)
    if result.status != "optimal":
        with pytest.raises(simp.InputError, match="needs an optimum"):
            result.ranging()
        return
    ranging, costs = result.ranging(), dict(problem.objective.terms)
    for x, interval in ranging.costs.items():
        for cost in ends(interval, costs[x]):
            changed = evolve(
                problem,
                objective=evolve(problem.objective, terms=tuple((costs | {x: cost}).items())),
            )
            assert (
                simp.solve(changed).objective
                == result.objective + (cost - costs[x]) * result.model[x]
            )
    for constraint in problem.constraints:
        for side, interval in ranging.limits.get(constraint.name, {}).items():
            sides = ["lower", "upper"] if side == "both" else [side]
            now = getattr(constraint, sides[0]).value
            for limit in ends(interval, now):
                moved = evolve(constraint, **dict.fromkeys(sides, Limit(limit)))
                changed = evolve(
                    problem,
                    constraints=tuple(moved if c is constraint else c for c in problem.constraints),
                )
                assert (
                    simp.solve(changed).objective
                    == result.objective + (limit - now) * result.duals[constraint.name]
                )
