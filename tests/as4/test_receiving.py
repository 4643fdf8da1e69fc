"""POST /as4 on a gateway of our own: what takes effect, and what gets which error."""

import asyncio
import base64
import gzip
import random
import re
from copy import deepcopy

from aiohttp import web

from gateway.store.database import StoreUnavailable
from gateway.transports.as4 import encryption, header, names, packaging, signature, soap
from gateway.transports.as4.header import Purpose
from gateway.transports.as4.packaging import Packet, Parts
from tests.as4.calling import digests, journal, post, result
from tests.as4.market import MSCONS, A, B, C, user_message
from tests.support.services import eventually, on

LIMIT = 200_000


async def receiver(start_gateway, pki, **options):
    config = pki.config("b", pki.partner("a")) | {"limits": {"body_bytes": LIMIT}}
    return await start_gateway(demo=True, config=config, **options)


async def answers(gateway, count=1):
    async def waiting():
        found = await gateway.mailbox()
        return len(found) >= count and found

    return [(await gateway.get(f"/v1/mailbox/{each['id']}")).text for each in await eventually(waiting)]


async def test_a_repeated_message_id_gets_a_receipt_and_no_second_effect(start_gateway, pki):
    b = await receiver(start_gateway, pki)
    tries = [pki.seal(id="once@a", timestamp="2019-01-01T00:00:00Z").packet for _ in range(5)]
    replies = await asyncio.gather(*(post(b, each) for each in tries[1:]))
    replies.append(await post(b, tries[0]))
    sent = digests(packaging.unpack(tries[0]).envelope, "ds:SignedInfo")
    assert [digests(each.body, "ebbp:MessagePartNRInformation") for each in replies] == [sent] * 5
    [aperak] = await answers(b)
    assert "BGM+312+" in aperak

    # Other content under that id is not taken, so no receipt may state its digests.
    other = await post(b, pki.seal(MSCONS.replace(b"DAY1", b"DAY2"), id="once@a").packet)
    assert digests(other.body, "ebbp:MessagePartNRInformation") == sent
    # The same interchange under a new id is a repeat for the pipeline.
    assert result(await post(b, pki.seal().packet)) == "receipt"
    [entry] = await journal(b)
    assert (entry["state"], entry["client"]) == ("accepted", "as4:a")
    assert len(await b.mailbox()) == 1


@on("embedded")
async def test_a_faulty_payload_gets_a_receipt_and_one_contrl(start_gateway, pki):
    b = await receiver(start_gateway, pki)
    packet = pki.seal(MSCONS[:900]).packet
    assert [result(await post(b, packet)) for _ in range(2)] == ["receipt"] * 2
    [contrl] = await answers(b)
    assert re.search(r"UCI\+DAY1\+[^']*\+4\b", contrl)
    assert [each["state"] for each in await journal(b)] == ["rejected"]


@on("embedded")
async def test_ids_are_each_senders_own_and_a_refusal_uses_none(start_gateway, pki):
    b = await start_gateway(demo=True, config=pki.config("b", pki.partner("a"), pki.partner("c")))
    assert result(await post(b, pki.seal(id="1@x", signer="c-sig").packet)) == "EBMS:0101"
    assert result(await post(b, pki.seal(id="1@x", signer="c-sig", sender=C).packet)) == "EBMS:0003"
    from_c = pki.seal(MSCONS.replace(A.encode(), C.encode()), id="1@x", signer="c-sig", sender=C)
    for sealed in (from_c, pki.seal(id="1@x")):
        assert result(await post(b, sealed.packet)) == "receipt"
    assert sorted(each["sender"] for each in await journal(b)) == [A, C]


@on("embedded")
async def test_no_receipt_leaves_without_the_commit(start_gateway, pki, monkeypatch):
    b = await receiver(start_gateway, pki)
    packet = pki.seal().packet

    def failing(*_):
        raise StoreUnavailable("The disk is full.")

    with monkeypatch.context() as patch:
        patch.setattr("gateway.pipeline.as4.journal.add_event", failing)  # the last write before the commit
        reply = await post(b, packet)
    assert (reply.status, result(reply), await journal(b)) == (503, "EBMS:0202", [])
    assert result(await post(b, packet)) == "receipt"
    assert len(await journal(b)) == 1


