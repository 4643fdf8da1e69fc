"""Reading a request: its body, the guideline's headers and query parameters."""

import asyncio
import gzip
import io
import re
import time
import zlib
from collections.abc import Sequence
from datetime import datetime

from aiohttp import web
from aiohttp.http import HttpProcessingError

from gateway.model.findings import quoted
from gateway.model.time import parse_iso, seconds
from gateway.store.journal import ApiHeaders
from gateway.web.context import GATEWAY
from gateway.web.responses import Problem, invalid
from gateway.web.traffic import TRAFFIC

PAGE_SIZE = 100
WRITING_ADVICE = (
    "The parameter allowLoss=true accepts named losses; sender and receiver name missing parties."
)
LARGEST_PAGE = 1000
SLOWEST_UPLOAD = 1024  # bytes a second, on average

_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE | re.ASCII)


async def read_body(request: web.Request, limit: int | None = None) -> bytes:
    """The body, unpacked. Use this in place of aiohttp's `read`, `json` and `post`, which check less."""
    limits, traffic = request.app[GATEWAY].settings.config.limits, request.app[TRAFFIC]
    limit = limit or limits.body_bytes
    encoding = request.headers.get("Content-Encoding", "").strip().lower() or "identity"
    if encoding not in ("identity", "gzip", "x-gzip"):
        detail = f"Content-Encoding {quoted(encoding)} is not supported. Use gzip or none."
        raise Problem(415, detail, headers={"Accept-Encoding": "gzip"})
    if (request.content_length or 0) > limit:
        raise _too_large(limit)
    chunks, size, started = [], 0, time.monotonic()
    try:
        while not request.content.at_eof():
            chunk = request.content.read_nowait()  # a small body is usually there, and needs no timer
            if not chunk:
                behind = max(0.0, time.monotonic() - started - size / SLOWEST_UPLOAD)
                async with asyncio.timeout(limits.stall_seconds - behind):
                    chunk = await request.content.readany()
            chunks.append(chunk)
            size += len(chunk)
            if size > limit:
                raise _too_large(limit)
            traffic.hold(request, size)
    except TimeoutError:
        raise Problem(408, f"The upload stalled after {size} bytes. Nothing was stored.") from None
    except (ConnectionError, HttpProcessingError, web.RequestPayloadError):
        raise Problem(400, f"The upload broke off after {size} bytes. Nothing was stored.") from None
    body = b"".join(chunks)
    chunks.clear()
    if encoding != "identity":
        async with traffic.unpacking:
            body = await asyncio.to_thread(_gunzip, body, limit)
        traffic.hold(request, len(body))
    return body


def _gunzip(body: bytes, limit: int) -> bytes:
    chunks, size = [], 0
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(body)) as file:
            while chunk := file.read(2**20):
                chunks.append(chunk)
                size += len(chunk)
                if size > limit:
                    raise _too_large(limit)
    except EOFError:
        raise Problem(400, "The gzip body is cut off.") from None
    except (OSError, zlib.error):
        raise Problem(400, "Content-Encoding says gzip, but the body is not valid gzip.") from None
    return b"".join(chunks)


def _too_large(limit: int) -> Problem:
    return Problem(413, f"The body is larger than the limit of {limit} bytes.")


def require_json(request: web.Request) -> None:
    """Raises a 415 unless the request declares JSON."""
    if request.content_type != "application/json" and not request.content_type.endswith("+json"):
        declared = quoted(request.headers.get("Content-Type", ""))
        raise Problem(415, f"Content-Type must be application/json, not {declared}.")


def api_headers(request: web.Request, *, required: bool = False) -> ApiHeaders:
    """The guideline's ids. Those that are sent are always checked; raises a 400 that names all faults."""
    names = ("transactionId", "initialTransactionId", "creationDateTime", "referenceId")
    values = {name: request.headers.get(name) or None for name in names}
    values["referenceId"] = values["referenceId"] or request.query.get("referenceId") or None
    faults = {}
    for name, value in values.items():
        if value is None:
            if required and name in ("transactionId", "creationDateTime"):
                faults[name] = f"Missing required header: {name}"
        elif name == "creationDateTime":
            try:
                parse_iso(value)
            except ValueError as error:
                faults[name] = f"Invalid {name}: {error}"
        elif not _UUID.fullmatch(value):
            faults[name] = f"Invalid {name}: {quoted(value)} is not a UUID"
    if faults:
        listed = [{"name": name, "reason": reason} for name, reason in faults.items()]
        raise Problem(400, "; ".join(faults.values()), invalidParams=listed)
    return ApiHeaders(*values.values())


def page_size(request: web.Request) -> int:
    text = request.query.get("pageSize", str(PAGE_SIZE))
    if not re.fullmatch("[0-9]{1,4}", text) or not 1 <= int(text) <= LARGEST_PAGE:
        raise invalid("pageSize", f"pageSize must be a number from 1 to {LARGEST_PAGE}, not {quoted(text)}.")
    return int(text)


def query_time(request: web.Request, name: str) -> datetime | None:
    if name not in request.query:
        return None
    try:
        # The plus of an offset arrives as a space unless the caller escaped it.
        return parse_iso(re.sub(r" (?=\d\d:?\d\d$)(?<=:\d\d )", "+", request.query[name]))
    except ValueError as error:
        raise invalid(name, f"{name}: {error}.") from None


def query_period(request: web.Request) -> tuple[int | None, int | None]:
    """`periodStart` and `periodEnd` in Unix seconds. An end at `…:59:59` means the next second."""
    start, end = (
        seconds(moment) if request.query.get(name) and (moment := query_time(request, name)) else None
        for name in ("periodStart", "periodEnd")
    )
    end = end + 1 if end is not None and end % 3600 == 3599 else end
    if start is not None and end is not None and end <= start:
        raise invalid("periodEnd", "periodEnd must be after periodStart.")
    return start, end


def query_choice(request: web.Request, name: str, choices: Sequence[str]) -> str | None:
    text = request.query.get(name) or None
    if text is not None and text not in choices:
        raise invalid(name, f"{name} must be one of {', '.join(choices)}, not {quoted(text)}.")
    return text


def allows_loss(request: web.Request) -> bool:
    return any(query_flag(request, name) for name in ("allowLoss", "allow-loss", "allow_loss"))


def query_flag(request: web.Request, name: str) -> bool:
    text = request.query.get(name, "false").lower()
    if text not in ("", "true", "1", "false", "0"):
        raise invalid(name, f"{name} must be true or false, not {quoted(text)}.")
    return text in ("", "true", "1")
