"""The webhook transport, against a real web server."""

import asyncio
import base64
import time
import uuid
from email.utils import formatdate

import pytest
from aiohttp import web

from gateway.pipeline.courier import backoff
from gateway.pipeline.handler import Handler
from tests.support import recording
from tests.support.gateways import METERING, SUPPLIER
from tests.support.recording import ECHOED, canonical
from tests.support.services import eventually, on
from tests.support.webhooks import webhook


@pytest.fixture
def echoing(start_gateway, hook):
    """A gateway that has sent one series to `hook`."""

    async def start(handlers=recording.HANDLERS, **delivery):
        partner = {
            "name": "metering",
            "ids": [METERING],
            "format": "json",
            "delivery": hook.delivery(**delivery),
        }
        demo = await start_gateway(demo=True, config={"partners": [partner]}, handlers=handlers)
        location = (await demo.send(canonical(locations=[ECHOED]))).headers["Location"]

        async def ends_as(state):
            async def reached():
                story = (await demo.get(location)).json
                return story["answers"][-1].get("state") == state and story

            return await eventually(reached)

        return ends_as

    return start


def in_turn(*responses):
    remaining = list(responses)

    async def respond(call):
        status, headers = remaining.pop(0) if remaining else (202, {})
        if status == "silence":
            await asyncio.sleep(30)
        return web.Response(status=status, headers=headers)

    return respond


async def test_a_retry_has_a_new_id_and_names_the_first(echoing, hook):
    hook.respond = in_turn((500, {}), (404, {}))
    await (await echoing())("delivered")
    first, *retries = hook.calls
    assert (first.path, first.headers["Content-Type"]) == ("/v1/time-series", "application/json")
    assert "initialTransactionId" not in first.headers
    assert [call.headers["initialTransactionId"] for call in retries] == [first.headers["transactionId"]] * 2
    assert len({uuid.UUID(call.headers["transactionId"]) for call in hook.calls}) == 3
    assert all(call.headers["creationDateTime"].endswith("Z") for call in hook.calls)
    assert len({call.body for call in hook.calls}) == 1


@on("embedded")
@pytest.mark.parametrize(
    ("paths", "expected"),
    [({}, "/api/answer/v1"), ({"/answer/v1": "/own", "*": ""}, "/api/own"), ({"*": ""}, "/api")],
)
async def test_a_handler_gives_path_query_and_ids(echoing, hook, paths, expected):
    ours, theirs = str(uuid.uuid4()), str(uuid.uuid4())

    def handle(connection, batch):
        for work in batch:
            ids = {"transaction_id": ours, "reference_id": theirs}
            work.send(work.transactions[0].content, path="/answer/v1", query={"about": "a&b"}, **ids)

    await echoing([Handler("timeseries", ("series",), handle)], url=hook.url + "/api", paths=paths)
    [call] = await hook.called()
    assert call.path == expected + "?about=a%26b"
    assert (call.headers["transactionId"], call.headers["referenceId"]) == (ours, theirs)


@on("embedded")
@pytest.mark.parametrize("form", ["seconds", "date"])
async def test_retry_after_is_kept(echoing, hook, form):
    times, earliest = [], []

    async def respond(call):
        times.append(time.time())
        earliest.append(times[0] + 1 if form == "seconds" else int(times[0]) + 2)
        wait = "1" if form == "seconds" else formatdate(earliest[0], usegmt=True)
        return web.Response(status=429, headers={"Retry-After": wait}) if len(times) == 1 else web.Response()

    hook.respond = respond
    await (await echoing())("delivered")
    assert times[1] >= earliest[0] - 0.01


@on("embedded")
async def test_a_redirect_is_not_followed_and_silence_is_cut_short(echoing, hook):
    hook.respond = in_turn(("silence", {}), (307, {"Location": hook.url + "/elsewhere"}))
    story = await (await echoing(attempts=2, timeout_seconds=1))("dead")
    assert [call.path for call in hook.calls] == ["/v1/time-series"] * 2
    assert [event["event"] for event in story["timeline"]][-2:] == ["attempt-failed", "dead-letter"]


@on("embedded")
async def test_a_token_is_fetched_once_and_again_when_it_is_refused(echoing, hook, monkeypatch):
    monkeypatch.setenv("HOOK_SECRET", "s3cret")
    answers = in_turn((503, {}), (401, {}))

    async def respond(call):
        if call.path != "/token":
            return await answers(call)
        return web.json_response({"access_token": f"T{len(hook.calls)}", "expires_in": 600})

    hook.respond = respond
    oauth = {"token_url": hook.url + "/token", "client_id": "us", "secret_env": "HOOK_SECRET", "scope": "a b"}
    await (await echoing(oauth=oauth))("delivered")
    basic = "Basic " + base64.b64encode(b"us:s3cret").decode()
    sent = [call.headers["Authorization"] for call in hook.calls]
    assert sent == [basic, "Bearer T1", "Bearer T1", basic, "Bearer T4"]
    assert hook.calls[0].body == b"grant_type=client_credentials&scope=a+b"


async def test_a_partner_that_hangs_delays_nobody_else(start_gateway, hook):
    async with webhook() as hanging:
        hanging.respond = in_turn(*[("silence", {})] * 20)
        partners = [
            {"name": "hanging", "ids": [METERING], "format": "json", "delivery": hanging.delivery()},
            {"name": "well", "ids": [SUPPLIER], "format": "json", "delivery": hook.delivery()},
        ]
        demo = await start_gateway(demo=True, config={"partners": partners}, handlers=recording.HANDLERS)
        await demo.send(canonical("A", [ECHOED] * 20))
        await hanging.called()
        await demo.send(canonical("B", [ECHOED], sender=SUPPLIER))
        await asyncio.wait_for(hook.called(), 20)
        assert len(hanging.calls) <= 8


def test_pauses_double_with_jitter_up_to_an_hour():
    for attempts, longest in [(1, 2), (2, 4), (5, 32), (99, 3600)]:
        pauses = {backoff(2, attempts) for _ in range(50)}
        assert len(pauses) > 1
        assert longest / 2 <= min(pauses) <= max(pauses) <= longest


@on("embedded")
@pytest.mark.parametrize(
    ("variables", "key", "is_proxied"),
    [
        (["http_proxy"], None, True),
        (["ALL_PROXY"], None, True),
        (["https_proxy"], None, False),
        (["HTTP_PROXY", "no_proxy"], None, False),
        (["no_proxy"], "url", True),
        (["http_proxy"], "none", False),
    ],
)
async def test_a_proxy_is_named_by_the_environment_or_the_profile(
    echoing, hook, monkeypatch, variables, key, is_proxied
):
    async with webhook() as proxy:
        for name in ("no_proxy", "NO_PROXY"):
            monkeypatch.delenv(name, raising=False)
        for name in variables:
            monkeypatch.setenv(name, "127.0.0.1" if name == "no_proxy" else proxy.url)
        await (await echoing(proxy=proxy.url if key == "url" else key))("delivered")
    [call] = proxy.calls if is_proxied else hook.calls
    assert (len(proxy.calls + hook.calls), call.headers["Host"]) == (1, hook.url.removeprefix("http://"))
