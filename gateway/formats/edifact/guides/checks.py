"""The conditions of the AHBs that span several fields. A guide names them under `checks`."""

from collections import Counter
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta

from msgspec import Struct

from gateway.formats.edifact.guides.departures import Departures
from gateway.formats.edifact.guides.faults import Fault
from gateway.formats.edifact.guides.forms import instant
from gateway.formats.edifact.segments import locate
from gateway.mapping.bindings import Spot
from gateway.mapping.tree import Node
from gateway.model import time
from gateway.model.base import Envelope
from gateway.model.findings import Place, quoted
from gateway.model.messages import Message
from gateway.model.series import Series, SeriesMessage

_LONGEST_DAY = timedelta(hours=25)


class Subject(Struct, frozen=True):
    root: Node
    envelope: Envelope
    message: Message | None  # None if it could not be read
    departures: Departures

    def all(self, node: Node, source: str) -> list[Node]:
        """At a path with the guide's qualifiers, wherever the mapping has moved them."""
        names, above = [], node
        while above.parent:
            names.append(above.name)
            above = above.parent
        return self.departures.path(Spot(tuple(reversed(names))), source).select(node)

    def first(self, node: Node, source: str) -> Node | None:
        return next(iter(self.all(node, source)), None)

    def text(self, node: Node, source: str) -> str | None:
        found = self.first(node, source)
        return found.text if found else None


def _series(subject: Subject) -> tuple[Series, ...]:
    return subject.message.series if isinstance(subject.message, SeriesMessage) else ()


def envelope(root: Node, subject: Subject) -> Iterator[Fault]:
    outer, header = subject.envelope, subject.message and subject.message.header
    if outer.reference and outer.reference != outer.reference.upper():  # [918]
        message = f"The interchange reference {quoted(outer.reference)} must be in capitals."
        yield Fault("format", message, Place("UNB", tag="UNB", element=6), lenient=True)
    pairs = (("MS", header.sender, outer.sender), ("MR", header.receiver, outer.receiver)) if header else ()
    for role, named, addressed in pairs:
        if named and addressed and named.id != addressed.id:
            message = f"NAD+{role} names {quoted(named.id)}, but UNB names {quoted(addressed.id)}."
            node = subject.first(root, f"SG2/NAD[3035={role}]/3039") or root
            yield Fault("party-mismatch", message, locate(node), lenient=True)


def values_before_message(root: Node, subject: Subject) -> Iterator[Fault]:
    """[495]. Only a warning: it is as often the sender's clock as the values."""
    created = subject.message and subject.message.header.created
    for series in _series(subject):
        last = series.values and (series.values.ends[-1] or series.values.starts[-1])
        if created and last and last > time.seconds(created):
            message = f"Values reach to {time.iso_seconds(last)}, which is after the date of the message."
            yield Fault(
                "implausible-time", message, locate(subject.first(root, "DTM/2380") or root), lenient=True
            )
            return


def complete(root: Node, subject: Subject) -> Iterator[Fault]:
    """Only a warning: a gap is kept as a gap, and the values around it are sound."""
    for index, series in enumerate(_series(subject)):
        if series.values and (gap := _first_gap(series)):
            message = f"The series has no value from {' to '.join(map(time.iso_seconds, gap))}."
            positions = subject.all(root, "SG5/SG6/SG9")
            place = locate(positions[index] if index < len(positions) else root)
            yield Fault("series-incomplete", message, place, lenient=True)


def _first_gap(series: Series) -> tuple[int, int] | None:
    starts, ends, period = series.values.starts, series.values.ends, series.period
    first, last = map(time.seconds, (period.start, period.end)) if period else (starts[0], ends[-1])
    step = time.fixed_length(series.resolution) if series.resolution else None
    if step and first and last == first + step * len(starts):
        return None  # as many values as fit; the reader reports those that overlap or lie outside
    pairs = zip((first, *ends), (*starts, last), strict=True)
    return next(((end, start) for end, start in pairs if end and start and end < start), None)


def reading_times(value: Node, subject: Subject) -> Iterator[Fault]:
    """[130]: a reading is used for a moment less than a day away; 25 hours across a clock change."""
    used = instant(subject.text(value, "DTM[2005=7]/2380"))
    for node in subject.all(value, "DTM[2005=9|60]/2380"):
        if used and (moment := instant(node.text)) and abs(moment - used) >= _LONGEST_DAY:
            message = "The reading was taken more than a day away from its time of use, DTM+7."
            yield Fault("implausible-time", message, locate(node), lenient=True)


def transaction_numbers(root: Node, subject: Subject) -> Iterator[Fault]:
    seen = set()
    for node in subject.all(root, "SG5/IDE/7402"):
        if node.text in seen:
            message = f"The transaction number {quoted(node.text)} is used twice."
            yield Fault("repeated-id", message, locate(node), lenient=True)
        seen.add(node.text)


