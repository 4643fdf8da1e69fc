import pytest

from gateway import console
from tests.support.gateways import METERING, SECRET
from tests.support.services import on
from tests.workbench.inputs import mscons

pytestmark = on("embedded")
PATHS = [
    (route.method, route.path.replace("{id}", "X").replace("{delivery}", "X").partition("{stage")[0])
    for route in console.routes
    if not any(word in route.path for word in ("static", "login", "logout"))
]


async def test_every_page_needs_an_operator(market, visit):
    visitor, partner = visit(market), await market.login("metering")
    for cookies in ({}, {"marktgate_session": "made-up"}, {"marktgate_session": partner.token}):
        for method, path in PATHS:
            page = await visitor.request(
                method, path.replace("X/", "X/original", path.endswith("X/")), cookies=cookies
            )
            assert page.url.startswith("/console/login"), path


@pytest.mark.parametrize(
    ("client", "secret", "told"),
    [
        ("grid", "wrong", "wrong secret"),
        ("demo-client", "demo-secret", "wrong secret"),
        ("metering", SECRET, "scope"),
    ],
)
async def test_only_an_operator_signs_in(market, visit, client, secret, told):
    page = await visit(market).submit("/console/login", client=client, secret=secret)
    assert page.status == 403
    assert told in page.all("//*[@role='alert']")[0]


async def test_an_operator_sees_all_parties_until_signing_out(start_gateway, visit):
    market = await start_gateway(config={"parties": []})
    await (await market.login("metering")).send(
        mscons("1", sender=METERING)
    )  # to a party that is not the operator's
    visitor = visit(market)
    page = await visitor.submit(
        "/console/login", client="grid", secret=SECRET, next="/console/messages?reference=REF"
    )
    assert page.url == "/console/messages?reference=REF"
    assert len(page.all("//tbody/tr")) == 1
    assert all(cookie["httponly"] and cookie["samesite"] == "Lax" for cookie in visitor.session.cookie_jar)
    assert (await visitor.submit("/console/samples")).status == 404
    await visitor.submit("/console/logout")
    assert (await visitor.get("/console")).url.startswith("/console/login")


@pytest.mark.parametrize("target", ["//elsewhere.invalid/console", "/console/../v1", "/console?a\r\nb: c"])
async def test_signing_in_leads_only_into_the_console(demo, visit, target):
    page = await visit(demo).request("GET", "/console/login", params={"next": target}, allow_redirects=False)
    assert page.headers["Location"] == "/console"


async def test_even_the_demo_takes_no_form_from_another_site(demo, visit):
    visitor = visit(demo)
    for path in [path for method, path in PATHS if method == "POST"] + ["/console/login", "/console/logout"]:
        attempts = [
            await visitor.request("POST", path),
            await visitor.submit(path, token="0" * 32),
            await visitor.submit(path, headers={"Origin": "http://127.0.0.1:1"}),
            await visitor.submit(path, headers={"Origin": "null"}),
            await visitor.submit(path, headers={"Sec-Fetch-Site": "same-site"}),
        ]
        assert {page.status for page in attempts} == {403}, path
    assert (await demo.get("/v1/messages")).json["messages"] == []


async def test_pages_allow_only_their_own_files_and_an_original_is_only_a_download(demo, visit):
    sent = await demo.send(b"<html><script>alert(1)</script></html>")
    path, visitor = sent.headers["Location"].replace("/v1", "/console"), visit(demo)
    page, original = await visitor.get(path), await visitor.get(path + "/original")
    assert "<script>alert(1)</script>" in page.text
    assert page.all("//script/@src | //script/text()") == ["/console/static/console.js"]
    policy = page.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy and "unsafe" not in policy
    assert original.body == b"<html><script>alert(1)</script></html>"
    assert original.headers["Content-Disposition"].startswith("attachment")
