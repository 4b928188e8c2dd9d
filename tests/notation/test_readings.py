"""The reference interpreter defines the notation, and generated texts hold every reading to it."""

from collections import Counter

import pytest

from tests.notation.readings import hold_claim, hold_rule
from tests.places import IS_LONG

PARTS, EACH = (20, 1000) if IS_LONG else (1, 200)


@pytest.mark.parametrize("part", range(PARTS))
def test_each_reading_of_a_rule_has_the_moves_successors_and_errors_of_the_reference(part):
    seen = Counter()
    for seed in range(part * EACH, (part + 1) * EACH):
        hold_rule(seed, seen)
    assert min(seen["moves"], 2 * seen["floats"], 10 * seen["errors"]) > EACH * 0.8


@pytest.mark.parametrize("part", range(PARTS // 2 or 1))
def test_each_reading_of_an_invariant_or_a_measure_has_the_verdict_of_the_reference(part):
    seen = Counter()
    for seed in range(part * EACH, (part + 1) * EACH):
        hold_claim(seed, seen)
    assert min(seen[True], seen[False], 200 * seen["undefined"]) > EACH * 0.8
