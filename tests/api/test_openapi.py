"""The OpenAPI document says what the gateway does."""

import asyncio
import json
import re
import sys
from pathlib import Path

from aiohttp import web
from playwright.async_api import expect

from gateway.assembly import FEATURES
from gateway.config import SCOPES
from gateway.web import openapi
from gateway.web.app import ROUTES
from tests.console.conftest import browser_page  # noqa: F401
from tests.support.api import call, utilts
from tests.support.services import on
from tests.support.shared import SAMPLES

DOCUMENT = json.loads(openapi.document())
CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_headers_conformance,response_schema_conformance"
)


def test_the_document_and_the_router_list_the_same_routes():
    app = web.Application()
    for routes in (ROUTES, *(feature.routes for feature in FEATURES)):
        app.add_routes(routes)
    served = {
        (route.method.lower(), route.resource.canonical)
        for route in app.router.routes()
        if route.method != "HEAD" and not re.match("/console|/docs|/$", route.resource.canonical)
    }
    described = {(method, path) for path, item in DOCUMENT["paths"].items() for method in item}
    assert served == {each for each in described if each[0] != "parameters"}


def test_the_document_is_valid_and_refers_to_nothing_outside():
    import schemathesis

    text = openapi.document().decode()
    for target in set(re.findall(r'"\$ref":"(.*?)"', text)):
        part, name = re.fullmatch("#/components/([a-z]+)/([^/]+)", target).groups()
        assert name in DOCUMENT["components"][part]
    # OpenAPI allows a relative URL, but this copy of its schema does not.
    absolute = text.replace('"tokenUrl":"', '"tokenUrl":"http://localhost')
    schemathesis.openapi.from_dict(json.loads(absolute)).validate()
    flow = DOCUMENT["components"]["securitySchemes"]["oauth"]["flows"]["clientCredentials"]
    assert set(flow["scopes"]) == SCOPES


async def post_examples(demo):
    answers = {}
    for path in ("/formula/v0.0.1", "/v1/time-series", "/v1/metering-points/{id}/values", "/v1/calculations"):
        example = DOCUMENT["paths"][path]["post"]["requestBody"]["content"]["application/json"]["example"]
        answers[path] = await demo.post(path.format(id="1"), json=example, headers=call())
    return answers


@on("embedded")
async def test_the_examples_make_a_calculation(demo):
    answers = await post_examples(demo)
    assert [each.status for each in answers.values()] == [202, 201, 201, 202]
    result = await demo.get(f"/v1/time-series/{answers['/v1/calculations'].json['outputTimeSeriesId']}")
    assert result.json["intervals"][0]["quantity"] == "92.169"


@on("embedded")
async def test_schemathesis_finds_no_500_and_no_answer_outside_the_schema(demo, tmp_path):
    await post_examples(demo)
    for data in (utilts(), (SAMPLES / "ident-start.json").read_bytes(), b"unreadable"):
        await demo.send(data)
    options = (
        f"run {demo.url}/openapi.json --checks {CHECKS} --phases examples,fuzzing --max-examples 6 --seed 1 "
        "--exclude-tag Aliases --generation-database none --no-shrink --suppress-health-check all"
    )
    process = await asyncio.create_subprocess_exec(
        Path(sys.executable).with_name("schemathesis"),
        *options.split(),
        f"--header=Authorization: Bearer {demo.token}",
        stdout=asyncio.subprocess.PIPE,
        cwd=tmp_path,
        env={"NO_PROXY": "*", "PYTHONUTF8": "1"},
    )
    report = (await process.communicate())[0].decode()
    assert process.returncode == 0, report
    assert int(re.search(r"(\d+) generated", report)[1]) > 200


@on("embedded")
async def test_the_docs_sign_in_and_send_a_request_without_another_host(demo, browser_page):  # noqa: F811
    page, requested = browser_page, []
    page.on("request", lambda request: requested.append(request.url))
    await page.goto(demo.url + "/docs")
    await expect(page.locator(".info .title")).to_contain_text("OAS 3.1", timeout=30_000)
    await page.get_by_role("button", name="Authorize", exact=True).click()
    await page.get_by_label("client_id").fill("demo-client")
    await page.get_by_label("client_secret").fill("demo-secret")
    await page.get_by_role("button", name="Apply given OAuth2 credentials").click()
    await page.get_by_role("button", name="Remove authorization").wait_for()
    await page.get_by_role("button", name="Close").first.click()
    await page.get_by_text("Submit up to 10,000 series").first.click()
    await page.get_by_role("button", name="Try it out").click()
    await page.get_by_role("button", name="Execute").click()
    await expect(page.locator(".live-responses-table")).to_contain_text('"ACCEPTED"', timeout=30_000)
    await expect(page.locator(".errors-wrapper")).to_have_count(0)
    assert {url for url in requested if not url.startswith((demo.url + "/", "data:"))} == set()
