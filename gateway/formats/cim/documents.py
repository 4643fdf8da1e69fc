"""What a CIM document with series says as a whole: its type, its process and its status."""

import re
from collections import defaultdict
from typing import Any

from msgspec.structs import replace

from gateway.formats.cim import layout, schedules, series_reader, series_writer, structure
from gateway.formats.cim.shapes import SeriesSettings, WireMessage, WireSeries
from gateway.formats.market import CODES
from gateway.formats.series import nature_by_quality, recast
from gateway.mapping.codecs import Block, Fault
from gateway.mapping.left_out import report_left_out
from gateway.mapping.syntax import Context
from gateway.mapping.tree import Node
from gateway.model import time
from gateway.model.base import BaseMessage, Header, Period
from gateway.model.groups import grouped
from gateway.model.series import VOID_STATUSES, Nature, Series, SeriesMessage

_URI = re.compile(r"[\w:/.#%?=&@+~,;!$'()*-]*")
_STANDARD_CODE = re.compile("[AB][0-9]{2}")  # neither a national one, nor one of another format
_STATUSES = ("final", "intermediate", *VOID_STATUSES)
_UNSETTLED = frozenset({"provisional", "proposed", "forecast", "incomplete"})


def with_form(header: Header, context: Context) -> Header:
    """With all that is needed to write the root of the document as it was sent."""
    root, form = context.node or Node(""), {"mapping": context.mapping_name, **(context.form or {})}
    schemes = layout.record(
        root, form, apart=root.all(structure.SERIES) if "#points" in root.children else ()
    )
    form |= {name: root.value(name) or "" for name in ("#name", "#namespace")}
    if unstated := [name for name in ("id", "created") if getattr(header, name) is None]:
        form["unstated"] = " ".join(unstated)
    return replace(header, form=form, attributes=header.attributes | schemes)


def sent_form(message: Any, context: Context) -> dict[str, str]:
    """The form of a message that is written as it was sent; else empty."""
    form: dict[str, str] = message.header.form
    if not (context.mapping and context.mapping.gives_back(message, context.options.dialect)):
        return {}
    if series_writer.converts_all(context):
        return {}
    if not (structure.is_name(form.get("#name", "")) and _URI.fullmatch(form.get("#namespace", ""))):
        raise ValueError("the form of the message names no root element in a namespace")
    return dict(form)


def as_stated(header: Header) -> Header:
    """Without the id and the date that a message gets where it has none."""
    unstated = header.form.get("unstated", "").split()
    header = replace(header, attributes=layout.without_schemes(header.attributes))
    return replace(header, **{name: None for name in ("id", "created") if name in unstated})


def arrange(wire: BaseMessage, root: Node, context: Context) -> None:
    if context.form:
        for name in ("#name", "#namespace"):
            root.children[name] = [Node(name, root, context.form.get(name))]
        layout.arrange(root, context.form.get("layout", ""), context.form)
    elif wire.header.attributes:
        layout.arrange(root, context.settings.of(SeriesSettings).document_order, {})


def _read(wire: WireMessage, context: Context) -> SeriesMessage:
    nodes = context.node.all(structure.SERIES) if context.node else []
    known = {node.name for node in nodes if any(map(Node.touched, node.all(structure.PERIODS)))}
    for node in nodes:
        if node.name not in known and structure.PERIODS in node.children:
            raise Fault("missing", f"{node.name} holds values, but the mapping knows no such element")
    settings = context.settings.of(SeriesSettings)
    if settings.check_schedule:
        schedules.check_document(wire, context)
    if settings.codes_are_labels:
        _tell_apart(context)
    header = wire.header
    if wire.area:
        header = replace(header, attributes=header.attributes | {"domain.mRID": wire.area})
    return recast(wire, SeriesMessage, header=with_form(header, context))


def _tell_apart(context: Context) -> None:
    """Series that look alike and cover the same hours get a label for what else differs."""
    for name in ("resolution", "mRID", "part"):
        alike: dict[object, list[tuple[list[Series], int]]] = defaultdict(list)
        for item in context.items:
            for index, one in enumerate(item.results):
                if not one.location:
                    look = (one.kind, one.unit, one.direction, one.area, *sorted(one.labels.items()))
                    alike[look].append((item.results, index))
        groups = [group for group in alike.values() if _overlap([found[at] for found, at in group])]
        if not groups:
            return
        for group in groups:
            texts = [_mark(found[at], name, number) for number, (found, at) in enumerate(group, 1)]
            if len(set(texts)) > 1:
                for (found, at), text in zip(group, texts, strict=True):
                    found[at] = series_reader.labelled(found[at], name, text)


def _mark(series: Series, name: str, number: int) -> str:
    if name == "resolution":
        return series.resolution or "mixed"
    return series.form.get("id", series.id or "") if name == "mRID" else str(number)


def _overlap(group: list[Series]) -> bool:
    if len(group) < 2:
        return False
    reached = None
    for start, end in sorted(span for series in group if (span := series.values.span())):
        if reached is not None and start < reached:
            return True
        reached = max(end, start + 1)
    return False


def _write(message: SeriesMessage, context: Context) -> list[WireMessage]:
    """A document has one process, so each nature gets a document of its own."""
    message = replace(message, series=tuple(map(_with_evident_nature, message.series)))
    by_nature = grouped(message.series, _nature)
    if len(by_nature) < 2:
        return [_document(message, context)]
    documents: list[WireMessage] = []
    for nature, own in sorted(by_nature.items(), key=lambda entry: entry[0] != "actual"):
        header = replace(message.header, form={})
        if documents:
            header = replace(header, id=f"{header.id}-{nature}")
            text = f"Values of the nature {nature} need a document of their own, numbered {header.id}."
            context.report.note("split", text)
        documents.append(_document(replace(message, header=header, series=tuple(own)), context))
    return documents


