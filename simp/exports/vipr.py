"""VIPR 1.0, the certificate format of exact SCIP. An LP needs one derivation."""

from collections.abc import Iterable, Iterator

from gmpy2 import mpq

from simp.certificates.certificate import Certificate
from simp.errors import InputError
from simp.exports.rows import legend, plain_names, rows_of
from simp.problems.constraints import LOWER, UPPER, Terms
from simp.problems.numbers import ZERO

_SENSES = {UPPER: "L", LOWER: "G", None: "E"}
_ILLEGAL = r"[^!-~]|[%{}]"


def lines(answer: Certificate) -> Iterator[str]:
    problem, objective, rows = answer.problem, answer.problem.objective, rows_of(answer, "VIPR")
    if strict := [row.constraint.name for row in rows if row.limit.strict]:
        raise InputError(f"VIPR has no strict inequality, and {strict[0]!r} is one")
    if answer.status not in ("optimal", "unsat"):
        raise InputError(f"VIPR is written for optimal and unsat, not for {answer.status}")
    columns = {x: j for j, x in enumerate(problem.variables)}

    def vector(terms: Terms) -> str:
        return _sparse((columns[x], a) for x, a in terms)

    if objective and objective.constant:
        yield f"% The objective also has the constant {objective.constant}, which is left out here."
    if problem.relaxed:
        yield "% Integrality was dropped."
    names = plain_names(columns, _ILLEGAL)
    yield from (f"% {line}" for line in legend(columns, names))
    yield from ("VER 1.0", f"VAR {len(columns)}", " ".join(names), "INT 0")
    yield f"OBJ {objective.sense[:3] if objective else 'min'}"
    yield vector(objective.terms if objective else ())
    bounds = set(map(id, problem.bounds))
    yield f"CON {len(rows)} {sum(id(row.constraint) in bounds for row in rows)}"
    for name, row in zip(plain_names((row.name for row in rows), _ILLEGAL), rows, strict=True):
        yield f"{name} {_SENSES[row.side]} {row.limit.value} {vector(row.constraint.terms)}"
    total = sum([row.weight * row.limit.value for row in rows], ZERO)
    if objective is None or answer.model is None:
        sign, claim = -1, f"G {-total} 0"
        yield from ("RTP infeas", "SOL 0")
    else:
        sign, best = objective.sign, total * objective.sign
        claim = f"{'L' if sign > 0 else 'G'} {best} OBJ"
        solution = vector(tuple(answer.model.items()))
        yield from (f"RTP range {best} {best}", "SOL 1", f"best {solution}")
    weights = _sparse(enumerate(row.weight * sign for row in rows))
    yield from ("DER 1", f"claim {claim} {{ lin {weights} }} -1")


def _sparse(entries: Iterable[tuple[int, mpq]]) -> str:
    pairs = [f" {index} {value}" for index, value in sorted(entries) if value]
    return f"{len(pairs)}{''.join(pairs)}"
