"""`tune` and `PivotEnv` under what hosts, kills and tree searches do to them."""

import copy
import json
import logging
import shutil
import subprocess
import sys

import cloudpickle
import optuna
import pytest

import simp
from simp.lab import PivotEnv, generate, tune
from simp.lab.comparing.estimates import growth
from simp.lab.comparing.jobs import Worker
from tests.places import EXAMPLES, ROOT

SEEN = [EXAMPLES / f"{stem}.simp" for stem in ("wedge", "beale_dual", "three_halfplanes")]
OPTIONS = {"unseen": EXAMPLES / "kuhn.simp", "feasibility": True, "jobs": 1}


def pivots_in(journal):
    lines = map(json.loads, journal.read_text().splitlines())
    return [line["user_attr"]["pivots"] for line in lines if "pivots" in line.get("user_attr", ())]


def test_a_torn_line_a_stale_lock_and_another_order_lose_nothing(tmp_path):
    optuna.logging.set_verbosity(logging.INFO)
    whole = tune(SEEN, output=tmp_path / "whole.py", trials=6, **OPTIONS)
    tune(SEEN, output=tmp_path / "s.py", trials=4, **OPTIONS)
    with (journal := tmp_path / "s.trials.jsonl").open("a") as file:
        file.write('{"op_code":4,"wor')
    (tmp_path / "s.trials.jsonl.lock").write_text("")
    resumed = tune(SEEN[::-1], output=tmp_path / "s.py", trials=6, timeout=3.0, **OPTIONS)
    assert resumed.source == whole.source
    assert pivots_in(journal) == pivots_in(tmp_path / "whole.trials.jsonl")
    assert optuna.logging.get_verbosity() == logging.INFO


def test_released_trials_find_their_order_again(tmp_path):
    journal = shutil.copy(ROOT / "traces" / "version-2" / "tuned.trials.jsonl", tmp_path)
    tune(SEEN[::-1], output=tmp_path / "tuned.py", trials=1, **OPTIONS)
    with open(journal) as file:
        order = json.loads(file.readlines()[-1])["user_attr"]["problems"]
    assert order[1] == "beale_dual.simp"


def test_the_output_replaces_no_input(tmp_path):
    shutil.copy(SEEN[0], own := tmp_path / "own.simp")
    with pytest.raises(simp.InputError, match="would be overwritten"):
        tune([own, SEEN[1]], output=own, **OPTIONS)
    assert own.read_text() == SEEN[0].read_text()


def test_a_worker_that_dies_costs_one_run(tmp_path, monkeypatch):
    run, calls = Worker.run, iter(range(1000))

    def killed_once(worker, job):
        if next(calls) == 2:
            worker._child.kill()
        return run(worker, job)

    monkeypatch.setattr(Worker, "run", killed_once)
    with pytest.warns(simp.NoEffectWarning, match="counts as unsolved"):
        assert tune(SEEN, output=tmp_path / "s.py", trials=2, **OPTIONS).trials == 2


def test_a_script_needs_no_main_guard(tmp_path):
    (script := tmp_path / "script.py").write_text(f"""
import multiprocessing, simp.lab
multiprocessing.set_start_method("spawn")
simp.lab.tune({list(map(str, SEEN))}, output={str(tmp_path / "s.py")!r}, trials=1, jobs=1)
""")
    subprocess.run([sys.executable, script], check=True, timeout=300)


def played(env, action):
    rewards = []
    while not (outcome := env.step(min(action, env.action_masks().sum() - 1)))[2]:
        rewards.append(outcome[1])
    return rewards, outcome[4]["status"]


@pytest.mark.parametrize("arithmetic", ["exact", "float"])
@pytest.mark.parametrize(
    "clone", [copy.deepcopy, lambda e: cloudpickle.loads(cloudpickle.dumps(e))]
)
def test_a_copy_of_the_environment_goes_on_by_itself(clone, arithmetic):
    env = PivotEnv([generate("dense", 6)], arithmetic=arithmetic, render_mode=None)
    env.reset(seed=1)
    for _ in range(3):
        env.step(env.action_space.sample(env.action_masks()))
    first, second = clone(env), clone(env)
    assert played(second, 1)[1] == "sat"
    assert played(first, 0) == played(env, 0)


def test_a_policy_runs_on_larger_problems_than_it_has_seen():
    env = PivotEnv([generate("dense", 2)])

    def policy(observation):
        assert env.observation_space.contains(observation)
        return 0

    options = {"method": "general", "max_steps": 30}
    runs = [
        simp.run(generate("dense", 14), strategy=s, **options)
        for s in (env.strategy(policy), "bland")
    ]
    assert [step.move for step in runs[0]] == [step.move for step in runs[1]]


def test_growth_has_an_interval_and_is_withheld_where_it_is_unclear():
    assert growth([(3, 3.4), (4, 5.6), (5, 6.1), (6, 9.5)]) is None
    noisy = growth([(n, 2**n * (1.1 if n % 2 else 0.9)) for n in range(3, 12)])
    assert noisy.interval[0] < 2 < noisy.interval[1] < 2.2
    assert str(growth([(n, 2**n - 1) for n in (2, 3, 4)])) == "base 2.00"
