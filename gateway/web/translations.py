"""Translating without storing anything."""

import secrets
from collections.abc import Sequence

from aiohttp import web
from msgspec.structs import replace

from gateway.mapping.options import Options
from gateway.model.findings import Finding, TranslationError, errors
from gateway.pipeline.offload import is_large
from gateway.translation import FORMATS, MEDIA_TYPES, inspect_all, render
from gateway.translation.results import Translation
from gateway.web.auth import authorize
from gateway.web.context import GATEWAY
from gateway.web.requests import WRITING_ADVICE, allows_loss, query_flag, read_body
from gateway.web.responses import Problem, document_response, findings_header, invalid

routes = web.RouteTableDef()


@routes.post("/v1/translations")
async def post_translation(request: web.Request) -> web.Response:
    client = await authorize(request)
    gateway, query = request.app[GATEWAY], request.query
    to = query.get("to", "")
    if to not in FORMATS:
        raise invalid("to", f"to must be one of {', '.join(FORMATS)}.")
    options = replace(
        gateway.settings.config.options(next(iter(client.parties), None)),
        dialect=query.get("dialect"),
        sender=query.get("sender"),
        receiver=query.get("receiver"),
        strict=query_flag(request, "strict"),
        allow_loss=allows_loss(request),
    )
    data = await read_body(request)
    status, is_unread, result = await gateway.offload.run(is_large(data), _translate, data, to, options)
    if status != 200:
        detail = str(TranslationError(result.findings))
        raise Problem(status, detail if is_unread else f"{detail} {WRITING_ADVICE}", findings=result.findings)
    return documents_response(result.documents, to, result.findings)


def documents_response(documents: Sequence[bytes], format: str, findings: Sequence[Finding]) -> web.Response:
    """One document is the body. Several come as JSON lines, or else as multipart/mixed."""
    media_type = MEDIA_TYPES[format]
    if len(documents) <= 1:
        body = b"".join(documents)
    elif "json" in media_type:
        media_type, body = "application/x-ndjson", b"".join(map(_json_line, documents))
    else:
        boundary = secrets.token_hex(16)
        head = f"--{boundary}\r\nContent-Type: {media_type}\r\n\r\n".encode()
        body = b"".join(head + document + b"\r\n" for document in documents) + f"--{boundary}--\r\n".encode()
        media_type = f"multipart/mixed; boundary={boundary}"
    return document_response(body, media_type, headers=findings_header(findings))


def _json_line(document: bytes) -> bytes:
    return document.replace(b"\n", b"") + b"\n"  # JSON has no raw line break inside a string


def _translate(data: bytes, to: str, options: Options) -> tuple[int, bool, Translation]:
    """The status, whether the fault is in the input, and the result."""
    reading = inspect_all(data, options)
    if reading.unreadable or errors(reading.findings):
        return 400 if reading.unreadable else 422, True, Translation([], reading.findings)
    try:
        written = render(reading.messages, to, options)
    except TranslationError as error:
        return 422, False, Translation([], reading.findings + error.findings)
    return 200, False, Translation(written.documents, reading.findings + written.findings)