def changed(packet, old, new):
    """After it was signed."""
    old, new = old.encode(), new.encode()
    assert old in packet.body
    return packet._replace(body=packet.body.replace(old, new, 1))


def rebuilt(packet, change):
    parts = packaging.unpack(packet)
    envelope = soap.parse(parts.envelope)
    change(envelope)
    return packaging.pack(parts._replace(envelope=soap.serialised(envelope)))


def built(pki, old="", new="", *, packed=None, signed=None, encrypted=True, covering=("messaging", "body")):
    """A message that A really signs, with a text of the envelope replaced beforehand."""
    packed = gzip.compress(MSCONS) if packed is None else packed
    envelope = soap.new_envelope()
    header.write(envelope.messaging, user_message())
    text = soap.serialised(envelope).decode()
    assert old in text
    envelope = soap.parse(text.replace(old, new).encode())
    covered = envelope._replace(by_id={name: envelope.by_id[name] for name in covering})
    signature.sign(covered, {"payload@a": packed} if signed is None else signed, pki.credential("a-sig"))
    if encrypted:
        packed = encryption.encrypt(envelope, "payload@a", packed, pki.issued["b-enc"].certificate)
    return packaging.pack(Parts(soap.serialised(envelope), {"payload@a": packed}))


def bad_envelopes(good, outside):
    def second_messaging(envelope):
        copy = deepcopy(envelope.messaging)
        del copy.attrib[soap.tag("wsu:Id")]
        envelope.messaging.addprevious(copy)

    def signed_one_hidden(envelope):
        second_messaging(envelope)
        soap.add(envelope.security, "wsse:Wrapper").append(envelope.messaging)

    def doctype(text):
        return changed(good, "<S12:Envelope", f"<!DOCTYPE S12:Envelope {text}><S12:Envelope")

    parts = packaging.unpack(good)
    utf16 = packaging.unpack(doctype("")).envelope.decode().replace("UTF-8", "UTF-16").encode("utf-16")
    unknown = '<S12:Header><x:Y xmlns:x="urn:x" S12:mustUnderstand="true"/>'
    yield "a second eb:Messaging", "0009", rebuilt(good, second_messaging)
    yield "the signed header moved away", "0009", rebuilt(good, signed_one_hidden)
    yield "a repeated id", "0009", changed(good, 'Id="signature"', 'Id="messaging"')
    yield "a DOCTYPE", "0009", doctype('[<!ENTITY a "b">]')
    yield "an outside DTD", "0009", doctype(f'SYSTEM "{outside}"')
    yield "a DOCTYPE in UTF-16", "0009", packaging.pack(parts._replace(envelope=utf16))
    yield (
        "SOAP 1.1",
        "0009",
        changed(good, names.NAMESPACES["S12"], "http://schemas.xmlsoap.org/soap/envelope/"),
    )
    yield "an unknown header", "0009", changed(good, "<S12:Header>", unknown)
    yield "no XML", "0009", Packet(names.SOAP_TYPE, b"\x00")
    yield "no MIME", "0007", Packet("application/edifact", MSCONS)
    yield "cut off", "0007", good._replace(body=good.body[:-60])
    yield "two attachments", "0007", packaging.pack(Parts(parts.envelope, {**parts.attachments, "x": b"x"}))
    yield "no attachment", "0011", packaging.pack(Parts(parts.envelope, {}))


