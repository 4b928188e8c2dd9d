"""Each method's rules against the checker's reading of them, on every conceivable move."""

import json
from itertools import product

import pytest
from attrs import evolve
from gmpy2 import mpq

import simp
from simp.errors import InvariantBroken
from simp.methods import prepare
from simp.methods.dictionary import invariants
from simp.methods.gauss import rules as gauss
from simp.state.bounds import Bound
from simp.state.invariant import Trail
from simp.state.tableau import Tableau
from simp.state.variables import Variable
from simp.strategy.summing import SUM_EXTENSIONS
from simp.traces.checker.replay import Replay
from simp.traces.moves import step_line
from simp.traces.record import header_of

OPTIMISING = [
    "max x + y; x + 2y <= 2; x <= 1; x, y >= 0",
    "max x; x - y <= 0; x, y >= 0",
    "max x; x + y < 1; x, y >= 0",
    "max x; x <= 1; y < 1; x + y >= 1; x, y >= 0",
    "max x + y; x + y <= 1; x < 1; x, y >= 0",
    "x + y >= 3; x - y >= 1; 0 <= x <= 1; 0 <= y <= 1",
    "x < 0; x >= 0",
    "x <= -1; x >= 0",
    "x = 1; x >= 0",
    "x + y <= -1; x, y >= 0",
    "x + y >= 1; x, y <= 0",
    "max x; x >= 1; x <= 2; x - y >= 1; x + y <= 0",
    "max y; y <= 1; x > 0; x - y >= 0; x + y <= 3; x, y >= 0",
]
PROBLEMS = dict.fromkeys(("general", "dual", "two-phase", "vertex"), OPTIMISING) | {
    "gauss": ["y = 1; 2x + y = 3", "x + y = 1; x + y = 2", "0x + y = 1; x + y = 2"]
}


def replayed(header, moves):
    replay = Replay(header)
    try:
        for number, move in enumerate(moves, 1):
            replay.step(json.loads(step_line(number, move)))
    except simp.CheckFailed:
        return None
    return replay


@pytest.mark.parametrize("method", PROBLEMS)
def test_the_checker_accepts_a_move_if_and_only_if_its_rule_does(method):
    fired = set()
    for text in PROBLEMS[method]:
        instance = prepare(simp.parse(text), method, extensions=SUM_EXTENSIONS)
        header, rules = header_of(instance, "test", 0), instance.calculus.rules
        arguments = {
            Bound: list(getattr(instance.start, "B", ())),
            Variable: list(instance.variables.values()),
            mpq: [mpq(n, 2) for n in (-4, -2, -1, 0, 1, 2)],
        }
        paths = {instance.start: []}
        for step in simp.run(text, method=method):
            paths[step.after] = [*paths[step.before], step.move]
        todo = list(paths)
        for state in todo:
            offered = {move for rule in rules for move in rule.moves(state)}
            assert bool(
                replayed(header, paths[state]).state.answers()
            ) == instance.calculus.is_final(state)
            conceivable = {
                r(*a) for r in rules for a in product(*map(arguments.get, r.parameters.values()))
            }
            for move in conceivable | offered:
                applies = move.rule.failed_condition(state, move.arguments) is None
                assert (
                    applies == (move in offered) == bool(replayed(header, [*paths[state], move]))
                ), (text, move)
            for move in sorted(offered, key=str):
                fired.add(move.rule)
                if len(paths) < 10 and (after := move.apply(state)) not in paths:
                    paths[after] = [*paths[state], move]
                    todo.append(after)
    assert {
        rule.name
        for rule in set(
            prepare(
                simp.parse(PROBLEMS[method][0]), method, extensions=SUM_EXTENSIONS
            ).calculus.rules
        )
        - fired
    } == set()


@pytest.mark.parametrize("method", ["simp", "general", "primal", "two-phase", "vertex", "gauss"])
def test_a_trace_without_any_one_of_its_steps_is_rejected(method, tmp_path):
    file, problem = tmp_path / "t", "x + y = 2; 2x - y = 1" if method == "gauss" else OPTIMISING[3]
    simp.solve(problem, method=method, trace=file)
    header, *steps, outcome = map(json.loads, file.read_text().splitlines())
    assert len(steps) > 3
    for dropped in steps:
        kept = [
            step | {"step": n} for n, step in enumerate((s for s in steps if s is not dropped), 1)
        ]
        file.write_text(
            "".join(json.dumps(r) + "\n" for r in [header, *kept, outcome | {"steps": len(kept)}])
        )
        assert simp.check(file).verdict == "invalid", dropped


def with_row(state, x, changes):
    rows = {z: dict(state.E.row(z)) for z in state.E.dependents()}
    rows[x] = {y: a for y, a in (rows[x] | changes).items() if a}
    return evolve(state, E=Tableau.of(state.E.variables, rows))


def test_the_textbook_invariants_reject_broken_states():
    instance = prepare(simp.parse("max x; x + y <= 1; x, y >= 0"), "vertex")
    start, (x, y, s1, goal, one) = instance.start, instance.variables.values()
    matrix = prepare(simp.parse("x + y = 1; x - y = 0"), "gauss").start
    first, second = matrix.rows
    broken = [
        (invariants.basic_solution_feasible, start, with_row(start, s1, {one: mpq(-1)}), None),
        (invariants.held_variables_are_zero, start, evolve(start, fixed=frozenset({s1})), None),
        (invariants.held_variables_are_zero, start, start.pivot(s1, one), None),
        (invariants.goal_never_falls, start, with_row(start, goal, {one: mpq(-1)}), "Traverse"),
        (invariants.goal_never_falls, start, start.pivot(s1, x), "DegeneratePivot"),
        (invariants.multipliers_give_objective, start, with_row(start, goal, {y: mpq(1)}), None),
        (gauss.rows_follow, matrix, with_row(matrix, first, {matrix.right: mpq(5)}), None),
        (gauss.nothing_lost, matrix, matrix.with_rows({first: matrix.E.row(second)}), None),
    ]
    for invariant, sound, state, rule in broken:
        assert invariant(sound, Trail(sound))
        with pytest.raises(InvariantBroken, match=invariant.name):
            invariant.require(state, Trail(sound, sound, rule))
