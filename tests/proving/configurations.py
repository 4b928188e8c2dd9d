"""Seeded options of whole runs, on which all tools must agree."""

import re
import warnings
from contextlib import suppress
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import NamedTuple

import simp
from simp import rules
from simp.proving.rehearsal import ways_beyond
from simp.proving.rulebook import Rulebook
from simp.proving.symbols import OneSize, Size, Slot
from simp.proving.translating import Translator
from simp.solving.plan import Plan
from simp.testing import explore, prove
from tests.notation.readings import plain
from tests.proving.plausible import Hopeful, problems_within
from tests.strategy.drawn import Strategist, left_by_the_reference

SIZE = Size(1, 2, 2)
_AWKWARD = ["termination", "progress", '"it can apply"', '"S is consistent"', "v1", "goal", "part"]
_CLAIMS = [
    "invariant NAME: s = ⊤ implies β ⊨ S",
    "invariant NAME: for all x independent: β(x) = 0",
    "invariant NAME: for all x independent: left(x) ≥ entered(x)",
    "invariant NAME: pivots < 1",
    "invariant NAME: there is no (x ≤ c) ∈ S, (x ≥ d) ∈ S: c < d",
    "measure NAME: number of (x ∘ c) ∈ B\n  falls under EstablishBound",
    "measure NAME: number of y independent, β(y) ≠ 0\n  falls under FixIndepVar",
]
_ADDED = [
    "rule Added (E; B ⊎ {x ∘ c}; β; S; ⊤) ⇒ (E; B; β; S ∪ {x ∘ c}; ⊤) if β ⊨ x ∘ c",
    "rule Added (E; B; β; S; s) ⇒ (E; B; β; S; ⊤) if s ∈ {IV, DV}",
    "rule Added (E; B; β; S; IV) ⇒ (E; B; upd(β, y, 0, E); S; IV)\n"
    "  if (x ∘ c) ∈ S and x independent and y independent and y ≠ x and β(y) ≠ 0",
]
_DIVIDING = "  among EstablishBound, FixIndepVar: least abs(β(x)/c)\n"


class Configuration(NamedTuple):
    text: str
    options: dict


def _renamed(rule, name):
    return re.sub(r"(?m)^rule \S+", f"rule {name}", rules.unparse(rule))


def _changes(draw):
    """The text of some rules, and the names of those to take out."""
    rule = draw.choice([*rules.NINE_RULES, rules.EstablishBound, rules.FailBounds])
    kind = draw.choice(["none", "renamed", "slot", "replaced", "added", "drawn", "removed"])
    if kind == "renamed":
        return _renamed(rule, "Other"), [rule.name]
    if kind == "slot":
        return _renamed(rule, "Unbounded"), [rule.name, "ImprovePivot", "ImproveMove"]
    if kind == "replaced":
        old, new = draw.choice([("", ""), ("<", "≤"), ("B ∪ S", "S"), ("; DV)", "; IV)")])
        return rules.unparse(rule).replace(old, new, 1), []
    if kind == "added":
        return draw.choice(_ADDED), draw.choice([[], [], ["AckBounds", "AckIndepBound"]])
    if kind == "drawn":
        text = (author := Hopeful(draw)).rule()
        return "".join(author.definitions) + text, []
    return "", [rule.name] if kind == "removed" else []


def _strategy(draw, text, options):
    kind = draw.choice(["shipped", "closed", "drawn", "drawn", "dividing", "preferring"])
    if kind == "drawn":
        given = {"rules": rules.parse(text).rules} if text.strip() else {}
        known = {rule.name: rule for rule in Plan.of(**options, **given).assembled().rules}
        return Strategist(draw).strategy(known)
    if kind == "preferring" and "rule Unbounded" in text:
        return "strategy Mine\n  prefer Unbounded to EstablishBound\n  then reasonable\n"
    lines = _DIVIDING if kind == "dividing" else ""
    return "" if kind == "shipped" else f"strategy Mine\n{lines}  then reasonable\n"


def drawn_configuration(draw):
    """One file has it all, and any one option names that file."""
    while True:
        method = draw.choice(["simp"] * 6 + ["general", "primal", "dual", "two-phase", "vertex"])
        options, text = {"method": method}, ""
        with suppress(simp.InputError, simp.StrategyError):
            if method in ("two-phase", "vertex"):
                strategy = Strategist(draw).strategy(
                    {r.name: r for r in (rules.ImprovePivot, rules.Unbounded)}
                )
                options["strategy"] = rules.parse(text := strategy)
            else:
                text, options["without"] = _changes(draw)
                strategy = _strategy(draw, text, options)
                if draw.random() < 0.4:
                    text += "\n" + draw.choice(_CLAIMS).replace("NAME", draw.choice(_AWKWARD))
                declared = (
                    rules.parse(text := f"{text}\n{strategy}")
                    if (text + strategy).strip()
                    else None
                )
                options["strategy"] = (
                    declared if strategy else draw.choice(["reasonable", "dantzig"])
                )
                if not strategy and declared is not None:
                    options[draw.choice(["rules", "invariants"])] = declared
            Plan.of(**options).assembled()
            return Configuration(text, options)


