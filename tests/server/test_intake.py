"""The way of a message, on every set-up."""

import asyncio
import gzip
import json
import uuid

from gateway.model.messages import from_json, to_json
from gateway.model.series import Cancellation
from gateway.pipeline.handler import Handler
from gateway.pipeline.submission import Submission
from gateway.store.clients import Client
from tests.support.gateways import GRID, METERING, STRANGER, SUPPLIER, in_process
from tests.support.recording import (
    ECHOED,
    HANDLERS,
    LOCATION,
    POISON,
    UNKNOWN,
    canonical,
    header,
    profile,
    record,
    recorded,
)
from tests.support.services import eventually, on

everywhere = on("embedded", "rabbitmq-sqlite", "rabbitmq-postgres")


async def story(caller, reply):
    return (await caller.get(reply.headers["Location"])).json


def error_codes(described):
    return [finding["code"] for finding in described["findings"] if finding["severity"] == "error"]


@everywhere
async def test_a_message_is_handled_answered_and_kept_in_every_stage(start_recording):
    demo = await start_recording(demo=True)
    reply = await demo.send(canonical())
    assert reply.status == 200
    assert await recorded(demo.gateway.store) == [LOCATION]
    described = await story(demo, reply)
    assert (described["state"], described["sender"], described["receiver"]) == ("accepted", METERING, GRID)
    assert [event["event"] for event in described["timeline"]] == ["received", "recorded", "accepted"]
    assert [answer["body"] for answer in described["answers"]] == [reply.text]
    stages = {name: (await demo.get(link)).body for name, link in described["links"].items()}
    assert (stages["original"], stages["answer"]) == (canonical(), reply.body)
    assert from_json(stages["canonical"]) == from_json(json.dumps(described["canonical"])) == [profile()]
    assert await demo.mailbox() == []


@everywhere
async def test_retries_have_one_effect_and_one_answer_even_after_a_restart(setup):
    async with in_process(setup, demo=True, handlers=HANDLERS) as demo:
        replies = await asyncio.gather(*(demo.send(canonical()) for _ in range(50)))
    async with in_process(setup, demo=True, handlers=HANDLERS) as demo:
        replies.append(await demo.send(json.dumps(json.loads(canonical()), indent=2)))
        assert await recorded(demo.gateway.store) == [LOCATION]
    assert len({(reply.status, reply.headers["Location"], reply.body) for reply in replies}) == 1
    assert replies[0].status == 200


async def test_a_key_is_held_only_by_content_that_took_effect(start_recording):
    demo = await start_recording(demo=True)
    assert (await demo.send(canonical("M1")[:-20])).status == 400
    rejected = await demo.send(canonical("M1", [UNKNOWN]))
    assert (rejected.status, error_codes(await story(demo, rejected))) == (422, ["unknown-location"])
    assert (await demo.send(canonical("M1"))).status == 200
    changed = await demo.send(canonical("M1", quantity="2"))
    assert (changed.status, error_codes(await story(demo, changed))) == (422, ["duplicate"])
    assert (await demo.send(canonical("M1", quantity="2", sender=SUPPLIER))).status == 200
    assert await recorded(demo.gateway.store) == [LOCATION] * 2
    states = [message["state"] for message in (await demo.get("/v1/messages")).json["messages"]]
    assert states == ["accepted", "rejected", "accepted", "rejected", "rejected"]


async def test_the_ids_of_a_call_are_a_key_beside_the_documents_own(start_recording):
    demo = await start_recording(demo=True)
    call, retry, other = (str(uuid.uuid4()) for _ in range(3))
    first = await demo.send(canonical(None), transactionId=call)
    again = await demo.send(canonical(None), transactionId=retry, initialTransactionId=call.upper())
    assert (again.status, again.headers["Location"]) == (200, first.headers["Location"])
    assert (await demo.send(canonical(None, quantity="2"), transactionId=call)).status == 422
    numbered = await demo.send(canonical("M1"), transactionId=other)
    renamed = await demo.send(canonical("M1"), transactionId=str(uuid.uuid4()))
    assert renamed.headers["Location"] == numbered.headers["Location"]
    assert await recorded(demo.gateway.store) == [LOCATION] * 2


