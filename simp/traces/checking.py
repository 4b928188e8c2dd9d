"""`check`: the independent checker, and beside it any code of the user's own that they name."""

from collections.abc import Iterator

from simp.errors import CheckFailed
from simp.files import FilePath
from simp.formats.json.values import Document
from simp.methods import MethodLike
from simp.plan import Plan, Rules
from simp.traces.checker.report import Report, check_file, check_records
from simp.traces.rerun import Rerun, named_code


def check(path: FilePath, *, method: MethodLike | None = None, rules: Rules = ()) -> Report:
    """Verify a trace or a certificate. Raises `InputError` if the file is neither.

    Nothing that the file names is ever loaded. With `method` or `rules`, the steps of a trace must
    also be what that code gives.
    """
    code = named_code(method, rules)
    return check_file(path, None if code is None else lambda *trace: check_with(code, *trace))


def check_with(code: Plan | None, header: Document, records: Iterator[Document]) -> Report:
    if code is None:
        return check_records(header, records)
    try:
        rerun = Rerun(header, code)
        rerun.check_header()
    except CheckFailed as error:
        return Report("invalid", f"the header: {error}")
    return check_records(header, records, rerun)
