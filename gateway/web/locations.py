"""Master data in and out."""

from aiohttp import web

from gateway.delivery.admission import Submission
from gateway.handlers.locations import add_demo_data
from gateway.model.findings import errors, quoted
from gateway.model.locations import LocationMessage
from gateway.store import locations
from gateway.translation import render
from gateway.web.auth import authorize
from gateway.web.context import GATEWAY
from gateway.web.requests import api_headers, read_body
from gateway.web.responses import Problem, document_response, json_response

routes = web.RouteTableDef()


async def load_demo(app: web.Application) -> None:
    if app[GATEWAY].settings.demo:
        await app[GATEWAY].store.write(add_demo_data)


@routes.post("/v1/locations")
async def post_locations(request: web.Request) -> web.Response:
    client = await authorize(request, "locations.write")
    headers = api_headers(request)
    submission = Submission(await read_body(request), client, request.path, headers, "locations-bo4e")
    receipt = await request.app[GATEWAY].intake.submit(submission)
    entry, findings = receipt.entry, receipt.findings
    link = {"Location": f"/v1/messages/{entry.id}"}
    if entry.state == "rejected":
        detail = " ".join(map(str, errors(findings)[:3]))
        if any(finding.code == "unknown-format" for finding in findings):
            detail = "The body is neither JSON nor CSV with a column such as marktlokationsId."
        raise Problem(400 if entry.unreadable else 422, detail, headers=link, findings=findings)
    body = {"id": entry.id, "state": entry.state, "stored": sum(receipt.results), "findings": findings}
    return json_response(body, 200 if receipt.finished else 202, link)


@routes.get("/v1/locations/{id}")
async def get_location(request: web.Request) -> web.Response:
    await authorize(request, "locations.write")
    gateway, name = request.app[GATEWAY], request.match_info["id"]
    location = await gateway.store.read(locations.get, name)
    if location is None:
        raise Problem(404, f"The master data hold no location {quoted(name)}.")
    options = gateway.settings.config.options(None)
    written = render([LocationMessage(locations=(location,))], "bo4e", options)
    return document_response(written.documents[0], "application/json")
