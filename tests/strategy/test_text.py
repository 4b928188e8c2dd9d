"""Strategies as text: what they say, where they go, and that the text governs each run."""

import json
import pickle
import shutil
import subprocess
import sys
from collections import Counter
from random import Random

import pytest
from attrs import evolve

import simp
from simp import rules
from simp.errors import NoEffectWarning
from simp.methods import load_method
from simp.strategy import prefer
from tests.notation.drawn import drawn_problem
from tests.places import IS_LONG, ROOT
from tests.strategy.drawn import hold_strategy

ON_A_ROW = "FixDepVar≤, FixDepVar≥, FailDepVar≤, FailDepVar≥"
DANTZIG = "strategy Dantzig\n  among ImprovePivot, ImproveMove, Unbounded: greatest abs(d)\n"
PLAN = "max x + 3y; x + y <= 4; x <= 3; x, y >= 0"
METHODS = ["simp", "general", "primal", "dual"]


def written(*lines):
    return rules.parse("strategy Mine\n" + "".join(f"  {line}\n" for line in lines))["Mine"]


def moves_of(problem, **options):
    return [repr(step.move) for step in simp.run(problem, max_steps=300, **options)]


def replaced(rule, old, new):
    text = rules.unparse(rule)
    assert old in text
    return rules.parse(text.replace(old, new))


def drawn_lp(draw):
    """Its small numbers give many ties, and it has free, boxed and fixed variables."""

    def drawn_sum():
        return " + ".join(f"({draw.choice([-2, -1, 0, 0, 1, 1, 2])}) * {x}" for x in "pqruv")

    rows = [f"{drawn_sum()} {draw.choice(['<=', '>=', '='])} {draw.randint(-3, 3)}" for _ in "abcd"]
    limits = [f"{x} {sign}" for x in "pqruv" for sign in (">= 0", "<= 2") if draw.random() < 0.6]
    return "\n".join([f"max {drawn_sum()}", *rows, *limits])


@pytest.mark.parametrize("part", range(10 if IS_LONG else 1))
def test_each_reading_of_a_strategy_permits_what_the_reference_does(part):
    seen, each = Counter(), 1000 if IS_LONG else 120
    for seed in range(part * each, (part + 1) * each):
        hold_strategy(seed, seen)
    assert min(seen["choices"], seen["floats"], 2 * seen["with memory"]) > each * 0.5


@pytest.mark.filterwarnings("ignore::simp.errors.NoEffectWarning")
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["reasonable", "dantzig", "greatest-violation", "least-violation"])
def test_the_reference_permits_each_move_of_the_short_cuts_and_of_keys_in_python(
    method, name, tmp_path
):
    fired = Counter()
    for seed in range(200 if IS_LONG else 8):
        draw, trace = Random(seed), tmp_path / "run.jsonl"
        problem = drawn_lp(draw) if seed % 4 else drawn_problem(draw, True)
        fired.update(simp.solve(problem, method=method, strategy=name, trace=trace).stats.rules)
        assert (report := simp.check(trace, strategy=name)), f"{report}\n{problem}"
    assert fired[{"primal": "SumPivot", "dual": "BlockEscape"}.get(method, "FixDepVar>=")]


@pytest.mark.filterwarnings("ignore::simp.errors.NoEffectWarning")
@pytest.mark.parametrize("method", METHODS)
def test_the_printed_text_reads_back_and_takes_the_same_steps_without_short_cuts(method, cli):
    for format in ("rules", "ascii"):
        printed = rules.parse(cli("strategies", "--format", format).output)
        own = printed["primal" if method == "primal" else "bland"]
        priced = printed["dual-dantzig" if method == "dual" else "dantzig"]
        copies = rules.parse(cli("rules", "--method", method, "--format", format).output)
        for problem in (drawn_lp(Random(seed)) for seed in range(100 if IS_LONG else 6)):
            due = moves_of(problem, method=method)
            assert moves_of(problem, method=method, strategy=own) == due
            assert moves_of(problem, method=method, rules=copies) == due
            due = moves_of(problem, method=method, strategy="dantzig")
            assert moves_of(problem, method=method, strategy=priced) == due


@pytest.mark.filterwarnings("ignore::simp.errors.NoEffectWarning")
@pytest.mark.parametrize("arithmetic", ["exact", "float"])
def test_a_key_as_text_takes_the_pivots_of_that_key_in_python(arithmetic):
    violation = written(f"among {ON_A_ROW}: greatest abs(β(x) − c)")
    pairs = [
        (rules.parse(DANTZIG), prefer(improving=lambda y: -abs(y.cost))),
        (violation, prefer(leaving=lambda x: -x.violation)),
    ]
    for problem in (drawn_lp(Random(seed)) for seed in range(20)):
        for text, keys in pairs:
            options = {"method": "general", "arithmetic": arithmetic}
            due = moves_of(problem, strategy=keys, **options)
            assert moves_of(problem, strategy=text, **options) == due


