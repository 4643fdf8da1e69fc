"""Mixed traffic while processes are killed and services fail. `make faults` runs it with 10,000 messages.

Senders behave as the guideline tells them to: they repeat a call until it is acknowledged.
"""

import asyncio
import json
import os
import re
import time
import uuid
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import aiohttp
from sqlalchemy import func, select

from benchmarks.workloads import malo
from gateway.config import Settings
from gateway.handlers.formula import tables as formulas
from gateway.handlers.timeseries import tables as stored
from gateway.resources import SAMPLES
from gateway.store.database import opened_store
from gateway.store.deliveries import deliveries
from gateway.store.jobs import jobs
from gateway.store.journal import messages
from tests.faults.installation import installed
from tests.support.gateways import calling
from tests.support.partners import CIM, EDI, HUB, REST, drop, hub_config, series, visible
from tests.support.services import eventually
from tests.support.webhooks import webhook

MESSAGES = int(os.environ.get("MARKTGATE_FAULT_MESSAGES", "240"))
SENDERS = 16
PER_FAULT = 200  # messages
FORMULA = json.loads((SAMPLES / "formula.json").read_bytes())
UTILTS = (SAMPLES / "utilts-formula.edi").read_text()
# Kind, sender, receiver and the way in.
MIX = [
    ("series", CIM, HUB, "/v1/messages"),
    ("series", EDI, REST, "folder"),
    ("series", REST, EDI, "/v1/time-series"),
    ("series", EDI, CIM, "/v1/messages"),
    ("formula", REST, EDI, "/formula/v0.0.1"),
    ("formula", EDI, HUB, "folder"),
]


class Message(NamedTuple):
    number: int
    kind: str
    sender: str
    receiver: str
    way: str

    @property
    def name(self):
        return f"MESSAGE{self.number:07}"

    @property
    def location(self):
        return malo(self.number)

    @property
    def call_id(self):
        return str(uuid.UUID(int=self.number, version=4))

    def retry_id(self, attempt):
        """It differs from `call_id` in its second group, since an answer may quote either."""
        return self.call_id.replace("-0000-", f"-{attempt:04x}-", 1)

    def content(self):
        if self.kind == "series":
            return series(self.sender, self.receiver, self.name, [self.location])
        if self.sender == REST:
            return json.dumps(FORMULA | {"maloId": self.location}).encode()
        return (
            UTILTS.replace("FORMULA1", self.name)
            .replace("51000000029", self.location)
            .replace(REST, HUB)
            .encode()
        )


async def send(message, callers, installation, folder):
    """Returns whether the acknowledgement is still to come by delivery."""
    if message.way == "folder":
        drop(folder / "in", message.content())
        return True
    ids, attempt = {"transactionId": message.call_id}, 0
    while True:
        attempt += 1
        headers = ids | {"creationDateTime": "2026-10-02T09:00:00Z", "Content-Type": "application/json"}
        with suppress(aiohttp.ClientError):
            caller = replace(callers[message.sender], url=installation.url)
            reply = await caller.post(message.way, message.content(), headers=headers)
            if reply.status != 503:
                assert reply.status in (200, 201, 202), reply.body
                return not reply.body
        installation.done["repeated calls"] += 1
        ids = {"transactionId": message.retry_id(attempt), "initialTransactionId": message.call_id}
        await asyncio.sleep(0.2)


async def send_through(fault, batch, late, *way):
    """The fault strikes when a third of the batch is acknowledged, and the next ones are under way."""
    waiting, under_way = batch[::-1], asyncio.Event()

    async def sender():
        while waiting:
            message = waiting.pop()
            late[message] = await send(message, *way)
            if len(waiting) <= len(batch) * 2 // 3 - SENDERS // 2:
                under_way.set()

    async def strike():
        await under_way.wait()
        await fault()

    async with asyncio.timeout(180):
        await asyncio.gather(strike(), *(sender() for _ in range(SENDERS)))


def expected_documents(late):
    for message, is_late in late.items():
        about = message.call_id if (message.kind, message.sender) == ("formula", REST) else message.name
        if is_late:
            yield message.sender, "acknowledgement", about
        if message.receiver != HUB:
            yield message.receiver, "message", message.location
        if message.receiver == REST:  # its webhook's response, passed on
            yield message.sender, "acknowledgement", about
        if (message.kind, message.receiver) == ("formula", HUB):
            yield message.sender, "verdict", about


