"""Whatever applicable move is fired, the lemmas hold and no earlier state changes."""

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

import simp
from simp.methods import prepare
from simp.state.invariant import Trail
from simp.testing import problems
from tests.oracle import z3_status


class AnyMove(RuleBasedStateMachine):
    @initialize(problem=problems())
    def start(self, problem):
        self.instance = prepare(problem, "simp")
        self.moves = simp.run(problem).context.moves
        self.state = self.instance.start
        self.trail = Trail(self.state)
        self.earlier = []

    @rule(choice=st.integers(0, 50))
    def fire(self, choice):
        moves = list(self.moves(self.state))
        if not moves:
            return
        move, before = moves[choice % len(moves)], self.state
        self.earlier.append((before, repr(before), hash(before)))
        self.state = move.apply(before)
        self.trail = self.trail.after(before, move.rule.name, move.arguments)
        if self.instance.calculus.is_final(self.state):
            assert self.instance.answer(self.state, move).status == z3_status(self.instance.problem)
            assert list(self.moves(self.state)) == []

    @invariant()
    def every_invariant_holds(self):
        assert [
            i.name for i in self.instance.calculus.invariants if not i(self.state, self.trail)
        ] == []

    def teardown(self):
        for state, text, fingerprint in getattr(self, "earlier", []):
            assert (repr(state), hash(state)) == (text, fingerprint)


TestAnyMove = AnyMove.TestCase
TestAnyMove.settings = settings(stateful_step_count=40)
