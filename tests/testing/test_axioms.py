"""Each axiom and each formula of a proof for every size holds of real states and real cycles."""

import warnings
from collections import Counter
from contextlib import suppress
from itertools import product
from random import Random

import pytest
import z3
from gmpy2 import mpq

import simp
from simp import rules
from simp.errors import Undefined
from simp.plan import Plan
from simp.rules.strategies import shipped_text
from simp.state import Trail
from simp.strategy import load_strategy
from simp.strategy.written import decider_for
from simp.testing.proving.any_size.deciding import QUOTIENTS
from simp.testing.proving.any_size.formulas import Formulas, Unreadable
from simp.testing.proving.any_size.helpers import HELPERS
from simp.testing.proving.any_size.steps import Step, Theory, change_of, holds
from simp.testing.proving.any_size.termination import Edge, two_states
from simp.testing.proving.any_size.worlds import STATUSES, World
from simp.testing.proving.permitted import unrivalled
from tests.places import EXAMPLES, IS_LONG
from tests.rules.drawn import Author, drawn_problem, drawn_rule, drawn_step, parsed
from tests.strategy.drawn import Strategist
from tests.testing.first_order import NOTHING, Model, rational

COUNT = 4000 if IS_LONG else 150
CALCULUS = Plan.of().assembled()


def moves_in(model, step):
    """The arguments of each move, with the values of the step's constants."""
    for names in model.assignments(step.constants):
        if model(step.applies, names):
            yield tuple(model(step.known[own], names) for own in step.lowered.arguments), names


def hold_successor(model, step, names, real):
    after, rows = step.after, {x: real.E.row(x) for x in real.E.dependents()}
    assert model(after.s, names) == STATUSES[real.s]
    for x, y in product(real.variables, repeat=2):
        own = names | {"vx": x, "vy": y}
        assert model(after.coefficient("vx", "vy"), own) == rows.get(x, {}).get(y, 0)
        assert model(after.is_dependent("vx"), own) == (x in rows)
        assert model(after.value("vx"), own) == rational(real.beta[x])
    for b in model.members["Bound"][:-1]:
        held = [model(part("bb"), names | {"bb": b}) for part in (after.in_B, after.in_S)]
        assert held == [b in real.B, b in real.S]


def test_a_rule_has_its_real_moves_and_successors_and_each_finite_set_its_extreme():
    seen = Counter()
    for seed in range(COUNT):
        draw = Random(seed)
        state = drawn_step(draw)[1]
        firing = [move.rule for move in CALCULUS.moves(state)] or CALCULUS.rules
        text, rule = drawn_rule(draw) if seed % 3 else ("", draw.choice(firing))
        with suppress(Unreadable):
            step, model = Step(rule), Model({"": state})
            found = dict(moves_in(model, step))
            assert found.keys() == {move.arguments for move in rule.moves(state)}, text
            assert all(map(model, step.formulas.extremes.values())), text
            seen.update(moves=bool(found), extremes=len(step.formulas.extremes))
            for arguments, names in list(found.items())[:2]:
                try:
                    real = rule.apply(state, *arguments)
                except Undefined:
                    real = None
                assert model(step.is_defined, names) == (real is not None), text
                if real is not None:
                    hold_successor(model, step, names, real)
    assert min(seen.values()) > COUNT / 10


def test_an_invariant_has_its_real_truth_and_a_measure_falls_if_its_formula_says_so():
    seen = Counter()
    for seed in range(COUNT):
        draw = Random(seed)
        text, _, declared = parsed(Author.claim, draw)
        [claim], state = declared.invariants, drawn_step(draw)[1]
        model, written = Model({"": state}), claim.violation
        with suppress(Unreadable):
            if not written.is_measure:
                assert model(holds(Formulas(), World.named(), claim)) == claim(state, Trail(state))
                seen["invariants"] += 1
            elif state.goal is not None or not written.needs_goal:
                for move in list(CALCULUS.moves(state))[:2]:
                    step = Step(move.rule)
                    never_rises, is_lower = change_of(step, written.lowered[1][0])
                    names = dict(moves_in(model, step))[move.arguments]
                    value, states = written._evaluator.value, (state, move.apply(state))
                    old, new = (value(written.terms[0], own, {}) for own in states)
                    if model(never_rises, names):
                        assert new < old if model(is_lower, names) else new == old, text
                        seen["measures"] += 1
    assert min(seen["invariants"], 3 * seen["measures"]) > COUNT / 5


