"""Meter readings posted to a metering point: the path says whose they are, and each stands alone."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice

import msgspec
from msgspec.structs import replace

from gateway.formats import decoding
from gateway.mapping.options import Options
from gateway.model.acknowledgement import Acknowledgement, Outcome, Reason
from gateway.model.base import Header
from gateway.model.findings import Finding, Place, errors, quoted
from gateway.model.groups import grouped
from gateway.model.series import SeriesMessage
from gateway.pipeline.submission import Receipt, Submission
from gateway.translation import inspect
from gateway.translation.results import Reading, Transaction

MAPPING = "meter-values-json"
MOST_FAULTY = 100  # values; with more, a request is refused as a whole

_BLOCK = 64  # values that are searched for faults together
_PATH = re.compile(r"(?:/v1)?/metering-points/(.+)/values", re.DOTALL)
_encode = msgspec.json.Encoder().encode


def for_point(submission: Submission) -> Submission:
    """Takes the metering point from the route, which the journal keeps, so that a replay knows it too."""
    match = _PATH.fullmatch(submission.channel)
    if match is None:
        return submission
    return replace(submission, subject=match[1], read=partial(read, point=match[1]))


def acknowledgement(receipt: Receipt, stored: int) -> Acknowledgement:
    """One outcome for all the values that were stored, and one for each that was not."""
    faulty = grouped(errors(receipt.findings), lambda fault: fault.place.item)
    rejected = [
        Outcome(
            accepted=False,
            reasons=tuple(Reason(one.code, one.message, one.place) for one in faults),
            values=1,
        )
        for faults in faulty.values()
    ]
    return Acknowledgement(
        Header(created=receipt.received),
        "partial" if rejected else "accepted",
        original=Header(receipt.entry.document_id),
        original_kind="series",
        outcomes=(Outcome(values=stored), *rejected),
    )


def read(data: bytes, options: Options, point: str) -> Reading:
    """Each faulty value becomes a rejected transaction of its own, with its row as `item`."""
    reading = inspect(data, options)
    if errors(reading.findings) and not reading.unreadable and len(reading.transactions) == 1:
        reading = _in_part(data, options) or reading
    transactions = [_located(each, point) for each in reading.transactions]
    faults = [fault for each in transactions for fault in each.errors if fault.code == "location"]
    return replace(reading, transactions=transactions, findings=reading.findings + faults)


def _located(transaction: Transaction, point: str) -> Transaction:
    message = transaction.content
    if not isinstance(message, SeriesMessage):
        return transaction
    if other := next((one.location for one in message.series if one.location not in (None, point)), None):
        text = f"The body names the metering point {quoted(other)}, and the path another."
        fault = Finding("error", "location", text, Place("/meteringPointId", message=transaction.message))
        return replace(transaction, content=None, errors=(fault,))
    series = tuple(replace(one, location=point) for one in message.series)
    return replace(transaction, content=replace(message, series=series), location=point)


def _in_part(data: bytes, options: Options) -> Reading | None:
    """None unless leaving out some values mends the request."""
    report = options.report()
    text = decoding.decoded(decoding.unpacked(data, options.max_bytes), report)
    try:
        body = msgspec.json.decode(text, type=dict[str, msgspec.Raw])
        values = msgspec.json.decode(body["values"], type=list[msgspec.Raw])
    except (msgspec.DecodeError, KeyError, RecursionError):
        return None
    blocks = (_faulty(values[row : row + _BLOCK], row, options) for row in range(0, len(values), _BLOCK))
    faulty = dict(islice(chain.from_iterable(blocks), MOST_FAULTY + 1))
    if not 0 < len(faulty) < min(len(values), MOST_FAULTY + 1):
        return None
    sound = [value for row, value in enumerate(values) if row not in faulty]
    rest = inspect(_encode(body | {"values": sound}), options)
    if errors(rest.findings):
        return None
    rejected = [Transaction(rest.header, "series", 0, row, errors=faults) for row, faults in faulty.items()]
    # The rows of the sound values have moved, so their findings point at the list.
    remarks = [
        replace(each, place=Place("/values")) if each.place.path.startswith("/values/") else each
        for each in rest.findings
    ]
    findings = [fault for faults in faulty.values() for fault in faults] + remarks + report.findings
    return replace(rest, transactions=rest.transactions + rejected, findings=findings)


def _faulty(
    values: list[msgspec.Raw], first: int, options: Options
) -> Iterator[tuple[int, tuple[Finding, ...]]]:
    """Found by halving, since findings that say the same name only their first row."""
    faults = errors(inspect(_encode({"values": values}), options).findings)
    if faults and len(values) == 1:
        yield first, tuple(replace(each, place=_moved(each.place, first)) for each in faults)
    elif faults:
        half = len(values) // 2
        yield from _faulty(values[:half], first, options)
        yield from _faulty(values[half:], first + half, options)


def _moved(place: Place, row: int) -> Place:
    member = place.path.partition("/values/0")[2]
    return Place(f"/values/{row}{member}", message=0, item=row)
