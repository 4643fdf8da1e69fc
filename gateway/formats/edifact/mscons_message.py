"""A message of series as MSCONS. One that came as MSCONS stays one; others become as many as they need."""

from collections.abc import Iterator
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from gateway.formats import series as shared
from gateway.formats.edifact import fitting
from gateway.formats.edifact import use_cases as choice
from gateway.formats.edifact.guides.use_cases import UseCase, use_cases
from gateway.formats.edifact.mscons import OWNER_LABELS, USUAL_DELIVERY_POINT, WireSeries, evident_nature
from gateway.formats.edifact.use_cases import MsconsSettings
from gateway.formats.market import CODES
from gateway.mapping.codecs import Block, fitted
from gateway.mapping.left_out import report_left_out
from gateway.mapping.syntax import Context
from gateway.model import time
from gateway.model.base import Envelope, Period
from gateway.model.groups import grouped
from gateway.model.identifiers import party_scheme
from gateway.model.series import Cancellation, Nature, Quality, Series, SeriesMessage

MOST_VALUES = 9999  # under one LIN
_LONGEST_ID = 35
_LOCATION_LABELS = (*OWNER_LABELS, "fromBalancingGroup", "seriesType", "validFrom")


class _Part(Struct, frozen=True):
    """What becomes one message."""

    use_case: str
    document: str | None  # None leaves the choice to the use case
    series: list[Series]


def _read_message(message: SeriesMessage, context: Context) -> SeriesMessage:
    """What the head of a message says of all its series."""
    nature = _nature(message.use_case, message.document_type, context)
    if nature == "actual" and not message.version:
        return message
    series = (
        replace(
            one, nature=one.nature if nature == "actual" else nature, version=one.version or message.version
        )
        for one in message.series
    )
    return replace(message, series=tuple(series))


def _nature(name: str | None, document: str | None, context: Context) -> Nature:
    use_case = use_cases(context).get(name, document)
    return use_case.nature if use_case else "actual"


def _write_message(message: SeriesMessage, context: Context) -> list[SeriesMessage]:
    if not message.series:
        raise ValueError("MSCONS needs at least one series")
    for series in message.series:
        shared.require_flow(series, "MSCONS")
    settings = context.settings.of(MsconsSettings)
    is_as_sent = choice.keeps_use_case(message, settings) and not choice.is_from_archive(message, settings)
    parts = _as_sent(message, context) if is_as_sent else _fitted(message, context)
    identifiers = [message.header.id] if len(parts) == 1 else _split_identifiers(message, len(parts), context)
    return [
        _message(replace(message, header=replace(message.header, id=identifier)), part, context)
        for identifier, part in zip(identifiers, parts, strict=True)
    ]


def _split_identifiers(message: SeriesMessage, count: int, context: Context) -> list[str]:
    header = message.header
    identifiers = [fitted(f"{header.id}-{number}", _LONGEST_ID) for number in range(1, count + 1)]
    context.parts[header.sender, header.id] = identifiers
    # Only MSCONS has a cancellation that could miss the parts.
    tell = context.report.note if choice.source_version(message) is None else context.report.warning
    tell(
        "split",
        f"MSCONS needs {count} messages for {header.id}, numbered {identifiers[0]} to {identifiers[-1]}. "
        "A cancellation has to name each.",
    )
    return identifiers


def _as_sent(message: SeriesMessage, context: Context) -> list[_Part]:
    settings, name = context.settings.of(MsconsSettings), str(message.use_case)
    groups: dict[object, list[Series]] = {}
    for series in message.series:
        if choice.source_version(message) is None:
            series = _fitted_series(fitting.with_product(series, context), name, message, context)
        for number, chunk in enumerate(_chunks(series)):
            owner = None if settings.several_locations else _location_of(chunk)
            groups.setdefault((number, owner), []).append(chunk)
    parts = [_Part(name, message.document_type, members) for members in groups.values()]
    if len(parts) > 1 or choice.source_version(message) is None:
        return [_with_period(part, message, context) for part in parts]
    use_case = use_cases(context).get(name, message.document_type)
    if use_case and use_case.period:
        return [replace(parts[0], series=_with_lacking_periods(parts[0].series))]
    return parts


def _with_lacking_periods(members: list[Series]) -> list[Series]:
    """Where the source has left out a period that its use case demands, the values tell it."""
    spans: dict[object, list[tuple[int, int]]] = {}
    for series in members:
        if not series.period and (span := series.values.span()):
            spans.setdefault(_location_of(series), []).append(span)
    periods = {location: _period(found) for location, found in spans.items()}
    return [replace(one, period=one.period or periods.get(_location_of(one))) for one in members]


def _period(spans: list[tuple[int, int]]) -> Period:
    return Period(time.instant(min(spans)[0]), time.instant(max(end for _, end in spans)))