def test_the_axioms_of_a_state_and_the_row_lemma_hold_and_can_fail():
    world, broken = World.named(), 0
    lemma = world.row_lemma(lambda x: f"(alpha {x})", world.value)
    for draw in map(Random, range(COUNT)):
        state = drawn_step(draw)[1]
        alpha = {x: mpq(draw.randint(-2, 2)) for x in (*state.variables, NOTHING)}
        broken += not Model({"": state}, alpha=alpha.get)(lemma)
        for x in state.E.dependents():
            alpha[x] = sum(a * alpha[y] for y, a in state.E.row(x).items())
        model = Model({"": state}, alpha=alpha.get)
        assert model(world.is_a_state())
        assert model(lemma)
        assert model(world.is_final()) == state.is_final()
    assert broken


def test_a_real_quotient_has_the_signs_that_are_assumed():
    solver = z3.Solver()
    body = QUOTIENTS[QUOTIENTS.index("(let") : QUOTIENTS.index(" :pattern")]
    denial = f"(assert (not {body.replace('(quotient ', '(/ ')}))"
    solver.from_string(f"(declare-const u Real)(declare-const a Real){denial}")
    assert solver.check() == z3.unsat


def theory_of(text, helpers=()):
    filters = decider_for(CALCULUS.context(0), text, "reasonable", False).filters
    conditions = {rule: unrivalled(rule, filters) for rule in CALCULUS.rules}
    return Theory([*CALCULUS.in_force, *helpers], conditions, optimises=True)


def has_its_premises(theory, state, move):
    model, step = Model({"": state}), Step(move.rule)
    names = dict(moves_in(model, step))[move.arguments]
    claim = theory.ways(step, {})[-1]
    return all(model(own, names) for own in (*claim.formulas.values(), *claim.optional.values()))


def test_each_permitted_move_meets_what_the_proof_assumes_of_the_strategy():
    seen = Counter()
    for draw in map(Random, range(COUNT)):
        text = Strategist(draw).strategy({rule.name: rule for rule in CALCULUS.rules})
        state = drawn_step(draw)[1]
        with warnings.catch_warnings(action="ignore"), suppress(simp.InputError, Undefined):
            strategy = load_strategy(rules.parse(text))
            theory, permitted = (
                theory_of(strategy.text),
                strategy.permits(state, CALCULUS.context(0)),
            )
            for move in list(CALCULUS.moves(state))[:4]:
                is_assumed = has_its_premises(theory, state, move)
                assert is_assumed or move not in permitted, f"{move} in {state}\n{text}"
                seen[is_assumed] += 1
    assert min(seen[True], 5 * seen[False]) > COUNT / 3


def test_no_claim_of_the_theorem_is_vacuous_since_a_real_step_of_each_rule_has_its_premises():
    helpers = map(HELPERS.invariant, HELPERS.names_of("invariant"))
    theory, fired = theory_of(shipped_text("bland"), helpers), Counter()
    for draw in map(Random, range(max(COUNT, 300))):
        for _, move, before, _ in simp.run(drawn_problem(draw, True)):
            if fired[move.rule] < (50 if IS_LONG else 3):
                assert has_its_premises(theory, before, move)
                fired[move.rule] += 1
    assert fired.keys() == set(CALCULUS.rules)


@pytest.mark.parametrize("is_reversed", [False, True])
@pytest.mark.parametrize(
    ("name", "strategy", "is_still"),
    [("beale.simp", "dantzig", True), ("least_violation.simp", "least-violation", False)],
)
def test_a_real_cycle_has_the_premises_of_blands_argument(name, strategy, is_still, is_reversed):
    method = "general" if is_still else "simp"
    run = simp.run(simp.read(EXAMPLES / name), strategy=strategy, method=method)
    steps = list(run)
    cycle = steps[run.repeat.start : run.repeat.end]
    changing = {step.move.leaving for step in cycle}
    t = (min if is_reversed else max)(changing)
    start = next(n for n, step in enumerate(cycle) if step.move.leaving == t)
    P, Q = cycle[start], next(s for s in (cycle * 2)[start:] if s.move.entering == t)
    edges = [Edge(own.move.rule, own.before.s, own.before.s) for own in (P, Q)]
    claim = two_states(theory_of(shipped_text("any")), edges, [[], []], is_still, is_reversed)
    model = Model({"P": P.before, "Q": Q.before}, changes=changing.__contains__)
    values = [value for own in (P, Q) for value in sorted(own.move.arguments, key=_kind)]
    names = dict(zip(_by_kind(claim.constants), values, strict=True))
    assert [
        key for key, own in {**claim.formulas, **claim.optional}.items() if not model(own, names)
    ] == []


def _kind(value):
    return isinstance(value, simp.state.Variable)


def _by_kind(constants):
    """Each step has a bound and a variable."""
    return [*sorted(constants[:2]), *sorted(constants[2:])]
