"""What every route shares: errors, headers, bodies and `Accept`."""

import asyncio
import gzip

import pytest
from aiohttp.test_utils import make_mocked_request
from yarl import URL

from gateway.store import deliveries
from gateway.web.requests import api_headers, require_json
from gateway.web.responses import Problem, negotiate
from tests.support.services import on

GZIP = {"Content-Encoding": "gzip"}


@on("embedded")
async def test_every_error_is_a_problem_and_a_formula_error(start_gateway, monkeypatch):
    demo = await start_gateway(demo=True, config={"limits": {"body_bytes": 1000}})
    monkeypatch.setattr(deliveries, "mailbox", lambda *_: 1 / 0)

    async def chunks():
        yield b"x" * 1001

    for status, call in [
        (400, demo.send(b"", transactionId="1")),
        (400, demo.send(gzip.compress(b"UNB+" * 100)[:-9], **GZIP)),
        (400, demo.send(b"not gzip", **GZIP)),
        (401, demo.anonymous.send(b"")),
        (404, demo.get("/nowhere")),
        (404, demo.get("/v1/messages/%00%ff")),
        (405, demo.delete("/v1/messages")),
        (413, demo.send(b"x" * 1001)),
        (413, demo.send(chunks())),
        (413, demo.send(gzip.compress(b"x" * 100_000), **GZIP)),
        (415, demo.send(b"", **{"Content-Encoding": "br"})),
        (500, demo.get("/v1/mailbox")),
    ]:
        reply = await call
        assert (reply.status, reply.json["status"]) == (status, status)
        assert (reply.json["error"], reply.json["message"]) == (reply.json["title"], reply.json["detail"])
        assert reply.headers["Content-Type"] == "application/problem+json"
        assert reply.headers["X-BDEW-VERSION"] == "1.0.0"
        assert b"division" not in reply.body
    assert (await demo.get("/v1/messages")).json["messages"] == []


@on("embedded")
async def test_a_stalled_upload_is_refused_while_others_are_served(start_gateway):
    demo = await start_gateway(demo=True, config={"limits": {"stall_seconds": 0.2}})
    reader, writer = await asyncio.open_connection("127.0.0.1", URL(demo.url).port)
    head = f"POST /v1/messages HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {demo.token}\r\n"
    writer.write(f"{head}Content-Length: 100\r\n\r\nUNB+".encode())
    assert (await demo.get("/health")).json["status"] == "healthy"
    assert await reader.readline() == b"HTTP/1.1 408 Request Timeout\r\n"
    writer.close()


def request(**headers):
    return make_mocked_request("GET", "/", headers)


@pytest.mark.parametrize(
    ("accept", "format"),
    [
        ("", "json"),
        ("*/*", "json"),
        ("Application/EDIFACT; charset=x", "edifact"),
        ("text/xml", "cim"),
        ("text/*", "csv"),
        ("*/*, text/csv", "csv"),
        ("application/json;q=0.5, application/xml", "cim"),
        ("*/*, application/json;q=0", "edifact"),
    ],
)
def test_accept_chooses_the_format(accept, format):
    assert negotiate(request(Accept=accept)) == format


def test_a_format_that_is_not_offered_is_refused():
    with pytest.raises(Problem) as refused:
        negotiate(request(Accept="text/csv"), ["json", "edifact"])
    assert refused.value.status == 406
    require_json(request(**{"Content-Type": "application/json; charset=utf-8"}))
    with pytest.raises(Problem, match="must be application/json"):
        require_json(request(**{"Content-Type": "text/plain"}))


def test_the_guidelines_headers_are_checked_together():
    call = "550e8400-e29b-41d4-a716-446655440001"
    for fraction in ("", ".123", ".123456"):
        sent = request(transactionId=call, creationDateTime=f"2024-01-15T10:30:00{fraction}Z")
        assert api_headers(sent, required=True).call_id == call
    with pytest.raises(Problem) as refused:
        api_headers(request(creationDateTime="yesterday", initialTransactionId="1"), required=True)
    names = [fault["name"] for fault in refused.value.fields["invalidParams"]]
    assert names == ["transactionId", "initialTransactionId", "creationDateTime"]
