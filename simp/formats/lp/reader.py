"""The CPLEX LP format: by whose rules a file is read, and what is said if that is unclear."""

import re
from contextlib import suppress

from simp.errors import InputError, Place
from simp.formats.decoding import place_at, warn
from simp.formats.lp.parser import LpParser
from simp.formats.lp.spaced import GLUED, MARK, spaced_tokens, writer_of
from simp.formats.lp.tokens import NUMBER, tokens
from simp.problems.numbers import excerpt
from simp.problems.problem import Problem

_LP_SOLVE = re.compile(r"^[^\\\n;]*(;)[ \t]*(?://.*|/\*.*)?$", re.MULTILINE)
_ROWS_HEADING = re.compile(
    r"(?:^|\s)(?:subject\s+to|such\s+that|st\.?|s\.t\.?|bounds?)(?=[\s:]|$)", re.IGNORECASE
)
_GLPK_CONSTANT = re.compile(r"\\\* constant term = (\S+) \*\\")


def parse_lp(text: str, source: str, relax: bool) -> Problem:
    if ";" in text and (semicolon := _LP_SOLVE.search(text)) and not _ROWS_HEADING.search(text):
        cause = "this is lp_solve's dialect, and not CPLEX LP; convert it by lp_solve -wfmps"
        raise InputError(cause, place_at(text, semicolon.start(1), source))
    if constant := _GLPK_CONSTANT.search(text):
        message = (
            f"GLPK leaves the objective's constant {constant[1]} in this comment, so it is lost"
        )
        warn(message, place_at(text, constant.start(), source))
    writer = writer_of(text)
    if writer is not None and (spaced := spaced_tokens(text, source, writer)) is not None:
        with suppress(InputError):  # The format's own rules then say what is wrong.
            problem = (parser := LpParser(text, source, relax, spaced)).problem()
            if not _is_edited(parser, writer):
                parser.warn_of_names(writer)
                return parser.warned(problem)
    doubt = _doubt(text, source, writer)
    try:
        problem = (parser := LpParser(text, source, relax, list(tokens(text, source)))).problem()
    except InputError as error:
        raise InputError(f"{error.cause}; {doubt[0]}", error.place) if doubt else error from None
    if doubt:
        warn(*doubt)
    return parser.warned(problem)


def _is_edited(parser: LpParser, writer: str) -> bool:
    """A person writes `2x` or `-x` for a multiple of a variable x that the file has."""
    bare = (re.sub(rf"^[-+]?(?:{NUMBER}\*?)?", "", name) for name in parser.limits)
    pairs = zip(bare, parser.limits, strict=True)
    return writer in ("Gurobi", "SCIP") and any(
        x != name and x in parser.limits for x, name in pairs
    )


def _doubt(text: str, source: str, writer: str | None) -> tuple[str, Place] | None:
    """What to say if the file has another reading, in which an operator belongs to a name."""
    glued = GLUED.search(re.sub(r"\\.*", lambda comment: " " * len(comment[0]), text))
    if glued is None:
        return None
    with suppress(InputError):
        if writer is None:
            spaced = spaced_tokens(text, source, "marked") or []
            problem = LpParser(text, source, True, spaced).problem() if spaced else None
            if problem is None or any(re.match(r"[-+.0-9]", x) for x in problem.variables):
                return None
        cause = f"{excerpt(glued[0])} is parted at its operator, but Gurobi and SCIP read one name"
        advice = f"put spaces around the operator, or for their reading add the first line `{MARK}`"
        return f"{cause}; {advice}", place_at(text, glued.start(), source)
    return None