@pytest.mark.parametrize("arithmetic", ["exact", "float"])
def test_a_line_on_y_replaces_the_dual_ratio_test_and_one_on_x_keeps_it(arithmetic):
    def first_pivot(line):
        options = {"method": "dual", "arithmetic": arithmetic, "strategy": written(line)}
        problem = "min 3u + v + 2w; u + v + w >= 1; u, v, w >= 0"
        return next(str(s.move.entering) for s in simp.run(problem, **options) if s.move.pivots)

    assert first_pivot(f"among {ON_A_ROW}: greatest x") == "v"
    assert first_pivot(f"among {ON_A_ROW}: least x, greatest y") == "w"
    assert first_pivot(f"among {ON_A_ROW}: greatest abs(cost(y)/a)") == "u"


def test_an_edit_of_the_shipped_text_changes_the_run_and_what_is_printed(tmp_path):
    def output(*arguments):
        command = [sys.executable, "-m", "simp", *arguments]
        return subprocess.run(
            command, cwd=tmp_path, capture_output=True, check=True
        ).stdout.decode()

    shutil.copytree(ROOT / "simp", tmp_path / "simp")
    file = tmp_path / "simp/rules/strategies.rules"
    file.write_bytes(file.read_bytes().replace(b"least y", b"greatest y"))
    (tmp_path / "sum.simp").write_text("u + v >= 2")
    assert json.loads(output("solve", "sum.simp", "--json"))["model"] == {"u": "0", "v": "2"}
    assert "greatest y" in output("strategies", "--format", "rules")


def test_a_replacement_can_widen_a_rule():
    def offered(**options):
        seen = set()
        strategy = prefer(improving=lambda y: seen.add(str(y.variable)) or 0)
        next(s for s in simp.run(problem, strategy=strategy, **options) if s.move.pivots)
        return seen

    problem = "max p + q - u - v; p + q + u + v <= 4; p + q + u + v >= -4; p, q, u, v >= 0"
    wide = replaced(rules.ImprovePivot, " and improves(y, d)", "")
    assert (offered(), offered(rules=wide)) == ({"p", "q"}, {"p", "q", "u", "v"})


def test_a_replacement_with_other_letters_keeps_the_methods_choices(tmp_path):
    text = rules.unparse(rules.FixDepVarGeq)
    renamed = text[: (at := text.index("rule"))] + text[at:].replace("x ", "z ").replace("x,", "z,")
    problem, trace = "u + v >= 2; u - v >= 3; u + 2v >= 1", tmp_path / "run.jsonl"
    options = {"method": "general", "rules": rules.parse(renamed)}
    assert moves_of(problem, **options) == moves_of(problem, method="general")
    simp.solve(problem, trace=trace, **options)
    assert simp.check(trace, strategy="reasonable")


@pytest.mark.parametrize("arithmetic", ["exact", "float"])
def test_floats_add_no_rule_that_the_method_lacks(arithmetic):
    result = simp.solve("x + y >= 2", method="primal", without="SumPivot", arithmetic=arithmetic)
    assert result.reason == "stuck"
    assert result.stats.pivots == 0


def test_a_run_that_leaves_floats_early_says_why_and_when():
    problem = "min u + v; u + v >= 1; u - v <= 5; u, v >= 0"
    never = replaced(rules.FixDepVarGeq, "x dependent", "x dependent and a = 7 and a = 8")
    result = simp.solve(problem, method="dual", without="FixDepVar>=", arithmetic="float")
    reason = "the run left floats early, since no rule had a move in them"
    assert result.to_json()["stats"]["departures"] == [{"pivot": 0, "reason": reason}]
    assert f"after 0 pivots, {reason}" in result.stats.summary
    with pytest.warns(NoEffectWarning, match="never fired"):
        refusing = simp.solve(problem, method="dual", rules=never, arithmetic="float")
    assert refusing.stats.departures == result.stats.departures
    assert not simp.solve(problem, method="dual", arithmetic="float").stats.departures


