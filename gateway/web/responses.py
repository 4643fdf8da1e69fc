"""JSON answers and errors, and the choice of a format by `Accept`."""

import logging
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from http import HTTPStatus
from typing import Any

import msgspec
from aiohttp import web
from aiohttp.typedefs import Handler

from gateway.model.findings import Finding, TranslationError, quoted
from gateway.pipeline.dead_letters import NotFound, NotPossible
from gateway.pipeline.offload import Overloaded, TooLarge
from gateway.store.database import StoreUnavailable
from gateway.store.schema import from_ms, storable

log = logging.getLogger(__name__)

_FORMATS = {
    "application/json": "json",
    "application/edifact": "edifact",
    "application/xml": "cim",
    "text/xml": "cim",
    "text/csv": "csv",
}
_RETRY = {"Retry-After": "5"}
STATUS_OF: dict[type[Exception], int] = {NotFound: 404, NotPossible: 409, TooLarge: 413}


class Problem(Exception):
    """Raised by a route. The body is RFC 7807 and the formula API's error in one; `fields` add or replace."""

    def __init__(
        self, status: int, detail: str, *, headers: Mapping[str, str] | None = None, **fields: Any
    ) -> None:
        super().__init__(detail)
        self.status, self.detail, self.headers, self.fields = status, detail, headers or {}, fields

    def response(self, request: web.Request, media_type: str = "application/problem+json") -> web.Response:
        title = HTTPStatus(self.status).phrase
        detail = storable(self.detail, 2000)
        body = {
            "type": "about:blank",
            "title": title,
            "status": self.status,
            "detail": detail,
            "instance": storable(request.rel_url.raw_path),
            "error": title,
            "message": detail,
        }
        if transaction_id := request.headers.get("transactionId"):
            body["transactionId"] = storable(transaction_id)
        return json_response(body | self.fields, self.status, self.headers, media_type)


def invalid(name: str, reason: str) -> Problem:
    """A 400 for one header or query parameter."""
    return Problem(400, reason, invalidParams=[{"name": name, "reason": storable(reason, 2000)}])


def json_response(
    body: Any,
    status: int = 200,
    headers: Mapping[str, str] | None = None,
    media_type: str = "application/json",
) -> web.Response:
    """Takes whatever msgspec can encode, model classes included."""
    return document_response(msgspec.json.encode(body), media_type, status, headers)


def document_response(
    body: bytes, media_type: str, status: int = 200, headers: Mapping[str, str] | None = None
) -> web.Response:
    return web.Response(body=body, status=status, headers={"Content-Type": media_type, **(headers or {})})


def findings_header(findings: Iterable[Finding]) -> dict[str, str]:
    """Counts them by severity and code, for a body that has no place for them."""
    counts: Counter[str] = Counter()
    for finding in findings:
        counts[f"{finding.severity}:{finding.code}"] += finding.count
    return {"Marktgate-Findings": ", ".join(f"{name}={n}" for name, n in counts.items())} if counts else {}


def timestamp(milliseconds: int) -> str:
    return from_ms(milliseconds).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def negotiate(request: web.Request, offered: Sequence[str] = ("json", "edifact", "cim", "csv")) -> str:
    """The format that `Accept` likes best; among equals the earlier of `offered`. Raises a 406."""
    accept = request.headers.get("Accept", "").strip() or "*/*"
    weights = dict(map(_weighted, accept.lower().split(",")))
    ranked = []
    for media_type, format in _FORMATS.items():
        # The most specific range decides, so `*/*, text/csv;q=0` excludes CSV.
        ranges = ["*/*"] if media_type != "text/xml" else []
        ranges += [media_type.split("/")[0] + "/*"] if ranges else []
        matches = [
            (weights[name], rank) for rank, name in enumerate([*ranges, media_type]) if name in weights
        ]
        if format in offered and matches and matches[-1][0] > 0:
            ranked.append((matches[-1][0], media_type in weights, -offered.index(format), format))
    if not ranked:
        known = ", ".join(media_type for media_type, format in _FORMATS.items() if format in offered)
        raise Problem(406, f"Accept: {quoted(accept)} allows none of {known}.")
    return max(ranked)[-1]


def _weighted(entry: str) -> tuple[str, float]:
    name, *parameters = (part.strip() for part in entry.split(";"))
    try:
        return name, next((float(each[2:]) for each in parameters if each.startswith("q=")), 1.0)
    except ValueError:
        return name, 1.0


@web.middleware
async def problems(request: web.Request, handler: Handler) -> web.StreamResponse:
    """Gives every failure a JSON body."""
    try:
        return await handler(request)
    except Problem as raised:
        problem = raised
    except tuple(STATUS_OF) as error:
        problem = Problem(STATUS_OF[type(error)], str(error))
    except TranslationError as error:
        problem = Problem(422, str(error), findings=error.findings)
    except web.HTTPMethodNotAllowed as error:
        allowed = sorted(error.allowed_methods)
        detail = f"{request.method} is not allowed here. Use {' or '.join(allowed)}."
        problem = Problem(405, detail, headers={"Allow": ", ".join(allowed)}, allowedMethods=allowed)
    except web.HTTPError as error:
        detail = "There is no such route." if error.status == 404 else error.text or error.reason
        problem = Problem(error.status, detail)
    except web.HTTPException:
        raise
    except StoreUnavailable as error:
        log.error("The database is unavailable: %s", error)
        problem = Problem(503, "The database is unavailable. Send the request again later.", headers=_RETRY)
    except (Overloaded, MemoryError):
        log.exception("Out of resources in %s %s", request.method, request.rel_url.raw_path)
        problem = Problem(503, "The gateway is overloaded. Send the request again later.", headers=_RETRY)
    except TimeoutError:
        problem = Problem(504, "A system behind the gateway did not answer in time.", headers=_RETRY)
    except Exception:
        log.exception("Failed on %s %s", request.method, request.rel_url.raw_path)
        problem = Problem(500, "The gateway failed on this request. The cause is in its log.")
    response = problem.response(request)
    if problem.status in (408, 413):
        response.force_close()
    return response
