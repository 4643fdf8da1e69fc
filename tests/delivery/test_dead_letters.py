"""Dead letters, replay and resend, by API and by command."""

import asyncio
import json
import subprocess

from aiohttp import web

from gateway.pipeline.handler import Handler
from tests.support import recording
from tests.support.partners import CIM, EDI, HUB, REST, accepting, hub_config, series
from tests.support.processes import MARKTGATE
from tests.support.recording import LOCATION, recorded
from tests.support.services import eventually, on


async def letters(hub):
    return (await hub.operator.get("/v1/dead-letters")).json["deadLetters"]


def breakable():
    broken = [True]

    def handle(connection, batch):
        recording.record(connection, batch)
        if broken:
            raise RuntimeError("out of order")

    return broken, [Handler("timeseries", ("series",), handle)]


async def test_a_failed_message_is_replayed_and_takes_effect_once(start_hub):
    broken, handlers = breakable()
    hub = await start_hub(handlers=handlers, limits={"attempts": 2, "retry_seconds": 0.01})
    assert (await hub.callers[CIM].send(series(CIM, REST))).status == 202
    [letter] = await eventually(lambda: letters(hub))
    assert (letter["remedy"], letter["attempts"], letter["cause"]) == (
        "replay",
        2,
        "RuntimeError: out of order",
    )
    assert hub.hook.calls == []
    path = f"/v1/messages/{letter['messageId']}/replay"
    assert (await hub.callers[CIM].post(path)).status == 403
    assert (await hub.callers[CIM].get("/v1/dead-letters")).status == 403
    broken.clear()
    assert (await hub.operator.post(path)).status == 202
    assert b">A01<" in await hub.receive(CIM)
    assert LOCATION.encode() in await hub.receive(REST)
    assert (await hub.operator.post(path)).status == 409
    assert (await letters(hub), await recorded(hub.operator.gateway.store)) == ([], [LOCATION])
    for path in ("/v1/messages/no%00ne/replay", "/v1/deliveries/no%00ne/resend"):
        assert (await hub.operator.post(path)).status == 404


async def test_an_undelivered_document_is_resent_as_a_retry(start_hub, hook):
    async def failing(call):
        return web.Response(status=503)

    hub = await start_hub(rest={"delivery": hook.delivery(attempts=2)})
    hook.respond = failing
    await hub.send(CIM, series(CIM, REST))
    [letter] = await eventually(lambda: letters(hub))
    assert (letter["remedy"], letter["partner"], letter["cause"]) == ("resend", REST, "HTTP 503")
    assert b"could not deliver" in await hub.receive(CIM)
    hook.respond = accepting
    assert (await hub.operator.post(f"/v1/deliveries/{letter['id']}/resend")).status == 202
    assert b">A01<" in await hub.receive(CIM)
    first, _, last = hook.calls
    assert (last.body, last.headers["initialTransactionId"]) == (first.body, first.headers["transactionId"])
    assert await letters(hub) == []


@on("embedded")
async def test_a_message_under_a_false_name_is_not_replayed(hub):
    reply = await hub.callers[REST].send(series(CIM, HUB))
    assert (await hub.operator.post(reply.headers["Location"] + "/replay")).status == 409


async def test_the_commands_replay_a_rejected_message_under_a_mended_profile(
    start_hub, setup, tmp_path, hook
):
    hub = await start_hub(cim={"strict": True}, limits={"attempts": 1})
    rejected = await hub.callers[CIM].send(series(CIM, HUB, "M1", ["51238696782"]))
    message_id = rejected.headers["Location"].split("/")[-1]
    config = tmp_path / "mended.yaml"
    config.write_text(json.dumps(hub_config(tmp_path, hook)))

    async def command(*arguments):
        store = [f"--data={setup.data}", *([f"--database={setup.database}"] if setup.database else [])]
        return await asyncio.to_thread(
            subprocess.run, [*MARKTGATE, *arguments, *store], capture_output=True, text=True
        )

    done = await command("replay", message_id, "NONE", f"--config={config}")
    assert (rejected.status, done.returncode, done.stderr) == (422, 1, "error: There is no message 'NONE'.\n")
    assert b">A01<" in await hub.receive(CIM)
    again = await command("replay", message_id, f"--config={config}")
    assert again.stdout == done.stdout  # the same new message, and not a second effect
    assert (await command("resend", message_id, f"--config={config}")).returncode == 0
    assert await hub.receive(CIM) == rejected.body

    hook.respond = lambda call: asyncio.sleep(0, web.Response(status=422, text="no\nway"))
    await hub.callers[EDI].send(series(EDI, REST))
    [letter] = await eventually(lambda: letters(hub))
    assert (
        await command("dead-letters")
    ).stdout == f"resend\t{letter['id']}\twebhook\t{REST}\t1\tHTTP 422: no way\n"