def test_exact_pivots_after_floats_are_said_to_be_by_other_choices():
    stats = simp.solve(
        "x + y >= 1; x + 2y >= 1.00000000001; x, y >= 0", method="general", arithmetic="float"
    ).stats
    assert stats.pivots > stats.float_pivots
    assert "by built-in choices" in stats.departures[0].reason


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("prefer FailBound to EstablishBound", "2:3: no method .* did you mean FailBounds"),
        ("among FailBounds, Optimal: least y", "2:36: `least y` fits no rule"),
        ("among Unbounded: least (sum of β(z) for x dependent)", "fits no rule"),
        ("prefer Optimal to Optimal", "on both sides"),
        ("then devex", "devex is no shipped strategy that is text"),
        ("then Mine", "no earlier one"),
        ("among Unbounded: y", "expected least or greatest"),
        ("among Unbounded: least y independent", "where a number is due"),
        ("among FailBounds: first x ≤ c₁", "by its three names"),
        ("least y", "a line that starts with prefer, among or then"),
    ],
)
def test_a_faulty_line_gets_its_place_and_its_cause(line, cause):
    with pytest.raises(simp.InputError, match=cause):
        simp.solve(PLAN, strategy=written(line))


def test_a_strategy_without_an_effect_gets_a_warning():
    with pytest.warns(NoEffectWarning, match="no line of Dantzig has an effect"):
        assert simp.solve(PLAN, strategy=rules.parse(DANTZIG), feasibility=True).reason is None


def test_text_that_a_method_cannot_follow_is_refused():
    bounds = written("among ImprovePivot, Unbounded: least number of (y ≤ c′) ∈ S")
    with pytest.raises(simp.InputError, match="reads bounds, which a dictionary does not have"):
        simp.solve(PLAN, strategy=bounds, method="two-phase")
    with pytest.raises(simp.InputError, match="reads B, which a dictionary does not have"):
        simp.solve(PLAN, strategy=written("among ImprovePivot: first x ∘ c"), method="vertex")
    with pytest.raises(simp.InputError, match="two-phase has no use for a line of Mine"):
        simp.solve(PLAN, strategy=written(f"among {ON_A_ROW}: greatest x"), method="two-phase")


@pytest.mark.filterwarnings("ignore::simp.errors.NoEffectWarning")
@pytest.mark.parametrize("method", ["two-phase", "vertex"])
def test_on_a_dictionary_text_takes_the_pivots_of_the_same_keys_in_python(method):
    lengths = "least number of (z ≈ a′y + t) ∈ E"
    pairs = [
        (rules.parse(DANTZIG), prefer(improving=lambda y: -y.cost)),
        (
            written(f"among ImprovePivot, Unbounded: {lengths}"),
            prefer(improving=lambda y: y.column_length),
        ),
        (
            written(
                "among ImprovePivot, Unbounded: least y", "among ImprovePivot: greatest abs(a)"
            ),
            prefer(blocking=lambda x: -abs(x.coefficient)),
        ),
    ]
    for problem in (drawn_lp(Random(seed)) for seed in range(20)):
        for text, keys in pairs:
            due = moves_of(problem, strategy=keys, method=method)
            assert moves_of(problem, strategy=text, method=method) == due


def test_the_new_words_are_names_outside_a_strategy():
    text = (
        "define least(x): β(x) + 0\nrule first (E; B; β; S; IV) ⇒ (E; B; β; S; IV) if x dependent"
    )
    declared = rules.parse(
        f'{text} and least(x) > 0\nstrategy then-some\n  among "first": least x'.replace(
            "then-", "a-"
        )
    )
    assert [own.name for own in declared] == ["first", "a-some"]
    assert rules.unparse(rules.parse(rules.unparse(declared))) == rules.unparse(declared)


def test_lines_govern_a_rule_of_the_users_and_a_policy_in_python():
    skip = rules.parse("rule Skip (E; B; β; S; IV) ⇒ (E; B; β; S; ⊤) if β ⊨ S")
    assert "Skip" in moves_of("x <= 1", rules=skip, strategy=written("then reasonable"))
    assert "Skip" not in moves_of(
        "x <= 1", rules=skip, strategy=written("prefer AckBounds to Skip")
    )
    first = evolve(
        load_method("general"), policy=lambda state, context, _: next(context.moves(state))
    )
    last = written(f"among {ON_A_ROW}: greatest y")
    assert simp.solve("u + v >= 2", method=first, strategy=last).model == {"u": 0, "v": 2}


