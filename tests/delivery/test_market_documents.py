"""Any ENTSO-E document is acknowledged, stored, found by its labels and forwarded."""

import csv
import io
import re

import pytest
from lxml import etree

from tests.support.partners import CIM, EDI, HUB
from tests.support.services import on
from tests.support.shared import ROOT, SHARED, needs_shared

CASES = ROOT / "tests" / "cases"
FUELS = (CASES / "inputs" / "fuel-and-pumping.xml").read_bytes()


def addressed(data, sender, receiver):
    for side, party in (("sender", sender), ("receiver", receiver)):
        name = f"{side}_MarketParticipant.mRID"
        data = re.sub(
            f"<{name}.*?</{name}>".encode(), f'<{name} codingScheme="NDE">{party}</{name}>'.encode(), data
        )
    return data


def texts(document, name):
    return [one.text for one in etree.fromstring(document).iter("{*}" + name)]


def bids(receiver):
    """The fuels as a kind of document that has no mapping of its own, with a price beside each quantity."""
    data = (
        addressed(FUELS, CIM, receiver)
        .replace(b"GL_Market", b"Offer_Market")
        .replace(b"TimeSeries", b"Offer_Series")
    )
    data = data.replace(b"</quantity>", b"</quantity><price.amount>80.5</price.amount>")
    return data.replace(b"<curveType>", b"<currency_Unit.name>EUR</currency_Unit.name><curveType>")


async def table(caller, query):
    reply = await caller.get(f"/v1/time-series?dialect=labelled&{query}", headers={"Accept": "text/csv"})
    assert reply.status == 200, reply.body
    return list(csv.DictReader(io.StringIO(reply.body.decode())))


async def test_a_document_is_acknowledged_stored_and_found_by_its_labels(hub):
    answer = await hub.send(CIM, bids(HUB))
    assert (texts(answer, "code"), texts(answer, "receiver_MarketParticipant.mRID")) == (["A01"], [CIM])
    solar = await table(hub.operator, "label.psrType=B16")
    assert sorted((row["value"], row["unit"]) for row in solar) == [("5000", "MW"), ("80.5", "EUR")]
    assert len(await table(hub.operator, "label.psrType=B10")) == 4
    assert await table(hub.operator, "label.psrType=B19") == []


async def test_a_document_is_forwarded_as_it_was_sent(hub):
    data = addressed(bids(HUB), HUB, CIM)
    assert texts(await hub.send(HUB, data), "code") == ["A01"]
    assert await hub.receive(CIM) == data


async def test_the_sound_series_of_a_document_are_forwarded_in_that_document(hub):
    data = addressed(bids(HUB), HUB, CIM).replace(b">700<", b">many<")
    answer = await hub.send(HUB, data)
    assert (texts(answer, "code")[-1], texts(answer, "mRID")[1:]) == ("A03", ["1"])
    forwarded = await hub.receive(CIM)
    assert etree.QName(etree.fromstring(forwarded)).localname == "Offer_MarketDocument"
    assert (texts(forwarded, "quantity"), texts(forwarded, "psrType")) == (["300", "5000"], ["B10", "B16"])


@on("embedded")
@pytest.mark.parametrize(
    "broken",
    [
        lambda data: data[: data.index(b"<Point>")],
        lambda data: data.replace(b"</curveType>", b"</curve>"),
        lambda data: data.replace(b"<GL_Market", b"<!DOCTYPE a><GL_Market"),
        lambda data: data.replace(b"<revisionNumber>1", b"<revisionNumber>one"),
        lambda data: data.replace(b"06:00:00Z", b"6 o'clock"),
    ],
    ids=["cut off", "not well-formed", "doctype", "revision", "date"],
)
async def test_a_rejection_is_addressed_to_the_real_parties(hub, broken):
    answer = await hub.send(CIM, broken(addressed(FUELS, CIM, HUB)))
    assert "A02" in texts(answer, "code")
    parties = [texts(answer, f"{side}_MarketParticipant.mRID") for side in ("sender", "receiver")]
    assert (parties, texts(answer, "received_MarketDocument.mRID")) == ([[HUB], [CIM]], ["GL-1"])


@on("embedded")
async def test_a_schedule_is_not_forwarded_as_a_load_profile(hub):
    located = (
        b'<marketEvaluationPoint.mRID codingScheme="NDE">51000000011</marketEvaluationPoint.mRID><in_Market'
    )
    data = (CASES / "meaning" / "intraday-schedule.xml").read_bytes().replace(b">A03<", b">A04<")
    answer = await hub.send(CIM, addressed(data.replace(b"<in_Market", located), CIM, EDI))
    assert {"A02", "A94"} <= set(texts(answer, "code"))


@needs_shared
@on("embedded")
async def test_each_kind_of_document_in_the_corpus_is_stored(hub):
    kinds = (
        "activation/nexa*",
        "balancing/*",
        "reservebid/*",
        "unavailability/*retrieval*",
        "other/*congestion*",
    )
    for file in (file for kind in kinds for file in sorted((SHARED / "corpus" / "cim").glob(kind))):
        reply = await hub.callers[CIM].send(addressed(file.read_bytes(), CIM, HUB))
        assert (reply.status, texts(reply.body, "code")) == (200, ["A01"]), (file.name, reply.body)
    outages = await table(hub.operator, "label.psrType=B12")
    assert {row["production_RegisteredResource.name"] for row in outages} == {"HE_Piva"}
