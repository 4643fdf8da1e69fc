"""Handing a request's body to the pipeline, and turning a rejection into a response."""

import codecs
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import msgspec
from aiohttp import web

from gateway.model.findings import errors
from gateway.pipeline import answers
from gateway.pipeline.submission import Receipt, Submission
from gateway.store.clients import Client
from gateway.web.context import GATEWAY
from gateway.web.requests import api_headers, read_body, require_json
from gateway.web.responses import Problem, findings_header

Members = dict[str, msgspec.Raw]

PROBLEM_JSON = "problem-json"


async def json_submission(
    request: web.Request,
    client: Client,
    mapping: str,
    answer_with: tuple[str, ...] = (),
    *,
    headers_required: bool = False,
) -> Submission:
    """A route that gives the stored acknowledgement names its mappings, so no newer one changes its shape."""
    headers = api_headers(request, required=headers_required)
    require_json(request)
    body = await read_body(request)
    if _holds_several(body.removeprefix(codecs.BOM_UTF8).lstrip()):
        raise Problem(400, "The body must be one JSON object.")
    return Submission(body, client, request.path, headers, mapping, answer_with=answer_with)


def _holds_several(body: bytes) -> bool:
    """Whether the body holds several messages. A file may, but these routes can answer only one."""
    try:
        msgspec.json.decode(body, type=msgspec.Raw)
    except (msgspec.DecodeError, RecursionError) as error:
        return "trailing characters" in str(error)
    return body.startswith(b"[")


def members(body: bytes) -> Members:
    """Returns the top-level members of a JSON object, or none.

    Faults in the body are left for the mapping to report.
    """
    with suppress(msgspec.DecodeError, RecursionError, UnicodeError):
        return msgspec.json.decode(body.removeprefix(codecs.BOM_UTF8), type=Members)
    return {}


async def submit(request: web.Request, submission: Submission) -> Receipt:
    """Raises a 403 if the client may not send this."""
    gateway = request.app[GATEWAY]
    receipt = await gateway.intake.submit(submission)
    if forbidden := receipt.forbidden:
        raise Problem(403, forbidden.message)
    if submission.answer_with and receipt.repeated and receipt.entry.channel != submission.channel:
        # It first came another way, and was answered in the shape of that.
        config, mappings = gateway.settings.config, submission.answer_with
        return receipt._replace(
            entry=await gateway.store.read(answers.rewritten, config, receipt.entry, mappings)
        )
    return receipt


def receipt_headers(receipt: Receipt) -> dict[str, str]:
    call_id = receipt.entry.headers.call_id
    headers = {"Marktgate-Message": f"/v1/messages/{receipt.entry.id}"} | findings_header(receipt.findings)
    return headers | ({"referenceId": call_id} if call_id else {})


def rejection_status(receipt: Receipt, status: int) -> int:
    """Returns the status for a rejection.

    `status` applies if the message was readable and the client may send it.
    """
    if receipt.entry.unreadable:
        return 400
    return 403 if receipt.forbidden else status


def listed_faults(receipt: Receipt) -> dict[str, Any]:
    faults = errors(receipt.findings)
    return {
        "detail": " ".join(f"{fault.place}: {fault.message}".removeprefix(": ") for fault in faults[:3]),
        "invalidParams": [{"name": str(fault.place) or "body", "reason": fault.message} for fault in faults],
    }


def stored_answer(receipt: Receipt) -> dict[str, Any]:
    """For an API whose acknowledgement is its error body."""
    stored: dict[str, Any] = msgspec.json.decode(receipt.entry.answer.split(b"\n")[0])
    stored.pop("error", None)
    return stored | {"detail": stored.get("detail") or stored.get("message", "")}


def require_accepted(
    receipt: Receipt, status: int, describe: Callable[[Receipt], dict[str, Any]] = listed_faults
) -> None:
    """Raises a Problem for a rejected message. `describe` gives its `detail`, and the API's own members."""
    if receipt.entry.state != "rejected":
        return
    status, fields = rejection_status(receipt, status), describe(receipt)
    if fields.pop("status", None) != status:  # they would name another status
        fields = {name: value for name, value in fields.items() if name not in ("type", "title")}
    raise Problem(status, fields.pop("detail"), headers=receipt_headers(receipt), **fields)
