import json

import pytest
from attrs import evolve
from hypothesis import given
from hypothesis import strategies as st

import simp
from simp.testing import problems
from tests.methods.test_agreement import METHODS
from tests.oracle import z3_status
from tests.places import IS_LONG, corpus_file, needs_corpus


def without_each_member(core):
    for group in ("constraints", "bounds"):
        members = getattr(core, group)
        for dropped in members:
            yield evolve(core, **{group: tuple(name for name in members if name != dropped)})


@given(problems(max_constraints=10), st.sampled_from(METHODS))
def test_a_core_is_unsatisfiable_and_irreducible(problem, method):
    result = simp.solve(problem, method=method, core=True)
    assert (result.core is None) == (result.status == "sat")
    if result.core is not None:
        assert z3_status(result.core.within(problem)) == "unsat"
        assert {
            z3_status(smaller.within(problem)) for smaller in without_each_member(result.core)
        } == {"sat"}


def test_bounds_are_members_and_a_crossed_one_stands_alone(cli):
    def core(text):
        answer = json.loads(
            cli("solve", "-", "--core", "--json", "--input-format", "lp", stdin=text).stdout
        )
        return answer["core"], answer["core_constraints"], answer["core_bounds"]

    assert core("st\n x: x + y <= -1\n r: x - y <= 5") == (["x", "x", "y"], ["x"], ["x", "y"])
    assert core("st\n r: x <= 0\nbounds\n 2 <= x <= 1") == (["x"], [], ["x"])


@needs_corpus
@pytest.mark.parametrize(
    "name",
    [
        "itest2",
        "galenet",
        "bgprtr",
        "woodinfe",
        *["klein1"] * IS_LONG,
        "ex73a",
        "box1",
        "chemcom",
        "mondou2",
        "reactor",
    ],
)
def test_cores_of_netlibs_infeasible_problems(name):
    problem, options = simp.read(corpus_file(name)), {"method": "general", "strategy": "opensmt"}
    core = simp.solve(problem, feasibility=True, core=True, **options).core
    assert z3_status(core.within(problem)) == "unsat"
    assert {
        simp.solve(smaller.within(problem), **options).status
        for smaller in without_each_member(core)
    } == {"sat"}