async def test_a_file_may_mix_kinds_and_be_accepted_in_part(start_recording):
    demo = await start_recording(demo=True)
    data = to_json([profile("M1"), Cancellation(header("M2"), "M0"), profile("M3", [UNKNOWN])])
    receipt = await demo.gateway.intake.submit(Submission(data, Client("test", (METERING,)), "test"))
    assert receipt.entry.state == "partial"
    assert [(each.code, each.place.message) for each in receipt.entry.rejections] == [("unknown-location", 2)]
    assert sorted(result["transactions"] for result in receipt.entry.results) == [1, 2]
    assert len(await recorded(demo.gateway.store)) == 2


@on("embedded")
async def test_messages_that_share_a_commit_with_a_failing_one_are_handled_once(start_recording):
    intake = (await start_recording(demo=True, config={"limits": {"attempts": 1}})).gateway.intake
    files = [canonical("M1", [LOCATION, UNKNOWN]), to_json([Cancellation(header("M2"), "M0", POISON)])]
    sent = (intake.submit(Submission(data, Client("test", (METERING,)), "test")) for data in files)
    first, second = (receipt.entry for receipt in await asyncio.gather(*sent))
    assert (first.state, len(first.rejections), len(first.results)) == ("partial", 1, 1)
    assert second.state == "failed"
    assert await recorded(intake.store) == [LOCATION]


@on("embedded")
async def test_a_small_message_on_the_embedded_bus_needs_no_job(start_recording):
    gateway = (await start_recording()).gateway
    no_jobs = "CREATE TRIGGER no_jobs BEFORE INSERT ON jobs BEGIN SELECT RAISE(ABORT, 'a job'); END"
    await gateway.store.write(lambda connection: connection.exec_driver_sql(no_jobs).close())
    receipt = await gateway.intake.submit(Submission(canonical(), Client("test", (METERING,)), "test"))
    assert (receipt.entry.state, await recorded(gateway.store)) == ("accepted", [LOCATION])


@on("embedded")
async def test_a_kind_needs_a_handler_and_that_handlers_scope(start_gateway):
    market = await start_gateway(handlers=[Handler("timeseries", ("series",), record, "locations.write")])
    metering = await market.login("metering")
    unhandled = await metering.send(to_json([Cancellation(header("M2"), "M0")]))
    assert (unhandled.status, error_codes(await story(metering, unhandled))) == (422, ["unsupported-message"])
    assert (await metering.send(canonical())).status == 403
    assert await recorded(market.gateway.store) == []


async def test_a_large_file_is_handled_in_parts_and_answered_once(start_recording):
    demo = await start_recording(demo=True)
    locations = [LOCATION] * 7 + [UNKNOWN]
    data = canonical("M1", locations, count=2880)
    reply = await demo.send(gzip.compress(data), **{"Content-Encoding": "gzip"})
    described = await story(demo, reply)
    assert (reply.status, described["state"], described["original"]) == (200, "partial", None)
    assert await recorded(demo.gateway.store) == [LOCATION] * 7
    assert (await demo.get(described["links"]["original"])).body == data
    assert from_json((await demo.get(described["links"]["canonical"])).body) == from_json(data)


@everywhere
async def test_a_message_that_keeps_failing_is_a_dead_letter_and_harms_no_other(start_recording):
    demo = await start_recording(demo=True, config={"limits": {"attempts": 3, "retry_seconds": 0.01}})
    messages = [canonical("M1"), canonical("M2", [LOCATION, POISON]), canonical("M3")]
    replies = await asyncio.gather(*map(demo.send, messages))
    assert [reply.status for reply in replies] == [200, 202, 200]
    assert await recorded(demo.gateway.store) == [LOCATION] * 2
    described = await story(demo, replies[1])
    assert (described["state"], described["answers"]) == ("failed", [])
    dead = {"handler": "timeseries", "state": "dead", "attempts": 3, "cause": "RuntimeError: poisoned"}
    assert described["jobs"] == [dead]


