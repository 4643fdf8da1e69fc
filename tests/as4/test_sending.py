"""`transport: as4`, against a partner that the test plays."""

import msgspec
from aiohttp import web

from gateway.config import Config
from gateway.model.time import now
from gateway.transports.as4 import signals, soap
from gateway.transports.as4.errors import As4Error, Code
from tests.as4.calling import Peer, journal
from tests.as4.market import MSCONS, A, B, C
from tests.support.services import eventually, on


async def pair(start_gateway, aiohttp_server, pki, *answers, **delivery):
    b = Peer(
        pki.station("b"), msgspec.convert(pki.config("b", pki.partner("a")), Config), answers=list(answers)
    )
    partner = pki.partner("b", await b.serve(aiohttp_server), retry_seconds=0.001, **delivery)
    return await start_gateway(demo=True, config=pki.config("a", partner)), b


async def forwarded(gateway, location, state):
    async def settled():
        story = (await gateway.get(location)).json
        return next(
            (each for each in story["answers"] if each.get("state") == state and each["receiver"] == B), None
        )

    return await eventually(settled)


async def test_only_a_valid_receipt_with_our_digests_delivers(start_gateway, aiohttp_server, pki):
    def receipt(signer="b-sig", message_id=None, references=lambda all_of_them: all_of_them):
        return lambda authentic, opened: signals.receipt(
            message_id or opened.message.id,
            references(authentic.verified.references),
            pki.credential(signer),
            now(),
        )

    def with_another_digest(references):
        references[2][-1].text = references[0][-1].text
        return references

    def unsigned(_, opened):
        envelope = soap.parse(opened.receipt)
        envelope.security.clear()
        return soap.serialised(envelope)

    wrong = [
        lambda *_: web.Response(),
        lambda *_: web.Response(text="<html>Sign in</html>", content_type="text/html"),
        lambda *_: web.Response(status=503),
        lambda *_: As4Error(Code.AUTHENTICATION, "Not yet."),
        lambda _, opened: signals.error(
            As4Error(Code.HEADER, "No."), opened.message.id, pki.credential("c-sig"), now()
        ),
        unsigned,
        receipt(signer="c-sig"),
        receipt(signer=pki.issue("sig", party=B, issuer="b-sig")),
        receipt(message_id="other@a"),
        receipt(references=lambda references: references[:2]),
        receipt(references=with_another_digest),
    ]
    # The last answer is the receipt for the very first try.
    a, b = await pair(start_gateway, aiohttp_server, pki, *wrong, lambda *_: b.opened[0].receipt)
    location = (await a.send(MSCONS)).headers["Location"]
    document = await forwarded(a, location, "delivered")
    assert document["attempts"] == len(b.opened) == len(wrong) + 1
    first = b.opened[0]
    assert all(each.message == first.message and each.payload == MSCONS for each in b.opened)
    assert (first.message.sender, first.message.receiver) == (A, B)
    assert first.message.properties == {
        "MimeType": "application/octet-stream",
        "CompressionType": "application/gzip",
        "BDEWDocumentType": "MSCONS",
        "BDEWDocumentDate": first.message.timestamp[:10],
        "BDEWDocumentNo": "DAY1",
        "BDEWApplicationReference": "TL",
    }
    assert (await a.get(f"{location}/receipts/{document['id']}")).body == first.receipt


@on("embedded")
async def test_a_signed_refusal_is_a_dead_letter_that_can_be_sent_again(start_gateway, aiohttp_server, pki):
    a, b = await pair(
        start_gateway, aiohttp_server, pki, lambda *_: As4Error(Code.DECOMPRESSION, "Too large.")
    )
    location = (await a.send(MSCONS)).headers["Location"]
    await forwarded(a, location, "dead")
    [letter] = (await a.get("/v1/dead-letters")).json["deadLetters"]
    assert (letter["stage"], letter["attempts"]) == ("as4", 1)
    assert "EBMS:0303: DecompressionFailure. Too large." in letter["cause"]
    assert 'marktgate_dead_letters{stage="as4"} 1.0' in (await a.get("/metrics")).text
    assert (await a.post(f"/v1/deliveries/{letter['id']}/resend")).status == 202
    await forwarded(a, location, "delivered")
    assert b.opened[0].message == b.opened[1].message


@on("embedded")
async def test_a_correction_does_not_overtake(start_gateway, aiohttp_server, pki):
    a, b = await pair(start_gateway, aiohttp_server, pki, *[lambda *_: web.Response(status=503)] * 8)
    for reference in (b"DAY1", b"DAY2"):
        location = (await a.send(MSCONS.replace(b"DAY1", reference))).headers["Location"]
    await forwarded(a, location, "delivered")
    assert [each.message.properties["BDEWDocumentNo"] for each in b.opened] == ["DAY1"] * 9 + ["DAY2"]


@on("embedded")
async def test_nothing_is_signed_in_the_name_of_another(start_gateway, aiohttp_server, pki):
    a, b = await pair(start_gateway, aiohttp_server, pki, attempts=1)
    location = (await a.send(MSCONS.replace(A.encode(), C.encode()))).headers["Location"]
    assert f"none for the sender {C}" in (await forwarded(a, location, "dead"))["cause"]
    assert (b.opened, len(await journal(a))) == ([], 1)
