"""Documents about one location keep their order, and hold back nothing else."""

import asyncio
import re

import pytest
from aiohttp import web

from gateway.pipeline.backlog import backlog
from gateway.pipeline.handler import Handler
from gateway.transports.base import retry_after_of
from tests.support import recording
from tests.support.partners import CIM, EDI, REST, series
from tests.support.services import eventually, on

ONE, TWO, THREE = "51238696781", "51000000029", "51000000011"


class Receiver:
    """A webhook that fails the documents named in `failing`."""

    def __init__(self, hook, *failing, status=503, headers=None):
        self.failing, self.status, self.headers, self.taken = set(failing), status, headers, []
        hook.respond = self.respond

    async def respond(self, call):
        name = re.search(r"DOC\w+", call.body.decode())[0]
        if name in self.failing:
            return web.Response(status=self.status, headers=self.headers)
        self.taken.append(name)
        return web.Response(status=202)

    async def has(self, count):
        async def enough():
            return len(self.taken) >= count

        await eventually(enough)
        return self.taken


async def send(market, name, *locations, sender=CIM):
    reply = await market[sender].send(series(sender, REST, name, locations))
    assert reply.status in (200, 202)
    return reply


async def test_retries_do_not_overtake_each_other_even_with_two_workers(market_of, hook):
    names = [f"DOC{number}" for number in range(12)]
    receiver = Receiver(hook, names[0], names[5])
    profiles = {CIM: {}, REST: {"format": "json", "delivery": hook.delivery(retry_seconds=0.02)}}
    markets = [await market_of(profiles), await market_of(profiles)]
    for number, name in enumerate(names):
        await send(markets[number % 2], name, ONE)
    assert receiver.taken == []
    receiver.failing.remove(names[0])
    assert await receiver.has(5) == names[:5]
    receiver.failing.clear()
    assert await receiver.has(12) == names


@pytest.mark.parametrize("remedy", ["resend", "skip"])
async def test_a_dead_letter_holds_back_only_what_depends_on_it(market_of, hook, remedy):
    receiver = Receiver(hook, "DOC1")
    market = await market_of(
        {CIM: {}, EDI: {}, REST: {"format": "json", "delivery": hook.delivery(attempts=1)}}
    )
    await send(market, "DOC1", ONE)
    [letter] = await eventually(market.letters)
    second = await send(market, "DOC2", ONE, TWO)
    await send(market, "DOC3", TWO)  # through DOC2
    await send(market, "DOCELSE", THREE)
    await send(market, "DOCOTHER", ONE, sender=EDI)
    assert sorted(await receiver.has(2)) == ["DOCELSE", "DOCOTHER"]
    assert (await market.story(second))["answers"][-1]["blockedBy"] == letter["id"]
    waiting = await market.operator.gateway.store.read(backlog, [REST])
    assert [each.blocked_by.state for each in waiting.blocked.oldest] == ["dead", "waiting"]
    assert "marktgate_blocked_documents 2.0" in (await market.operator.get("/metrics")).text
    assert (await market[CIM].post(f"/v1/deliveries/{letter['id']}/{remedy}")).status == 403
    receiver.failing.clear()
    assert (await market.operator.post(f"/v1/deliveries/{letter['id']}/{remedy}")).status == 202
    expected = ["DOC1", "DOC2", "DOC3"][remedy == "skip" :]
    assert (await receiver.has(2 + len(expected)))[2:] == expected
    assert (await market.operator.post(f"/v1/deliveries/{letter['id']}/skip")).status == 409
    assert len(await market.fetch(CIM)) == 1  # told once, when delivery gave up


@on("embedded")
async def test_retry_after_is_bounded_stops_no_other_document_and_yields_to_a_resend(market_of, hook):
    assert retry_after_of("86400") == 600
    receiver = Receiver(hook, "DOC1", status=429, headers={"Retry-After": "86400"})
    market = await market_of(
        {CIM: {}, REST: {"format": "json", "delivery": hook.delivery(retry_seconds=3600)}}
    )
    reply = await send(market, "DOC1", ONE)
    await hook.called()
    await send(market, "DOC2", TWO)
    assert await receiver.has(1) == ["DOC2"]
    receiver.failing.clear()
    await market.operator.post(f"/v1/deliveries/{(await market.story(reply))['answers'][-1]['id']}/resend")
    assert await receiver.has(2) == ["DOC2", "DOC1"]


@on("embedded")
async def test_a_document_that_hangs_keeps_only_its_own_place(market_of, hook):
    receiver = Receiver(hook)

    async def respond(call):
        await asyncio.sleep(60 if b"DOC1" in call.body else 0)
        return await receiver.respond(call)

    hook.respond = respond
    market = await market_of(
        {CIM: {}, REST: {"format": "json", "delivery": hook.delivery(timeout_seconds=60)}}
    )
    await send(market, "DOC1", ONE)
    await hook.called()
    await send(market, "DOC2", TWO)
    assert await receiver.has(1) == ["DOC2"]


async def test_a_mailbox_shows_nothing_ahead_of_a_message_that_failed(market_of):
    broken = [True]

    def handle(connection, batch):
        if broken and any(work.entry.document_id == "DOC1" for work in batch):
            raise RuntimeError("out of order")
        recording.record(connection, batch)

    handlers = [Handler("timeseries", ("series",), handle)]
    market = await market_of({CIM: {}, REST: {"format": "json"}}, handlers=handlers, limits={"attempts": 1})
    first = await send(market, "DOC1", ONE)
    for name, *locations in [("DOC2", ONE, TWO), ("DOC3", TWO), ("DOC4", THREE)]:
        await send(market, name, *locations)

    async def names():
        return [re.search(rb"DOC\d", each)[0].decode() for each in await market.awaited(REST)]

    assert await names() == ["DOC4"]
    assert (await market.operator.gateway.store.read(backlog, [REST])).blocked.total == 2
    broken.clear()
    await market.operator.post(first.headers["Location"] + "/replay")
    assert await names() == ["DOC1", "DOC2", "DOC3"]


@on("embedded")
async def test_the_console_shows_what_is_blocked_or_overdue_and_skips(start_gateway, hook):
    receiver = Receiver(hook, "DOC1")
    partner = {
        "name": "rest",
        "ids": [REST],
        "delivery": hook.delivery(attempts=1),
        "answer_within_hours": 1e-9,
    }
    demo = await start_gateway(demo=True, config={"partners": [partner]})
    first, second = [
        (await demo.send(series(EDI, REST, name))).headers["Location"][-14:] for name in ("DOC1", "DOC2")
    ]

    async def blocked():
        page = await demo.get("/console")
        return "is a dead letter: HTTP 503" in page.text and page

    page = await eventually(blocked)
    assert re.search(
        f'id="blocked".*{second}-1.*Held back by.*{first}-1.*id="overdue".*{second}-1', page.text, re.DOTALL
    )
    assert "Held back by" in (await demo.get(f"/console/messages/{second}")).text
    assert second in (await demo.get("/console/messages?type=mscons&pid=13025")).text
    assert second not in (await demo.get("/console/messages?type=utilmd")).text
    token = re.search('name="token" value="([^"]+)"', page.text)[1]
    cookie = {"Cookie": page.headers["Set-Cookie"].partition(";")[0]}
    await demo.post(f"/console/deliveries/{first}-1/skip", {"token": token}, headers=cookie)
    assert await receiver.has(1) == ["DOC2"]
