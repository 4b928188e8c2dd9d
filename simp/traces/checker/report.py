"""Checking a file, and saying how far it is valid."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Literal, Protocol

from attrs import frozen

from simp.certificates.certificate import CERTIFICATE_FORMAT, Certificate
from simp.certificates.verify import verify
from simp.errors import CheckFailed, InputError
from simp.files import FilePath
from simp.formats.json.problem import problem_from_json
from simp.formats.json.values import Document
from simp.moved import forwarding
from simp.traces.checker.linear import need
from simp.traces.checker.replay import Replay
from simp.traces.lines import CutShort, open_records

__getattr__ = forwarding(__name__)


@frozen
class Report:
    """What `check` found. It is true only if the file is valid."""

    verdict: Literal["valid", "unproved", "invalid", "incomplete"]
    message: str
    #: How many steps are valid.
    steps: int = 0
    #: The outcome, if the file is valid.
    status: str | None = None
    reason: str | None = None
    #: An answer on a formula other than `sat` rests on a Boolean search that was not checked.
    trusts_search: bool = False
    #: Who has checked the steps, unless a fault was found: "checker", "own-code" or nobody.
    checked_by: str | None = None
    #: The invariants that the run has declared it need not keep.
    gives_up: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.verdict == "valid"

    def __str__(self) -> str:
        return f"{self.verdict}: {self.message}"


class OwnCode(Protocol):
    """The author's rules and calculus. They can only add to the reasons for a rejection."""

    def check_step(self, record: Document) -> None: ...

    def check_outcome(self, outcome: Document) -> None: ...


def check_file(
    path: FilePath, with_own_code: Callable[[Document, Iterator[Document]], Report] | None = None
) -> Report:
    try:
        with open_records(path) as (header, records):
            if header["format"] != CERTIFICATE_FORMAT:
                return (with_own_code or check_records)(header, records)
            if with_own_code is not None:
                raise InputError("a certificate has no steps, so there is no code to name")
            return _check_certificate(header, records)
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


def check_records(
    header: Document, records: Iterator[Document], own_code: OwnCode | None = None
) -> Report:
    place, count, checked = "the header", 0, 0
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
                if own_code is not None:
                    own_code.check_outcome(record)
                return _faultless(record, replay, own_code is not None)
            else:
                replay.step(record)
                if own_code is not None:
                    own_code.check_step(record)
                count += 1
                checked += own_code is not None or not replay.is_unread
            place = f"step {count + 1}"
        raise CutShort("there is no outcome")
    except CutShort as error:
        return Report("incomplete", f"{error}; the trace is valid up to step {checked}", checked)
    except CheckFailed as error:
        return Report("invalid", f"{place}: {error}", checked)


def _faultless(outcome: Document, replay: Replay, with_own_code: bool) -> Report:
    status, steps = outcome["status"], len(replay.steps)
    reason = outcome["reason"] if status == "unknown" else None
    ending = f"no answer ({reason})" if reason else f"{status}, with its certificate"
    if replay.trusts_search:
        ending = f"{status}; the steps are checked, but the Boolean search is trusted"
    remarks = [f"{steps} steps to {ending}"]
    checked_by: str | None = "checker"
    calculus, own = _listed([replay.calculus or ""]), _listed(replay.own_rules)
    if replay.is_unread and with_own_code:
        checked_by = "own-code"
        remarks[0] += "" if reason else ", verified independently"
        remarks.append(f"the steps of {calculus} are checked only by its author's own code")
    elif replay.is_unread:
        checked_by, steps = None, 0
        remarks.append(
            f"the steps of {calculus} are NOT checked: name its code with --method or --rule"
        )
    elif own:
        also = ", and by their author's own code" * with_own_code
        remarks.append(f"the steps of {own} are checked by what they change{also}")
    if replay.gives_up:
        remarks.append(f"the run gives up {_listed(replay.gives_up)}")
    is_open = not with_own_code and (replay.trusts_ending or (replay.is_unread and bool(reason)))
    if is_open and not replay.is_unread:
        remarks.append("only their code can show that no own rule applies")
    return Report(
        "unproved" if is_open else "valid",
        "; ".join(remarks),
        steps,
        status,
        reason,
        replay.trusts_search,
        checked_by,
        replay.gives_up,
    )


def _listed(names: Iterable[str]) -> str:
    """A name comes from the file, so it must not pass for more of the verdict."""
    plain = re.compile(r"[\w .,()<=>≤≥-]*").fullmatch
    return ", ".join(name if plain(name) else repr(name) for name in names)
