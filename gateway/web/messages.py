"""Sending a message in any format, and looking it up in the journal."""

from http import HTTPStatus
from typing import Any, get_args

import msgspec
from aiohttp import web
from sqlalchemy import Connection

from gateway.config import NAME
from gateway.model.findings import quoted
from gateway.model.messages import to_json
from gateway.pipeline import backlog
from gateway.pipeline.states import State
from gateway.pipeline.submission import Receipt, Submission
from gateway.store import payloads, search
from gateway.store.clients import Client
from gateway.translation import MEDIA_TYPES
from gateway.translation.answering import PROBLEM
from gateway.web.auth import authorize
from gateway.web.context import GATEWAY
from gateway.web.mailbox import delivery_summary
from gateway.web.paging import Arrival, page_start, page_token
from gateway.web.requests import api_headers, page_size, query_time, read_body
from gateway.web.responses import Problem, document_response, invalid, json_response, timestamp
from gateway.web.submissions import rejection_status

routes = web.RouteTableDef()

INLINE_BYTES = 256 * 1024  # the stages of a larger message are only linked
# A partner's bytes, which a browser must not take for a page of ours.
_INERT = {"Content-Security-Policy": "sandbox; default-src 'none'", "Content-Disposition": "attachment"}


@routes.post("/v1/messages")
async def post_message(request: web.Request) -> web.Response:
    client = await authorize(request, "messages.write")
    headers = api_headers(request)
    if request.content_type.startswith("multipart/"):
        raise Problem(415, "Send the file itself as the body, as with curl --data-binary @FILE.")
    receiver = request.query.get("receiver")
    if receiver is not None and not NAME.fullmatch(receiver):
        raise invalid("receiver", "receiver must be a market partner id.")
    submission = Submission(await read_body(request), client, request.path, headers, receiver=receiver)
    return receipt_response(await request.app[GATEWAY].intake.submit(submission))


def receipt_response(receipt: Receipt) -> web.Response:
    """The acknowledgement of each interchange. 202 if one is stored but not yet handled."""
    receipts = (receipt, *receipt.further)
    headers = {"Location": f"/v1/messages/{receipt.entry.id}"}
    if receipt.further:
        headers["Link"] = ", ".join(f'</v1/messages/{each.entry.id}>; rel="item"' for each in receipts[:100])
    answered = [each.entry for each in receipts if each.answer]
    if not all(each.finished for each in receipts):
        status = 202
    elif all(each.entry.state == "rejected" for each in receipts):
        status = max(rejection_status(each, 422) for each in receipts)
    else:
        status = 200
    if status == 202 and not answered:
        return web.Response(status=202, headers=headers)
    # An interchange too broken to be answered in EDIFACT has its answer in the journal.
    own = [each for each in answered if each.answer_format == "edifact"] or answered[:1] or [receipt.entry]
    body, media_type = b"".join(each.answer for each in own), own[0].answer_media_type
    if media_type == PROBLEM and status >= 400:
        body = b"\n".join(_with_status(problem, status) for problem in body.splitlines())
    return document_response(body, media_type, status, headers)


def _with_status(problem: bytes, status: int) -> bytes:
    """A stored problem was written before the response's status was known."""
    members = msgspec.json.decode(problem)
    if members.get("status", status) == status:
        return problem
    title = HTTPStatus(status).phrase
    return msgspec.json.encode(members | {"type": "about:blank", "title": title, "status": status})


@routes.get("/v1/messages")
async def list_messages(request: web.Request) -> web.Response:
    client = await authorize(request, "messages.read")
    query, size = request.query, page_size(request)
    if query.get("state", "received") not in get_args(State):
        raise invalid("state", f"state must be one of {', '.join(get_args(State))}.")
    wanted = search.Search(
        partner=query.get("partner"),
        location=query.get("location"),
        reference=query.get("reference"),
        state=query.get("state"),
        kind=query.get("kind"),
        document_type=query.get("type"),
        use_case=query.get("pruefidentifikator") or query.get("pid"),
        since=query_time(request, "since"),
        until=query_time(request, "until"),
        before=page_start(request, Arrival),
        limit=size + 1,
    )
    rows = await request.app[GATEWAY].store.read(search.search, client, wanted)
    token = page_token((rows[size - 1].received_at, rows[size - 1].id)) if len(rows) > size else None
    return json_response({"messages": [_summary(row) for row in rows[:size]], "nextPageToken": token})


@routes.get("/v1/messages/{id}")
async def get_message(request: web.Request) -> web.Response:
    client = await authorize(request, "messages.read")
    return json_response(await request.app[GATEWAY].store.read(_describe, client, request.match_info["id"]))


