"""Broker and database go away and come back."""

import asyncio
from dataclasses import replace

import aio_pika

from gateway.bus import rabbitmq
from gateway.store.jobs import Job
from tests.support.gateways import in_process
from tests.support.proxy import Proxy
from tests.support.recording import HANDLERS, LOCATION, canonical, recorded
from tests.support.services import eventually, on


def readiness_is(caller, status):
    async def check():
        return (await caller.get("/ready")).status == status

    return eventually(check)


@on("rabbitmq-postgres")
async def test_messages_are_accepted_while_the_broker_is_down(setup):
    async with Proxy(setup.broker) as proxy:
        proxy.cut()
        async with in_process(replace(setup, broker=proxy.url), demo=True, handlers=HANDLERS) as demo:
            for number in ("before the first connection", "after a lost one"):
                await readiness_is(demo, 503)
                assert (await demo.send(canonical(number))).status == 202
                proxy.restore()
                [answer] = await eventually(demo.mailbox)
                await demo.delete(f"/v1/mailbox/{answer['id']}")
                await readiness_is(demo, 200)
                proxy.cut()
            assert await recorded(demo.gateway.store) == [LOCATION] * 2


@on("embedded-postgres", "rabbitmq-postgres")
async def test_nothing_is_accepted_while_the_database_is_down(setup):
    async with (
        Proxy(setup.database) as proxy,
        in_process(replace(setup, database=proxy.url), demo=True, handlers=HANDLERS) as demo,
    ):
        proxy.cut()
        refused = await demo.send(canonical())
        assert (refused.status, refused.headers["Retry-After"]) == (503, "5")
        statuses = [(await demo.get(path)).status for path in ("/health", "/ready", "/v1/messages")]
        assert statuses == [200, 503, 503]
        proxy.restore()
        assert (await demo.send(canonical())).status == 200
        proxy.cut()
        proxy.restore()
        assert (await demo.send(canonical("on a connection that died unnoticed"))).status == 200
        assert await recorded(demo.gateway.store) == [LOCATION] * 2


@on("rabbitmq-sqlite")
async def test_a_queue_that_is_deleted_comes_back_with_its_jobs(setup, start_recording, monkeypatch):
    monkeypatch.setattr(rabbitmq, "LOST_AFTER_MS", 100)
    front = await start_recording(demo=True, workers=False, config={"limits": {"answer_seconds": 0.3}})
    assert (await front.send(canonical("M1"))).status == 202
    async with await aio_pika.connect(setup.broker) as connection:
        channel = await connection.channel()
        await channel.queue_delete(f"{setup.queue_prefix}.timeseries")
        worker = await start_recording(demo=True)
        await eventually(front.mailbox)
        await channel.queue_delete(f"{setup.queue_prefix}.timeseries")  # now under its consumer
    await worker.send(canonical("M2"))

    async def both_handled():
        return await recorded(front.gateway.store) == [LOCATION] * 2

    await eventually(both_handled)


@on("rabbitmq-sqlite")
async def test_what_the_broker_gives_up_on_costs_an_attempt(setup, start_recording):
    limits = {"answer_seconds": 0.05, "attempts": 1}
    front = await start_recording(demo=True, workers=False, config={"limits": limits})
    reply = await front.send(canonical())
    async with await aio_pika.connect(setup.broker) as connection:
        channel = await connection.channel()
        queue = await channel.get_queue(f"{setup.queue_prefix}.timeseries")
        message = await eventually(lambda: queue.get(fail=False))
        assert len(message.body) < 100  # a reference
        await message.reject(requeue=False)
        await channel.default_exchange.publish(aio_pika.Message(b"no job"), queue.name)
    await start_recording(config={"limits": limits})

    async def causes():
        return [
            job["cause"] for job in (await front.get(reply.headers["Location"])).json["jobs"] if job["cause"]
        ]

    assert await eventually(causes) == ["The broker gave up after 20 deliveries."]


async def test_a_job_that_comes_twice_takes_effect_once(start_recording):
    front = await start_recording(demo=True, workers=False, config={"limits": {"answer_seconds": 0.01}})
    reply = await front.send(canonical())
    job = Job(reply.headers["Location"].split("/")[-1] + "-0", "timeseries")
    workers = [await start_recording() for _ in range(2)]
    await asyncio.gather(*(worker.gateway.intake.dispatcher.handle(job) for worker in workers * 3))
    assert await recorded(front.gateway.store) == [LOCATION]
    assert len(await front.mailbox()) == 1
