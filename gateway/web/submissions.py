"""What the POST routes of the formula and time-series APIs share."""

import codecs
from contextlib import suppress

import msgspec
from aiohttp import web

from gateway.delivery.admission import Submission
from gateway.delivery.intake import Receipt
from gateway.store.clients import Client
from gateway.web.context import GATEWAY
from gateway.web.requests import api_headers, read_body, require_json
from gateway.web.responses import Problem, findings_header

Members = dict[str, msgspec.Raw]


async def json_submission(
    request: web.Request, client: Client, mapping: str, *, headers_required: bool = False
) -> Submission:
    headers = api_headers(request, required=headers_required)
    require_json(request)
    body = await read_body(request)
    if _holds_several(body.removeprefix(codecs.BOM_UTF8).lstrip()):
        raise Problem(400, "The body must be one JSON object.")
    return Submission(body, client, request.path, headers, mapping)


def _holds_several(body: bytes) -> bool:
    """A file may hold a list of messages, but these routes have an answer for only one."""
    try:
        msgspec.json.decode(body, type=msgspec.Raw)
    except (msgspec.DecodeError, RecursionError) as error:
        return "trailing characters" in str(error)
    return body.startswith(b"[")


def members(body: bytes) -> Members:
    """A glance at a JSON object. What is wrong with a body is left for the mapping to say."""
    with suppress(msgspec.DecodeError, RecursionError, UnicodeError):
        return msgspec.json.decode(body.removeprefix(codecs.BOM_UTF8), type=Members)
    return {}


async def submit(request: web.Request, submission: Submission) -> Receipt:
    """Raises a 403 if the client may not send this."""
    receipt = await request.app[GATEWAY].intake.submit(submission)
    for finding in receipt.rejections:
        if finding.code == "sender-not-allowed":
            raise Problem(403, finding.message)
    return receipt


def receipt_headers(receipt: Receipt) -> dict[str, str]:
    call_id = receipt.entry.api_headers.call_id
    headers = {"Marktgate-Message": f"/v1/messages/{receipt.entry.id}"} | findings_header(receipt.findings)
    return headers | ({"referenceId": call_id} if call_id else {})


def refusal(request: web.Request, receipt: Receipt, status: int) -> web.Response:
    """The stored answer, with the members by which the other API's clients read an error."""
    stored = msgspec.json.decode(receipt.entry.answer.split(b"\n")[0])
    if stored.get("status") != status:
        stored = {name: value for name, value in stored.items() if name not in ("type", "title", "status")}
    detail = stored.pop("detail", None) or stored.get("message", "")
    stored.pop("error", None)
    problem = Problem(status, detail, headers=receipt_headers(receipt))
    problem.fields = stored
    return problem.response(request)
