"""The time-series API: submitting, querying, and meter readings."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, get_args
from urllib.parse import quote

import msgspec
from aiohttp import web
from sqlalchemy import Connection

from gateway.handlers.timeseries import export, listing, readings, selection, tables, trace
from gateway.handlers.timeseries.authority import Viewer
from gateway.handlers.timeseries.intervals import ALWAYS
from gateway.handlers.timeseries.listing import Listed, Position
from gateway.handlers.timeseries.offers import NATURES
from gateway.model import time
from gateway.model.findings import Finding, errors, quoted
from gateway.model.series import Direction, SeriesKind, SeriesMessage
from gateway.pipeline.submission import Receipt
from gateway.store import payloads
from gateway.store.schema import storable
from gateway.web.auth import authorize
from gateway.web.context import GATEWAY
from gateway.web.paging import page_start, page_token
from gateway.web.requests import page_size, query_choice, query_period, query_time
from gateway.web.responses import (
    Problem,
    document_response,
    findings_header,
    invalid,
    json_response,
    negotiate,
    timestamp,
)
from gateway.web.submissions import (
    PROBLEM_JSON,
    json_submission,
    members,
    receipt_headers,
    require_accepted,
    stored_answer,
    submit,
)

routes = web.RouteTableDef()

ACCEPTANCE_JSON, READINGS_ACCEPTED_JSON = "acceptance-json", "readings-accepted-json"
ANSWERS = (ACCEPTANCE_JSON, PROBLEM_JSON)
MOST_SERIES = 10_000  # in one request
LONGEST_POINT = 100  # characters, so that the journal keeps the whole path
_TYPES = [name.upper() for name in (*get_args(Direction), "calculated")]
_Token = tuple[Position, int | None]  # and the count of the first page


@routes.post("/v1/time-series")
@routes.post("/time-series")
async def post_series(request: web.Request) -> web.Response:
    client = await authorize(request, "timeseries.write")
    submission = await json_submission(request, client, "timeseries-json", ANSWERS)
    if (count := _length(members(submission.data).get("timeSeries"))) > MOST_SERIES:
        reason = f"A request holds {MOST_SERIES} series at most, not {count}."
        raise Problem(422, reason, invalidParams=[{"name": "timeSeries", "reason": reason}])
    receipt = await submit(request, submission)
    if response := _not_accepted(receipt):
        return response
    first = await _first_accepted(request, receipt)
    headers = receipt_headers(receipt) | {"Location": f"/v1/time-series/{quote(first[:500], safe='')}"}
    return document_response(receipt.entry.answer, receipt.entry.answer_media_type, 201, headers)


async def _first_accepted(request: web.Request, receipt: Receipt) -> str:
    """The id of a series. The answer is the quickest source, unless a user has changed its mapping."""
    listed = members(receipt.entry.answer).get("timeSeriesIds")
    with suppress(msgspec.DecodeError, IndexError):
        return msgspec.json.decode(listed or b"", type=list[str])[0]
    outline = await request.app[GATEWAY].store.read(payloads.outline, receipt.entry.id)
    rejected = {(fault.place.message, fault.place.item) for fault in errors(receipt.findings)}
    accepted = (
        one for one in outline.transactions if not one.errors and (one.message, one.item) not in rejected
    )
    return next((one.id for one in accepted if one.id), "")


@routes.post("/v1/metering-points/{id}/values")
@routes.post("/metering-points/{id}/values")
async def post_readings(request: web.Request) -> web.Response:
    client = await authorize(request, "timeseries.write")
    point = request.match_info["id"]
    if storable(point, LONGEST_POINT) != point:
        raise invalid("id", f"A metering point's id has up to {LONGEST_POINT} characters, and no NUL.")
    receipt = await submit(
        request, readings.for_point(await json_submission(request, client, readings.MAPPING, ANSWERS))
    )
    if response := _not_accepted(receipt):
        return response
    stored = await request.app[GATEWAY].store.read(tables.values_in, receipt.entry.id)
    body = export.as_json(request, client, readings.acknowledgement(receipt, stored), READINGS_ACCEPTED_JSON)
    return document_response(body, "application/json", 201, receipt_headers(receipt))


def _length(member: msgspec.Raw | None) -> int:
    is_list = member is not None and bytes(memoryview(member)[:1]) == b"["
    return len(msgspec.json.decode(member or b"", type=list[msgspec.Raw])) if is_list else 0


def _not_accepted(receipt: Receipt) -> web.Response | None:
    entry = receipt.entry
    if not receipt.finished:
        stated = {"messageId": entry.document_id} if entry.document_id else {}  # ours is in the headers
        body = stated | {"message": "Stored; the answer follows by delivery."}
        return json_response(body, 202, receipt_headers(receipt) | {"Location": f"/v1/messages/{entry.id}"})
    require_accepted(receipt, 422, stored_answer)
    return None


@routes.get("/v1/time-series")
@routes.get("/time-series")
async def query_series(request: web.Request) -> web.Response:
    client = await authorize(request, "timeseries.read")
    format, (query, known_total) = negotiate(request), _query(request)
    store = request.app[GATEWAY].store
    page = await store.read(listing.page, export.viewer_of(request, client), query)
    findings = selection.findings_of(selection.remarks(page.rulings), selection.overruled(page.rulings))
    total = known_total if query.after else page.total
    token = page_token((page.entries[-1].position, total)) if page.more else None
    headers = export.cache_headers(request, format, _state(page.entries), token, total, findings)
    if token:
        headers["Link"] = f'<{request.rel_url.update_query(pageToken=token)}>; rel="next"'
    messages = await asyncio.to_thread(lambda: [entry.message() for entry in page.entries])
    options = export.write_options(request, client, format)
    result = await export.written(request, client, messages, format, options)
    result.findings.extend(findings)
    if format != "json":
        return export.file_response(result, format, options, headers)
    lists = export.json_lists(messages, result)
    count = {} if total is None else {"totalCount": total}
    body = lists | count | {"pagination": {"pageSize": query.size, "nextPageToken": token} | count}
    if result.omitted:
        body["omitted"] = list(result.omitted.values())
    return json_response(body | export.warnings(findings), headers=headers | findings_header(result.findings))


def _query(request: web.Request) -> tuple[listing.Query, int | None]:
    given = {name: text for name, text in request.query.items() if text}
    after, total = page_start(request, _Token) or (None, None)
    start, end = query_period(request)
    direction = query_choice(request, "measurementType", _TYPES)
    is_calculated = direction == "CALCULATED"
    labels = [each for each in request.query.items() if each[0].startswith("label.")]
    query = listing.Query(
        location=given.get("marketLocationId"),
        meter_location=given.get("meterLocationId") or given.get("meteringPointId"),
        direction=direction.lower() if direction and not is_calculated else None,
        nature="calculated" if is_calculated else query_choice(request, "nature", NATURES),
        resolution=_resolution(given["resolution"]) if "resolution" in given else None,
        kind=query_choice(request, "kind", get_args(SeriesKind)),
        labels=tuple((name.removeprefix("label."), text) for name, text in labels),
        period=(ALWAYS[0] if start is None else start, ALWAYS[1] if end is None else end),
        after=after,
        size=page_size(request),
    )
    return query, total


def _resolution(text: str) -> str:
    """In the spelling that series are stored with."""
    try:
        time.advance(0, text)
    except ValueError as error:
        raise invalid("resolution", f"{error}.") from None
    return time.duration(length) if (length := time.fixed_length(text)) else text


def _state(entries: Sequence[Listed]) -> list[Any]:
    return [(share.offer.source.key, share.rows) for entry in entries for share in entry.shares]


@routes.get("/v1/time-series/{id:[^/]+}")
@routes.get("/time-series/{id:[^/]+}")
async def get_series(request: web.Request) -> web.Response:
    client = await authorize(request, "timeseries.read")
    format, name, viewer = negotiate(request), request.match_info["id"], export.viewer_of(request, client)
    store = request.app[GATEWAY].store
    entry, message, findings = await store.read(_one, viewer, name, request.query.get("version"))
    headers = export.cache_headers(request, format, _state([entry]), findings)
    options = export.write_options(request, client, format)
    result = await export.written(request, client, [message], format, options)
    result.findings.extend(findings)
    if format != "json" or result.omitted:
        return export.file_response(result, format, options, headers)
    return document_response(
        result.documents[0], "application/json", headers=headers | findings_header(result.findings)
    )


def _one(
    connection: Connection, viewer: Viewer, name: str, version: str | None
) -> tuple[Listed, SeriesMessage, list[Finding]]:
    found = _named(connection, viewer, name)
    if version:
        entry = next((listing.whole(each) for each in found.versions if each.message_id == version), None)
    else:
        entry = found.entry
    if entry is None:
        fate = f"has no version {quoted(version)}" if version else "was withdrawn by its sender"
        raise Problem(404, f"The time series {quoted(name)} {fate}.")
    counts = {"several-senders": len(found.other_senders)}
    if not version:
        counts |= {**listing.passed_over(connection, viewer, entry), "id-reused": found.beside(entry)}
    return entry, entry.message(), [Finding("warning", code, "", count=n) for code, n in counts.items() if n]


def _named(connection: Connection, viewer: Viewer, name: str) -> listing.Named:
    found = listing.named(connection, viewer, name)
    if not found.versions:
        raise Problem(404, f"There is no time series {quoted(name)}.")
    return found


@routes.get("/v1/time-series/{id:[^/]+}/versions")
@routes.get("/time-series/{id:[^/]+}/versions")
async def list_versions(request: web.Request) -> web.Response:
    client = await authorize(request, "timeseries.read")
    name = request.match_info["id"]
    found = await request.app[GATEWAY].store.read(_named, export.viewer_of(request, client), name)
    versions = [
        {
            "version": each.message_id,
            "messageId": each.document_id,
            "messageDate": timestamp(each.dated_at) if each.is_dated else None,
            "receivedAt": timestamp(each.received_at),
            "valueCount": each.size,
            "withdrawn": each.key in found.withdrawn,
        }
        for each in found.versions
    ]
    return json_response({"timeSeriesId": name, "versions": versions, "otherSenders": found.other_senders})


@routes.get("/v1/locations/{id}/values")
async def trace_values(request: web.Request) -> web.Response:
    client = await authorize(request, "timeseries.read")
    location, at = request.match_info["id"], query_time(request, "at")
    if at is None:
        raise invalid("at", "at is required: the instant whose values are to be traced.")
    viewer = export.viewer_of(request, client)
    found = await request.app[GATEWAY].store.read(trace.trace, viewer, location, time.seconds(at))
    return json_response({"locationId": location, "at": time.iso(at), "candidates": found})
