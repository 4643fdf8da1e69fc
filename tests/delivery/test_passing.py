"""The sender's own bytes: for a receiver that takes them, and for types without a mapping."""

import gzip
import json
import re

import pytest

from gateway import translate
from gateway.model.messages import to_json
from gateway.model.series import Cancellation
from tests.support.gateways import GRID, METERING, SUPPLIER
from tests.support.markets import case, renumbered
from tests.support.partners import CIM, EDI, REST, series, visible
from tests.support.recording import header, profile
from tests.support.services import eventually, on
from tests.support.shared import shared

EDIFACT = {"format": "edifact"}
UTILMD, MSCONS = case("utilmd.edi"), case("relay-1-mscons.edi")
AS_TEST = MSCONS.replace(b"+Y1++TL'", b"+Y1++TL++++1'")
REDISPATCH_ANSWER = f"""<?xml version="1.0" encoding="UTF-8"?>
<AcknowledgementDocument DtdVersion="5" DtdRelease="1" DtdBDEWNachrichtenVersion="1.0f">
<DocumentIdentification v="ACK-1"/><DocumentDateTime v="2026-11-09T13:01:00Z"/>
<SenderIdentification v="{METERING}" codingScheme="NDE"/><SenderRole v="A39"/>
<ReceiverIdentification v="{GRID}" codingScheme="NDE"/><ReceiverRole v="A27"/>
<ReceivingDocumentIdentification v="PRS-1"/><Reason><ReasonCode v="A01"/></Reason>
</AcknowledgementDocument>""".encode()


def contrl(reference, author, sender, action, number="C1"):
    return (
        f"UNB+UNOC:3+{sender}:500+{author}:500+261220:1000+{number}'UNH+1+CONTRL:D:3:UN:2.0b'"
        f"UCI+{reference}+{author}:500+{sender}:500+{action}'UNT+3+1'UNZ+1+{number}'"
    ).encode()


async def test_a_type_without_a_mapping_is_passed_through_and_answered_by_its_receiver(market_of):
    market = await market_of({METERING: EDIFACT, GRID: EDIFACT})
    reply = await market[METERING].send(UTILMD)
    assert (reply.status, reply.body, await market.fetch(GRID)) == (200, b"", [UTILMD])
    for query in (
        "type=utilmd",
        "kind=UTILMD",
        "pruefidentifikator=55001",
        "reference=U1",
        "location=51000000011",
    ):
        [found] = (await market[GRID].get(f"/v1/messages?{query}&partner={METERING}")).json["messages"]
        assert (found["type"], found["pruefidentifikatoren"], found["receiver"]) == (
            "UTILMD",
            ["55001"],
            GRID,
        )
    for query in ("type=ORDERS", "pruefidentifikator=5500"):
        assert (await market[GRID].get(f"/v1/messages?{query}")).json["messages"] == []
    answer = contrl("U1", METERING, GRID, "4+29")
    assert (await market[GRID].send(answer)).status == 200
    assert await market.fetch(METERING) == [answer]


@on("embedded")
async def test_envelope_sender_and_duplicates_are_checked_without_a_mapping(market_of):
    market = await market_of({METERING: EDIFACT, GRID: EDIFACT})
    first = await market[METERING].send(UTILMD)
    for same in (UTILMD.replace(b"\n", b"\r\n"), gzip.compress(UTILMD)):
        assert (await market[METERING].send(same)).headers["Location"] == first.headers["Location"]
    other = renumbered(UTILMD, "U9")
    for data, status, code in [
        (UTILMD.replace(b"55001", b"55002"), 422, b"+4+26"),
        (other.replace(b"UNT+11", b"UNT+12"), 400, b"+4+29"),
        (other[: other.index(b"UNT")], 400, b"+4+13"),
        (other.replace(GRID.encode(), SUPPLIER.encode()), 422, b"+4+7"),
        (other.replace(b"NAD+MS+" + METERING.encode(), b"NAD+MS+" + SUPPLIER.encode()), 403, b"+4+23"),
    ]:
        reply = await market[METERING].send(data)
        assert (reply.status, code in reply.body) == (status, True), reply.body
    assert await market.fetch(GRID) == [UTILMD]


