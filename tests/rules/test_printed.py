"""The rules against the checker's reading of them, and against deliberate damage."""

import json
from functools import cache
from itertools import product

import pytest
from attrs import evolve

import simp
from simp import rules
from simp.engine.run import Run
from simp.errors import InvariantBroken
from simp.methods import prepare
from simp.state.bounds import Bound
from simp.state.quintuple import BOTTOM, DV, IV, TOP, State
from simp.strategy import Strategy, reasonable
from simp.traces.checker.replay import Replay
from simp.traces.moves import step_line
from simp.traces.record import header_of
from tests.driving import bound_in, state_after

PROBLEMS = [
    "x + y <= 3; x + y <= 5; x >= 7",
    "x + y >= -3; x + y >= -5; x <= -7",
    "x - y > 1; x <= 1; y >= 0",
    "x + y < -1; x >= 0; y >= 0",
    "x <= 1; x >= 2; x >= 0",
]


def conceivable_moves(start):
    stranger = Bound(start.variables[0], next(iter(start.B)).side, start.beta[0] - 99)
    candidates = {Bound: [*start.B, stranger]}
    for rule in rules.NINE_RULES:
        choices = (candidates.get(kind, start.variables) for kind in rule.parameters.values())
        yield from (rule(*arguments) for arguments in product(*choices))


def checker_takes(replay, move):
    twin = Replay(replay.header)
    try:
        for record in [*replay.steps, json.loads(step_line(len(replay.steps) + 1, move))]:
            twin.step(record)
    except simp.CheckFailed:
        return None
    return twin


@cache
def verdicts(text):
    """(move, failed condition, offered, accepted by the checker), for every state and move."""
    instance = prepare(simp.parse(text), "simp")
    header = header_of(instance, "test", 0)
    found, todo, seen = [], [(instance.start, Replay(header))], {instance.start}
    for state, replay in todo:
        offered = {move for rule in rules.NINE_RULES for move in rule.moves(state)}
        assert replay.state.is_stuck() == (not offered and not instance.calculus.is_final(state))
        for move in conceivable_moves(instance.start):
            twin, failed = checker_takes(replay, move), None
            try:
                after = move.apply(state)
            except simp.IllegalMove as error:
                failed = error.condition
            found.append((move, failed, move in offered, twin is not None))
            if failed is None and twin is not None and after not in seen:
                seen.add(after)
                todo.append((after, twin))
    return found


@pytest.mark.parametrize("text", PROBLEMS)
def test_search_application_and_checker_agree_on_every_move(text):
    for move, failed, offered, accepted in verdicts(text):
        assert (failed is None) == offered == accepted, move


@pytest.mark.parametrize("rule", rules.NINE_RULES, ids=repr)
def test_each_condition_refuses_a_move_that_the_checker_refuses_too(rule):
    refusing = {
        failed
        for text in PROBLEMS
        for move, failed, _, accepted in verdicts(text)
        if move.rule is rule and not accepted
    }
    assert refusing == {condition.text for condition in (*rule.matches, *rule.side_conditions)}


def pivot_without_update(state, bound, y):
    return state.pivot(bound.variable, y)


def move_alone(state, bound):
    return State.of(state.E, state.B, state.beta.set(bound.variable, bound.limit), state.S, IV)


def to_status(status):
    return lambda state, *_: state.with_status(status)


@pytest.mark.parametrize(
    ("rule", "effect", "invariant"),
    [
        (rules.EstablishBound, lambda state, bound: state.establish(bound, TOP), "Status ⊤"),
        (rules.EstablishBound, lambda s, b: evolve(s, B=s.B.without(b), s=IV), "Bounds kept"),
        (rules.AckBounds, to_status(BOTTOM), "Status ⊥"),
        (rules.FixIndepVar, move_alone, "Lemma 6.2.7 (iii)"),
        (rules.FixIndepVar, lambda s, b: s.update(b.variable, b.limit * 2), "Lemma 6.2.7 (iv)"),
        (rules.FixIndepVar, to_status(IV), "Lemma 6.2.8 (iv)"),
        (rules.AckIndepBound, to_status(TOP), "Status ⊤"),
        (rules.FixDepVarLeq, pivot_without_update, "Lemma 6.2.7 (iv)"),
        (rules.FixDepVarGeq, pivot_without_update, "Lemma 6.2.7 (iv)"),
        (rules.FailBounds, lambda s, *_: evolve(s, s=BOTTOM, B=s.B.of([])), "Status ⊥"),
        (rules.FailDepVarLeq, to_status(TOP), "Status ⊤"),
        (
            rules.FailDepVarGeq,
            lambda s, b: s.update(b.variable, b.limit).with_status(DV),
            "Lemma 6.2.7 (iii)",
        ),
    ],
)
def test_a_broken_effect_is_caught(rule, effect, invariant):
    broken = evolve(rule, effect=effect)

    def using_the_broken_rule(state, context):
        move = reasonable(state, context)
        return broken(*move.arguments) if move.rule is rule else move

    caught = set()
    for text in [
        "x >= 1; x + y <= 0; y >= 0",
        "x <= -1; x + y >= 0; y <= 0; z >= 0",
        "x <= 1; x >= 2",
        "y >= 0; x >= 1; x + y <= 0",
        "y <= 0; x <= -1; x + y >= 0",
        "x >= 0; y >= 0",
    ]:
        instance = prepare(simp.parse(text), "simp")
        calculus = evolve(instance.calculus, rules=(*rules.NINE_RULES, broken))
        try:
            Run(
                calculus,
                instance.start,
                Strategy(using_the_broken_rule),
                max_steps=50,
                check_invariants=True,
            ).finish()
        except InvariantBroken as error:
            caught.add(error.invariant)
    assert invariant in caught


def test_an_illegal_move_names_its_condition():
    state = state_after("x + y >= 2", "EstablishBound(s1 ≥ 2)")
    with pytest.raises(
        simp.IllegalMove, match=r"FixIndepVar\(s1 ≥ 2\) does not apply.*x independent"
    ):
        rules.FixIndepVar.apply(state, bound_in(state, "s1 ≥ 2"))
    with pytest.raises(simp.IllegalMove, match=r"its arguments are \(bound: Bound\)"):
        rules.FixIndepVar.apply(state, "s1")


def test_a_rule_prints_in_the_notation_of_the_calculus():
    assert str(rules.AckBounds) == (
        "AckBounds\n  (E; B; β; S; s) ⇒SIMP (E; B; β; S; ⊤)\n  if  LRA(β) ⊨ S\n  and s ∈ {IV, DV}"
    )
