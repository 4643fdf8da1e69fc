"""Each wire format through the spine: its duplicate key, its answer and its translation."""

import email
import gzip
import json

import pytest

from gateway.mapping.options import Options
from gateway.translation import render
from gateway.web.translations import documents_response
from tests.support.gateways import METERING
from tests.support.recording import ECHOED, LOCATION, UNKNOWN, profile, recorded
from tests.support.services import on


def written(format, *arguments, **options):
    [document] = render([profile(*arguments, **options)], format, Options(reference="R1")).documents
    return document


@pytest.mark.parametrize(
    ("format", "accepted", "duplicate"),
    [("edifact", "BGM+312", ":500+4+26"), ("cim", ">A01<", ">A02<"), ("json", '"ACCEPTED"', "already used")],
)
async def test_a_partner_is_answered_in_its_own_format(start_recording, format, accepted, duplicate):
    market = await start_recording()
    metering = await market.login("metering")
    assert (await metering.send(written(format)[:-40])).status == 400
    assert (await metering.send(written(format, locations=[UNKNOWN]))).status == 422
    first = await metering.send(written(format))
    assert (first.status, accepted in first.text) == (200, True)
    assert (await metering.send(gzip.compress(written(format)))).body == first.body
    changed = await metering.send(written(format, quantity="2"))
    assert (changed.status, duplicate in changed.text) == (422, True)
    assert await recorded(market.gateway.store) == [LOCATION]


@on("embedded")
async def test_a_profile_decides_how_a_partner_is_read_and_written_to(start_recording):
    partner = {"name": "metering", "ids": [METERING], "format": "cim", "strict": True}
    demo = await start_recording(demo=True, config={"partners": [partner]})
    wrong_check_digit = ["51238696782"]
    assert (await demo.send(written("edifact", locations=wrong_check_digit))).status == 422
    assert (
        await demo.send(written("edifact", locations=wrong_check_digit, sender="9900000000037"))
    ).status == 200
    assert (await demo.send(written("edifact", locations=[ECHOED]))).status == 200
    [echo] = await demo.mailbox()
    assert (echo["format"], echo["receiver"]) == ("cim", METERING)
    assert (await demo.get(f"/v1/mailbox/{echo['id']}")).body.startswith(b"<?xml")


@on("embedded")
async def test_what_is_no_message_is_refused_and_kept(demo):
    for data in (b"", b"\x00\xff", b"hello", b"[" * 50_000, b'{"a": "\\ud800"}', b"UNB+\x00", b"<a>"):
        reply = await demo.send(data)
        assert reply.status == 400
        described = (await demo.get(reply.headers["Location"])).json
        assert (described["state"], bool(described["findings"])) == ("rejected", True)
        assert (await demo.get(described["links"]["original"])).body == data


@on("embedded")
async def test_a_translation_stores_nothing(demo):
    reply = await demo.post("/v1/translations?to=csv", written("edifact"))
    assert reply.text.splitlines()[1].endswith("2025-12-31T23:00:00Z,2025-12-31T23:15:00Z,1.5,measured")
    too_exact = written("json", quantity="1.2345")
    refused = await demo.post("/v1/translations?to=edifact", too_exact)
    assert (refused.status, "error" in {each["severity"] for each in refused.json["findings"]}) == (422, True)
    rounded = await demo.post("/v1/translations?to=edifact&allowLoss=true", too_exact)
    assert (rounded.status, "warning:" in rounded.headers["Marktgate-Findings"]) == (200, True)
    assert (await demo.post("/v1/translations?to=json", b"hello")).status == 400
    assert (await demo.post("/v1/translations?to=pdf", too_exact)).status == 400
    assert (await demo.get("/v1/messages")).json["messages"] == []


def test_several_documents_stay_apart():
    lines = documents_response([b'{\n"a": "1\\n"}\n', b"{}"], "json", []).body.splitlines()
    assert list(map(json.loads, lines)) == [{"a": "1\n"}, {}]
    response = documents_response([b"<a/>", b"<b/>\n"], "cim", [])
    parts = email.message_from_bytes(
        f"Content-Type: {response.headers['Content-Type']}\r\n\r\n".encode() + response.body
    )
    assert [part.get_payload(decode=True) for part in parts.get_payload()] == [b"<a/>", b"<b/>\n"]
