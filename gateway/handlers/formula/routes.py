"""The formula API, and the definitions that UTILTS also carries."""

from typing import Any

import msgspec
from aiohttp import web
from msgspec.structs import replace
from sqlalchemy import Connection

from gateway.config import Config
from gateway.formats import decoding
from gateway.handlers.formula import tables
from gateway.handlers.formula.history import History, histories, history_of
from gateway.handlers.formula.tables import Document
from gateway.handlers.timeseries import export
from gateway.handlers.timeseries.authority import Viewer
from gateway.mapping.options import Options
from gateway.model import identifiers, time
from gateway.model.findings import Finding, Report, TranslationError, quoted
from gateway.model.formula import FormulaMessage
from gateway.store import payloads
from gateway.store.clients import Client
from gateway.store.schema import from_ms
from gateway.translation import MEDIA_TYPES, render
from gateway.translation.results import Translation
from gateway.web.auth import authorize
from gateway.web.context import GATEWAY
from gateway.web.paging import page_start, page_token
from gateway.web.requests import LARGEST_PAGE, WRITING_ADVICE, page_size, query_time
from gateway.web.responses import (
    Problem,
    document_response,
    findings_header,
    json_response,
    negotiate,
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

MAPPING = "formula-json"
ANSWERS = ("formula-accepted-json", "formula-refused-json", PROBLEM_JSON)
API_VERSION = "0.0.1"
_NOUNS = {"formula": "formula", "definitions": "definition"}


@routes.post("/formula/v0.0.1")
@routes.post("/formula/v0")
async def post_formula(request: web.Request) -> web.Response:
    client = await authorize(request, "formulas.write", open_in_demo=True)
    submission = await json_submission(request, client, MAPPING, ANSWERS, headers_required=True)
    receipt = await submit(request, submission)
    try:
        require_accepted(receipt, 400, stored_answer)
    except Problem as problem:
        return problem.response(request, "application/json")
    # 202 promises only that it is valid and stored, so the answer holds even before the handler has run.
    return document_response(receipt.entry.answer, "application/json", 202, receipt_headers(receipt))


@routes.get("/formulas")
async def list_formulas(request: web.Request) -> web.Response:
    found, paging = await _page(request, "formula")
    listed = []
    for document in found:
        kind = identifiers.location_kind(document.subject)
        slices = len(document.message.formulas[0].slices)
        about = {
            "locationId": document.subject,
            "locationType": f"{kind or 'location'}Id",
            "timeSliceCount": slices,
        }
        listed.append(about | _receipt(document))
    return json_response({"formulas": listed} | paging)


@routes.get("/v1/definitions")
async def list_definitions(request: web.Request) -> web.Response:
    found, paging = await _page(request, "definitions")
    return json_response({"definitions": [{"id": each.subject} | _receipt(each) for each in found]} | paging)


async def _page(request: web.Request, kind: str) -> tuple[list[Document], dict[str, Any]]:
    client = await authorize(request, "formulas.read")
    size = page_size(request) if "pageSize" in request.query else LARGEST_PAGE  # its clients know no pages
    after = page_start(request, str) or ""
    found, last, total = await request.app[GATEWAY].store.read(
        _latest, export.viewer_of(request, client), kind, after, size
    )
    return found, {"totalCount": total, "nextPageToken": page_token(last)}


def _latest(
    connection: Connection, viewer: Viewer, kind: str, after: str, size: int
) -> tuple[list[Document], str | None, int]:
    """What holds for the next subjects, the last of them if more follow, and how many there are in all."""
    names, total = tables.subjects(connection, viewer.client, kind, after, size + 1)
    found = [
        each.versions[0]
        for each in histories(connection, viewer, kind, names[:size]).values()
        if each.versions
    ]
    return found, names[size - 1] if len(names) > size else None, total


def _receipt(document: Document) -> dict[str, Any]:
    sender = document.message.header.sender
    return {
        "transactionId": document.transaction_id,
        "acceptedAt": time.iso(from_ms(document.received_at)),
        "version": document.message_id,
        "sender": sender.id if sender else None,
    }


@routes.get("/formulas/{id}")
async def get_formula(request: web.Request) -> web.Response:
    client, history, document = await _find(request, "formula")
    format, gateway = _format(request), request.app[GATEWAY]
    answers = await gateway.store.read(tables.answers, client, document)
    headers = export.cache_headers(request, format, document[:2], history.other_senders, len(answers))
    options = export.write_options(request, client, format)
    if format == "edifact":
        return _utilts(request, client, document, options, headers)
    body = await gateway.store.read(_as_sent, document, gateway.settings.config, options)
    if body is None:
        result = _rendered(
            FormulaMessage(formulas=document.message.formulas), "json", replace(options, dialect=MAPPING)
        )
        body, headers = result.documents[0], headers | findings_header(result.findings)
    about = {"locationId": document.subject, "formulaLocation": msgspec.Raw(body)} | _receipt(document)
    more = {"answers": list(map(_answer, answers)), "otherSenders": history.other_senders}
    return json_response(about | more, headers=headers)


@routes.get("/v1/definitions/{id}")
async def get_definition(request: web.Request) -> web.Response:
    client, _, document = await _find(request, "definitions")
    format = _format(request)
    headers = export.cache_headers(request, format, document[:2])
    if format == "edifact":
        return _utilts(request, client, document, export.write_options(request, client, format), headers)
    return document_response(document.content, "application/json", headers=headers)


@routes.get("/formulas/{id}/versions")
async def list_versions(request: web.Request) -> web.Response:
    _, history, document = await _find(request, "formula")
    return json_response({"locationId": document.subject, "versions": list(map(_receipt, history.versions))})


async def _find(request: web.Request, kind: str) -> tuple[Client, History, Document]:
    client = await authorize(request, "formulas.read")
    subject, at = request.match_info["id"], query_time(request, "at")
    history = await request.app[GATEWAY].store.read(
        history_of, export.viewer_of(request, client), kind, subject
    )
    document = history.at(time.seconds(at)) if at else history.version(request.query.get("version"))
    if document is None:
        what = f"such version of the {_NOUNS[kind]}" if history.versions else _NOUNS[kind]
        hint = (
            f" Ask for that of {' or '.join(history.other_senders)} with sentBy."
            if history.other_senders
            else ""
        )
        raise Problem(404, f"There is no {what} for {quoted(subject)}.{hint}")
    return client, history, document


def _format(request: web.Request) -> str:
    try:
        return negotiate(request, ("json", "edifact"))
    except Problem as problem:
        raise Problem(
            406, f"{problem.detail} CIM and CSV have no document for formulas or definitions."
        ) from None


def _as_sent(connection: Connection, document: Document, config: Config, options: Options) -> bytes | None:
    """The sender's own JSON, if that is what came and its `pos` means the same to the reader."""
    if document.format != "json" or config.options(document.owner).pos_is_positive != options.pos_is_positive:
        return None
    original = decoding.unpacked(payloads.original(connection, document.message_id), options.max_bytes)
    body = decoding.decoded(original, Report()).encode()
    return body if "calculationFormulaTimeSlices" in members(body) else None


def _utilts(
    request: web.Request, client: Client, document: Document, options: Options, headers: dict[str, str]
) -> web.Response:
    findings: list[Finding] = []
    message = export.reissued(request, client, document.message, findings)
    items = tuple(replace(item, id=message.header.id) for item in getattr(message, message.ITEMS))
    result = _rendered(replace(message, **{message.ITEMS: items}), "edifact", options)  # an IDE is used once
    headers |= findings_header(findings + result.findings)
    return document_response(b"".join(result.documents), MEDIA_TYPES["edifact"], headers=headers)


def _rendered(message: Any, format: str, options: Options) -> Translation:
    try:
        return render([message], format, options)
    except TranslationError as error:
        raise Problem(422, f"{export.cause(error)} {WRITING_ADVICE}", findings=error.findings) from None


def _answer(document: Document) -> dict[str, Any]:
    verdict = document.message.verdicts[0]
    decisions = [
        {"timeSliceId": each.slice, "code": each.code, "text": each.text} for each in verdict.decisions
    ]
    return {"sender": document.owner, "accepted": verdict.accepted, "decisions": decisions}