@on("embedded")
async def test_each_public_file_of_another_type_arrives_byte_for_byte(start_gateway, tmp_path):
    files = [file.read_bytes() for file in sorted(shared("corpus/edifact/other").glob("*.edi"))]
    envelopes = [
        re.search(rb"UNB\+[^+]*\+(\d+):\d+\+(\d+):\d+\+[^+]*\+(\w+)", data).groups() for data in files
    ]
    folder = tmp_path / "out"
    folder.mkdir()
    partner = {"name": "all", "ids": sorted({each[1].decode() for each in envelopes}), "format": "edifact"}
    config = {"partners": [partner | {"delivery": {"transport": "folder", "path": str(folder)}}]}
    demo = await start_gateway(demo=True, config=config)
    assert len(files) == 27

    async def arrived():
        return visible(folder)

    for data in files:
        reply = await demo.send(data)
        assert (reply.status, re.search(rb"UCI\+[^']*\+4[+']", reply.body)) == (200, None), reply.body
        [file] = await eventually(arrived)
        assert file.read_bytes() == data
        file.unlink()
        # Some files of the corpus share a reference, and would be refused as duplicates.
        await demo.gateway.store.write(
            lambda c: c.exec_driver_sql("UPDATE messages SET document_key = NULL").rowcount
        )


@on("embedded")
@pytest.mark.parametrize("backend", [True, False])
async def test_what_is_for_our_own_party_goes_to_the_backend_or_else_its_mailbox(market_of, backend):
    data, keys = case("utilmd-to-backend.edi"), {"backend": f"p{GRID}"} if backend else {}
    market = await market_of({METERING: EDIFACT, GRID: EDIFACT}, ours=[SUPPLIER], **keys)
    assert (await market[METERING].send(data)).status == 200
    assert await market.fetch(GRID if backend else SUPPLIER) == [data]
    answer = contrl("U2", METERING, SUPPLIER, "4+12")
    await market[SUPPLIER].send(answer)
    assert await market.fetch(METERING) == [answer]


@on("embedded")
async def test_redispatch_is_passed_through_and_so_is_its_acknowledgement(market_of):
    market = await market_of(
        {GRID: {"format": "cim"}, METERING: {"format": "cim", "answer_within_hours": 1e-9}}
    )
    planning = case("redispatch-planning.xml")
    reply = await market[GRID].send(planning)
    assert (reply.status, reply.body, await market.fetch(METERING)) == (200, b"", [planning])
    assert [each["overdue"] for each in (await market.story(reply))["answers"]] == [True]
    found = await market.operator.get(
        "/v1/messages?type=PlannedResourceScheduleDocument&location=C0000000011"
    )
    assert [each["documentId"] for each in found.json["messages"]] == ["PRS-1"]
    assert (await market[GRID].send(planning.replace(b'Qty v="4"', b'Qty v="5"'))).status == 422
    assert (await market[METERING].send(REDISPATCH_ANSWER)).body == b""
    assert await market.fetch(GRID) == [REDISPATCH_ANSWER]
    assert [each["overdue"] for each in (await market.story(reply))["answers"]] == [False]
    assert (await market[GRID].send(b"<html><body>Hello</body></html>")).status == 400


async def test_a_receiver_that_cannot_take_it_gives_a_dead_letter_and_a_business_rejection(market_of):
    market = await market_of({METERING: EDIFACT, GRID: {"format": "json"}})
    reply = await market[METERING].send(UTILMD)
    assert (reply.status, b"CONTRL" in reply.body) == (422, False)
    assert re.search(rb"BGM\+313.*RFF\+ACE:U1'.*ERC\+Z31'", reply.body)
    [letter] = await market.letters()
    assert (letter["partner"], "who takes json" in letter["cause"], await market.fetch(GRID)) == (
        GRID,
        True,
        [],
    )
    assert (await market.operator.post(f"/v1/deliveries/{letter['id']}/skip")).status == 202
    assert (await market.letters(), await market.fetch(METERING)) == ([], [])


@on("embedded")
async def test_the_same_format_goes_as_it_came(market_of):
    formats = {"9900000000045": "edifact", "9900000000060": "json", "9900000000078": "cim"}
    market = await market_of(
        {EDI: {}, REST: {}, CIM: {}} | {one: {"format": name} for one, name in formats.items()}
    )
    for sender, receiver in zip((EDI, REST, CIM), formats, strict=True):
        data = series(sender, receiver, f"M{sender[-2:]}", ["51238696781", "41373559241"]) + b"\r\n"
        assert (await market[sender].send(gzip.compress(data))).status == 200
        assert await market.fetch(receiver) == [data]


@on("embedded")
@pytest.mark.parametrize(
    ("dialect", "is_unchanged"), [(None, True), ("2.5", True), ("1.1e", True), ("2.4c", False)]
)
async def test_only_another_version_is_translated(market_of, dialect, is_unchanged):
    market = await market_of({METERING: EDIFACT, SUPPLIER: EDIFACT | {"dialect": dialect}})
    await market[METERING].send(MSCONS)
    [document] = await market.fetch(SUPPLIER)
    assert (document == MSCONS, b":UN:2.4c'" in document) == (is_unchanged, not is_unchanged)


