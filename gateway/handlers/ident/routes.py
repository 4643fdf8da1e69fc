"""MaLo-Ident: BDEW's three routes, the backend's two, and the operator's view."""

from typing import Any, get_args

import msgspec
from aiohttp import web
from msgspec.structs import replace
from sqlalchemy import Row

from gateway.handlers.ident import tables
from gateway.handlers.ident.handler import (
    BACKEND_PATH,
    NEGATIVE_PATH,
    POSITIVE_PATH,
    REQUEST_PATH,
    business_key,
)
from gateway.model.ident import IdentRequest
from gateway.pipeline.submission import Receipt, Submission
from gateway.store import payloads
from gateway.translation import inspect
from gateway.web.auth import authorize
from gateway.web.context import GATEWAY
from gateway.web.paging import Arrival, page_start, page_token
from gateway.web.requests import page_size, query_choice
from gateway.web.responses import Problem, invalid, json_response, timestamp
from gateway.web.submissions import json_submission, receipt_headers, require_accepted, submit

routes = web.RouteTableDef()

LARGEST_BODY = 256 * 1024
_OFFICIAL = {REQUEST_PATH: "ident-request", POSITIVE_PATH: "ident-positive", NEGATIVE_PATH: "ident-negative"}


@routes.post(REQUEST_PATH)
@routes.post(POSITIVE_PATH)
@routes.post(NEGATIVE_PATH)
async def post_official(request: web.Request) -> web.Response:
    submission = await _submission(request, "json", _OFFICIAL[request.path])
    if request.path != REQUEST_PATH and not submission.headers.reference_id:
        raise invalid("referenceId", "The query parameter referenceId is required.")
    return web.Response(status=202, headers=receipt_headers(await _accepted(request, submission)))


@routes.post("/inbound")
async def start_identification(request: web.Request) -> web.Response:
    try:
        receipt = await _accepted(request, await _submission(request, "bo4e", "ident-request"))
    except Problem as problem:
        problem.fields["errorCode"] = str(problem.status)
        raise
    stored = await request.app[GATEWAY].store.read(payloads.canonical, receipt.entry.id)
    (key,) = (business_key(each) for each in stored.messages if isinstance(each, IdentRequest))
    body = {"businessKey": key, "message": f"The identification has started with the businessKey {key}."}
    return json_response(body, 201, receipt_headers(receipt))


@routes.post(BACKEND_PATH)
async def update_process_data(request: web.Request) -> web.Response:
    submission = await _submission(request, "bo4e", "ident-negative", "ident-positive")
    return json_response({}, 201, receipt_headers(await _accepted(request, submission)))


@routes.post("/v1/authorisations")
async def decide_authorisation(request: web.Request) -> web.Response:
    client = await authorize(request, "operator")
    receipt = await _accepted(request, await json_submission(request, client, "authorisation-json"))
    return web.Response(status=204 if receipt.finished else 202, headers=receipt_headers(receipt))


async def _submission(request: web.Request, format: str, *kinds: str) -> Submission:
    """Prepares a body that must be one of `kinds`. If it is too faulty to tell, it counts as the first."""
    client = await authorize(request, "ident.write")
    submission = await json_submission(request, client, "", headers_required=format == "json")
    if len(submission.data) > LARGEST_BODY:
        raise Problem(413, f"The body is larger than the limit of {LARGEST_BODY} bytes.")
    reading = inspect(
        submission.data, request.app[GATEWAY].settings.config.options(next(iter(client.parties), None))
    )
    found = next((each.kind for each in reading.transactions if each.kind in _OFFICIAL.values()), None)
    if found and (found not in kinds or reading.format != format):
        wanted = f"{' or '.join(kinds)} as {format}"
        raise Problem(400, f"This route takes {wanted}, but the body is {found} as {reading.format}.")
    return replace(submission, expect=f"{found or kinds[0]}-{format}")


async def _accepted(request: web.Request, submission: Submission) -> Receipt:
    receipt = await submit(request, replace(submission, acknowledge="none"))
    require_accepted(receipt, 400)
    return receipt


@routes.get("/v1/identifications")
async def list_identifications(request: web.Request) -> web.Response:
    client = await authorize(request, "ident.read")
    size = page_size(request)
    matched = query_choice(request, "matched", ("true", "false"))
    query = tables.Query(
        process_id=request.query.get("processId") or request.query.get("prozessId"),
        reference=request.query.get("referenceId"),
        stage=query_choice(request, "stage", get_args(tables.Stage)),
        result=request.query.get("result"),
        matched=matched == "true" if matched else None,
        before=page_start(request, Arrival),
        limit=size + 1,
    )
    rows = await request.app[GATEWAY].store.read(tables.search, client, query)
    token = page_token((rows[size - 1].received_at, rows[size - 1].id)) if len(rows) > size else None
    listed = [_described(row, "operator" in client.scopes) for row in rows[:size]]
    return json_response({"identifications": listed, "nextPageToken": token})


def _described(row: Row[Any], for_operator: bool) -> dict[str, Any]:
    """Describes an identification. Only an operator sees what a refused search found."""
    is_open = for_operator or row.stage != "searched" or row.result == "positive"
    return {
        "id": row.id,
        "stage": row.stage,
        "messageId": row.message_id,
        "receivedAt": timestamp(row.received_at),
        "sender": row.owner,
        "receiver": row.receiver,
        "referenceId": row.reference,
        "processId": row.process_id,
        "result": row.result,
        "location": row.location if is_open else None,
        "matched": bool(row.matched) if row.stage in ("received", "booked") else None,
        "path": msgspec.Raw(row.path) if for_operator and row.path else None,
        "canonical": msgspec.Raw(row.message),
    }
