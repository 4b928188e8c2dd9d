"""Whatever applicable move is fired, the lemmas hold and the answer is right. Every rule fires."""

import pytest
from attrs import evolve
from gmpy2 import mpq
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import run_state_machine_as_test

import simp
from simp.methods import load_method
from simp.methods.simp import incremental
from simp.rules import Basis, Rebase
from simp.rules.extensions import SHIPPED
from simp.rules.incremental import (
    INCREMENTAL_RULES,
    AddBounds,
    Bounds,
    Clear,
    Declaration,
    Declarations,
    Declare,
    Exchange,
    Resume,
    Retract,
    SetGoal,
    Withdraw,
)
from simp.state import Bound, Side, Trail, Variable
from simp.testing import problems, state_machine
from tests.oracle import z3_confirms
from tests.own import BROKEN, SOUND, rule

SETTINGS = settings(stateful_step_count=40, max_examples=settings().max_examples * 3 // 4)
NUMBERS = st.integers(-3, 3).map(mpq)
#: Generated problems seldom take these turns.
RARE_TURNS = [
    "max x; x <= 1; 2x - 2y < 1; x, y >= 0",
    "max x; x < 1",
    "max x; x <= 1",
    "min x; x >= -1",
    "max x; x + y <= 1",
    "min x + y; x + y >= -1",
    "x + y >= 1; x + y <= 1; x, y >= 0",
    "x + y <= -1; x - y <= -1; x >= 0",
    "x + y >= 1; x - y >= 1; x <= 0",
    "x + y >= 3; 0 <= x <= 1; 0 <= y <= 1",
]
SOURCE = problems() | problems(objective=True) | st.sampled_from(RARE_TURNS).map(simp.parse)


def confirmed(answer):
    return z3_confirms(answer.problem, answer.status, answer.objective)


def some_of(members):
    listed = list(members)
    return st.lists(st.sampled_from(listed), unique=True) if listed else st.just([])


def bases(state):
    def resting(wanted):
        goal = [] if state.goal is None else [state.goal]
        dependent = state.E.original.nearest_basis(frozenset([*wanted, *goal]))
        lower = [
            b.variable for b in state.S if b.side is Side.LOWER and b.variable not in dependent
        ]
        return (Basis(dependent, lower),)

    return some_of(state.variables).map(resting)


def case_for(method, **options):
    case = state_machine(method, oracle=confirmed, **options).TestCase
    case.settings = SETTINGS
    return case


TestSimp = case_for("simp", source=SOURCE)
TestGeneral = case_for("general", source=SOURCE)
TestTwoPhase = case_for("two-phase", source=SOURCE)
TestVertex = case_for("vertex", source=SOURCE)
TestGauss = case_for("gauss")
TestExtensions = case_for(
    "general",
    source=SOURCE,
    rules=SHIPPED,
    proposals={Rebase: bases},
    may_idle=[rule.name for rule in load_method("general").rules if rule.name not in SHIPPED],
)
TestPropagation = case_for("simp", source=SOURCE, rules=SOUND["propagation"]["rules"])
TestFourierMotzkin = case_for(SOUND["fourier-motzkin"]["method"])


def declarations(state):
    fresh = Variable(len(state.variables), f"v{len(state.variables)}")
    rows = some_of(state.variables).flatmap(
        lambda xs: st.tuples(*(st.tuples(st.just(x), NUMBERS.filter(bool)) for x in xs))
    )
    return rows.map(lambda row: (Declarations([Declaration(fresh, row or None)]),))


def new_bounds(state):
    bounds = st.builds(
        Bound.of, st.sampled_from(state.variables), st.sampled_from(Side), NUMBERS, st.booleans()
    )
    return st.lists(bounds, min_size=1, max_size=3, unique=True).map(lambda new: (Bounds(new),))


class ChangingProblem(state_machine("general")):
    """The incremental rules go on from final states, and each gives the lemmas a new start."""

    def start(self, instance):
        super().start(incremental.prepare(simp.Problem((), ()), (), ()))

    def moves(self, data):
        state, found = self.state, super().moves(data)
        proposals = {Declare: declarations(state), Resume: st.just(()), Withdraw: st.just(())}
        if data.draw(st.integers(0, 9)) == 9:
            proposals[Clear] = st.just(())
        if state.variables:
            proposals |= {
                AddBounds: new_bounds(state),
                Retract: some_of(state.S).map(lambda old: (Bounds(old),)),
                Exchange: st.tuples(some_of(state.S).map(Bounds), new_bounds(state).map(min)),
                SetGoal: st.tuples(st.sampled_from(state.variables)),
            }
        for changing, arguments in proposals.items():
            move = changing(*data.draw(arguments))
            if changing.failed_condition(state, move.arguments) is None:
                found[changing] = [move]
        return found

    def take(self, move):
        if move.rule in INCREMENTAL_RULES:
            self.state = move.apply(self.state)
            self.trail = Trail(self.state)
            self.instance.calculus.require_invariants(self.state, self.trail)
            self.fired[move.rule.name] += 1
        else:
            super().take(move)

    def conclude(self, last_move):
        """There is no fixed problem to answer. The invariants hold what each status promises."""


def test_the_incremental_rules_keep_the_invariants():
    run_state_machine_as_test(
        ChangingProblem, settings=settings(SETTINGS, max_examples=SETTINGS.max_examples // 2)
    )
    assert all(ChangingProblem.fired[rule.name] for rule in INCREMENTAL_RULES)


def run(machine, examples=20):
    machine.TestCase.settings = settings(
        SETTINGS, max_examples=examples, phases=[Phase.generate], report_multiple_bugs=False
    )
    machine.TestCase().runTest()


def test_the_machine_fails_if_a_rule_never_fired():
    with pytest.raises(AssertionError, match="Mine never fired"):
        run(state_machine("gauss", rules=[rule(id, when=lambda state: False)]), examples=2)


def test_the_machine_finds_an_unsound_rule_and_keeps_the_trace(tmp_path):
    with pytest.raises(AssertionError, match="Bounds kept is broken"):
        run(state_machine(rules=BROKEN["propagation"]["rules"], trace=tmp_path / "t"))
    assert "Propagate needs" in simp.check(tmp_path / "t").message


def test_the_machine_listens_to_its_oracle():
    with pytest.raises(AssertionError, match="the oracle denies"):
        run(state_machine("gauss", oracle=lambda answer: answer.status == "sat"))


def test_the_machine_notices_a_state_that_is_changed_in_place():
    def prepare(problem, order):
        return simp.engine.Setup(start=[], evidence=None)

    growing = [rule(lambda state: state.append(0) or state)]
    method = evolve(
        load_method("gauss"),
        prepare=prepare,
        rules=growing,
        invariants=(),
        is_final=lambda state: False,
    )
    with pytest.raises(AssertionError, match="in place"):
        run(state_machine(method))
