"""Metrics, readiness, the log, stopping, backup and retention."""

import asyncio
import json
import logging
import resource
import subprocess
import tarfile
from dataclasses import replace

import pytest
from prometheus_client.parser import text_string_to_metric_families

from gateway.config import Config
from gateway.pipeline.dead_letters import give_up_stranded
from gateway.store import housekeeping
from gateway.store.deliveries import deliveries
from gateway.store.schema import now_ms
from gateway.telemetry import JsonLines
from tests.support import services
from tests.support.gateways import METERING, calling, in_process
from tests.support.processes import MARKTGATE
from tests.support.recording import ECHOED, HANDLERS, LOCATION, POISON, PROGRAM, canonical, recorded
from tests.support.services import eventually, on


async def metrics(caller):
    families = text_string_to_metric_families((await caller.anonymous.get("/metrics")).text)
    return {
        (each.name, *sorted(each.labels.values())): each.value for one in families for each in one.samples
    }


async def test_metrics_count_traffic_and_show_the_backlog(start_recording):
    demo = await start_recording(demo=True, config={"limits": {"attempts": 1}})
    before = await metrics(demo)
    for data in (canonical("A", [ECHOED]), canonical("A", [ECHOED]), canonical("B", [POISON]), b"?"):
        await demo.send(data)
    await demo.get("/v1/messages/any-id")
    after = await metrics(demo)
    for key, more in {
        ("marktgate_messages_total", "canonical", "stored"): 2,
        ("marktgate_messages_total", "canonical", "repeated"): 1,
        ("marktgate_messages_total", "rejected", "unknown"): 1,
        ("marktgate_jobs_total", "failed", "timeseries"): 1,
        ("marktgate_request_seconds_count", "/v1/messages/{id}", "404"): 1,
        ("marktgate_waiting", "mailbox"): 1,
        ("marktgate_dead_letters", "handlers"): 1,
    }.items():
        assert after[key] - before.get(key, 0) == more, key
    assert after["marktgate_up", "database"] == after["marktgate_up", "bus"] == 1


@on("rabbitmq-sqlite")
async def test_readiness_needs_a_consumer_somewhere(start_recording):
    front = await start_recording(workers=False)
    reply = await front.get("/ready")
    assert (reply.status, reply.json["checks"]) == (503, {"database": True, "bus": True, "consumers": False})
    await start_recording()
    assert (await front.get("/ready")).status == 200


def test_the_log_leaves_out_what_may_be_secret():
    def line(name, *arguments, error=None):
        record = logging.LogRecord(name, logging.ERROR, "", 0, arguments[0], arguments[1:], error)
        return JsonLines().format(record)

    assert json.loads(line("gateway.bus", "No %s", "amqp://me:pw@host/"))["message"] == "No amqp://host/"
    assert "Bearer" not in line("aiohttp.server", "Bad request %s", "Authorization: Bearer x")
    assert "Erika" not in line("gateway", "Failed", error=(ValueError, ValueError("Erika Muster"), None))


@on("embedded")
async def test_a_process_survives_a_full_disk_and_finishes_an_upload_when_stopped(start_process):
    process = start_process("serve", "--demo", program=PROGRAM, config={"limits": {"attempts": 1}})
    async with calling(process.url) as caller:
        demo = await caller.login()
        failed = (await demo.send(canonical("A", [POISON]))).headers["Location"].split("/")[-1]
        lines = [json.loads(line) for line in process.log.read_text().splitlines()]
        assert [each["level"] for each in lines if each.get("messageId") == failed] == ["info", "error"]
        assert not any(text in str(lines) for text in (POISON, "demo-secret", demo.token, "poisoned"))

        process.limit(resource.RLIMIT_FSIZE, 0)
        assert (await demo.send(canonical("B"))).status == 503
        process.limit(resource.RLIMIT_FSIZE, resource.RLIM_INFINITY)
        assert (await demo.get("/v1/messages?reference=B")).json["messages"] == []

        body = canonical("B")
        reader, writer = await asyncio.open_connection("127.0.0.1", process.url.split(":")[-1])
        head = f"POST /v1/messages HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {demo.token}\r\n"
        writer.write(f"{head}Expect: 100-continue\r\nContent-Length: {len(body)}\r\n\r\n".encode())
        await reader.readuntil(b"\r\n\r\n")
        assert (await demo.get("/ready")).status == 200
        stopping = asyncio.create_task(asyncio.to_thread(process.stop))

        async def unready():
            return (await demo.get("/ready")).status == 503

        await eventually(unready)
        writer.write(body)
        assert await reader.readline() == b"HTTP/1.1 200 OK\r\n"
        writer.close()
        assert await stopping == 0


@pytest.mark.parametrize("name", ["embedded", "embedded-postgres"])
async def test_a_backup_of_a_running_gateway_can_be_restored(tmp_path, name):
    archive = tmp_path / "backup.tar"
    async with services.fresh(name, tmp_path / "old") as old, services.fresh(name, tmp_path / "new") as new:
        async with in_process(old, demo=True, handlers=HANDLERS) as demo:
            first = await demo.send(canonical())
            (old.data / "keys").mkdir(parents=True, exist_ok=True)
            (old.data / "keys" / "note").write_text("kept")
            line = [*MARKTGATE, "backup", archive, f"--data={old.data}"]
            subprocess.run(line + ([f"--database={old.database}"] if old.database else []), check=True)
        assert archive.stat().st_mode & 0o777 == 0o600
        with tarfile.open(archive) as opened:
            opened.extractall(new.data, filter="data")
        if new.database:
            subprocess.run(
                ["pg_restore", "--no-owner", "-d", new.database, new.data / "marktgate.dump"], check=True
            )
        async with in_process(new, demo=True, handlers=HANDLERS) as restored:
            again = await replace(restored, token=demo.token).send(canonical())
            assert again.headers["Location"] == first.headers["Location"]
            assert await recorded(restored.gateway.store) == [LOCATION]
        assert (new.data / "keys" / "note").read_text() == "kept"


async def test_retention_erases_contents_but_not_what_waits_or_the_duplicate_key(start_recording):
    demo = await start_recording(demo=True, config={"limits": {"attempts": 1}})
    sent = [await demo.send(canonical(place, [place])) for place in (LOCATION, ECHOED, POISON)]

    async def originals():
        return [(await demo.get(reply.headers["Location"] + "/original")).status for reply in sent]

    await housekeeping.expire(demo.gateway.store, now_ms() - 60_000)
    assert await originals() == [200, 200, 200]
    await housekeeping.expire(demo.gateway.store, now_ms() + 60_000)
    assert await originals() == [410, 200, 200]
    page = (await demo.get(sent[0].headers["Location"])).json
    assert (page["state"], page["timeline"][-1]["event"]) == ("accepted", "expired")
    assert (await demo.send(canonical(LOCATION))).body == sent[0].body


@on("embedded")
async def test_a_document_for_a_webhook_that_is_gone_becomes_a_dead_letter(start_recording):
    demo = await start_recording(demo=True)
    await demo.send(canonical("A", [ECHOED]))
    store, stranded = demo.gateway.store, deliveries.update().values(transport="webhook", due_at=0)
    await store.write(lambda connection: connection.execute(stranded).rowcount)
    await store.write(give_up_stranded, Config(), demo.gateway.intake.references)
    [letter] = (await demo.get("/v1/dead-letters")).json["deadLetters"]
    await demo.post(f"/v1/deliveries/{letter['id']}/resend")
    assert [(each["id"], each["receiver"]) for each in await demo.mailbox()] == [(letter["id"], METERING)]