def _with_evident_nature(series: Series) -> Series:
    """CIM has no quality for a forecast, so a sum or a result made of forecasts needs the process."""
    if series.nature == "actual" and nature_by_quality(series.values) == "forecast":
        return replace(series, nature="forecast")
    return series


def _document(message: SeriesMessage, context: Context) -> WireMessage:
    settings = context.settings.of(SeriesSettings)
    area, series = (
        message.header.attributes.get("domain.mRID"),
        series_writer.bundled(message.series, context),
    )
    if settings.other_value == "consumption" and any(map(series_writer.lacks_a_side, series)):
        series = tuple(replace(one, form={}) for one in message.series)
        message = replace(message, series=series)
    if area and _has_rule("area", context):
        attributes = {name: text for name, text in message.header.attributes.items() if name != "domain.mRID"}
        message = replace(message, header=replace(message.header, attributes=attributes))
    if form := sent_form(message, context):
        stated = _writable(message.document_type, message.process, context)
        _report_natures(message, settings.nature_of(*stated), context)
        return recast(
            message, WireMessage, header=as_stated(message.header), form=form, series=series, area=area,
            final=None if _has_rule("status", context) else _is_final(message),
        )  # fmt: skip
    # A user's own mapping is trusted.
    if settings.only_as_sent and context.mapping and context.mapping.rank == 0:
        raise ValueError(f"{context.mapping_name} can only give back a document that was read as one")
    areas = (one.area or one.labels.get("inDomain") or one.labels.get("outDomain") for one in message.series)
    status = message.status
    if status and status not in _STATUSES and not _STANDARD_CODE.fullmatch(status):
        report_left_out("status", status, context.report)
        status = None
    final = None
    if not _has_rule("status", context):
        final = _is_final(message)
    elif status is None and settings.other_value == "consumption":
        status = "final" if _is_final(message) else "intermediate"
    document_type, process = _codes(message, context)
    return recast(
        message, WireMessage, series=series, period=_period(message), status=status, final=final,
        document_type=document_type, process=process,
        area=area or next(filter(None, areas), context.options.area),
    )  # fmt: skip


def _has_rule(field: str, context: Context) -> bool:
    return context.mapping is None or context.mapping.writes_field(field)


def _is_final(message: SeriesMessage) -> bool:
    if message.status in ("final", "intermediate"):
        return message.status == "final"
    return all(_UNSETTLED.isdisjoint(one.values.qualities) for one in message.series)


def _writable(
    document_type: str | None, process: str | None, context: Context
) -> tuple[str | None, str | None]:
    """A user's mapping may write a constant in the place of either, which then tells nothing."""
    return (
        document_type if _has_rule("document_type", context) else None,
        process if _has_rule("process", context) else None,
    )


def _period(message: SeriesMessage) -> Period:
    """As declared, if that holds all values."""
    spans = [span for series in message.series if (span := series.values.span())]
    if not spans:
        raise ValueError("CIM needs at least one value with a time")
    start, end = min(spans)[0] // 60 * 60, -(-max(end for _, end in spans) // 60) * 60
    if message.period:
        first, last = time.seconds(message.period.start), time.seconds(message.period.end)
        if first <= start and end <= last and first % 60 == last % 60 == 0:
            return message.period
    return Period(time.instant(start), time.instant(max(end, start + 60)))


def _codes(message: SeriesMessage, context: Context) -> tuple[str | None, str | None]:
    """The type and the process that say what the values are. None leaves it to the mapping's default."""
    settings = context.settings.of(SeriesSettings)
    document_type, process = (
        code if code and _STANDARD_CODE.fullmatch(code) else None
        for code in (message.document_type, message.process)
    )
    wanted = _nature(message.series[0]) if message.series else "actual"
    candidates = [
        _writable(document_type, process, context),
        _writable(None, process, context),
        (None, None),
        _writable(None, CODES.cim.processes.get(wanted), context),
    ]
    chosen = next((codes for codes in candidates if settings.nature_of(*codes) == wanted), (None, None))
    for name, stated, written in (
        ("document type", document_type, chosen[0]),
        ("process", process, chosen[1]),
    ):
        if stated and stated != written and _has_rule(name.replace(" ", "_"), context):
            context.report.warning("left-out", f"The {name} {stated} means something else in this document.")
    if message.process and not process:
        report_left_out("process", message.process, context.report)
    if wanted != "forecast" or _has_rule("process", context):  # else each value is marked
        _report_natures(message, settings.nature_of(*chosen), context)
    return chosen


def _nature(series: Series) -> Nature:
    return "schedule" if (series.kind, series.nature) == ("schedule", "actual") else series.nature


def _report_natures(message: SeriesMessage, written: Nature, context: Context) -> None:
    for nature in dict.fromkeys(_nature(series) for series in message.series):
        if nature != written and written == "actual":
            report_left_out("nature", nature, context.report)
        elif nature != written:
            message_text = (
                f"Values of the nature {nature} were written in a document of the nature {written}."
            )
            context.report.warning("approximated", message_text)


CODECS = {
    "cim_message": Block(
        _read,
        _write,
        WireMessage,
        settings=SeriesSettings,
        arrange=arrange,
        about="A CIM document with series: its type and process say of what nature the values are.",
    ),
    "cim_series": Block(
        series_reader.read,
        series_writer.write,
        WireSeries,
        settings=SeriesSettings,
        arrange=series_writer.arrange,
        about="A TimeSeries: its Periods and positions become intervals, and each value of a Point a series.",
    ),
}
