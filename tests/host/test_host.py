"""simp inside a program that has signals, alarms and other processes of its own."""

import asyncio
import pickle
import random
import signal
import sys
import time
from contextlib import contextmanager
from functools import reduce

import pytest

import simp
from simp.certificates.verify import verify
from simp.engine.guard import Guard, Stopped
from simp.strategy import reasonable
from tests.oracle import z3_status
from tests.places import EXAMPLES, IS_LONG

pytestmark = pytest.mark.usefixtures("advice_at_once")
CHAIN = "; ".join(f"x{i + 1} - x{i} >= 1" for i in range(30))


def jobs(count, room):
    """Jobs of length 1 that may not overlap. Too many of them take the search very long."""
    starts = simp.variables([f"t{n}" for n in range(count)])
    apart = [(a + 1 <= b) | (b + 1 <= a) for n, a in enumerate(starts) for b in starts[:n]]
    return [*apart, *(start.between(0, room - 1) for start in starts)]


@contextmanager
def handling(number, handler):
    previous = signal.signal(number, handler)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(number, previous)


def raising(error):
    def handler(*_):
        raise error

    return handler


def endless(state, context):
    time.sleep(600)


@pytest.mark.parametrize("error", [TimeoutError(), ValueError(), SystemExit(4)], ids=repr)
@pytest.mark.parametrize(
    "call",
    [
        lambda trace: simp.solve(jobs(14, 13), timeout=60, trace=trace),
        lambda trace: simp.solve(jobs(14, 13), search="dnf"),
        lambda trace: simp.solve(CHAIN, strategy=endless, trace=trace),
        lambda trace: list(simp.run(CHAIN, strategy=endless)),
    ],
    ids=["dpll", "dnf", "strategy", "run"],
)
def test_the_hosts_exception_reaches_it_as_itself(call, error, tmp_path):
    with handling(signal.SIGALRM, raising(error)):
        signal.setitimer(signal.ITIMER_REAL, 0.2)
        with pytest.raises(type(error)) as caught:
            call(tmp_path / "t")
    assert caught.value is error


def test_an_observers_error_is_not_blamed_on_the_trace(tmp_path):
    with pytest.raises(FileNotFoundError):
        simp.solve(CHAIN, trace=tmp_path / "t", on_step=lambda step: (tmp_path / "no").read_text())


def test_a_time_limit_leaves_the_hosts_alarm_alone():
    rung = []
    with handling(signal.SIGALRM, lambda *_: rung.append(True)):
        signal.setitimer(signal.ITIMER_REAL, 500)
        assert simp.solve(CHAIN, strategy=endless, timeout=0.1).reason == "time-limit"
        assert signal.getitimer(signal.ITIMER_REAL)[0] > 400
        signal.setitimer(signal.ITIMER_REAL, 0.05)
        assert simp.solve(CHAIN, strategy=endless, timeout=0.3).reason == "time-limit"
    assert rung == [True]


def test_ctrl_c_acts_at_once_under_asyncio():
    def pressing(state, context):
        signal.raise_signal(signal.SIGINT)
        return reasonable(state, context)

    results = []

    async def main():
        results.append(simp.solve(CHAIN, strategy=pressing))
        await asyncio.sleep(600)

    with handling(signal.SIGINT, signal.default_int_handler), pytest.raises(KeyboardInterrupt):
        asyncio.run(main())
    assert (results[0].reason, results[0].stats.steps) == ("interrupted", 0)


def interrupted(check, at):
    """Send a signal at that call of a function of simp's. Returns how many calls there were."""
    calls = 0

    def count(frame, event, _):
        nonlocal calls
        if event == "call" and frame.f_globals.get("__name__", "").startswith("simp."):
            calls += 1
            if calls == at:
                signal.raise_signal(signal.SIGALRM)

    sys.setprofile(count)
    try:
        check()
    finally:
        sys.setprofile(None)
    return calls


