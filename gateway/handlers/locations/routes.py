"""Master data in and out."""

from typing import Any

from aiohttp import web
from msgspec.structs import replace

from gateway.handlers.locations import tables
from gateway.handlers.locations.handler import add_demo_data
from gateway.model.findings import errors, quoted
from gateway.model.locations import LocationMessage
from gateway.pipeline.submission import Receipt, Submission
from gateway.translation import render
from gateway.web.auth import authorize
from gateway.web.context import GATEWAY
from gateway.web.requests import api_headers, read_body
from gateway.web.responses import Problem, document_response, json_response
from gateway.web.submissions import require_accepted, submit

routes = web.RouteTableDef()

MAPPING = "locations-bo4e"


async def load_demo(app: web.Application) -> None:
    if app[GATEWAY].settings.demo:
        await app[GATEWAY].store.write(add_demo_data)


@routes.post("/v1/locations")
async def post_locations(request: web.Request) -> web.Response:
    client = await authorize(request, "locations.write")
    headers = api_headers(request)
    submission = Submission(await read_body(request), client, request.path, headers, MAPPING)
    receipt = await submit(request, submission)
    entry = receipt.entry
    link = {"Location": f"/v1/messages/{entry.id}"}
    try:
        require_accepted(receipt, 422, _faults)
    except Problem as problem:
        problem.headers = {**problem.headers, **link}
        raise
    body = {"id": entry.id, "state": entry.state, "stored": sum(entry.results), "findings": receipt.findings}
    return json_response(body, 200 if receipt.finished else 202, link)


def _faults(receipt: Receipt) -> dict[str, Any]:
    detail = " ".join(map(str, errors(receipt.findings)[:3]))
    if any(finding.code == "unknown-format" for finding in receipt.findings):
        detail += " Master data are JSON, or CSV with a column such as marktlokationsId."
    return {"detail": detail, "findings": receipt.findings}


@routes.get("/v1/locations/{id}")
async def get_location(request: web.Request) -> web.Response:
    await authorize(request, "locations.write")
    gateway, name = request.app[GATEWAY], request.match_info["id"]
    location = await gateway.store.read(tables.get, name)
    if location is None:
        raise Problem(404, f"The master data hold no location {quoted(name)}.")
    options = replace(gateway.settings.config.options(None), dialect=MAPPING)
    written = render([LocationMessage(locations=(location,))], "bo4e", options)
    return document_response(written.documents[0], "application/json")
