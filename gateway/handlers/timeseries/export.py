"""Gives stored data back as new documents, in the format that was asked for."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple, TypeVar
from urllib.parse import quote

import msgspec
from aiohttp import web
from msgspec.structs import replace

from gateway.formats.json.series import PLACES
from gateway.formats.series import longer_than
from gateway.handlers.timeseries.authority import Viewer
from gateway.mapping.options import Options
from gateway.model import identifiers, numbers, time
from gateway.model.base import BaseMessage, Header, Party, Period
from gateway.model.findings import Finding, TranslationError, errors, merged
from gateway.model.messages import Message
from gateway.model.series import Series, SeriesMessage
from gateway.store.clients import Client
from gateway.translation import MEDIA_TYPES, render
from gateway.web.context import GATEWAY
from gateway.web.requests import WRITING_ADVICE, allows_loss, query_choice
from gateway.web.responses import Problem, document_response, findings_header

AnyMessage = TypeVar("AnyMessage", bound=BaseMessage)

# The mappings that the routes answer with, whatever newer ones a user adds for partners.
SERIES_JSON, READINGS_JSON, OTHER_JSON = "stored-series-json", "stored-readings-json", "stored-other-json"
_JSON_LISTS = {SERIES_JSON: "timeSeries", READINGS_JSON: "meterValues", OTHER_JSON: "otherSeries"}
INLINE_VALUES = 20_000  # more are written in another process
_DEMO_PARTIES = ("9900000000011", "9900000000029")
_NAMED_IN_HEADER = 20
_NO_COMMON_DOCUMENT = (
    "Prices and capacities are given only in the kind of document that they came in, and the series found "
    "share none. Narrow the query, as with kind, sentBy or label.NAME, or ask for JSON or CSV."
)


class Omission(msgspec.Struct, frozen=True, rename="camel"):
    time_series_id: str
    reason: str


class Written(NamedTuple):
    documents: list[bytes]  # in JSON, one for each message that is not omitted
    findings: list[Finding]
    omitted: dict[int, Omission]  # by the index of the message


def viewer_of(request: web.Request, client: Client) -> Viewer:
    return Viewer(client, request.app[GATEWAY].settings.config.parties, request.query.get("sentBy") or None)


def warnings(findings: Sequence[Finding]) -> dict[str, Any]:
    """The member of a JSON answer that lists them, if there are any."""
    listed = [{"code": each.code, "message": each.message, "count": each.count} for each in findings]
    return {"warnings": listed} if listed else {}


def write_options(request: web.Request, client: Client, format: str) -> Options:
    gateway = request.app[GATEWAY]
    config, party = gateway.settings.config, next(iter(client.parties), None)
    return replace(
        config.options(party),
        strict=False,
        allow_loss=allows_loss(request),
        dialect=request.query.get("dialect") if format != "json" else None,  # JSON is the API's own
        area=request.query.get("area"),
        reference=gateway.intake.references.issue(),
    )


def as_json(request: web.Request, client: Client, message: Message, mapping: str) -> bytes:
    options = request.app[GATEWAY].settings.config.options(next(iter(client.parties), None))
    return render([message], "json", replace(options, strict=False, dialect=mapping)).documents[0]


def reissued(
    request: web.Request, client: Client, message: AnyMessage, findings: list[Finding]
) -> AnyMessage:
    """With a new number and date, so that it is written in today's version and is nobody's duplicate."""
    gateway, header = request.app[GATEWAY], message.header
    ours = (*gateway.settings.config.parties, *client.parties, None)[0]
    fallbacks = (ours, next(iter(client.parties), ours))
    parties = []
    for index, role in enumerate(("sender", "receiver")):
        party, name = getattr(header, role), request.query.get(role)
        if not (party or name):
            name = fallbacks[index] or (_DEMO_PARTIES[index] if gateway.settings.demo else None)
            text = f"The stored message names no {role}; {name} was written."
            findings += [Finding("warning", "party-assumed", text)] if name else []
        parties.append(party or (Party(name, identifiers.party_scheme(name)) if name else None))
    text = "The document's number and date are the gateway's own, not those that the sender stated."
    findings.append(Finding("note", "assigned", text))
    fresh = Header(gateway.intake.references.issue(), time.now(), parties[0], parties[1], header.contact)
    return replace(message, header=fresh)


def cache_headers(request: web.Request, format: str, *state: Any) -> dict[str, str]:
    """Raises a 304 if the caller has this state. The tag is weak, since document numbers differ each time."""
    digest = hashlib.sha256(ascii((format, request.path_qs, state)).encode()).hexdigest()[:32]
    headers = {"ETag": f'W/"{digest}"', "Cache-Control": "private, no-cache", "Vary": "Accept, Authorization"}
    if any(tag.value in (digest, "*") for tag in request.if_none_match or ()):
        raise web.HTTPNotModified(headers=headers)
    return headers


async def written(
    request: web.Request, client: Client, messages: Sequence[SeriesMessage], format: str, options: Options
) -> Written:
    """Each message holds one series."""
    findings: list[Finding] = []
    if format in ("edifact", "cim"):
        stored, messages = messages, [reissued(request, client, message, findings) for message in messages]
        if format == "cim" and _need_their_own_document(stored):
            form, attributes = stored[0].header.form, stored[0].header.attributes
            messages = [
                replace(each, header=replace(each.header, form=form, attributes=attributes, revision=1))
                for each in messages
            ]
    elif format == "json":
        is_rounded = options.allow_loss or query_choice(request, "decimals", [str(PLACES)]) is not None
        messages = [_for_the_api(message.series[0], is_rounded, findings) for message in messages]
    if format == "cim" and len({_parties(message) for message in messages}) > 1:
        text = "The series have different parties, and a CIM document only one pair: that of the first."
        findings.append(Finding("warning", "parties-differ", text))
    is_large = (
        sum(len(message.series[0].values) for message in messages) > INLINE_VALUES or len(messages) > 100
    )
    result = await request.app[GATEWAY].offload.run(is_large, write_series, messages, format, options)
    return result._replace(findings=merged(findings + result.findings))


def _need_their_own_document(messages: Sequence[SeriesMessage]) -> bool:
    """Whether they came in ENTSO-E documents of one kind, and are not the metered data of a location."""
    kinds = [_kind_of_document(each) for each in messages]
    if not kinds or kinds.count(kinds[0]) < len(kinds):
        return False
    return any(
        each.series[0].kind in ("price", "capacity") or not each.series[0].location for each in messages
    )


def _kind_of_document(message: SeriesMessage) -> tuple[object, ...]:
    """The order of the elements, and which of them were stated, may differ within a kind."""
    root = [message.header.form.get(key) for key in ("mapping", "#name", "#namespace")]
    return (*root, message.header.attributes, message.document_type, message.process)


def _for_the_api(one: Series, is_rounded: bool, findings: list[Finding]) -> SeriesMessage:
    """Under its id, and with every member of the API, however its sender spelled it."""
    one = replace(one, id=one.name(), form={})
    if is_rounded and (rows := longer_than(one.values.quantities, PLACES)):
        quantities = list(one.values.quantities)
        for row in rows:
            quantities[row] = numbers.plain(numbers.rounded(Decimal(quantities[row] or 0), PLACES))
        one = replace(one, values=replace(one.values, quantities=tuple(quantities)))
        findings.append(
            Finding("warning", "rounded", f"Rounded to {PLACES} decimals, as asked.", count=len(rows))
        )
    return SeriesMessage(series=(one,))


def _parties(message: SeriesMessage) -> tuple[str | None, ...]:
    return tuple(party.id if party else None for party in (message.header.sender, message.header.receiver))


def write_series(messages: Sequence[SeriesMessage], format: str, options: Options) -> Written:
    """All that the format can hold, and why it cannot hold the others."""
    omitted: dict[int, Omission] = {}
    readings = [index for index, message in enumerate(messages) if message.series[0].kind == "reading"]
    if format == "cim" and len(readings) < len(messages):
        reason = "Readings and intervals do not share a CIM document. Ask with kind=reading."
        omitted = {index: Omission(messages[index].series[0].name(), reason) for index in readings}
    if format == "cim":
        omitted |= {
            index: Omission(message.series[0].name(), _NO_COMMON_DOCUMENT)
            for index, message in enumerate(messages)
            if message.series[0].kind in ("price", "capacity") and not message.header.form
        }
    with suppress(TranslationError):
        return _together(messages, format, options, omitted)
    for index, message in enumerate(messages):
        try:
            _rendered([message], format, options)
        except TranslationError as error:
            omitted[index] = Omission(message.series[0].name(), cause(error))
    return _together(messages, format, options, omitted)


def _together(
    messages: Sequence[SeriesMessage], format: str, options: Options, omitted: dict[int, Omission]
) -> Written:
    kept = [message for index, message in enumerate(messages) if index not in omitted]
    if not kept and format != "csv":
        return Written([], [], omitted)
    if format == "cim":
        kept = [_as_one_document(kept)]
    return Written(*_rendered(kept, format, options), omitted)


def _as_one_document(messages: Sequence[SeriesMessage]) -> SeriesMessage:
    """It has their type and process only if they share these."""
    series = tuple(message.series[0] for message in messages)
    if len({(message.document_type, message.process) for message in messages}) > 1:
        return SeriesMessage(messages[0].header, series)
    periods = {message.period for message in messages}
    if len(periods) == 1 and not messages[0].header.form:
        return replace(messages[0], series=series)
    return replace(messages[0], series=series, period=_covering(series))


def _covering(series: Sequence[Series]) -> Period | None:
    spans = [span for one in series if (span := one.values.span())]
    if not spans:
        return None
    return Period(time.instant(min(spans)[0]), time.instant(max(end for _, end in spans)))


def _rendered(
    messages: Sequence[SeriesMessage], format: str, options: Options
) -> tuple[list[bytes], list[Finding]]:
    if format != "json":
        result = render(messages, format, options)
        return result.documents, result.findings
    results = [
        render(list(alike), format, replace(options, dialect=mapping))
        for mapping, alike in groupby(messages, json_mapping)
    ]
    documents = [document for result in results for document in result.documents]
    return documents, [finding for result in results for finding in result.findings]


def json_lists(messages: Sequence[SeriesMessage], result: Written) -> dict[str, Any]:
    """The members of a JSON answer that hold the series."""
    kept = [message for index, message in enumerate(messages) if index not in result.omitted]
    lists: dict[str, list[msgspec.Raw]] = {"timeSeries": []}
    for message, document in zip(kept, result.documents, strict=True):
        lists.setdefault(_JSON_LISTS[json_mapping(message)], []).append(msgspec.Raw(document))
    return lists


def json_mapping(message: SeriesMessage) -> str:
    """The time-series API holds energy in intervals, and readings."""
    one = message.series[0]
    if one.kind in ("price", "capacity") or None in one.values.starts:
        return OTHER_JSON
    return READINGS_JSON if one.kind == "reading" else SERIES_JSON


def cause(error: TranslationError) -> str:
    return " ".join(finding.message for finding in errors(error.findings))


def unwritable(format: str, omitted: Sequence[Omission]) -> Problem:
    named = " ".join(f"{each.time_series_id}: {each.reason}" for each in omitted[:5])
    return Problem(
        422,
        f"{len(omitted)} series cannot be given as {MEDIA_TYPES[format]}. {named} {WRITING_ADVICE}",
        omitted=omitted,
    )


def file_response(result: Written, format: str, options: Options, headers: dict[str, str]) -> web.Response:
    """EDIFACT, CIM or CSV. These have no place to say that a series is lacking, so that takes `allowLoss`."""
    omitted = list(result.omitted.values())
    if omitted and not (options.allow_loss and result.documents):
        raise unwritable(format, omitted)
    if omitted:
        names = ", ".join(quote(each.time_series_id[:100]) for each in omitted[:_NAMED_IN_HEADER])
        headers = headers | {"Marktgate-Omitted": names}
    left_out = [Finding("warning", "series-omitted", "", count=len(omitted))] if omitted else []
    headers = headers | findings_header(result.findings + left_out)
    if not result.documents:
        return web.Response(status=204, headers=headers)
    return document_response(b"".join(result.documents), MEDIA_TYPES[format], headers=headers)
