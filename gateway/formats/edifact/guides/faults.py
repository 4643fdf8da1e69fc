"""What a guide finds, and how that joins the findings of the reader without saying anything twice."""

from collections.abc import Callable

from msgspec import Struct
from msgspec.structs import replace

from gateway.formats.edifact.codes import CONTRL_CODES
from gateway.model.findings import Finding, Place, Report

# What is rejected for one of these need not also be reported as unread.
_EXPLAIN_UNREAD = {"unknown-code", "segment-not-allowed", "too-many-groups", "too-many-segments"}


class Fault(Struct, frozen=True):
    code: str
    message: str
    place: Place
    lenient: bool = False  # a warning even in live traffic
    lacks: str = ""  # a part of the path that a mapping would miss because of it
    times: int = 1
    excused: bool = False  # a warning in live traffic, but the file is not valid


def report_all(faults: list[Fault], report: Report) -> None:
    """Adds the guide's faults.

    If the reader has reported the same one, the stricter or more exact finding stays.
    """
    known = [one for one in report.latest() if one.severity != "note"]
    unreadable = {one.place.segment for one in known if one.code in ("too-many-parts", "segment-not-allowed")}
    for fault in faults:
        if report.live and fault.code in _EXPLAIN_UNREAD and not fault.lenient:
            for finding in [one for one in known if one.code == "unmapped" and _is_about(one, fault)]:
                known.remove(finding)
                report.withdraw(finding)
        if fault.place.segment in unreadable and not _is_gap(fault):
            continue
        twins = [one for one in known if _is_same(fault, one)]
        weaker = [one for one in twins if _gives_way(one, fault)]
        for finding in weaker:
            known.remove(finding)
            report.withdraw(finding)
        fatal = any(one.code != "unexpected-value" and one.severity == "error" for one in weaker)
        if len(weaker) == len(twins):
            tell = report.error if fatal else _teller(fault, report)
            tell(fault.code, fault.message, fault.place, fault.times)
        elif fatal:  # what stays may be a mere warning, and the message is still unusable
            stays = next(one for one in twins if one not in weaker)
            report.withdraw(stays)
            report.add(replace(stays, severity="error"))


def _teller(fault: Fault, report: Report) -> Callable[[str, str, Place, int], None]:
    if fault.lenient or (fault.excused and not report.judging):
        return report.warning
    return report.breach


def _is_gap(fault: Fault) -> bool:
    return fault.code in ("missing", "missing-segment") and fault.place.element is None


def _is_about(finding: Finding, fault: Fault) -> bool:
    return finding.place.tag == fault.place.tag


def _is_same_gap(ours: Place, finding: Finding) -> bool:
    if finding.code == "missing-segment":
        is_near = finding.place.segment in (ours.segment, (ours.segment or 0) + 1)
        return is_near and finding.message.startswith(str(ours.tag))
    if ours.tag != "DTM" or ours.segment != finding.place.segment:
        return False
    return finding.code == "no-time" or (finding.code == "missing" and "one bound" in finding.message)


def _is_same(fault: Fault, finding: Finding) -> bool:
    ours, theirs = fault.place, finding.place
    if finding.code == "missing" and fault.lacks and fault.lacks in finding.message:
        return theirs.item in (None, ours.item)
    if _is_gap(fault):
        return _is_same_gap(ours, finding)
    if ours.segment != theirs.segment or ours.segment is None:
        return False
    if fault.code.startswith("too-many"):
        return finding.code in ("repeated", fault.code)
    if ours.tag == "DTM" and finding.code in ("time-format", "unknown-code", "invalid-value"):
        return True  # the reader takes a time and its format code as one
    return ours.element is not None and (ours.element, ours.component) == (theirs.element, theirs.component)


def _gives_way(finding: Finding, fault: Fault) -> bool:
    if finding.code in ("missing", "no-time", "repeated", "unexpected-value"):
        return True
    return fault.code in CONTRL_CODES and finding.code not in CONTRL_CODES
