"""A claim for every size, as a file in SMT-LIB and as a question to Z3."""

import re
import time
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import z3

from simp.testing.proving import smt
from simp.testing.proving.any_size.worlds import sort_of
from simp.testing.proving.smt import Formula

_SIGNATURES = {
    "isvariable": "(Variable) Bool",
    "rank": "(Variable) Real",
    "ranked": "(Real) Variable",
    "dependent": "(Variable) Bool",
    "A": "(Variable Variable) Real",
    "beta": "(Variable) Real",
    "alpha": "(Variable) Real",
    "changes": "(Variable) Bool",
    "owner": "(Bound) Variable",
    "upper": "(Bound) Bool",
    "limit": "(Bound) Real",
    "inB": "(Bound) Bool",
    "inS": "(Bound) Bool",
    "quotient": "(Real Real) Real",
    "status": "() Real",
    "goal": "() Variable",
    "hasgoal": "() Bool",
}
_SYMBOL = re.compile(rf"\b({'|'.join(_SIGNATURES)})([PQ]?)\b")
_DIVISION = re.compile(r"\(/ (?![0-9.]+ [0-9.]+\))")
QUOTIENTS = (
    "(forall ((u Real) (a Real)) (! (let ((q (quotient u a))) (and (=> (= a 1.0) (= q u))"
    " (=> (< 0.0 a) (and (= (< 0.0 q) (< 0.0 u)) (= (< q 0.0) (< u 0.0))))"
    " (=> (< a 0.0) (and (= (< 0.0 q) (< u 0.0)) (= (< q 0.0) (< 0.0 u))))))"
    " :pattern ((quotient u a))))"
)
#: Z3's first seed. The proofs must not depend on it, and a test changes it.
SEED = 0
_FIRST_SECONDS = 0.25
#: Z3 counts its own steps, so that a verdict does not depend on how busy the machine is.
_EFFORT_OF_A_SECOND = 3_000_000


class Claim(NamedTuple):
    """That its formulas cannot all hold. Each stands under a few words on what it says."""

    #: The variables and bounds that it speaks of.
    constants: Sequence[str]
    formulas: Mapping[str, Formula]
    #: Further formulas, which a proof may do without.
    optional: Mapping[str, Formula] = {}

    @property
    def assumed(self) -> set[str]:
        """The names of its formulas, and of the invariants that it assumes of P or of Q."""
        return {*self.formulas, *[re.sub(r" \([PQ]\)$", "", name) for name in self.formulas]}

    def using(self, names: Sequence[str]) -> "Claim":
        used = {name: self.optional[name] for name in self.optional if name in names}
        return Claim(self.constants, {**used, **self.formulas})

    def without_division(self) -> "Claim":
        """A quotient is an unknown function here, of which only the sign is known."""
        formulas, optional = (
            {
                name: _DIVISION.sub("(quotient ", f) if isinstance(f, str) else f
                for name, f in own.items()
            }
            for own in (self.formulas, self.optional)
        )
        if (formulas, optional) == (self.formulas, self.optional):
            return self
        return Claim(self.constants, {"The sign of a quotient": QUOTIENTS, **formulas}, optional)

    def script(self) -> str:
        """SMT-LIB, without the optional formulas and without the command that checks it."""
        lines = ["(declare-sort Variable 0)", "(declare-sort Bound 0)"]
        text = " ".join(map(smt.spelled, [*self.formulas.values(), *self.optional.values()]))
        for name, tag in dict.fromkeys(_SYMBOL.findall(text)):
            lines.append(f"(declare-fun {name}{tag} {_SIGNATURES[name]})")
        lines += [f"(declare-const {name} {sort_of(name)})" for name in self.constants]
        for name, formula in self.formulas.items():
            if formula is not True:
                lines += [_comment(name), f"(assert {smt.spelled(formula)})"]
        return "\n".join([*lines, ""])


def _comment(text: str) -> str:
    return f"; {''.join(filter(str.isprintable, text))}"


class Refuter:
    def __init__(self, deadline: float) -> None:
        self.deadline = deadline

    def proved(self, ways: Sequence[Claim], seconds: float) -> Claim | None:
        """One of the ways, with only those optional formulas that its proof has used.

        With quantifiers, the time of a proof varies much with the seed and with each idle formula.
        So the ways take turns, for longer and longer.
        """
        for claim in [claim for claim in ways if False in claim.formulas.values()]:
            return claim.using(())
        effort, turn, left = seconds * _EFFORT_OF_A_SECOND, 0, list(ways)
        while left:
            for claim in list(left):
                share = min(effort, _FIRST_SECONDS * _EFFORT_OF_A_SECOND * 1.5**turn)
                if effort <= 0 or (rest := self.deadline - time.monotonic()) <= 0:
                    return None
                asked = claim if turn % 2 else claim.without_division()
                answer, used = _checked(asked, turn, share, rest)
                if answer == z3.unsat:
                    return asked.using(used)
                if answer == z3.sat and asked == claim:
                    left.remove(claim)
                effort -= share if answer == z3.unknown else share / 8
            turn += 1
        return None


def _checked(claim: Claim, turn: int, effort: float, seconds: float) -> tuple[object, list[str]]:
    solver = (z3.Solver if turn % 2 else z3.SimpleSolver)(ctx=(context := z3.Context()))
    # Some of Z3's arithmetic does not count its effort, so the clock stands behind that.
    seconds = min(seconds, 1 + 10 * effort / _EFFORT_OF_A_SECOND)
    solver.set("ctrl_c", False, "rlimit", int(effort) + 1, "timeout", int(1000 * seconds) + 1)
    solver.set("random_seed", SEED + turn, "mbqi", turn % 4 < 2)
    names = {f"h{number}": name for number, name in enumerate(claim.optional)}
    guarded = [
        f"(declare-const {flag} Bool)(assert (=> {flag} {smt.spelled(claim.optional[name])}))"
        for flag, name in names.items()
    ]
    solver.from_string(claim.script() + "".join(guarded))
    answer = solver.check(*[z3.Bool(flag, context) for flag in names])
    return answer, [names[str(flag)] for flag in solver.unsat_core()] if answer == z3.unsat else []
