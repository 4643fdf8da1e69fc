"""The sender hears what the receiver said, no more and no less."""

import json
import re

import pytest
from aiohttp import web
from lxml import etree

from gateway.pipeline.backlog import backlog
from tests.support.gateways import METERING, SUPPLIER
from tests.support.markets import case
from tests.support.partners import CIM, EDI, REST, series
from tests.support.services import eventually, on

MSCONS, APERAK = case("relay-1-mscons.edi"), case("relay-2-aperak-z16.edi")
TRADER, OPERATOR = "11XMADEUP-BRP-AZ", "10XMADEUP-TSO-AF"
SCHEDULE, IN_PART = case("meaning/intraday-schedule.xml"), case("accepted-with-errors.xml")


def texts(document, name):
    return etree.fromstring(document).xpath(f"//*[local-name()='{name}']/text()")


def answering(status, body=""):
    async def respond(call):
        return web.Response(status=status, text=body)

    return respond


@on("embedded")
@pytest.mark.parametrize(("dialect", "quotes_it"), [(None, True), (None, False), ("2.4c", True)])
async def test_an_aperak_keeps_all_that_it_cites(market_of, dialect, quotes_it):
    market = await market_of({METERING: {}, SUPPLIER: {"format": "edifact", "dialect": dialect}})
    await market[METERING].send(MSCONS)
    reference = re.search(rb"UNZ\+1\+(\w+)", (await market.fetch(SUPPLIER))[0])[1]
    sent = APERAK.replace(b"NLRYCD4YLY4VMQ", reference) if quotes_it else APERAK
    assert (await market[SUPPLIER].send(sent)).status == 200
    [relayed] = await market.fetch(METERING)
    for segment in (
        b"RFF+ACE:Y1'",
        b"ERC+Z16'",
        b"FTX+ABO+++51000000508:202611302300?+00'",
        b"RFF+Z08:9900000000053'",
    ):
        assert segment in relayed
    assert (relayed == sent) == (dialect is None and quotes_it)


@on("embedded")
@pytest.mark.parametrize("dialect", [None, "measurement-data-1.2"])
async def test_a_partial_verdict_stays_partial(market_of, dialect):
    market = await market_of(
        {TRADER: {}, OPERATOR: {"format": "cim", "dialect": dialect, "allow_loss": True}}
    )
    assert (await market[TRADER].send(SCHEDULE)).status == 200
    assert (await market.fetch(OPERATOR) == [SCHEDULE]) == (dialect is None)
    await market[OPERATOR].send(IN_PART)
    [relayed] = await market.fetch(TRADER)
    assert (texts(relayed, "code"), texts(relayed, "received_MarketDocument.mRID")) == (
        ["A42", "A21", "A03"],
        ["SCHED-1"],
    )
    assert texts(relayed, "start") + texts(relayed, "end") == ["2026-11-09T23:00Z", "2026-11-09T23:15Z"]


@on("embedded")
async def test_a_partial_verdict_reaches_other_formats_with_its_code_and_interval(market_of):
    market = await market_of({EDI: {}, REST: {}, CIM: {"format": "cim"}})
    for sender in (REST, EDI):
        await market[sender].send(series(sender, CIM, f"M{sender}"))
        [document] = await market.fetch(CIM)
        number, name = texts(document, "mRID")[:2]
        answer = (
            IN_PART.decode().replace("SCHED-1", number).replace("TS-X", name).replace("ACK-9", f"A{sender}")
        )
        answer = answer.replace(OPERATOR, CIM).replace(TRADER, sender).replace('"A01"', '"NDE"')
        await market[CIM].send(answer)
        [relayed] = await market.fetch(sender)
        assert re.search(r"A42.*from 2026-11-09T23\??:00\??:00Z", relayed.decode(), re.DOTALL)
        if sender == REST:
            assert (json.loads(relayed)["status"], json.loads(relayed)["timeSeriesIds"]) == (
                "PARTIALLY_ACCEPTED",
                ["S0"],
            )
        else:
            assert b"accepted this only in part" in relayed


@on("embedded")
async def test_only_a_verdict_of_the_receiver_is_relayed(market_of, hook):
    market = await market_of(
        {CIM: {}, REST: {"format": "json", "delivery": hook.delivery(), "answer_within_hours": 1e-9}}
    )
    responses = [(202, ""), (200, "<html>Sign in</html>"), (200, '{"ok": true}'), (200, ""), (204, ""),
                 (201, "<html>Welcome</html>"), (201, "")]  # fmt: skip
    for number, response in enumerate(responses):
        hook.respond = answering(*response)
        reply = await market[CIM].send(series(CIM, REST, f"M{number}"))

        async def delivered(reply=reply):
            return any(each.get("state") == "delivered" for each in (await market.story(reply))["answers"])

        await eventually(delivered)
    [relayed] = await market.awaited(CIM)
    assert (texts(relayed, "code"), texts(relayed, "received_MarketDocument.mRID")) == (["A01"], ["M6"])
    assert "marktgate_overdue_documents 6.0" in (await market.operator.get("/metrics")).text


async def test_a_document_is_overdue_until_it_is_acknowledged(market_of):
    market = await market_of(
        {METERING: {}, SUPPLIER: {"answer_within_hours": 1e-9}, REST: {"answer_within_hours": 1}}
    )
    store = market.operator.gateway.store
    await market[METERING].send(MSCONS)
    await market[METERING].send(series(EDI, REST))
    assert [(await store.read(backlog, [party])).overdue.total for party in (SUPPLIER, REST)] == [1, 0]
    await market.fetch(SUPPLIER)
    await market[SUPPLIER].send(APERAK.replace(b"NLRYCD4YLY4VMQ", b"Y1"))
    after = await store.read(backlog, [SUPPLIER])
    assert (after.overdue.total, after.waiting.total) == (0, 0)
    assert after.last_delivered_at <= after.last_received_at


@on("embedded")
async def test_the_sender_is_told_in_its_own_format_when_delivery_gives_up(market_of, hook):
    hook.respond, receiver = answering(503), "9900000000045"
    market = await market_of({EDI: {}, REST: {}, CIM: {}, receiver: {"delivery": hook.delivery(attempts=2)}})
    for sender, pattern in [
        (EDI, rb"BGM\+313.*ACE:M1'.*ERC\+Z31"),
        (REST, rb'"cannot-forward"'),
        (CIM, rb">M1<.*>A02<"),
    ]:
        await market[sender].send(series(sender, receiver))
        [notice] = await market.awaited(sender)
        assert re.search(pattern, notice, re.DOTALL)
        assert b"could not deliver" in notice
    await market[EDI].send(case("utilmd.edi").replace(REST.encode(), receiver.encode()))
    assert re.search(rb"BGM\+313.*ACE:U1'.*ERC\+Z31", (await market.awaited(EDI))[0])
