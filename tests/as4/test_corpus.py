"""Each message that Apache WSS4J secured gives the result that its README states."""

import base64

import msgspec
import pytest

from gateway.config import As4, Config
from gateway.transports.as4 import packaging, signals
from gateway.transports.as4.errors import As4Error
from gateway.transports.as4.header import Purpose
from gateway.transports.as4.station import Station
from tests.as4 import corpus
from tests.as4.calling import Peer, digests, journal, post, result
from tests.as4.corpus import A, B
from tests.support.services import eventually, on
from tests.support.shared import shared

pytestmark = on("embedded")


def config(side, folder, url=None):
    own, other, name = (A, B, "b") if side == "a" else (B, A, "a")
    partner = {"name": name, "ids": [other]}
    if url:  # never the address in the certificate
        partner["delivery"] = {"transport": "as4", "certificate": corpus.pki(f"{name}-enc.crt"), "url": url}
    return {"parties": [own], "partners": [partner], "as4": corpus.section(side, folder)}


def station(side, folder):
    return Station(msgspec.convert(corpus.section(side, folder), As4))


def signed(number):
    return digests(packaging.unpack(corpus.message(number)).envelope, "ds:SignedInfo")


@pytest.mark.parametrize("number", ["01", "02", "03"])
async def test_edifact_gets_a_receipt(start_gateway, tmp_path, number):
    b = await start_gateway(demo=True, config=config("b", tmp_path))
    reply = await post(b, corpus.message(number))
    assert result(reply) == "receipt"
    assert digests(reply.body, "ebbp:MessagePartNRInformation") == signed(number)
    assert f"RefToMessageId>msg-{number}@a.example<".encode() in reply.body
    [entry] = await journal(b)
    assert (entry["sender"], entry["receiver"], entry["channel"]) == (A, B, "/as4")
    original = await b.get(f"/v1/messages/{entry['id']}/original")
    assert original.body == shared("corpus/as4/payload.edi").read_bytes()


async def test_the_test_service_and_the_refusals_hand_nothing_on(start_gateway, tmp_path):
    b = await start_gateway(demo=True, config=config("b", tmp_path))
    expected = {"04": "receipt", "20": "EBMS:0103", "21": "EBMS:0101", "22": "EBMS:0101", "23": "EBMS:0102"}
    assert {number: result(await post(b, corpus.message(number))) for number in expected} == expected
    assert await journal(b) == []


async def test_a_request_to_switch_is_confirmed_once(start_gateway, tmp_path, aiohttp_server):
    a = Peer(station("a", tmp_path), msgspec.convert(config("a", tmp_path), Config))
    b = await start_gateway(demo=True, config=config("b", tmp_path, await a.serve(aiohttp_server)))
    for _ in range(2):
        assert result(await post(b, corpus.message("05"))) == "receipt"
    [entry] = await journal(b)

    async def delivered():
        answers = (await b.get(f"/v1/messages/{entry['id']}")).json["answers"]
        return [answer["state"] for answer in answers] == ["delivered"]

    await eventually(delivered)
    [confirmation] = [each.message for each in a.opened]
    assert (confirmation.purpose, confirmation.sender, confirmation.receiver) == (
        Purpose.CONFIRM_SWITCH,
        B,
        A,
    )
    assert (await b.get(f"/console/messages/{entry['id']}")).status == 200


async def test_a_confirmation_gets_a_receipt(start_gateway, tmp_path):
    a = await start_gateway(demo=True, config=config("a", tmp_path))
    assert result(await post(a, corpus.message("06"))) == "receipt"
    assert [(each["kind"], each["documentId"]) for each in await journal(a)] == [
        ("path_switch", "confirmSwitch")
    ]


def test_the_receipt_and_the_error(setup, tmp_path):
    trust = station("a", tmp_path).trust
    sent = {
        number: {uri: base64.b64decode(value) for uri, value in signed(number).items()}
        for number in ("01", "02")
    }
    receipt = corpus.message("10")
    assert signals.check_receipt(receipt, "msg-01@a.example", sent["01"], B, trust) == receipt.body
    with pytest.raises(As4Error, match="EBMS:0302"):
        signals.check_receipt(receipt, "msg-01@a.example", sent["02"], B, trust)
    with pytest.raises(signals.PartnerError) as raised:
        signals.check_receipt(corpus.message("11"), "msg-23@a.example", {}, B, trust)
    assert (raised.value.number, raised.value.signed) == ("EBMS:0102", True)
