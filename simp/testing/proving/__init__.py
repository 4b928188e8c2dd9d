"""Proving rules by induction on one step.

smt, pairs                          formulas, and numbers with δ
symbols, reading                    a state of symbols, and what a text says about it
properties, implied, obligations    what each step must keep, as questions
deciding, prover                    Z3's answers
witnesses, remarks, report          counterexamples, caveats, and the result
"""

import re
import warnings
from collections.abc import Callable
from importlib.util import find_spec

from attrs import evolve

from simp.errors import InputError, MissingExtra, NoEffectWarning
from simp.lab.comparing.schedulers import available_cores
from simp.methods import MethodLike, shipped_base
from simp.methods.additions import listed
from simp.plan import Invariants, Plan, Rules, Without
from simp.testing.proving.remarks import left_out
from simp.testing.proving.report import Proof
from simp.testing.proving.symbols import Size

_LARGEST_SIZE, _MOST_BOUNDS = 8, 4


def prove(
    rules: Rules = (),
    *,
    without: Without = (),
    invariants: Invariants = (),
    method: MethodLike = "simp",
    size: str | tuple[int, int] = (2, 2),
    bounds: int = 2,
    progress: bool = False,
    feasibility: bool = False,
    timeout: float = 300,
    jobs: int | None = None,
    on_progress: Callable[[int, int], object] = lambda done, total: None,
) -> Proof:
    """Prove that no step of any rule breaks an invariant, whatever the numbers are.

    Args:
        rules: Rules in the notation that are added to the method's, or replace their namesakes.
        without: The names of rules to take out.
        invariants: Invariants and measures in the notation, beyond the lemmas. They are proved
            together, so each may rest on the others.
        method: `simp`, `general`, or a variant of one.
        size: The most equations and independent variables, as a pair or as "3x3".
        bounds: The most bounds that a problem has on each side of each variable.
        progress: Also prove that some rule applies in every state that is not final.
        feasibility: Leave out the goal and the rules that optimise it.
        timeout: Seconds for all of it. What is open then is `unknown`.
        jobs: How many questions Z3 works on at a time. The default is one for each core.
        on_progress: Is told how many of how many properties are settled.

    Returns:
        A `Proof` with its `verdict` and its `results`. It is true only if all is proved.

    >>> prove(size=(1, 1), feasibility=True, progress=True).verdict
    'counterexample'
    """
    if find_spec("z3") is None:
        raise MissingExtra.of("proving", "prove")
    from simp.testing.proving.prover import Prover

    if not timeout >= 0 or not 1 <= bounds <= _MOST_BOUNDS:
        raise InputError(f"timeout must be 0 or more, and bounds from 1 to {_MOST_BOUNDS}")
    rules, invariants = listed(rules), listed(invariants)
    plan = Plan.of(
        strategy="any",
        method=method,
        rules=rules,
        without=without,
        invariants=invariants,
        feasibility=feasibility,
    )
    if (base := shipped_base(plan.method)) is None or not base.on_quintuples:
        cause = f"the method {plan.method.name} has other states than (E; B; β; S; s)"
        raise InputError(f"{cause}, so it cannot be proved; test it by `simp falsify`")
    prover = Prover(plan, Size(*_rows_and_columns(size), bounds), timeout)
    idle = [*left_out(plan, rules, invariants), *prover.idle_claims()]
    for remark in idle:
        warnings.warn(remark, NoEffectWarning, stacklevel=2)
    proof = prover.proof(list(prover.tasks(progress)), jobs or available_cores(), on_progress)
    return evolve(proof, remarks=(*idle, *prover.endless_measures()))


def _rows_and_columns(size: str | tuple[int, int]) -> tuple[int, int]:
    text = "x".join(map(str, size)) if isinstance(size, tuple | list) else str(size)
    match = re.fullmatch(rf"\s*([1-{_LARGEST_SIZE}])\s*[xX×]\s*([1-{_LARGEST_SIZE}])\s*", text)
    if match is None:
        raise InputError(f"the size is ROWSxCOLUMNS, each from 1 to {_LARGEST_SIZE}, not {text!r}")
    return int(match[1]), int(match[2])