@everywhere
async def test_a_late_answer_goes_to_the_mailbox_ahead_of_the_handlers_reply(start_recording):
    market = await start_recording(workers=False, config={"limits": {"answer_seconds": 0.05}})
    metering, supplier = await market.login("metering"), await market.login("supplier")
    call = str(uuid.uuid4())
    reply = await metering.send(canonical("M1", [ECHOED]), transactionId=call)
    assert (reply.status, reply.body) == (202, b"")
    assert (await metering.get(reply.headers["Location"] + "/answer")).status == 404

    await start_recording()
    answer, echo = await eventually(metering.mailbox)
    assert (answer["kind"], echo["kind"], echo["referenceId"]) == ("acknowledgement", "series", call)
    path = f"/v1/mailbox/{echo['id']}"
    assert await supplier.mailbox() == []
    assert [(await supplier.get(path)).status, (await supplier.delete(path)).status] == [404, 404]
    assert from_json((await metering.get(path)).body) == [profile("M1", [ECHOED])]
    assert (await metering.delete(path)).status == 204
    assert await metering.mailbox() == [answer]


async def test_a_client_sends_and_reads_only_as_its_parties(start_recording):
    market = await start_recording()
    metering, grid, supplier = [await market.login(name) for name in ("metering", "grid", "supplier")]
    forged = await supplier.send(canonical("M1", quantity="9"))
    assert (forged.status, error_codes(await story(supplier, forged))) == (403, ["sender-not-allowed"])
    hidden = await supplier.send(to_json([profile("M1", sender=SUPPLIER), profile("M2")]))
    assert hidden.status == 403
    astray = await metering.send(canonical("M1", receiver=STRANGER))
    assert (astray.status, error_codes(await story(metering, astray))) == (422, ["wrong-receiver"])
    genuine = await metering.send(canonical("M1"))
    assert genuine.status == 200
    assert await recorded(market.gateway.store) == [LOCATION]

    async def sees(caller, reply, stage=""):
        return (await caller.get(reply.headers["Location"] + stage)).status == 200

    assert [await sees(caller, genuine) for caller in (metering, grid, supplier)] == [True, True, False]
    assert [await sees(caller, forged) for caller in (metering, grid, supplier)] == [False, False, True]
    assert not await sees(supplier, genuine, "/original")
    assert len((await grid.get("/v1/messages")).json["messages"]) == 1
    nameless = await story(supplier, await supplier.send(canonical("M3", sender=None, receiver=None)))
    assert (nameless["sender"], nameless["receiver"]) == (SUPPLIER, GRID)


async def test_the_journal_is_searched_and_paged(start_recording):
    demo = await start_recording(demo=True)
    await demo.send(to_json([profile("M1", ["10000000017", LOCATION])]))
    await demo.send(canonical("M2", [UNKNOWN], sender=SUPPLIER))
    await demo.send(canonical("M3\x00" + uuid.uuid4().hex * 200, receiver=SUPPLIER))

    async def found(**query):
        page = (await demo.get("/v1/messages", params=query)).json
        return [message["documentId"][:2] for message in page["messages"]], page["nextPageToken"]

    assert await found(partner=SUPPLIER) == (["M3", "M2"], None)
    assert await found(location=LOCATION) == (["M3", "M1"], None)
    assert await found(reference="M1") == (["M1"], None)
    assert await found(state="rejected", since="2020-01-01T00:00:00 01:00") == (["M2"], None)
    assert await found(until="2020-01-01T00:00:00Z") == await found(partner="\x00'") == ([], None)
    first, token = await found(pageSize=2)
    assert (first, await found(pageSize=2, pageToken=token)) == (["M3", "M2"], (["M1"], None))
    for name in ("state", "since", "pageSize", "pageToken"):
        refused = await demo.get("/v1/messages", params={name: "?"})
        assert (refused.status, refused.json["invalidParams"][0]["name"]) == (400, name)
