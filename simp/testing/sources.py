"""The problems that `falsify` tries: generated ones, or the user's own."""

import os
from collections.abc import Iterable, Iterator
from typing import Any

import hypothesis
from hypothesis import strategies as st

from simp.engine.calculus import Calculus
from simp.errors import InputError
from simp.formats.reading import read
from simp.lab.comparing.inputs import gather
from simp.problems.formula import Logical
from simp.problems.problem import Problem
from simp.solving import as_problem
from simp.testing.generators import problems_for
from simp.testing.shrinking import as_written
from simp.testing.traps import cycle_prone_problems, known_cycles

_BATCH = 100


def generated(calculus: Calculus, seed: int, most: int) -> Iterator[Problem]:
    """One in five is a known cycle, written in another way."""
    if (
        not calculus.optimises
    ):  # The others are made for pivot rules, and too large for some calculi.
        yield from drawn_from(problems_for(calculus), seed, most)
        return
    known = known_cycles(seed)
    for number, problem in enumerate(
        drawn_from(problems_for(calculus) | cycle_prone_problems(), seed, most)
    ):
        yield problem
        if number % 4 == 3:
            yield next(known)


def drawn_from(source: st.SearchStrategy[Any], seed: int, most: int) -> Iterator[Problem]:
    """It ends after several times `most`, in case the source has few different problems."""
    for batch in range(4 * most // _BATCH + 1):
        drawn: list[Problem] = []

        @hypothesis.seed(f"{seed}/{batch}")
        @hypothesis.settings(
            max_examples=_BATCH,
            phases=[hypothesis.Phase.generate],
            database=None,
            deadline=None,
            suppress_health_check=list(hypothesis.HealthCheck),
        )
        @hypothesis.given(source)
        def collect(given: Any) -> None:
            drawn.append(given)  # noqa: B023

        collect()
        yield from (as_written(as_problem(given)) for given in drawn)


def own_problems(source: Any) -> Iterator[Problem]:
    """A string is a file or a folder if there is one of that name, and else a problem's text."""
    is_one = isinstance(source, str | os.PathLike | Problem | Logical)
    if not is_one and not isinstance(source, Iterable):
        raise InputError(
            f"a source is a generator of Hypothesis, a scope, or problems, not {source!r}"
        )
    for given in [source] if is_one else source:
        if isinstance(given, os.PathLike) or (isinstance(given, str) and os.path.exists(given)):
            yield from (read(own.source) for own in gather(given).values())  # type: ignore[arg-type]
        else:
            yield as_problem(given)