def bad_security(pki, good, outside):
    def unsigned(envelope):
        envelope.security.remove(soap.one(envelope.security, "ds:Signature", None))

    transform = f'<ds:Transform Algorithm="{names.EXCLUSIVE_C14N}"/>'
    xpath = '<ds:Transform Algorithm="http://www.w3.org/TR/1999/REC-xpath-19991116"/>'
    parts = packaging.unpack(good)
    attachment = parts.attachments["payload@a"]
    flipped = attachment[:40] + bytes([attachment[40] ^ 1]) + attachment[41:]
    point = re.search(rb"PublicKey>(.*?)<", good.body)[1].decode()
    yield "a changed header", "0101", changed(good, "@a</eb:MessageId>", "@b</eb:MessageId>")
    yield "a changed SignedInfo", "0101", changed(good, "<ds:SignedInfo>", "<ds:SignedInfo> ")
    yield "a changed attachment", "0102", packaging.pack(Parts(parts.envelope, {"payload@a": flipped}))
    yield "another attachment, encrypted anew", "0101", built(pki, signed={"payload@a": gzip.compress(b"x")})
    yield "no signature", "0103", rebuilt(good, unsigned)
    yield "the attachment not signed", "0103", built(pki, signed={})
    yield "the header not signed", "0103", built(pki, covering=["body"])
    yield "not encrypted", "0103", built(pki, encrypted=False)
    yield "for another key", "0102", pki.seal(encrypt_for="c-enc").packet
    yield "a point off the curve", "0102", changed(good, point, base64.b64encode(b"\4" + b"\1" * 64).decode())
    for algorithm in (
        *(names.ECDSA_SHA256, names.SHA256, names.ATTACHMENT_CONTENT, names.ATTACHMENT_CIPHERTEXT),
        *(names.AES128_GCM, names.KEY_WRAP, names.ECDH_ES, names.CONCAT_KDF),
    ):
        yield f"not {algorithm}", "0103", changed(good, f'Algorithm="{algorithm}"', 'Algorithm="urn:other"')
    yield "another curve", "0103", changed(good, names.BRAINPOOL_P256, "urn:oid:1.2.840.10045.3.1.7")
    yield (
        "inclusive C14N",
        "0103",
        changed(good, names.EXCLUSIVE_C14N, "http://www.w3.org/TR/2001/REC-xml-c14n-20010315"),
    )
    yield "another transform", "0103", changed(good, transform, xpath)
    yield "a further transform", "0103", changed(good, transform, transform + xpath)
    yield "an outside reference", "0101", changed(good, 'URI="#body"', f'URI="{outside}"')
    yield "the whole document as reference", "0101", changed(good, 'URI="#body"', 'URI=""')
    yield "an outside token", "0101", changed(good, 'URI="#signer"', f'URI="{outside}"')
    yield "an outside key", "0102", changed(good, 'URI="#encrypted-key"', f'URI="{outside}"')
    yield (
        "outside ciphertext",
        "0102",
        changed(good, 'CipherReference URI="cid:payload@a"', f'CipherReference URI="{outside}"'),
    )


def bad_content(pki, outside):
    a, b, c = (each.encode() for each in (A, B, C))
    yield "no partner", "0010", pki.seal(MSCONS.replace(a, c), signer="c-sig", sender=C).packet
    yield "no partner, testing", "0010", pki.seal(signer="c-sig", sender=C, purpose=Purpose.TEST).packet
    yield "another receiver", "0010", pki.seal(receiver=C).packet
    yield "another sender in UNB", "0003", pki.seal(MSCONS.replace(a, c, 1)).packet
    yield "another sender in NAD", "0003", pki.seal(MSCONS.replace(b"MS+" + a, b"MS+" + c)).packet
    yield "another sender in a broken file", "0003", pki.seal(MSCONS.replace(a, c)[:900]).packet
    yield "another receiver in UNB", "0003", pki.seal(MSCONS.replace(b, c)).packet
    yield "another service", "0010", built(pki, "services/MP", "services/XY")
    yield "another agreement", "0010", built(pki, "communication/agreement", "other")
    yield "another kind of party", "0001", built(pki, "unregistered:BDEW", "unregistered:other")
    yield "a Body with content", "0010", built(pki, 'wsu:Id="body"/>', 'wsu:Id="body">x</S12:Body>')
    yield "an outside payload", "0011", built(pki, "cid:payload@a", outside)
    yield "no payload", "0011", pki.seal(content_id=None).packet
    yield "no gzip", "0303", built(pki, packed=MSCONS)
    yield "gzip cut off", "0303", built(pki, packed=gzip.compress(MSCONS)[:-9])
    yield "too large when unpacked", "0303", pki.seal(MSCONS.ljust(LIMIT + 1)).packet
    yield "too large as it is", "0004", pki.seal(random.Random(1).randbytes(3 * LIMIT)).packet