def _by_the_prover(rulebook, step, context):
    """What its formulas leave, if the lots fall as they did."""
    state = step.before

    def argument(given):
        if isinstance(given, Slot):
            return state.variables[given.variable], int(given.side), tuple(given.limit)
        return state.variables[given]

    found = set()
    for beyond in ways_beyond(rulebook, step, context):
        left, _ = rulebook.sifted(Translator(OneSize.of_state(state, beyond)))
        found |= {
            (m.rule.name, tuple(map(argument, m.arguments))) for m, is_left in left if is_left
        }
    return found


def hold_run(configuration, problem, trace, seen):
    """Raises what a run does. Returns whether the tools have found a cycle, or a stuck state."""
    options = configuration.options
    plan, steps = Plan.of(**options), []
    result = simp.solve(problem, max_steps=40, on_step=steps.append, trace=trace, **options)
    instance = plan.instance(simp.parse(problem))
    calculus, context = instance.calculus, plan.context(instance)
    rulebook = Rulebook(plan) if calculus.on_quintuples else None
    for step in steps:
        _, move, state, _ = step
        permitted = plan.strategy.permits(state, context)
        assert move[:2] in [other[:2] for other in permitted], f"explore does not permit {move}"
        seen["steps"] += 1
        if rulebook is not None:
            due = {(other.rule.name, plain(other.arguments)) for other in permitted}
            lines = context.policy.lines(state, context, plan.text).permitting
            by_check = left_by_the_reference(lines, calculus.rules, state, context.scratch.memory)
            assert by_check == due, f"check and explore differ in {state}"
            formula = _by_the_prover(rulebook, step, context)
            if plan.text.draws_lots:
                due = {(move.rule.name, plain(move.arguments))}
            # Under `dual`, the prover does not know which of two texts holds.
            is_so = (
                formula >= due
                if options["method"] == "dual" or plan.text.draws_lots
                else formula == due
            )
            assert is_so, f"prove and explore differ in {state}"
        context.scratch.memory = context.scratch.memory.after(state, move)
    if rulebook is not None:
        report = simp.check(trace, strategy=options["strategy"])
        assert report.verdict != "invalid", str(report)
    found = explore(problem, max_states=60, **options)
    assert result.reason != "cycle" or found.cycle or not found.exhausted
    return {"termination": found.cycle is not None, "progress": found.stuck is not None}


def _with_all_claims(configuration):
    """The runs check each claim of the file, even if an option should fail to bring it."""
    claims = rules.parse(configuration.text).invariants if configuration.text.strip() else ()
    given = [value for value in configuration.options.values() if hasattr(value, "invariants")]
    more = {"check_invariants": given[0].invariants} if claims else {"check_invariants": True}
    return configuration.options | more


def hold_configuration(seed, seen, trace, proves=True):
    draw, faults = Random(seed), {}
    with warnings.catch_warnings(action="ignore"):
        configuration = drawn_configuration(draw)
        try:
            for problem in problems_within(SIZE, draw, 10):
                try:
                    simp.solve(problem, max_steps=40, **_with_all_claims(configuration))
                    found = hold_run(configuration, problem, trace, seen)
                    faults |= {kind: problem for kind, is_found in found.items() if is_found}
                except simp.InputError:
                    seen["refused problems"] += 1
                except simp.SimpError:
                    faults["a step"] = problem
            seen.update(
                configurations=1, faulty=bool(faults), remembering="while" in configuration.text
            )
            if proves is None:
                proves = faults or any(name in configuration.text for name in _AWKWARD[:1])
            if proves and configuration.options["method"] not in ("two-phase", "vertex"):
                _hold_proof(configuration, faults, draw, seen)
        except Exception as error:
            error.add_note(f"seed {seed}, {configuration.options}:\n{configuration.text}")
            raise


def _hold_proof(configuration, faults, draw, seen):
    terminates = draw.random() < (0.5 if "termination" in faults else 0.02)
    # A limit that no proof of termination meets would hide a false one.
    seconds = 90 if terminates else 20
    size = {"size": SIZE[:2], "bounds": SIZE.bounds, "timeout": seconds, "jobs": 1}
    proof = prove(progress=True, terminates=terminates, **size, **configuration.options)
    seen[proof.verdict] += 1
    said = {"termination": "No run is infinite" in str(proof), "a step": bool(proof)}
    said["progress"] = bool(proof)
    for kind, problem in faults.items():
        assert not said[kind], f"{kind} is proved, and fails on {problem}"
    assert terminates or not said["termination"], "termination is proved, though nobody asked"
    seen["proved to terminate"] += said["termination"]


def hold_seed(seed, seen):
    """It proves only where some run has gone wrong, or a name invites a mistake."""
    with TemporaryDirectory() as folder:
        hold_configuration(seed, seen, Path(folder, "t.jsonl"), proves=None)