def _fitted(message: SeriesMessage, context: Context) -> list[_Part]:
    """Splits a message into one part for each use case, location and 9999 values."""
    settings = context.settings.of(MsconsSettings)
    groups: dict[tuple[Any, ...], list[Series]] = {}
    for series, name in _with_use_cases(message, context):
        for number, chunk in enumerate(_chunks(_fitted_series(series, name, message, context))):
            owner = None if name in settings.lists else _location_of(replace(chunk, period=None))
            groups.setdefault((name, number, owner), []).append(chunk)
    parts = []
    for (name, *_), members in groups.items():
        _check_distinct(members)
        parts.append(_with_period(_Part(name, _document(name, message, context), members), message, context))
    return parts


def _with_use_cases(message: SeriesMessage, context: Context) -> Iterator[tuple[Series, str]]:
    series = [fitting.with_product(one, context) for one in message.series]
    if message.use_case and choice.keeps_use_case(message, context.settings.of(MsconsSettings)):
        yield from ((one, str(message.use_case)) for one in series)
        return
    by_location = grouped(series, lambda one: one.location)
    successors = {key: choice.successor(message, members, context) for key, members in by_location.items()}
    for one in series:
        name = successors[one.location] or choice.successor(message, [one], context)
        name = name or choice.fitting_use_case(one, context)
        if name != message.use_case:
            _report_choice(message, one, name, context)
        yield one, name


def _report_choice(message: SeriesMessage, series: Series, name: str, context: Context) -> None:
    if message.use_case:
        is_old = choice.is_from_archive(message, context.settings.of(MsconsSettings))
        tell = context.report.note if is_old else context.report.warning
        tell("use-case-changed", f"What was sent as use case {message.use_case} is {name} today.")
    use_case, products = use_cases(context).get(name), (series.product, fitting.load_profile_code(series))
    if use_case and not any(use_case.allows_product(product or "") for product in products):
        text = f"Use case {name} comes nearest, but does not have the product {series.product}."
        context.report.warning("product-not-allowed", text)


def _rules(name: str, series: Series, document: str | None, context: Context) -> UseCase | None:
    return use_cases(context).get(
        name, document, series.location, series.product, bool(series.configuration_id)
    )


def _document(name: str, message: SeriesMessage, context: Context) -> str | None:
    """The source's document code, if that is one of MSCONS and still fits."""
    if name == message.use_case:
        return message.document_type
    use_case = use_cases(context).get(name)
    if message.use_case and use_case and message.document_type in use_case.documents:
        return message.document_type
    return None


def _narrowing_document(series: Series, name: str, context: Context) -> str | None:
    """The document code that the series is going to get, where that decides how its values are marked."""
    use_case, span = use_cases(context).get(name), series.values.span()
    if use_case and series.nature != "actual":
        return _document_of_nature(use_case, series, context)
    if not (use_case and use_case.kind == "sum" and span):
        return None
    nearest = context.settings.of(MsconsSettings).nearest
    for code in (
        _monthly(use_case, context) if series.balancing_month or _whole_month(_period([span])) else ()
    ):
        allowed = set(_narrowed(use_case, code, context).qualities)
        if all(nearest(quality, allowed) for quality in set(series.values.qualities)):
            return code
    return None


def _monthly(use_case: UseCase, context: Context) -> list[str]:
    return [code for code in use_case.documents if _narrowed(use_case, code, context).month]


def _fitted_series(series: Series, name: str, message: SeriesMessage, context: Context) -> Series:
    document = _document(name, message, context) or _narrowing_document(series, name, context)
    use_case = _rules(name, series, document, context)
    attributes = {name: text for name, text in series.attributes.items() if name != "position"}
    series = fitting.with_one_owner(replace(series, attributes=attributes, form={}), use_case, context)
    if use_case is None:
        return series
    is_own = name == message.use_case
    series = fitting.with_allowed_product(series, use_case, is_own, context)
    if not is_own and len(use_case.product_lists) == 1 and use_case.allows_product(series.product or ""):
        series = replace(series, attributes=series.attributes | {"productList": use_case.product_lists[0]})
    series = fitting.with_times_of_use(series, use_case, context)
    nearest, found = context.settings.of(MsconsSettings).nearest, set(series.values.qualities)
    allowed: set[Quality] = set(use_case.qualities or found)
    if is_own:  # what has no near quality stays as the sender marked it
        allowed |= {one for one in found if nearest(one, allowed) is None} - {"missing"}
    series = fitting.with_allowed_qualities(series, allowed, nearest, context)
    if use_case.reasons:
        fitting.check_substitutes(series.values, context)
    return fitting.with_allowed_numbers(series, use_case, context)


def _chunks(series: Series) -> Iterator[Series]:
    if len(series.values) <= MOST_VALUES:
        yield series
        return
    for first in range(0, len(series.values), MOST_VALUES):
        yield replace(series, values=series.values.take(slice(first, first + MOST_VALUES)), period=None)


def _location_of(series: Series) -> tuple[object, ...]:
    """All that MSCONS says once for the series of a location."""
    owner = (series.location, series.balancing_group, series.meter_number, series.configuration_id)
    labels = map(series.labels.get, _LOCATION_LABELS)
    return *owner, series.version, series.balancing_month, series.period, *labels