def slices(transaction: Node, subject: Subject) -> Iterator[Fault]:
    """[55] to [58]: numbered from 1, each starting where the one before ends, the last one open."""
    created, end = instant(subject.text(subject.root, "DTM/2380")), None
    for expected, group in enumerate(subject.all(transaction, "SG6[RFF/1153=Z49|Z53]"), 1):
        number, start = subject.first(group, "RFF/1156"), subject.first(group, "DTM[2005=Z25]/2380")
        if number and number.text != str(expected) and expected < 10:
            message = f"Time slices are numbered in order: this is {expected}, not {quoted(number.text)}."
            yield Fault("format", message, locate(number))
        begins, ended = (instant(node.text) if node else None for node in (start, end))
        if start and begins and ended and begins > ended:
            message = f"Time slice {expected} must start where the one before it ends, {time.iso(ended)}."
            yield Fault("implausible-time", message, locate(start))
        if start and begins and created and expected == 1 and begins - created > _LONGEST_DAY:
            message = "The first time slice must start by the midnight after the date of the message."
            yield Fault("implausible-time", message, locate(start), lenient=True)
        end = subject.first(group, "DTM[2005=Z26]/2380")
    if end:
        yield Fault(
            "not-used", "The last time slice should be open, without DTM+Z26.", locate(end), lenient=True
        )


def remarks(transaction: Node, subject: Subject) -> Iterator[Fault]:
    """[2005]: one answer per time slice, and a remark for each A99."""
    remarked = {node.text for node in subject.all(transaction, "FTX/4441")}
    answered = set()
    for status in subject.all(transaction, "STS[9015=E01]"):
        number = status.value("9012")
        if number and number in answered:
            yield Fault("too-many-repeats", f"Time slice {quoted(number)} is answered twice.", locate(status))
        elif status.value("9013") == "A99" and number not in remarked:
            message = f"The answer A99 for time slice {quoted(number)} needs its reason in FTX+ACB."
            yield Fault("missing", message, locate(status))
        answered.add(number)
    for node in subject.all(transaction, "FTX/4441"):
        if node.text not in answered:
            message = f"The remark is for time slice {quoted(node.text)}, which has no answer."
            yield Fault("bad-reference", message, locate(node))


def versioned_month(root: Node, subject: Subject) -> Iterator[Fault]:
    """[2]: a profile of a month or more states its version."""
    for series in _series(subject):
        span = series.values.span()
        if span and series.version is None and time.advance(span[0], "P1M") <= span[1]:
            message = "DTM+293 is missing, which a profile of a month or more requires."
            yield Fault("missing", message, locate(subject.first(root, "SG5/SG6/LOC") or root))
            return


def definitions(transaction: Node, subject: Subject) -> Iterator[Fault]:
    """[42] to [44]: each code once. [2002]: two registers or more for each definition of tariff times."""
    seen = set()
    for node in subject.all(transaction, "SG8/SG9/CCI[7059=Z39|Z52|Z53]/7037"):
        if node.text in seen:
            yield Fault("too-many-codes", f"The definition {quoted(node.text)} stands twice.", locate(node))
        seen.add(node.text)
    registers = Counter(node.text for node in subject.all(transaction, "SG8/RFF[1153=Z27]/1154"))
    for node in subject.all(transaction, "SG8/SG9/CCI[7059=Z39]/7037") if registers else ():
        if registers[node.text] < 2:
            message = f"The definition {quoted(node.text)} needs two registers or more."
            yield Fault("missing", message, locate(node))


def changes(transaction: Node, subject: Subject) -> Iterator[Fault]:
    """[30] to [33] and [50]: the times of a rolled-out definition have one format and lie in its year."""
    start = instant(subject.text(transaction, "DTM[2005=Z34]/2380"))
    last = subject.first(transaction, "DTM[2005=Z35]/2380")
    end = instant(last.text) if last else None
    if start and last and end and end.year != start.year + 1:
        yield Fault("implausible-time", "The definition must end a year after it starts.", locate(last))
    segments = subject.all(transaction, "SG8/DTM[2005=Z33|Z44|Z45]")
    for segment in segments:
        moment = instant(segment.value("2380"))
        if segment.value("2379") != segments[0].value("2379"):
            message = "All times of change in a transaction must have the same format."
            yield Fault("code-not-allowed", message, locate(segment))
        elif moment and ((start and moment < start) or (end and moment > end)):
            message = "The time of change lies outside the validity of the definition."
            yield Fault("implausible-time", message, locate(segment))
    yield from _hints_on_changes(segments, start)


def _hints_on_changes(segments: list[Node], start: datetime | None) -> Iterator[Fault]:
    """[511] to [521] are hints, which reject nothing."""
    seen = set()
    for segment in segments:
        if segment.value("2380") in seen:
            yield Fault(
                "implausible-time", "This time of change stands twice.", locate(segment), lenient=True
            )
        seen.add(segment.value("2380"))
    if segments and start and "0000" not in seen and start not in map(instant, seen):
        message = "No time of change says what holds at the start of the definition, or at 0000."
        yield Fault("implausible-time", message, locate(segments[0]), lenient=True)


CHECKS: dict[str, Callable[[Node, Subject], Iterator[Fault]]] = {
    check.__name__: check
    for check in (
        envelope,
        values_before_message,
        complete,
        reading_times,
        transaction_numbers,
        slices,
        remarks,
        versioned_month,
        definitions,
        changes,
    )
}
