import pytest

import simp
from simp.lab import FAMILIES, generate
from tests.oracle import z3_status


@pytest.mark.parametrize("size", [1, 2, 9])
@pytest.mark.parametrize("family", FAMILIES)
def test_the_planted_answer_is_the_answer(family, size):
    for seed in range(3):
        assert z3_status(generate(family, size, seed=seed)) == "sat"
        assert z3_status(generate(family, size, seed=seed, unsat=True)) == "unsat"


def test_the_command_writes_the_seeded_problem(cli):
    written = simp.parse(cli("generate", "sparse", 12, "--seed", 4).stdout)
    assert written.constraints == generate("sparse", 12, seed=4).constraints
    assert written.constraints != generate("sparse", 12, seed=5).constraints