@routes.get("/v1/messages/{id}/{stage:original|canonical|answer}")
async def get_stage(request: web.Request) -> web.Response:
    client = await authorize(request, "messages.read")
    path = request.match_info
    body, media_type = await request.app[GATEWAY].store.read(_stage, client, path["id"], path["stage"])
    return document_response(body, media_type, headers=_INERT)


@routes.get("/v1/messages/{id}/receipts/{document}")
async def get_receipt(request: web.Request) -> web.Response:
    client, path = await authorize(request, "messages.read"), request.match_info
    body = await request.app[GATEWAY].store.read(_receipt, client, path["id"], path["document"])
    return document_response(body, "application/octet-stream", headers=_INERT)


def _receipts(connection: Connection, story: search.Story) -> list[str]:
    visible = {story.entry.id, *(row.id for row in story.deliveries)}
    return sorted(visible.intersection(payloads.receipted(connection, story.entry.id)))


def _receipt(connection: Connection, client: Client, message_id: str, document_id: str) -> bytes:
    story = search.story(connection, client, message_id)
    if story is None or document_id not in _receipts(connection, story):
        raise Problem(404, f"There is no receipt for {quoted(document_id)} in message {quoted(message_id)}.")
    return payloads.receipt(connection, message_id, document_id)


def _summary(entry: Any) -> dict[str, Any]:
    """Describes an Entry, or a row of a search."""
    plain = ("id", "state", "format", "kind", "sender", "receiver", "reference", "client", "channel", "size")
    return {name: getattr(entry, name) for name in plain} | {
        "documentId": entry.document_id,
        "type": entry.document_type,
        "pruefidentifikatoren": (entry.use_cases or "").split(),
        "test": entry.is_test,
        "receivedAt": timestamp(entry.received_at),
        "finishedAt": entry.finished_at and timestamp(entry.finished_at),
    }


def _describe(connection: Connection, client: Client, message_id: str) -> dict[str, Any]:
    story = search.story(connection, client, message_id)
    if story is None:
        raise _unknown(message_id)
    entry, receipt = story.entry, Receipt(story.entry)
    original = canonical = None
    if entry.size <= INLINE_BYTES and not (data := payloads.original(connection, entry.id)).startswith(
        b"\x1f\x8b"
    ):
        original, canonical = _text(data), msgspec.Raw(_canonical(connection, entry.id))
    operator = "operator" in client.scopes  # only operators see causes, which may quote internal details
    marks = backlog.marks(connection, story.deliveries)
    answers = [
        delivery_summary(row)
        | {"attempts": row.attempts, "body": _text(row.body) if len(row.body) <= INLINE_BYTES else None}
        | {"blockedBy": marks.blocked_by[row.id].id if row.id in marks.blocked_by else None}
        | {"overdue": row.id in marks.overdue}
        | ({"cause": row.cause} if operator else {})
        for row in story.deliveries
    ]
    if receipt.answer and not any(answer["id"] == entry.id for answer in answers):
        direct = {"id": entry.id, "kind": "acknowledgement", "format": entry.answer_format}
        answers.insert(0, direct | {"mediaType": entry.answer_media_type, "body": _text(entry.answer)})
    stages = ["original", "canonical", *(["answer"] if receipt.finished else [])]
    return _summary(entry) | {
        "findings": receipt.findings,
        "original": original,
        "canonical": canonical,
        "answers": answers,
        "links": {stage: f"/v1/messages/{entry.id}/{stage}" for stage in stages},
        "receipts": {
            name: f"/v1/messages/{entry.id}/receipts/{name}" for name in _receipts(connection, story)
        },
        "jobs": [
            {"handler": job.queue, "state": job.state, "attempts": job.attempts}
            | ({"cause": job.cause} if operator else {})
            for job in story.jobs
        ],
        "timeline": [
            {"at": timestamp(at), "event": name, "detail": detail} for at, name, detail in story.timeline
        ],
    }


def _stage(connection: Connection, client: Client, message_id: str, stage: str) -> tuple[bytes, str]:
    entry = search.find(connection, client, message_id)
    if entry is None:
        raise _unknown(message_id)
    if stage != "answer" and not payloads.has(
        connection, entry.id, "original" if stage == "original" else "outline"
    ):
        raise Problem(410, f"This stage of message {entry.id} was erased, by request or because of its age.")
    if stage == "original":
        media_type = MEDIA_TYPES.get(entry.format or "", "application/octet-stream")
        return payloads.original(connection, entry.id), media_type
    if stage == "canonical":
        return _canonical(connection, entry.id), "application/json"
    if entry.finished_at is None:
        raise Problem(404, f"Message {entry.id} has not been answered yet.")
    return entry.answer, entry.answer_media_type


def _canonical(connection: Connection, message_id: str) -> bytes:
    return to_json(payloads.canonical(connection, message_id).messages)


def _text(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def _unknown(message_id: str) -> Problem:
    return Problem(404, f"There is no message {quoted(message_id)}.")
