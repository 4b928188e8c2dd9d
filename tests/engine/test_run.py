import gc
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import simp
from simp.state.quintuple import State
from simp.strategy import reasonable

CHAIN = "; ".join(f"x{i + 1} - x{i} >= 1" for i in range(30))


def test_a_run_is_lazy():
    run = simp.run(CHAIN)
    assert (next(run).number, run.history.steps, run.stop) == (1, 1, None)


def test_a_run_keeps_no_history():
    def states_alive():
        gc.collect()
        return sum(type(thing) is State for thing in gc.get_objects())

    before = states_alive()
    run = simp.run(CHAIN)
    run.finish()
    assert run.history.steps > 100
    assert states_alive() - before <= 2


@pytest.mark.parametrize(("limit", "reason"), [(0, "step-limit"), (3, "step-limit"), (4, None)])
def test_the_step_limit_is_a_value(limit, reason):
    result = simp.solve("x + y >= 2", max_steps=limit)
    assert (result.reason, result.stats.steps) == (reason, limit)


def at_step_five(action):
    def strategy(state, context):
        if context.history.steps == 5:
            action()
        return reasonable(state, context)

    return strategy


def test_the_time_limit_ends_a_step_that_hangs(tmp_path):
    result = simp.solve(
        CHAIN, strategy=at_step_five(lambda: time.sleep(600)), timeout=1, trace=tmp_path / "t"
    )
    assert result.reason == simp.check(tmp_path / "t").reason == "time-limit"
    assert signal.getsignal(signal.SIGALRM) == signal.SIG_DFL


def test_the_time_limit_works_outside_the_main_thread():
    with ThreadPoolExecutor() as pool:
        assert pool.submit(simp.solve, CHAIN, timeout=0).result().reason == "time-limit"


def ctrl_c(*_):
    signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize(
    ("options", "steps"),
    [({"strategy": at_step_five(ctrl_c)}, 5), ({"on_step": ctrl_c}, 1)],
    ids=["inside a step", "between steps"],
)
def test_ctrl_c_leaves_a_trace_that_says_so(options, steps, tmp_path):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = simp.solve(CHAIN, trace=tmp_path / "t.gz", **options)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, previous)
    report = simp.check(tmp_path / "t.gz")
    assert (result.reason, report.reason, report.steps) == ("interrupted", "interrupted", steps)


@pytest.mark.parametrize("limits", [{"max_steps": -1}, {"timeout": -1}, {"timeout": float("nan")}])
def test_a_negative_limit_is_refused(limits):
    with pytest.raises(simp.InputError, match="must be 0 or more"):
        simp.solve("x >= 0", **limits)
