import simp
from tests.places import EXAMPLES


def test_moves_undo_and_handing_over(cli, tmp_path):
    commands = ["1", "1", "2", "undo", "99", "1", f"save {tmp_path}/part", "go nope", "go"]
    outcome = cli(
        "step", EXAMPLES / "wedge.simp", "--trace", tmp_path / "all", stdin="\n".join(commands)
    )
    assert "[2] FixDepVar≥(s1 ≥ 1, y)" in outcome.stdout
    assert "3. FixDepVar≥(s1 ≥ 1, y)" in outcome.stdout
    assert outcome.stdout.rstrip().endswith("sat\n  x = 1\n  y = 0\n> quit")
    assert [line[:24] for line in outcome.stderr.splitlines()] == [
        "error: there is no move ",
        "error: there is no strat",
    ]
    part, whole = simp.check(tmp_path / "part"), simp.check(tmp_path / "all")
    assert (part.steps, part.reason, whole.status) == (3, "interrupted", "sat")
    assert simp.read_trace(tmp_path / "all").moves[2].entering.name == "x"


def test_a_cycle_by_hand_is_saved_as_one(cli, tmp_path):
    outcome = cli(
        "step", EXAMPLES / "crossed_bounds.simp", "--trace", tmp_path / "t", stdin="1\n" * 6
    )
    assert "this is the state after step 4 again" in outcome.stdout
    assert simp.check(tmp_path / "t").reason == "cycle"
