"""Formats that look like ours and are not. A file in one of them is told by its name."""

import re

from simp.errors import InputError, Place
from simp.formats.decoding import place_at, warn
from simp.problems.constraints import LOWER, UPPER
from simp.problems.problem import Problem

_LP_SOLVE = r"(?mi)^[ \t]*(?:/\*.*?\*/\s*)?(?:max|min)\w*[ \t]*:[^;<>=]*;[ \t]*(?:/[/*].*)?$"
_SIGNS = {
    r"(?m)^[ \t]*(?:var|param|set)[ \t]+\w+[^;]*;": (
        "this is GNU MathProg or AMPL; convert it by glpsol --check --math FILE --wlp OUT.lp"
    ),
    r"(?ims)^[ \t]*(?:max|min) [^\n:]*\n.*?^[ \t]*\w+\) .*^[ \t]*end\s*\Z": (
        "this is LINDO's format; to read it as plain text, leave out END and write x >= 0 for each "
        "variable, which LINDO takes for granted"
    ),
    r"(?m)^[ \t]*(?:[HV]-representation|begin\s+\d+\s+\d+\s+(?:rational|integer|real))\b": (
        "this is the format of cdd and lrs; write each row b −A as an inequality Ax <= b"
    ),
}


def explained(error: InputError, text: str, source: str) -> InputError:
    for sign, cause in _SIGNS.items():
        if found := re.search(sign, text):
            return InputError(cause, place_at(text, found.start(), source))
    if re.search(_LP_SOLVE, text) and "lp_solve" not in error.cause:
        advice = "this looks like lp_solve's dialect; convert it by lp_solve -wfmps"
        return InputError(f"{error.cause} ({advice})", error.place)
    return error


def warn_of_lp_solve(problem: Problem, text: str, source: str) -> None:
    """Most of its files are plain text too, with other defaults."""
    if ";" not in text or not problem.is_conjunction or not re.search(_LP_SOLVE, text):
        return
    alone = [(row, *row.terms[0]) for row in problem.constraints if len(row.terms) == 1]
    bounded = {x for row, x, a in alone if row.limit(LOWER if a > 0 else UPPER)}
    free = [x for x in problem.variables if x not in bounded]
    kept = ", ".join(free[:9]) + ", …" * bool(free[9:])
    changes = [f"keep {kept} ≥ 0"] * bool(free)
    if any(limit.strict for row in problem.constraints for _, limit in row.limits()):
        changes.append("read < as ≤")
    if changes:
        cause = f"this looks like a file for lp_solve, which would {' and '.join(changes)}"
        warn(f"{cause}; simp does not", Place(source))