def described(party, document):
    text = document.decode()
    if re.search(r'BGM\+312|>A01</code>|"ACCEPTED"|"status": ?"accepted"', text):
        about = re.search(r"MESSAGE\d{7}|0{8}-[-0-9a-f]{27}", text)
        assert about, text
        return party, "acknowledgement", re.sub("-[0-9a-f]{4}-", "-0000-", about[0], count=1)
    if "RFF+Z13:25010" in text:
        return party, "verdict", re.search(r"RFF\+TN:(MESSAGE\d{7})", text)[1]
    return party, "message", re.search(r"[+>\"](5\d{10})['<\"]", text)[1]


async def arrived(folder, installation, cim):
    # A repeated call names the first, which is how its receiver knows it.
    calls = {
        call.headers.get("initialTransactionId", call.headers["transactionId"]): call.body
        for call in installation.accepted_calls
    }
    found = [described(REST, body) for body in calls.values()]
    found += [described(EDI, file.read_bytes()) for file in visible(folder / "out")]
    while waiting := await cim.mailbox():
        paths = [f"/v1/mailbox/{each['id']}" for each in waiting]
        found += [described(CIM, reply.body) for reply in await asyncio.gather(*map(cim.get, paths))]
        await asyncio.gather(*map(cim.delete, paths))
    return Counter(found)


def unfinished(connection):
    pushed = (deliveries.c.state != "delivered") & (deliveries.c.transport != "mailbox")
    queries = (select(func.count()).select_from(jobs), select(func.count()).where(pushed))
    return sum(map(connection.scalar, queries))


def effects(connection):
    series_rows = connection.scalars(select(stored.series.c.location)).all()
    formula_rows = connection.scalars(
        select(formulas.documents.c.subject).where(formulas.documents.c.kind == "formula")
    ).all()
    return Counter(series_rows + formula_rows), Counter(connection.scalars(select(messages.c.state)))


async def test_every_message_takes_effect_once_and_every_answer_arrives(setup, tmp_path, capsys):
    started, late = time.monotonic(), {}
    traffic = [Message(number, *MIX[number % len(MIX)]) for number in range(MESSAGES)]
    async with webhook() as hook, calling("") as anonymous:
        config = hub_config(tmp_path, hook) | {"limits": {"answer_seconds": 2}}
        for partner in config["partners"][:2]:
            partner["delivery"]["timeout_seconds"] = 2  # what a killed process held is free after twice that
        async with installed(setup, config, hook) as installation:
            names = {EDI: "edi", REST: "rest", CIM: "cim"}
            callers = {
                party: await replace(anonymous, url=installation.url).login(names[party]) for party in names
            }
            faults = installation.faults * max(1, MESSAGES // PER_FAULT // len(installation.faults))
            for index, fault in enumerate(faults):
                batch = traffic[index * MESSAGES // len(faults) : (index + 1) * MESSAGES // len(faults)]
                await send_through(fault, batch, late, callers, installation, tmp_path)
                installation.done[fault.__name__] += 1

            async with opened_store(Settings(data=setup.data, database=setup.database)) as store:

                async def settled():
                    await asyncio.sleep(0.2)
                    return not visible(tmp_path / "in") and not await store.read(unfinished)

                await eventually(settled, 90 + MESSAGES / 20)
                taken, states = await store.read(effects)
            documents = await arrived(tmp_path, installation, replace(callers[CIM], url=installation.url))

    assert states == {"accepted": MESSAGES}
    assert taken == Counter(message.location for message in traffic)
    expected = Counter(expected_documents(late))
    assert expected - documents == Counter()
    # A 202 that was lost on its way leaves an acknowledgement that its sender no longer needs.
    unneeded = Counter(expected_documents(dict.fromkeys(late, True))) - expected
    assert documents - expected - unneeded == Counter()
    assert installation.done["repeated calls"] and installation.done["failed calls"]
    if "MARKTGATE_FAULT_MESSAGES" in os.environ:
        with capsys.disabled():
            summary = f"{MESSAGES} messages, {documents.total()} documents, {dict(installation.done)}"
            print(f"\n{summary}, {time.monotonic() - started:.0f} s")
