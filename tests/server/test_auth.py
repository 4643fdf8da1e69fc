import base64
import time
from dataclasses import replace

import jwt
import pytest

from gateway.store import instance
from gateway.web.ratelimit import RateLimit
from gateway.web.responses import Problem
from tests.support.gateways import SECRET
from tests.support.services import on

GRANT = {"grant_type": "client_credentials"}
METERING = GRANT | {"client_id": "metering", "client_secret": SECRET}


@on("embedded")
async def test_tokens_are_issued_by_form_and_by_basic(market):
    replies = [await market.post("/oauth/token", METERING)]
    for secret in (SECRET, "correct+horse"):
        basic = base64.b64encode(f"metering:{secret}".encode()).decode()
        replies.append(await market.post("/oauth/token", GRANT, headers={"Authorization": f"Basic {basic}"}))
    for reply in replies:
        assert (reply.json["token_type"], reply.json["expires_in"]) == ("Bearer", 3600)
        assert reply.headers["Cache-Control"] == "no-store"
        assert (await replace(market, token=reply.json["access_token"]).get("/v1/mailbox")).status == 200


@on("embedded")
async def test_token_requests_are_refused_as_rfc_6749_says(market):
    for form, status, error in [
        (METERING | {"client_secret": "wrong"}, 401, "invalid_client"),
        (METERING | {"client_id": "nobody\x00"}, 401, "invalid_client"),
        (GRANT | {"client_id": "demo-client", "client_secret": "demo-secret"}, 401, "invalid_client"),
        (METERING | {"grant_type": "password"}, 400, "unsupported_grant_type"),
        (METERING | {"scope": "operator"}, 400, "invalid_scope"),
        (b"\xff\xfe", 400, "invalid_request"),
    ]:
        reply = await market.post("/oauth/token", form)
        assert (reply.status, reply.json["error"]) == (status, error)
    assert (await market.post("/oauth/token", GRANT, headers={"Authorization": "Basic ä"})).status == 401


@on("embedded")
async def test_scopes_are_enforced(market):
    reader = await market.login("metering", scope="messages.read formula.read")
    assert (await reader.get("/v1/messages")).status == 200
    refused = await reader.send(b"")
    assert (refused.status, refused.json["message"]) == (403, "The token lacks the scope messages.write.")


@on("embedded")
async def test_the_demo_forgives_the_scope_habits_of_existing_clients(demo):
    for scope in ("", "timeseries.write", "formula.read formula.write", "formulas.read calculations.execute"):
        form = GRANT | {"client_id": "demo-client", "client_secret": "demo-secret", "scope": scope}
        granted = set((await demo.post("/oauth/token", form)).json["scope"].split())
        assert granted >= {"timeseries.read", "timeseries.write", "calculations.execute", "formulas.read"}
    assert (await (await demo.login(scope="timeseries.read")).send(b"")).status == 403


@on("embedded")
async def test_only_our_own_unexpired_tokens_pass_in_any_process(demo, start_gateway):
    market, second = await start_gateway(), await start_gateway()
    token = (await market.login("metering")).token
    assert (await replace(second, token=token).get("/v1/mailbox")).status == 200
    claims = jwt.decode(token, options={"verify_signature": False})
    key = await market.gateway.store.write(instance.token_key)
    for bad in (
        None,
        "ä.b.c",
        demo.token,
        jwt.encode(claims, None, "none"),
        jwt.encode(claims, "another key" * 4),
        jwt.encode(claims | {"exp": int(time.time()) - 1}, key),
    ):
        reply = await replace(market, token=bad).get("/v1/mailbox")
        assert (reply.status, reply.headers["WWW-Authenticate"][:6]) == (401, "Bearer")


@on("embedded")
async def test_each_client_has_a_rate_limit_of_its_own(start_gateway):
    market = await start_gateway(config={"limits": {"rate": 0.001, "burst": 2}})
    metering, grid = await market.login("metering"), await market.login("grid")
    replies = [await caller.get("/v1/mailbox") for caller in (metering, metering, metering, grid)]
    assert [reply.status for reply in replies] == [200, 200, 429, 200]
    assert 900 < int(replies[2].headers["Retry-After"]) <= 1000


def test_a_bucket_refills_at_its_rate_up_to_its_burst():
    clock = [0.0]
    limit = RateLimit(100, 200, lambda: clock[0])
    for moment, allowed in [(0, 200), (0.5, 50), (60, 200)]:
        clock[0] = moment
        for _ in range(allowed):
            limit.spend("a")
        with pytest.raises(Problem):
            limit.spend("a")
