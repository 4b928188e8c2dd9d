"""Checking a file, and saying how far it is valid."""

from collections.abc import Iterator
from typing import Literal

from attrs import frozen

from simp.certificates.certificate import CERTIFICATE_FORMAT, Certificate
from simp.certificates.verify import verify
from simp.errors import CheckFailed
from simp.files import FilePath
from simp.formats.json.problem import problem_from_json
from simp.formats.json.values import Document
from simp.traces.checker.linear import need
from simp.traces.checker.replay import Replay
from simp.traces.lines import CutShort, open_records


@frozen
class Report:
    """What `check` found. It is true only if the file is valid."""

    verdict: Literal["valid", "invalid", "incomplete"]
    message: str
    #: How many steps are valid.
    steps: int = 0
    #: The outcome, if the file is valid.
    status: str | None = None
    reason: str | None = None
    #: An answer on a formula other than `sat` rests on a Boolean search that was not checked.
    trusts_search: bool = False

    def __bool__(self) -> bool:
        return self.verdict == "valid"

    def __str__(self) -> str:
        return f"{self.verdict}: {self.message}"


def check(path: FilePath) -> Report:
    """Verify a trace or a certificate. Raises `InputError` if the file is neither."""
    try:
        with open_records(path) as (header, records):
            if header["format"] == CERTIFICATE_FORMAT:
                return _check_certificate(header, records)
            return check_records(header, records)
    except CutShort as error:
        return Report("incomplete", f"{error}, and nothing in the file can be checked")
    except CheckFailed as error:
        return Report("invalid", str(error))


def _check_certificate(document: Document, rest: Iterator[Document]) -> Report:
    certificate = Certificate.from_evidence(problem_from_json(document.get("problem")), document)
    need(certificate.is_proof, f"no certificate proves {certificate.status} of a formula")
    verify(certificate)
    need(next(rest, None) is None, "something follows the certificate")
    return Report(
        "valid", f"the certificate proves {certificate.status}", status=certificate.status
    )


def check_records(header: Document, records: Iterator[Document]) -> Report:
    place, count = "the header", 0
    try:
        replay = Replay(header)
        place = "step 1"
        for record in records:
            if "event" in record:
                place = f"the event after step {count}"
                replay.event(record)
            elif "status" in record:
                place = "the outcome"
                replay.conclude(record)
                need(next(records, None) is None, "another line follows it")
                return _valid(record, count, replay.trusts_search)
            else:
                replay.step(record)
                count += 1
            place = f"step {count + 1}"
        raise CutShort("there is no outcome")
    except CutShort as error:
        return Report("incomplete", f"{error}; the trace is valid up to step {count}", count)
    except CheckFailed as error:
        return Report("invalid", f"{place}: {error}", count)


def _valid(outcome: Document, steps: int, trusts_search: bool) -> Report:
    status = outcome["status"]
    reason = outcome["reason"] if status == "unknown" else None
    ending = f"no answer ({reason})" if reason else f"{status}, with its certificate"
    if trusts_search:
        ending = f"{status}; the steps are checked, but the Boolean search is trusted"
    return Report("valid", f"{steps} steps to {ending}", steps, status, reason, trusts_search)
