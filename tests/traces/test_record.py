import pytest

import simp
from simp.errors import StrategyError
from simp.strategy import reasonable
from tests.places import EXAMPLES, ROOT
from tests.traces.test_checker import SAT, random_moves

STORED = sorted((ROOT / "traces").glob("*.json*"))


@pytest.mark.parametrize("name", ["t.jsonl", "t.jsonl.gz"])
def test_the_same_input_strategy_and_seed_give_the_same_bytes(name, tmp_path):
    def written(seed):
        simp.solve(SAT, strategy=random_moves, seed=seed, trace=tmp_path / name)
        return (tmp_path / name).read_bytes()

    assert written(1) == written(1) != written(2)
    assert written(1).startswith(b"\x1f\x8b") == name.endswith(".gz")


def failing_at_step_three(state, context):
    return reasonable(state, context) if context.history.steps < 2 else 1 / 0


def test_a_failed_run_keeps_the_existing_trace(tmp_path):
    trace = tmp_path / "t.jsonl"
    trace.write_text("precious")
    with pytest.raises(StrategyError, match="what this run wrote is in"):
        simp.solve(SAT, strategy=failing_at_step_three, trace=trace)
    [partial] = tmp_path.glob("*.partial")
    assert (trace.read_text(), simp.check(partial).steps) == ("precious", 2)


def test_a_failed_run_leaves_its_steps_in_a_new_trace(tmp_path):
    with pytest.raises(StrategyError):
        simp.solve(SAT, strategy=failing_at_step_three, trace=tmp_path / "t.jsonl")
    report = simp.check(tmp_path / "t.jsonl")
    assert (report.verdict, report.steps) == ("incomplete", 2)


def test_names_and_long_numbers_survive(tmp_path):
    x, y = simp.variables(['a "b"\\', "名前\u2028"])
    problem = simp.Problem.of([x + y >= 10**6000, x <= 1])
    simp.solve(problem, trace=tmp_path / "t")
    assert simp.check(tmp_path / "t")
    assert simp.read_trace(tmp_path / "t").problem == problem


@pytest.mark.parametrize("file", STORED, ids=lambda file: file.name)
def test_stored_files_still_open_whole(file):
    report = simp.check(file)
    assert report.verdict == "valid"
    if file.suffix == ".jsonl":
        assert len(list(simp.read_trace(file).steps())) == report.steps
        assert report.status in simp.render(file)


@pytest.mark.parametrize(
    "example",
    sorted(
        [
            *EXAMPLES.glob("*.simp"),
            *EXAMPLES.glob("*.mps"),
            *EXAMPLES.glob("*.lp"),
            *EXAMPLES.glob("*.smt2"),
        ]
    ),
    ids=lambda file: file.name,
)
def test_each_example_gives_the_steps_of_its_stored_trace(example):
    stored = simp.read_trace(ROOT / "traces" / f"{example.stem}.jsonl")
    if stored.instance.method == "incremental":  # The steps depend on the SAT solver's version.
        assert simp.solve(example).to_json()["objective"] == stored.outcome["objective"]
        return
    run = simp.run(example, method=stored.instance.method, strategy=stored.strategy)
    assert tuple(step.move for step in run) == stored.moves
