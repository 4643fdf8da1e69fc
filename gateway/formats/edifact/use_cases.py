"""Fits series to the use cases of MSCONS, or says why they do not fit."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from msgspec.structs import replace

from gateway.formats import series as shared
from gateway.mapping.codecs import Block, fitted
from gateway.mapping.syntax import Context
from gateway.model import identifiers, numbers, time, units
from gateway.model.base import Envelope, Period
from gateway.model.series import Cancellation, Series, SeriesMessage, Values

MOST_VALUES = 9999  # under one LIN
PLACES = 3


def _write_message(message: SeriesMessage, context: Context) -> list[SeriesMessage]:
    """One message per use case, location and 9999 values."""
    groups: dict[tuple[Any, ...], list[Series]] = {}
    for source in message.series:
        shared.require_flow(source, "MSCONS")
        series = _with_product(source, message, context)
        use_case = _use_case(series, message, context)
        series = _fitted(series, context.settings["use_cases"].get(use_case, {}), context)
        for part, chunk in enumerate(_chunks(series)):
            owner = (
                chunk.location,
                chunk.meter_number,
                chunk.configuration_id,
                chunk.version,
                chunk.balancing_month,
            )
            groups.setdefault((use_case, part, *owner), []).append(chunk)
    messages = []
    for number, ((use_case, *_), members) in enumerate(groups.items(), 1):
        identifier = message.header.id if len(groups) == 1 else fitted(f"{message.header.id}-{number}", 35)
        messages.append(
            _message(
                replace(message, header=replace(message.header, id=identifier)), use_case, members, context
            )
        )
    if not messages:
        raise ValueError("MSCONS needs at least one series")
    return messages


def _message(message: SeriesMessage, use_case: str, members: list[Series], context: Context) -> SeriesMessage:
    _check_distinct(members)
    rules = context.settings["use_cases"].get(use_case, {})
    envelope = message.header.envelope or Envelope()
    document = (message.document_type if use_case == message.use_case else None) or rules.get("document", "7")
    spans = [span for series in members if (span := series.values.span())]
    period = None
    if spans and (rules.get("period") or (not rules and members[0].period)):
        period = Period(time.instant(min(spans)[0]), time.instant(max(end for _, end in spans)))
    changes: dict[str, Any] = {"period": period}
    if rules.get("kind") == "sum":
        month = members[0].balancing_month or _whole_month(spans)
        document = "BK" if month else document if document != "BK" else "Z39"
        changes |= {
            "balancing_month": month,
            "version": members[0].version or (month and message.header.created) or None,
        }
    application = str(rules.get("application") or envelope.application or "TL")
    return replace(
        message,
        header=replace(message.header, envelope=replace(envelope, application=application)),
        series=tuple(replace(series, **changes) for series in members),
        use_case=use_case,
        document_type=str(document),
    )


def _check_distinct(members: list[Series]) -> None:
    """Under one location only the OBIS code tells series apart."""
    owners: dict[tuple[Any, ...], Series] = {}
    for series in members if len(members) > 1 else ():
        for start in series.values.starts:
            other = owners.setdefault((series.product, start), series)
            if (other.meter_location, other.labels) != (series.meter_location, series.labels):
                raise ValueError(f"MSCONS could not tell the series {other.name()} and {series.name()} apart")


def _whole_month(spans: list[tuple[int, int]]) -> str | None:
    first = time.instant(min(spans)[0]).astimezone(time.BERLIN)
    whole = first.day == 1 and time.is_midnight(first) and time.advance(min(spans)[0], "P1M") == max(spans)[1]
    return f"{first:%Y-%m}" if whole else None


def _with_product(series: Series, message: SeriesMessage, context: Context) -> Series:
    """MSCONS says by the OBIS code alone what a value is, so the code must say the truth."""
    product = re.sub(r"\*255$", "", series.product or "")
    kind = "profile" if series.kind == "schedule" else series.kind
    if shared.contradicts_product(series):
        raise ValueError(
            f"series {series.name()} is {series.direction}, but its OBIS code {product} says otherwise"
        )
    if (
        product
        and kind == "profile"
        and units.obis_meaning(product).kind == "reading"
        and not message.use_case
    ):
        profile = product.replace(".8.", ".29.")
        context.report.warning(
            "product-changed", f"{product} names a register; the intervals were written as {profile}."
        )
        product = profile
    if not product:
        product = units.obis_for(kind, series.direction) or ""
        if not product or units.energy_unit(series.unit) != "KWH":
            lack = (
                "states neither one nor a direction"
                if not product
                else f"has none, and the unit {series.unit}"
            )
            raise ValueError(
                f"MSCONS needs an OBIS code; series {series.name()} {lack}. Use --product or --unit"
            )
        context.report.note("product-derived", f"The OBIS code {product} was derived from the direction.")
    series = replace(series, product=product, kind=kind)
    implied = units.obis_meaning(product).unit
    if implied and series.unit not in units.UNITS and message.use_case:
        return series  # its own use case states the unit
    return shared.in_unit(series, implied, context) if implied else series


def _use_case(series: Series, message: SeriesMessage, context: Context) -> str:
    electricity = units.obis_meaning(series.product).kind is not None
    if message.use_case and not (electricity and message.use_case in context.settings.get("now_gas", ())):
        return message.use_case
    location_kind = identifiers.location_kind(series.location or "")
    fitting = {
        pid: rules for pid, rules in context.settings["use_cases"].items() if rules["kind"] == series.kind
    }
    for use_case, rules in fitting.items():
        if "locations" not in rules or location_kind in rules["locations"]:
            return str(use_case)
    raise ValueError(
        f"no use case of MSCONS holds series {series.name()}, which is of the kind {series.kind}"
    )


def _fitted(series: Series, rules: dict[str, Any], context: Context) -> Series:
    report, values = context.report, series.values
    if rules and series.kind not in ("reading", "other"):
        shared.require_intervals(series, "MSCONS")
    if not series.location and series.balancing_group:
        report.warning(
            "identifier", "The sum has no MaBiS point; the balancing group was written in its place."
        )
        series = replace(series, location=series.balancing_group, balancing_group=None)
    if not (series.location or series.configuration_id or series.meter_number):
        raise ValueError(f"MSCONS needs a location, and series {series.name()} names none")
    if rules.get("kind") == "reading" and not (series.meter_number or series.configuration_id):
        report.warning(
            "no-meter-number", "The AHB asks for a reading's meter number, and the source has none."
        )
    allowed = rules.get("qualities")
    if None in values.quantities and allowed and "missing" not in allowed:
        gone = values.quantities.count(None)
        values = values.take([row for row, quantity in enumerate(values.quantities) if quantity is not None])
        report.warning(
            "missing-left-out",
            "MSCONS has no missing values here; their intervals were left out.",
            count=gone,
        )
        if not values:
            raise ValueError(f"every value of series {series.name()} is missing")
    qualities = _qualities(values, allowed, context) if allowed else values.qualities
    quantities = _quantities(values, series, context) if rules else values.quantities
    if rules.get("reasons") and "substitute" in qualities:
        rows = zip(qualities, values.details or [None] * len(values), strict=True)
        if bare := sum(
            quality == "substitute" and not (detail and detail.statuses) for quality, detail in rows
        ):
            message = "The source gives no method and reason for a substitute value, which the AHB asks for."
            report.warning("no-substitution-reason", message, count=bare)
    return replace(series, values=replace(values, quantities=quantities, qualities=qualities))


def _qualities(values: Values, allowed: list[str], context: Context) -> tuple[Any, ...]:
    changed = {}
    for quality in sorted(set(values.qualities) - set(allowed)):
        nearest = context.settings["nearest_quality"].get(quality)
        if nearest not in allowed:
            raise ValueError(f"this use case of MSCONS cannot mark a value as {quality}")
        changed[quality] = str(nearest)
        message = f"MSCONS cannot mark a value as {quality} here; it was written as {nearest}."
        context.report.warning("approximated", message, count=values.qualities.count(quality))
    return (
        tuple(changed.get(quality, quality) for quality in values.qualities) if changed else values.qualities
    )


def _quantities(values: Values, series: Series, context: Context) -> tuple[str | None, ...]:
    quantities = list(values.quantities)
    if lost := shared.needs_more_than(values.quantities, PLACES):
        first = f"{quantities[lost[0]]} at {time.iso_seconds(values.starts[lost[0]] or 0)}"
        context.report.loss(
            "rounded", f"MSCONS holds {PLACES} decimals, so {first} is rounded.", count=len(lost)
        )
    for row in shared.longer_than(values.quantities, PLACES):
        quantities[row] = numbers.plain(numbers.rounded(Decimal(quantities[row] or 0), PLACES))
    if "-" in "".join(filter(None, quantities)):
        quantities = [text and (text if Decimal(text) else text.lstrip("-")) for text in quantities]
        negative = [text for text in quantities if text and text[0] == "-"]
        if negative and series.kind != "amount":
            message = f"MSCONS allows no negative values here, and {negative[0]} is one."
            context.report.loss("negative", message, count=len(negative))
    return tuple(quantities)


def _chunks(series: Series) -> Iterator[Series]:
    for first in range(0, len(series.values), MOST_VALUES):
        yield replace(series, values=series.values.take(slice(first, first + MOST_VALUES)))


def _write_cancellation(message: Cancellation, context: Context) -> Cancellation:
    envelope = message.header.envelope or Envelope()
    return replace(
        message,
        header=replace(message.header, envelope=replace(envelope, application=envelope.application or "EM")),
    )


CODECS = {
    "mscons_message": Block(encode=_write_message),
    "mscons_cancellation": Block(encode=_write_cancellation),
}