def test_a_check_names_the_step_and_the_line_that_forbids_it(cli, tmp_path):
    (file := tmp_path / "mine.rules").write_text(DANTZIG)
    simp.solve(PLAN, method="general", trace=(trace := tmp_path / "run.jsonl"))
    assert cli("check", trace, "--strategy", "reasonable").exit_code == 0
    result = cli("check", trace, "--strategy", file)
    assert result.exit_code == 1
    assert "step 3: mine.rules:Dantzig does not permit ImproveMove(x ≤ 3)" in result.output
    assert "`greatest abs(d)` in line 2 of Dantzig prefers ImprovePivot(s1 ≤ 4, y)" in result.output
    assert "written in Python" in cli("check", trace, "--strategy", "devex").output


def test_an_open_class_is_explored_whole_and_its_counterexample_points_to_then():
    open_class, problem = rules.parse(DANTZIG), "x >= 2; x <= 1"
    assert "then reasonable" in str(simp.testing.falsify(open_class, source=[problem]))
    assert simp.testing.falsify(rules.parse(f"{DANTZIG}  then reasonable"), source=[problem]).passed
    assert simp.testing.explore("u + v >= 2", strategy=open_class).bases == 3


def test_grading_accepts_each_permitted_move():
    derivation = "EstablishBound(s1 >= 2)\nAckIndepBound\nFixDepVar>=(s1 >= 2, {})\nAckBounds"
    for y, line, is_right in [
        ("u", "least x", True),
        ("v", "least x", True),
        ("v", "least y", False),
    ]:
        strategy = written(f"among {ON_A_ROW}: {line}")
        grade = simp.classroom.grade("u + v >= 2", derivation.format(y), strategy=strategy)
        assert (grade.verdict != "invalid") == is_right


def test_the_viewer_says_which_line_picked_a_move(cli, tmp_path):
    trace, page = tmp_path / "run.jsonl", tmp_path / "run.html"
    simp.solve(PLAN, strategy=rules.parse(DANTZIG), trace=trace)
    assert cli("show", trace, "--format", "html", "--output", page).exit_code == 0
    assert "by this line of Dantzig: among ImprovePivot" in page.read_text()
    assert "by this line of reasonable: among EstablishBound" in page.read_text()


def test_latex_has_each_line_and_keeps_a_name_text(cli):
    assert (
        r"\simpline{prefer}{ImproveMove to ImprovePivot}"
        in cli("strategies", "--format", "latex").output
    )
    assert r"Strategy a\_\%" in rules.unparse(rules.parse('strategy "a_%"'), format="latex")


def test_a_file_and_an_object_go_into_a_comparison(tmp_path):
    (file := tmp_path / "mine.rules").write_text(DANTZIG)
    (problem := tmp_path / "plan.simp").write_text(PLAN)
    text = pickle.loads(pickle.dumps(rules.parse(DANTZIG)["Dantzig"]))
    rows = simp.lab.compare([problem], ["reasonable", str(file), text], out=tmp_path / "out").rows
    assert {row.strategy: row.steps for row in rows} == {
        "reasonable": 12,
        str(file): 10,
        "Dantzig": 10,
    }


@pytest.mark.parametrize("word", ["least", "greatest"])
@pytest.mark.parametrize(
    "line",
    [
        *(f"{rule}: {{}} {x}" for rule in ("BlockEscape", "SumPivot") for x in "xy"),
        "FlipBound: {} y",
        "FlipBound: {} c",
        "ImprovePivot, ImproveMove, Unbounded: {} d",
        "ImprovePivot, ImproveMove: {} c",
    ],
)
def test_a_first_key_on_either_variable_is_followed(line, word):
    text = simp.rules.parse(f"strategy S\n  among {line.format(word)}\n  then reasonable")
    strategy = simp.strategy.load_strategy(text)
    problem = "max x + y + w; x + 2y + w <= 4; 2x + y <= 5; x + y >= 1; x, y >= 0; 0 <= w <= 1"
    method = "dual" if "Escape" in line or "Flip" in line else "primal"
    run = simp.run(problem, method=method, strategy=strategy, max_steps=20)
    for step in run:
        assert step.move in strategy.permits(step.before, run.calculus.context(0))


@pytest.mark.parametrize(
    "rest", [": least (sum of 1 for d = d′)", " while there is a = d: a > 0: greatest x"]
)
def test_a_quantifier_that_needs_a_name_of_an_absent_rule_touches_no_move(rest, tmp_path):
    """Only ImprovePivot has d, and a run without a goal lacks that rule."""
    text = rules.parse(f"strategy S\n  among ImprovePivot, EstablishBound{rest}\n  then reasonable")
    problem, trace = "x >= 1; y >= 1; x + y <= 3", tmp_path / "trace.jsonl"
    result = simp.solve(problem, strategy=text, trace=trace)
    assert result.stats.steps == simp.solve(problem).stats.steps
    assert simp.check(trace, strategy=text).verdict == "valid"
