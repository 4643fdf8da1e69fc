"""Our own table of values: one row for each, plain or with all that tells series apart."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

import msgspec
from msgspec import field
from msgspec.structs import replace

from gateway.formats.series import nature_by_quality, recast
from gateway.mapping.codecs import Block, Fault
from gateway.mapping.syntax import Context
from gateway.model import identifiers, time, units
from gateway.model.base import Envelope, Record
from gateway.model.criteria import folded
from gateway.model.findings import Report
from gateway.model.series import VOID_STATUSES, Direction, Nature, Series, SeriesKind, SeriesMessage, Values

COLUMNS = ("series", "location", "product", "unit", "start", "end", "value", "quality", "direction", "nature")
# Fields of a series that get a column where a series states them, as a label does.
_FIELDS = (
    *("kind", "area", "balancing_group", "meter_location", "meter_number", "configuration_id"),
    *("balancing_month", "version", "revision"),
)
_OF_MESSAGE = ("document", "status", "test")
_TAKEN = frozenset(map(folded, (*COLUMNS, *_FIELDS, *_OF_MESSAGE, "row")))
_PREFIX = "label."  # before a label that has the name of another column
_CURRENCIES = frozenset({
    "EUR", "CHF", "GBP", "DKK", "NOK", "SEK", "PLN", "CZK", "HUF", "RON", "BGN", "HRK", "RSD", "BAM", "MKD",
    "ALL", "TRY", "UAH", "USD",
})  # fmt: skip
_MEASURED = frozenset({"measured", "validated", "delivered"})


class WireSeries(Record, frozen=True):
    values: Values = Values()
    id: str | None = None
    location: str | None = None
    product: str | None = None
    unit: str | None = None
    direction: Direction | None = None
    nature: Nature | None = None
    labels: dict[str, str] = field(default_factory=dict)  # every further column


def _evident_kind(values: Values, product: str | None, unit: str | None, is_group: bool) -> SeriesKind:
    """What the eight columns show."""
    if values and not any(values.ends):
        return "reading"
    if (unit or "").partition("/")[0] in _CURRENCIES:
        return "price"
    if is_group:
        return "sum"
    return "amount" if units.obis_meaning(product).kind == "amount" else "profile"


def _is_group(location: str | None) -> bool:
    return bool(location and identifiers.party_scheme(location) == "eic" and location[2] in "XY")


def _further_columns(series: Series) -> dict[str, str]:
    columns = {}
    is_group = bool(series.balancing_group) and not series.location
    for name in _FIELDS:
        value = getattr(series, name)
        if name == "kind" and value == _evident_kind(series.values, series.product, series.unit, is_group):
            continue
        if value is not None:
            columns[name] = time.iso(value) if isinstance(value, datetime) else str(value)
    for name, label in series.labels.items():
        is_taken = folded(name) in _TAKEN or name.startswith(_PREFIX)
        columns[_PREFIX + name if is_taken else name] = label
    return columns | {name: series.form[name] for name in _OF_MESSAGE if name in series.form}


def _labelled(series: Series, context: Context | None = None) -> WireSeries:
    months = sum(1 for detail in series.values.details if detail and detail.month)
    if context and (months or "profileFamily" in series.labels):
        message = "CSV has no column for the month of a maximum, or for a quarter hour of a profile family."
        context.report.warning("no-time", message, count=months or len(series.values))
    location = series.location or series.balancing_group
    return recast(series, WireSeries, id=series.name(), location=location, labels=_further_columns(series))


def with_their_documents(messages: Sequence[SeriesMessage]) -> list[SeriesMessage]:
    """Notes in each series what a row has to say about its message."""
    names = Counter(name for message in messages for name in {one.name() for one in message.series})
    are_mixed = max(names.values(), default=0) > 1
    numbers = Counter(message.header.id for message in messages)
    result = []
    for count, message in enumerate(messages, 1):
        header, about = message.header, {}
        if are_mixed:
            is_unique = header.id and numbers[header.id] == 1
            about["document"] = str(header.id) if is_unique else f"{header.id or ''}#{count}"
        if message.status not in (None, "final"):
            about["status"] = str(message.status)
        if header.is_test:
            about["test"] = "true"
        named = zip(message.series, _distinct_names(message.series), strict=True)
        result.append(
            replace(message, series=tuple(replace(one, id=name, form=about) for one, name in named))
        )
    return result


def _distinct_names(series: Sequence[Series]) -> list[str]:
    """The rows of two series of one name could not be told apart, so the second is numbered."""
    seen, names = Counter[str](), []
    for name in map(Series.name, series):
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name}#{seen[name]}")
    return names


def columns(messages: Sequence[SeriesMessage]) -> dict[str, list[Any]]:
    """The labelled table by column, with instants as datetimes and values as decimals."""
    rows = [_labelled(one) for message in with_their_documents(messages) for one in message.series]
    further = dict.fromkeys(name for wire in rows for name in wire.labels)
    table: dict[str, list[Any]] = {name: [] for name in (*COLUMNS, *further)}
    moments: dict[int | None, datetime | None] = {None: None}
    for wire in rows:
        values = wire.values
        moments |= {
            one: time.instant(one)
            for one in {*values.starts, *values.ends} - moments.keys()
            if one is not None
        }
        table["start"] += map(moments.__getitem__, values.starts)
        table["end"] += map(moments.__getitem__, values.ends)
        table["value"] += [None if text is None else Decimal(text) for text in values.quantities]
        table["quality"] += values.qualities
        shared = {
            name: getattr(wire, name) for name in ("location", "product", "unit", "direction", "nature")
        }
        shared |= {"series": wire.id} | {name: wire.labels.get(name) for name in further}
        for name, text in shared.items():
            table[name] += [text] * len(values)
    return table


def report_alike(messages: Sequence[SeriesMessage], bound: set[str], report: Report) -> None:
    """Warns of series that differ only in what a table with these fields does not show."""
    if "labels" in bound:
        return
    groups: dict[tuple[Any, ...], list[dict[str, Any]]] = defaultdict(list)
    for series in (one for message in messages for one in message.series):
        facts = {name: getattr(series, name) for name in ("product", "unit", "direction", "nature", *_FIELDS)}
        facts["location"] = series.location or series.balancing_group
        facts |= {f"labels.{name}": label for name, label in series.labels.items()}
        shown = tuple((name, value) for name, value in facts.items() if name in bound)
        groups[shown].append(facts)
    differing: dict[str, None] = {}
    for first, *others in groups.values():
        for facts in others:
            differing |= dict.fromkeys(name for name in first | facts if first.get(name) != facts.get(name))
    if differing:
        names = ", ".join(name.removeprefix("labels.") for name in list(differing)[:10])
        message = f"The table has no column for what tells series apart: {names}."
        report.warning("series-alike", _advised(message, report))


def _advised(message: str, report: Report) -> str:
    return report.advised(message, "Use --dialect labelled.", "Use the dialect labelled.")


def _plain(series: Series, context: Context) -> WireSeries:
    report, wire = context.report, _labelled(series, context)
    unsaid = [name for name in wire.labels if name not in _OF_MESSAGE]
    if series.direction and not units.obis_meaning(series.product).direction:
        unsaid.append(f"direction ({series.direction})")
    if series.nature != "actual":
        message = f"CSV has no column to say that values are of the nature {series.nature}."
        seems_measured = not _MEASURED.isdisjoint(series.values.qualities)
        is_misleading = seems_measured or nature_by_quality(series.values) not in ("actual", series.nature)
        (report.warning if is_misleading else report.note)("nature-lost", _advised(message, report))
    if unsaid:
        report.note("left-out", _advised(f"CSV has no column for: {', '.join(unsaid)}.", report))
    if (status := wire.labels.get("status")) in VOID_STATUSES:
        message = f"The document is {status}, and CSV would give its values as valid."
        report.loss("status-lost", _advised(message, report))
    if "test" in wire.labels:
        report.warning("test-lost", _advised("CSV has no column to say that the message is a test.", report))
    return replace(wire, direction=None, nature=None, labels={})


def _read_series(wire: WireSeries, context: Context) -> Series:
    labels = dict(wire.labels)
    stated = {name: labels.pop(name) for name in _FIELDS if name in labels}
    form = {name: labels.pop(name) for name in _OF_MESSAGE if name in labels}
    try:
        further = msgspec.convert(stated, Series, strict=False)
    except msgspec.ValidationError as error:
        raise ValueError(str(error).replace("$.", "the column ")) from None
    if further.version and further.version.tzinfo is None:
        raise ValueError("The version has no time zone")
    group = further.balancing_group
    if wire.nature is None and _is_group(wire.location):  # the plain table has no other column for it
        group = wire.location
    location = None if wire.location == group else wire.location
    kind = _evident_kind(wire.values, wire.product, wire.unit, bool(group) and not location)
    return replace(
        further,
        values=wire.values,
        id=wire.id,
        kind=further.kind if "kind" in stated else kind,
        location=location,
        balancing_group=group,
        product=wire.product,
        unit=wire.unit,
        direction=wire.direction,
        nature=wire.nature or nature_by_quality(wire.values),
        labels={name.removeprefix(_PREFIX): label for name, label in labels.items()},
        form=form,
    )


def _read_table(message: SeriesMessage, context: Context) -> SeriesMessage:
    """The table becomes one message. Where its rows differ in their status, that stays a label."""
    statuses = {one.form.get("status") for one in message.series}
    tests = {one.form.get("test", "").lower() in ("true", "wahr") for one in message.series}
    if len(tests) > 1:
        raise Fault("ambiguous", "The table mixes the values of tests with real ones. Read them apart")
    series = message.series
    if len(statuses) > 1:
        text = "The rows differ in their status, and a message has only one. It was kept as a label."
        tell = context.report.breach if statuses.intersection(VOID_STATUSES) else context.report.note
        tell("status-mixed", text)
        series = tuple(
            replace(one, labels=one.labels | {"status": one.form.get("status", "final")}) for one in series
        )
    return replace(
        message,
        header=replace(message.header, envelope=Envelope(test=True)) if True in tests else message.header,
        series=tuple(replace(one, form={}) for one in series),
        status=statuses.pop() if len(statuses) == 1 else None,
    )


def _write_table(message: SeriesMessage, context: Context) -> SeriesMessage:
    context.report.note(
        "left-out", "CSV holds only the values; parties, references and remarks were left out."
    )
    return SeriesMessage(series=message.series)


CODECS = {
    "value_table": Block(
        _read_table, _write_table, about="A table of values, as one message without a header."
    ),
    "plain_series": Block(_read_series, _plain, WireSeries, about="A series in the eight plain columns."),
    "labelled_series": Block(
        _read_series, _labelled, WireSeries, about="A series with a column for all that tells it from others."
    ),
}