@on("embedded")
async def test_bad_input_gets_its_error_and_has_no_effect(start_gateway, pki, aiohttp_raw_server):
    fetched = []

    async def record(request):
        fetched.append(request.path)
        return web.Response()

    outside = str((await aiohttp_raw_server(record)).make_url("/outside"))
    b = await receiver(start_gateway, pki)
    good = pki.seal().packet
    cases = [*bad_envelopes(good, outside), *bad_security(pki, good, outside), *bad_content(pki, outside)]
    found = {name: result(await post(b, packet)) for name, _, packet in cases}
    assert found == {name: f"EBMS:{code}" for name, code, _ in cases}
    assert (await journal(b), await b.mailbox(), fetched) == ([], [], [])
    assert 'marktgate_as4_errors_total{code="EBMS:0303"}' in (await b.get("/metrics")).text
    for unchanged in (good, built(pki), pki.seal(MSCONS.ljust(LIMIT)).packet):
        assert result(await post(b, unchanged)) == "receipt"


@on("embedded")
async def test_no_damage_to_a_message_changes_what_is_taken(start_gateway, pki):
    b = await receiver(start_gateway, pki)
    good, chance = pki.seal().packet, random.Random(19)
    for _ in range(150):
        body = bytearray(good.body)
        body[chance.randrange(len(body))] = chance.choice(b'AZaz09+/<"\x00\xff')
        assert (await post(b, good._replace(body=bytes(body)))).status in (200, 400)
    await post(b, good)
    [entry] = await journal(b)
    assert (await b.get(f"/v1/messages/{entry['id']}/original")).body == MSCONS


@on("embedded")
async def test_other_spellings_of_a_good_message(start_gateway, pki):
    b = await receiver(start_gateway, pki)
    good = pki.seal(purpose=Purpose.TEST).packet
    attachment = packaging.unpack(good).attachments["payload@a"]
    in_base64 = good.body.replace(attachment, base64.encodebytes(attachment))
    named = re.search(
        r"<wsse:SecurityTokenReference><wsse:KeyIdentifier.*?>(.*?)<.*?Reference>",
        good.body.decode("latin-1"),
    )
    spellings = [
        good._replace(body=b"A preamble.\r\n" + good.body),
        good._replace(
            content_type=good.content_type.replace('"', "", 2).replace(
                "multipart/related", "Multipart/Related"
            )
        ),
        changed(good._replace(body=in_base64), "binary\r\nContent-ID", "base64\r\ncontent-id"),
        changed(good, 'AlgorithmID=""', 'AlgorithmID="00"'),
        changed(good, named[0], f"<ds:X509Data><ds:X509SKI>{named[1]}</ds:X509SKI></ds:X509Data>"),
        changed(good, f">{A}<", f">{A[:4]}<!-- not signed -->{A[4:]}<"),
        built(
            pki,
            f"{names.MARKET_SERVICE}</eb:Service><eb:Action>{names.MARKET_ACTION}",
            f"{names.TEST_ACTION}</eb:Service><eb:Action>{names.TEST_ACTION}",
        ),
    ]
    assert [result(await post(b, each)) for each in spellings] == ["receipt"] * len(spellings)
    assert await journal(b) == []


@on("embedded")
async def test_without_the_section_there_is_no_as4(demo, pki):
    assert (await post(demo, pki.seal().packet)).status == 404