# Python drops what is raised while it closes a generator. The check then ends at its next step.
@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("search", ["dpll", "dnf"])
def test_a_solver_is_right_after_an_interruption_at_any_point(search, tmp_path):
    x, y = simp.variables("t0 t1")
    claims = [x + y < 1, x + y <= 1, simp.ite(x > y, x, y) < 1, x - y == 2]
    problem = simp.Problem.of(jobs(3, 3))
    expected = [z3_status(simp.Problem.of([*jobs(3, 3), claim])) for claim in claims]
    first_check = lambda solver: lambda: solver.check(claims[2])  # noqa: E731
    interrupted(first_check(simp.Solver(problem, search=search)), 0)  # It imports.
    length = interrupted(first_check(simp.Solver(problem, search=search)), 0)
    with handling(signal.SIGALRM, raising(TimeoutError())):
        for at in random.Random(11).sample(range(1, length), 100 if IS_LONG else 40):
            with simp.Solver(problem, search=search, trace=tmp_path / "t") as solver:
                with pytest.raises(TimeoutError):
                    interrupted(first_check(solver), at)
                assert [solver.check(claim).status for claim in claims] == expected
            assert simp.check(tmp_path / "t").verdict == "valid"


def deep_formula():
    x = simp.variable("x")
    term = reduce(lambda inner, n: simp.ite(x > n, inner, n), range(400), x)
    return [reduce(lambda inner, n: ~(inner & (x != n)), range(600), term >= 0)]


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        *((EXAMPLES / "blending.mps", {"strategy": name}) for name in ("guided", "sparse")),
        *((EXAMPLES / "blending.mps", {"method": name}) for name in ("two-phase", "vertex")),
        (EXAMPLES / "corner_cut_off.simp", {"strategy": "guided", "core": True}),
        ("x + y = 1", {"method": "gauss"}),
        (CHAIN, {"max_steps": 3}),
        (jobs(3, 2), {}),
        (deep_formula(), {}),
    ],
    ids=range(9),
)
def test_every_result_pickles(problem, options):
    result = simp.solve(problem, **options)
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.to_json(), str(copy), copy.state) == (result.to_json(), str(result), result.state)
    if copy.certificate is not None:
        verify(copy.certificate)
    if options.get("strategy") and result.status == "optimal":
        assert copy.ranging().to_json() == result.ranging().to_json()


def test_a_state_that_cannot_be_pickled_is_left_out_with_a_warning():
    result = simp.Result(certificate=None, reason="stuck", stats=None, state=lambda: 0)
    with pytest.warns(UserWarning, match="has no state"):
        assert pickle.loads(pickle.dumps(result)).reason == "stuck"


def test_an_outer_limit_is_not_taken_for_the_end_of_an_inner_run():
    with pytest.raises(Stopped):
        Guard(0.1).within(lambda: list(simp.run(CHAIN, strategy=endless)))


def test_a_handler_of_ctrl_c_that_raises_nothing_lets_the_solve_go_on():
    heard = []
    with handling(signal.SIGINT, lambda *_: heard.append(True)):
        result = simp.solve("x + y >= 2", on_step=lambda _: signal.raise_signal(signal.SIGINT))
    assert (result.status, len(heard)) == ("sat", 4)


def test_a_signal_in_a_finaliser_prints_nothing_and_hides_no_fault_of_another(monkeypatch):
    class Interrupted:
        def __del__(self):
            signal.raise_signal(signal.SIGINT)

    class Faulty:
        def __del__(self):
            raise ValueError

    def report(unraisable):
        signal.raise_signal(signal.SIGINT)
        reported.append(unraisable.exc_type)

    def step():
        Interrupted()
        Faulty()
        signal.raise_signal(signal.SIGINT)

    reported = []
    monkeypatch.setattr(sys, "unraisablehook", report)
    with handling(signal.SIGINT, signal.default_int_handler), pytest.raises(Stopped):
        Guard(None).within(step)
    assert (reported, sys.unraisablehook) == ([ValueError], report)
