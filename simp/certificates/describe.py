"""An answer in words."""

from collections.abc import Iterator, Mapping

from gmpy2 import mpq

from simp.certificates.certificate import Certificate
from simp.certificates.refutation import summands_of
from simp.certificates.verify import farkas_summands, farkas_total
from simp.formats.json.formulas import NodeReader
from simp.formats.json.values import member, typed
from simp.problems.constraints import Constraint, Limit, Side, show_sum
from simp.problems.numbers import ZERO, rounded


def describe_answer(certificate: Certificate) -> Iterator[str]:
    yield certificate.status
    if certificate.objective is not None:
        note = ", approached but never reached" if certificate.status == "unattained" else ""
        yield f"  objective {with_decimal(certificate.objective)}{note}"
    for name, value in (certificate.model or {}).items():
        yield f"  {name} = {value}"
    for name, truth in certificate.truths.items():
        yield f"  {name} = {str(truth).lower()}"
    for label, values in (("duals", certificate.duals), ("ray", certificate.ray)):
        yield from describe_values(label, {name: a for name, a in (values or {}).items() if a})
    if certificate.farkas is not None:
        rows, contradiction = farkas_table(certificate)
        width = max((len(weight) for weight, _, _ in rows if len(weight) < 20), default=0)
        for weight, inequality, name in rows:
            yield f"  {weight:>{width}} × ({inequality})  [{name}]"
        yield f"  add up to {contradiction}"


def describe_values(label: str, values: Mapping[str, mpq]) -> Iterator[str]:
    if values:
        yield f"  {label}: {', '.join(f'{name} = {value}' for name, value in values.items())}"


def with_decimal(value: mpq) -> str:
    """A long fraction is followed by its first ten digits."""
    if value.denominator == 1 or len(str(value)) < 12:
        return str(value)
    return f"{value} ≈ {rounded(value, 10)}"


def farkas_table(certificate: Certificate) -> tuple[list[tuple[str, str, str]], str]:
    """Each summand as (weight, inequality, origin), and the sum."""
    farkas = certificate.farkas or ()
    rows = []
    summands = farkas_summands(certificate.problem, farkas)
    for entry, (constraint, side, limit, weight) in zip(farkas, summands, strict=True):
        name = f"bound on {entry.variable}" if entry.constraint is None else entry.constraint
        rows.append((str(weight), _inequality(constraint, side, limit), name))
    right, strict = farkas_total(certificate.problem, farkas)
    return rows, f"0 {'<' if strict else '≤'} {right}"


def lemmas_of(certificate: Certificate) -> list[str]:
    """The theory lemmas of its proof: each is inequalities that cannot all hold."""
    if certificate.proof is None:
        return []
    nodes, lemmas = NodeReader(member(certificate.proof, "nodes", list)), []
    for step in member(certificate.proof, "steps", list):
        if "multipliers" in typed(step, dict, "a step"):
            summands = summands_of(step, nodes)
            parts = (f"{summand[0]} × ({_inequality(*summand[1:])})" for summand in summands)
            right = sum([weight * side * limit.value for weight, _, side, limit in summands], ZERO)
            strict = any(limit.strict for *_, limit in summands)
            lemmas.append(f"{' + '.join(parts)} gives 0 {'<' if strict else '≤'} {right}")
    return lemmas


def describe_proof(certificate: Certificate, most: int | None) -> Iterator[str]:
    if certificate.proof is not None:
        lemmas, count = lemmas_of(certificate), len(member(certificate.proof, "steps", list))
        what = "the formula" if certificate.status == "unsat" else "anything better"
        yield f"  Clauses that refute {what}: {count}. Theory lemmas among them: {len(lemmas)}."
        yield from (f"  {lemma}" for lemma in lemmas[:most])
        if most is not None and len(lemmas) > most:
            yield f"  and {len(lemmas) - most} more"


def _inequality(constraint: Constraint, side: Side, limit: Limit) -> str:
    terms = show_sum((x, a * side) for x, a in constraint.terms)
    return f"{terms} {'<' if limit.strict else '≤'} {limit.value * side}"
