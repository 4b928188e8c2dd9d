"""An answer in words."""

from collections.abc import Iterator

from gmpy2 import mpq

from simp.certificates.certificate import Certificate
from simp.certificates.verify import farkas_summands, farkas_total
from simp.problems.constraints import show_sum
from simp.problems.numbers import rounded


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
        if listed := [f"{name} = {value}" for name, value in (values or {}).items() if value]:
            yield f"  {label}: {', '.join(listed)}"
    if certificate.farkas is not None:
        rows, contradiction = farkas_table(certificate)
        width = max((len(weight) for weight, _, _ in rows if len(weight) < 20), default=0)
        for weight, inequality, name in rows:
            yield f"  {weight:>{width}} × ({inequality})  [{name}]"
        yield f"  add up to {contradiction}"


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
        terms = show_sum((x, a * side) for x, a in constraint.terms)
        name = f"bound on {entry.variable}" if entry.constraint is None else entry.constraint
        rows.append(
            (str(weight), f"{terms} {'<' if limit.strict else '≤'} {limit.value * side}", name)
        )
    right, strict = farkas_total(certificate.problem, farkas)
    return rows, f"0 {'<' if strict else '≤'} {right}"