@on("embedded")
async def test_a_rejected_part_does_not_travel_with_the_rest(market_of):
    market = await market_of({REST: {}, SUPPLIER: {"format": "json"}})
    document = json.loads(series(REST, SUPPLIER, "M1", ["51238696781", "41373559241"]))
    document["timeSeries"][1]["intervals"][0]["quantity"] = "many"
    assert (await market[REST].send(json.dumps(document))).status == 200
    [forwarded] = await market.fetch(SUPPLIER)
    assert [each["timeSeriesId"] for each in json.loads(forwarded)["timeSeries"]] == ["S0"]


@on("embedded")
@pytest.mark.parametrize(
    ("profile", "mode", "arrives"),
    [(EDIFACT, "ignore", True), (EDIFACT | {"dialect": "2.4c"}, "ignore", True),
     ({"format": "json"}, "ignore", False), ({"format": "json"}, "apply", True), (EDIFACT, "refuse", False)],
)  # fmt: skip
async def test_a_test_is_forwarded_only_with_its_mark(market_of, profile, mode, arrives):
    market = await market_of({METERING: EDIFACT, SUPPLIER: profile}, test_messages=mode)
    reply = await market[METERING].send(AS_TEST)
    documents = await market.fetch(SUPPLIER)
    assert (reply.status, len(documents)) == (422 if mode == "refuse" else 200, arrives)
    assert all(b"+TL++++1'UNH" in each.replace(b"\n", b"") for each in documents if mode == "ignore")
    codes = [each["code"] for each in (await market.story(reply))["findings"]]
    assert ("test-not-forwarded" in codes) == (mode == "ignore" and not arrives)
    if mode == "ignore":  # and it leaves its reference to the live message
        assert (await market[METERING].send(MSCONS)).status == 200
        assert len(await market.fetch(SUPPLIER)) == 1


@on("embedded")
async def test_an_interchange_with_and_without_a_mapping_is_handled_and_travels_whole(market_of):
    market = await market_of({METERING: EDIFACT}, ours=[SUPPLIER])
    other = case("utilmd-to-backend.edi")
    message = (
        other[other.index(b"UNH") : other.index(b"UNZ")]
        .replace(b"UNH+1", b"UNH+2")
        .replace(b"11+1'", b"11+2'")
    )
    data = MSCONS.replace(b"UNZ+1", message + b"UNZ+2")
    reply = await market[METERING].send(data)
    assert (reply.status, re.findall(rb"RFF\+AGO:(\w+)", reply.body)) == (200, [b"Y1"])
    assert await market.fetch(SUPPLIER) == [data]
    assert (
        len((await market[SUPPLIER].get("/v1/time-series?marketLocationId=51000000508")).json["timeSeries"])
        == 1
    )


@on("embedded")
async def test_a_message_that_was_split_is_cancelled_under_each_new_number(market_of):
    market = await market_of({EDI: {}, SUPPLIER: EDIFACT})
    places = ["51238696781", "41373559241"]
    await market[EDI].send(to_json([profile("DOC", places, receiver=SUPPLIER)]))
    sent = re.findall(rb"BGM\+\w+\+([^+]+).*?LOC\+172\+(\d+)", b"".join(await market.fetch(SUPPLIER)))
    assert [place.decode() for _, place in sent] == places
    cancellation = Cancellation(header("UNDO", receiver=SUPPLIER), "DOC", places[0])
    assert (await market[EDI].send(translate(to_json([cancellation]), "edifact").documents[0])).status == 200
    documents = await market.fetch(SUPPLIER)
    assert re.findall(rb"RFF\+ACW:([^']+).*?LOC\+172\+(\d+)", b"".join(documents)) == sent
    assert len({re.search(rb"UNZ.*", each)[0] for each in documents}) == 2


@on("embedded")
async def test_two_documents_with_one_reference_are_two_files(market_of, tmp_path):
    (folder := tmp_path / "out").mkdir()
    market = await market_of(
        {METERING: {}, SUPPLIER: {"delivery": {"transport": "folder", "path": str(folder)}}}
    )
    for count, data in enumerate((MSCONS, AS_TEST), 1):
        await market[METERING].send(data)

        async def arrived(count=count):
            return len(visible(folder)) == count

        await eventually(arrived)
    assert {file.read_bytes() for file in visible(folder)} == {MSCONS, AS_TEST}
    assert (folder / f"MSCONS_TL_{METERING}_{SUPPLIER}_20261220_Y1.txt").read_bytes() == MSCONS
