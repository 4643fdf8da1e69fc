"""Ordering a calculation, and asking what became of it."""

from urllib.parse import quote

import msgspec
from aiohttp import web
from msgspec.structs import replace
from sqlalchemy import Connection

from gateway.handlers.formula import calculation_tables
from gateway.handlers.formula.calculation import pending, with_sender
from gateway.handlers.formula.calculation_tables import Outcome
from gateway.model import time
from gateway.model.calculation import CalculationRequest
from gateway.model.findings import quoted
from gateway.pipeline.submission import Receipt
from gateway.store import payloads
from gateway.store.ownership import Origin, owner_of
from gateway.store.schema import storable
from gateway.web.auth import authorize
from gateway.web.context import GATEWAY
from gateway.web.requests import page_size
from gateway.web.responses import Problem, json_response
from gateway.web.submissions import (
    PROBLEM_JSON,
    json_submission,
    receipt_headers,
    require_accepted,
    stored_answer,
    submit,
)

routes = web.RouteTableDef()

ANSWERS = ("acceptance-json", PROBLEM_JSON)


@routes.post("/v1/calculations")
async def post_calculation(request: web.Request) -> web.Response:
    client = await authorize(request, "calculations.execute")
    submission = await json_submission(request, client, "calculation-json", ANSWERS)
    if sender := request.query.get("sentBy"):
        submission = with_sender(
            replace(submission, channel=f"{request.path}?sentBy={storable(sender, 100)}")
        )
    receipt = await submit(request, submission)
    for finding in receipt.entry.rejections:
        if finding.code in ("unknown-location", "unknown-reference"):
            raise Problem(404, finding.message)
    require_accepted(receipt, 400, stored_answer)
    if receipt.finished:
        outcome = msgspec.convert(receipt.entry.results[0], Outcome)
    else:
        outcome = await request.app[GATEWAY].store.write(_mark_pending, receipt)
    location = f"/v1/calculations/{quote(outcome.calculation_id[:500], safe='')}"
    return json_response(outcome, 202, receipt_headers(receipt) | {"Location": location})


def _mark_pending(connection: Connection, receipt: Receipt) -> Outcome:
    entry = receipt.entry
    asked = payloads.canonical(connection, entry.id).messages[0]
    assert isinstance(asked, CalculationRequest)
    outcome = pending(asked, entry.id, time.iso(receipt.received))
    origin = Origin(entry.id, entry.received_at, owner_of(entry.sender, entry.client), None)
    calculation_tables.save(connection, origin, outcome)
    return outcome


@routes.get("/v1/calculations")
async def list_calculations(request: web.Request) -> web.Response:
    client = await authorize(request, "calculations.read", "calculations.execute", "formulas.read")
    found = await request.app[GATEWAY].store.read(calculation_tables.newest, client, page_size(request))
    return json_response({"calculations": found})


@routes.get("/v1/calculations/{id:[^/]+}")
async def get_calculation(request: web.Request) -> web.Response:
    client = await authorize(request, "calculations.read", "calculations.execute", "formulas.read")
    name = request.match_info["id"]
    found = await request.app[GATEWAY].store.read(calculation_tables.newest, client, 1, name)
    if not found:
        raise Problem(404, f"There is no calculation {quoted(name)}.")
    return json_response(found[0])