def _check_distinct(members: list[Series]) -> None:
    """Under one location only the OBIS code tells series apart."""
    by_product: dict[tuple[object, ...], list[Series]] = {}
    for series in members:
        alike = by_product.setdefault((series.location, series.product, series.labels.get("temperature")), [])
        for other in alike:
            is_other = (other.meter_location, other.labels) != (series.meter_location, series.labels)
            if is_other and not set(other.values.starts).isdisjoint(series.values.starts):
                raise ValueError(f"MSCONS could not tell the series {other.name()} and {series.name()} apart")
        alike.append(series)


def _with_period(part: _Part, message: SeriesMessage, context: Context) -> _Part:
    """With the document code, and with the period, month and version as far as the use case has them."""
    spans = [span for series in part.series if (span := series.values.span())]
    use_case, first = use_cases(context).get(part.use_case, part.document), part.series[0]
    if use_case is None or not spans:
        return part
    period = _period(spans)
    changes: dict[str, Any] = {"period": period if use_case.period else None}
    if use_case.version:
        changes["version"] = first.version or message.header.created
    document = part.document or _document_of_nature(use_case, first, context)
    monthly = _monthly(use_case, context)
    if monthly and use_case.kind == "sum":
        month = first.balancing_month or _whole_month(period)
        others = [code for code in use_case.documents if code not in monthly]
        if month or others:
            document = monthly[0] if month else others[0]
        if month:
            changes |= {"balancing_month": month, "version": first.version or message.header.created}
    return _Part(part.use_case, document, [replace(series, **changes) for series in part.series])


def _narrowed(use_case: UseCase, document: str, context: Context) -> UseCase:
    return use_cases(context).get(use_case.id, document) or use_case


def _document_of_nature(use_case: UseCase, series: Series, context: Context) -> str:
    codes = (code for code in use_case.documents if _nature(use_case.id, code, context) == series.nature)
    return next(codes, use_case.documents[0])


def _whole_month(period: Period) -> str | None:
    first = period.start.astimezone(time.BERLIN)
    if first.day != 1 or not time.is_midnight(first):
        return None
    return f"{first:%Y-%m}" if time.advance(time.seconds(first), "P1M") == time.seconds(period.end) else None


def _message(message: SeriesMessage, part: _Part, context: Context) -> SeriesMessage:
    use_case = use_cases(context).get(part.use_case)
    settings, envelope = context.settings.of(MsconsSettings), message.header.envelope or Envelope()
    document = part.document or (use_case.documents[0] if use_case else "7")
    stated = _nature(part.use_case, document, context)
    for one in part.series:
        if one.nature == "actual" and part.use_case == message.use_case:
            continue  # canonical JSON of release 0.1.0 has the use case, but no nature
        if one.nature != stated and (stated != "actual" or one.nature != evident_nature(one.values)):
            report_left_out("nature", one.nature, context.report)
    if use_case and part.use_case != message.use_case:
        _check_sector(use_case, message, context)
    version = message.version
    if part.use_case in settings.lists:
        version = version or part.series[0].version
    application = use_case.application if use_case else envelope.application or "TL"
    return replace(
        message,
        header=replace(message.header, envelope=replace(envelope, application=application)),
        series=tuple(_placed(part.series, use_case, version)),
        use_case=part.use_case,
        document_type=document,
        version=version,
    )


def _check_sector(use_case: UseCase, message: SeriesMessage, context: Context) -> None:
    for party in filter(None, (message.header.sender, message.header.receiver)):
        sector = CODES.envelope.sectors.get(party.scheme or party_scheme(party.id) or "")
        if sector and use_case.sector not in (None, sector):
            text = f"Use case {use_case.id} is for {use_case.sector}, but {party.id} is an id for {sector}."
            context.report.warning("other-sector", text)


def _placed(members: list[Series], use_case: UseCase | None, list_version: object) -> Iterator[Series]:
    """Yields each series with its position number under its location."""
    location, position = None, 0
    for series in members:
        position = position + 1 if _location_of(series) == location else 1
        location = _location_of(series)
        yield shared.recast(
            series,
            WireSeries,
            version=None if series.version == list_version else series.version,
            delivery_point=use_case.party if use_case else USUAL_DELIVERY_POINT,
            position=str(position),
        )


def _write_cancellation(message: Cancellation, context: Context) -> list[Cancellation]:
    """One for each part, if the message that it cancels was split in this same translation."""
    header, envelope = message.header, message.header.envelope or Envelope()
    header = replace(header, envelope=replace(envelope, application=envelope.application or "EM"))
    parts = context.parts.get((header.sender, message.cancels))
    if not parts:
        return [replace(message, header=header)]
    return [
        replace(
            message, header=replace(header, id=fitted(f"{header.id}-{number}", _LONGEST_ID)), cancels=part
        )
        for number, part in enumerate(parts, 1)
    ]


CODECS = {
    "mscons_message": Block(
        _read_message,
        _write_message,
        settings=MsconsSettings,
        about="Gives series the nature of their use case; on writing, finds the use case that fits.",
    ),
    "mscons_cancellation": Block(
        encode=_write_cancellation,
        about="Gives a cancellation the application reference that MSCONS demands.",
    ),
}
