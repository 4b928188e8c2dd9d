"""The Boolean part of a refutation, as DIMACS and DRAT."""

from simp.certificates.certificate import Certificate
from simp.certificates.verify import refutation_of
from simp.errors import InputError
from simp.formulas.reproving import with_proof


def texts(answer: Certificate) -> tuple[str, str]:
    """The clauses of the formula and the theory's lemmas; and what follows from those."""
    if answer.problem.is_conjunction:
        raise InputError("a conjunction has no Boolean part; export it as .vipr or .v")
    if answer.status in ("sat", "unbounded"):
        raise InputError(f"{answer.status} needs no refutation, so there is no DRAT to write")
    answer = answer if answer.is_proof else with_proof(answer)
    numbers: dict[int, int] = {}
    given, derived = list[str](), list[str]()
    steps = (answer.proof or {})["steps"]
    for step, clause in zip(steps, refutation_of(answer).clauses, strict=True):
        if all(-literal not in clause for literal in clause):
            renamed = [
                numbers.setdefault(abs(literal), len(numbers) + 1) * (1 if literal > 0 else -1)
                for literal in sorted(clause, key=abs)
            ]
            (derived if "hints" in step else given).append(" ".join(map(str, [*renamed, "0\n"])))
    note = "c These clauses follow from the formula and from arithmetic; `simp check` shows that.\n"
    return f"{note}p cnf {len(numbers)} {len(given)}\n{''.join(given)}", "".join(derived) or "0\n"
