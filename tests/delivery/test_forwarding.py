"""Partners exchange messages in their own formats, and each gets the other's acknowledgement."""

import json
import re
import uuid
from itertools import permutations

import pytest
from aiohttp import web
from lxml import etree
from sqlalchemy import select

from gateway.resources import SAMPLES
from gateway.store.deliveries import deliveries
from tests.support import recording
from tests.support.gateways import MARKET, SECRET, in_process
from tests.support.partners import CIM, EDI, HUB, REST, drop, series
from tests.support.recording import LOCATION, UNKNOWN
from tests.support.services import Setup, on

OTHER = "51000000029"
FAR_CLIENT = MARKET["clients"][0] | {"id": "hub", "parties": [EDI, CIM]}
UTILTS = (SAMPLES / "utilts-formula.edi").read_bytes()  # from EDI to REST
FORMULA = (SAMPLES / "formula.json").read_bytes()


def texts(document, name):
    return etree.fromstring(document).xpath(f"//*[local-name()='{name}']/text()")


def quantities(party, document):
    if party == EDI:
        return re.findall(r"QTY\+220:([0-9.]+)", document.decode())
    if party == CIM:
        return texts(document, "quantity")
    return [row["quantity"] for one in json.loads(document)["timeSeries"] for row in one["intervals"]]


def reference_of(interchange):
    return re.search(r"UNZ\+\d+\+(\w+)'", interchange.decode())[1]


def edifact(kind, segments, receiver, sender=EDI):
    reference = uuid.uuid4().hex[:12].upper()
    count = segments.count("'") + 2
    return (
        f"UNB+UNOC:3+{sender}:500+{receiver}:500+261003:0900+{reference}'"
        f"UNH+1+{kind}'{segments}UNT+{count}+1'UNZ+1+{reference}'"
    ).encode()


def aperak(interchange, receiver, error=None, sender=EDI):
    document = re.search(r"BGM\+\w+\+([^+']+)", interchange.decode())[1]
    head = f"BGM+{313 if error else 312}+A1'DTM+137:202610030900?+00:303'"
    head += f"RFF+ACE:{reference_of(interchange)}'DTM+171:202610020900?+00:303'"
    parties = f"NAD+MS+{sender}::293'NAD+MR+{receiver}::293'"
    rest = f"{parties}ERC+{error}'RFF+ACW:1'RFF+AGO:{document}'" if error else f"RFF+AGO:{document}'{parties}"
    return edifact("APERAK:D:07B:UN:2.1i", head + rest, receiver, sender)


def cim_acknowledgement(document, receiver, code="A01", rejected=""):
    namespace = "urn:iec62325.351:tc57wg16:451-1:acknowledgementdocument:8:1"
    return f"""<Acknowledgement_MarketDocument xmlns="{namespace}">
<mRID>{uuid.uuid4().hex}</mRID><createdDateTime>2026-10-03T09:00:00Z</createdDateTime>
<sender_MarketParticipant.mRID codingScheme="NDE">{CIM}</sender_MarketParticipant.mRID>
<receiver_MarketParticipant.mRID codingScheme="NDE">{receiver}</receiver_MarketParticipant.mRID>
<received_MarketDocument.mRID>{texts(document, "mRID")[0]}</received_MarketDocument.mRID>
{rejected}<Reason><code>{code}</code></Reason></Acknowledgement_MarketDocument>""".encode()


async def handled(caller, content):
    """Sends an answer over HTTP, and returns its page in the journal."""
    reply = await caller.send(content)
    assert (reply.status, reply.body) == (200, b"")
    return (await caller.get(reply.headers["Location"])).json


async def sent_to(hub, party):
    query = select(deliveries.c.kind).where(deliveries.c.receiver == party).order_by(deliveries.c.created_at)
    return await hub.operator.gateway.store.read(lambda connection: connection.scalars(query).all())


ACCEPTED = {
    EDI: rb"BGM\+312.*RFF\+ACE:%s'",
    REST: rb'"messageId": ?"%s".*"ACCEPTED"',
    CIM: rb"Document.mRID>%s<.*>A01<",
}


async def test_series_travel_in_all_six_directions(hub):
    for index, (sender, receiver) in enumerate(permutations([EDI, REST, CIM], 2), 1):
        number, quantity = f"M{index}", f"{index}.125"
        accepted = re.compile(ACCEPTED[sender] % number.encode(), re.DOTALL)
        assert accepted.search(await hub.send(sender, series(sender, receiver, number, quantity=quantity)))
        document = await hub.receive(receiver)
        assert quantities(receiver, document) == [quantity] * 4
        assert all(name.encode() in document for name in (sender, receiver, LOCATION))
        if receiver == EDI:
            drop(hub.folder / "in", aperak(document, sender))
        elif receiver == CIM:
            await handled(hub.callers[CIM], cim_acknowledgement(document, sender))
        assert accepted.search(await hub.receive(sender))


async def test_formulas_travel_both_ways_with_one_business_answer(hub):
    assert b"BGM+312" in await hub.send(EDI, UTILTS)
    formula = json.loads(await hub.receive(REST))
    assert (hub.hook.calls[0].path, formula["maloId"]) == ("/formula/v0.0.1", "51000000029")
    assert b"RFF+TN:FORMULA1-1'" in await hub.receive(EDI)
    assert await sent_to(hub, EDI) == ["acknowledgement"] * 2  # and no 25010 of the gateway's own
    assert (await hub.callers[EDI].get("/formulas/51000000029")).json["answers"] == []

    call = str(uuid.uuid4())
    headers = {"transactionId": call, "creationDateTime": "2026-10-02T09:00:00Z"}
    reply = await hub.callers[REST].post("/formula/v0.0.1", json=json.loads(FORMULA), headers=headers)
    assert reply.status == 202
    utilts = (await hub.receive(EDI)).decode()
    assert f"NAD+MS+{REST}::293'NAD+MR+{EDI}::293'" in utilts
    assert f"LOC+172+{json.loads(FORMULA)['maloId']}'" in utilts
    transaction = re.search(r"IDE\+24\+([^']+)", utilts)[1]

    def verdict(code):
        segments = (
            f"BGM+Z36+V1'DTM+137:202610030900?+00:303'NAD+MS+{EDI}::293'CTA+IC+:Ada'COM+a@example.org:EM'"
        )
        segments += (
            f"NAD+MR+{REST}::293'IDE+24+V1'STS+E01++{code}:E_0218::1'RFF+Z13:25010'RFF+TN:{transaction}'"
        )
        return edifact("UTILTS:D:18A:UN:1.1e", segments, REST)

    for code in ("A04", "A12"):
        assert b"BGM+312" in await hub.send(EDI, verdict(code))
    answer = json.loads(await hub.receive(REST))
    assert (answer["transactionId"], answer["validationErrors"]) == (call, ["E_0218 A04"])
    assert hub.hook.calls[-1].headers["referenceId"] == call
    assert await sent_to(hub, REST) == ["formula", "acknowledgement"]


@on("embedded")
async def test_a_formula_can_name_its_receiver_in_the_query(start_hub):
    hub = await start_hub(rest={"default_receiver": None})
    rest = hub.callers[REST]
    assert (await rest.post("/v1/messages?receiver=9900000000045", FORMULA)).status == 422
    assert (await rest.send(FORMULA)).status == 200
    assert await sent_to(hub, EDI) == []
    assert (await rest.post(f"/v1/messages?receiver={EDI}", FORMULA)).status == 200
    assert b"RFF+Z13:25001" in await hub.receive(EDI)


@on("embedded")
async def test_the_sender_is_told_what_the_receivers_format_cannot_hold(start_hub):
    hub = await start_hub(handlers=recording.HANDLERS)
    document = json.loads(series(REST, EDI, "M1", [LOCATION, OTHER]))
    document["timeSeries"][1]["intervals"][0]["quantity"] = "1.2345"
    answer = json.loads(await hub.send(REST, json.dumps(document)))
    assert (answer["status"], answer["timeSeriesIds"]) == ("PARTIALLY_ACCEPTED", ["S0"])
    assert [error["code"] for error in answer["validationResults"][1]["errors"]] == ["cannot-forward"]
    assert re.findall(rb"LOC\+172\+(\d+)", await hub.receive(EDI)) == [LOCATION.encode()]
    assert await recording.recorded(hub.operator.gateway.store) == [LOCATION]


@on("embedded")
async def test_a_formula_cannot_go_to_a_cim_partner(hub):
    answer = await hub.send(EDI, UTILTS.replace(REST.encode(), CIM.encode()))
    assert b"ERC+Z31" in answer
    assert await sent_to(hub, CIM) == []


@on("embedded")
async def test_a_profile_permits_losses_and_names_the_version(start_hub):
    hub = await start_hub(edi={"allow_loss": True, "dialect": "2.4b"})
    reply = await hub.callers[REST].send(series(REST, EDI, quantity="1.2346"))
    mscons = await hub.receive(EDI)
    assert (quantities(EDI, mscons), b":UN:2.4b'" in mscons) == (["1.235"] * 4, True)
    findings = (await hub.callers[REST].get(reply.headers["Location"])).json["findings"]
    assert any(each["severity"] == "warning" and "decimal" in each["message"] for each in findings)


@on("embedded")
@pytest.mark.parametrize(("pos", "identity"), [("positive", False), ("absolute", True)])
async def test_a_profile_says_what_pos_means(start_hub, pos, identity):
    hub = await start_hub(rest={"pos": pos})
    await hub.send(EDI, UTILTS)  # max(0, x) is (x + |x|) / 2
    assert ((await hub.receive(REST)).count(b"0000000101") == 2) == identity


async def test_what_a_handler_rejects_is_not_forwarded(start_hub):
    hub = await start_hub(handlers=recording.HANDLERS)
    await hub.send(CIM, series(CIM, REST, "M1", [UNKNOWN]))
    await hub.send(CIM, series(CIM, REST, "M2", [UNKNOWN, LOCATION]))
    assert [one["marketLocationId"] for one in json.loads(await hub.receive(REST))["timeSeries"]] == [
        LOCATION
    ]
    assert await sent_to(hub, REST) == ["series"]


@on("embedded")
async def test_each_receiver_of_a_file_gets_and_sees_only_its_part(hub):
    file = series(EDI, CIM, "M1", [LOCATION]) + series(EDI, REST, "M2", [OTHER]).removeprefix(b"UNA:+.? '")
    reply = await hub.callers[EDI].send(file)
    pages = re.findall("<([^>]+)>", reply.headers["Link"])
    for party, own, foreign, page in [(CIM, LOCATION, OTHER, pages[1]), (REST, OTHER, LOCATION, pages[0])]:
        document = (await hub.receive(party)).decode()
        assert (own in document, foreign in document) == (True, False)
        assert (await hub.callers[party].get(page + "/original")).status == 404
    assert b"RFF+ACE:M2'" in await hub.receive(EDI)


@on("embedded")
async def test_a_large_message_stays_one_document(hub):
    await hub.send(CIM, series(CIM, REST, "M1", [LOCATION, OTHER, UNKNOWN], count=5000))
    assert len(quantities(REST, await hub.receive(REST))) == 15_000
    assert await sent_to(hub, REST) == ["series"]


@on("embedded")
async def test_a_rejection_names_the_senders_own_series(hub):
    await hub.send(REST, series(REST, CIM, "M" * 70, [LOCATION, OTHER]))  # too long for CIM
    rejected = "<Rejected_TimeSeries><mRID>S1</mRID><Reason><code>A64</code><text>Whose?</text></Reason>"
    reply = cim_acknowledgement(await hub.receive(CIM), REST, "A03", rejected + "</Rejected_TimeSeries>")
    await handled(hub.callers[CIM], reply)
    answer = json.loads(await hub.receive(REST))
    assert (answer["messageId"], answer["timeSeriesIds"]) == ("M" * 70, ["S0"])
    assert [(one["code"], one["message"]) for one in answer["validationResults"][1]["errors"]] == [
        ("cim:A64", "Whose?")
    ]


@on("embedded")
@pytest.mark.parametrize(
    "body", ["<html>No.</html>", '{"title": "Bad Request", "status": 400, "detail": "No."}']
)
async def test_a_webhooks_refusal_reaches_the_sender(hub, body):
    async def refusing(call):
        return web.Response(status=400, text=body)

    hub.hook.respond = refusing
    await hub.send(CIM, series(CIM, REST))
    answer = await hub.receive(CIM)
    assert (texts(answer, "code")[-1], "No." in texts(answer, "text")[0]) == ("A02", True)
    [letter] = (await hub.operator.get("/v1/dead-letters")).json["deadLetters"]
    assert (letter["attempts"], letter["cause"]) == (1, f"HTTP 400: {body}")


async def test_only_the_receiver_can_acknowledge_and_only_once(hub):
    await hub.send(CIM, series(CIM, EDI))
    mscons = await hub.receive(EDI)
    stranger = await handled(hub.callers[REST], aperak(mscons, CIM, "Z10", sender=REST))
    assert [each["code"] for each in stranger["findings"]] == ["unmatched"]
    assert (await hub.callers[REST].send(aperak(mscons, CIM, "Z10"))).status == 403
    assert await sent_to(hub, CIM) == []
    for error in (None, None, "Z10", "Z10", None):
        page = await handled(hub.callers[EDI], aperak(mscons, CIM, error))
        assert "matched" in [event["event"] for event in page["timeline"]]
    assert await sent_to(hub, CIM) == ["acknowledgement"] * 2
    assert texts(await hub.receive(CIM), "code") == ["A01"]
    assert "aperak:Z10" in texts(await hub.receive(CIM), "text")[0]


@on("embedded")
async def test_a_contrl_is_matched_to_a_forwarded_file_or_to_our_own_answer(hub):
    def contrl(interchange, author, action):
        return edifact(
            "CONTRL:D:3:UN:2.0b", f"UCI+{reference_of(interchange)}+{author}:500+{EDI}:500+{action}'", author
        )

    await hub.send(REST, series(REST, EDI))
    mscons = await hub.receive(EDI)
    await handled(hub.callers[EDI], contrl(mscons, REST, "7"))
    assert await sent_to(hub, REST) == []  # good syntax is no acceptance
    await handled(hub.callers[EDI], contrl(mscons, REST, "4+29"))
    assert json.loads(await hub.receive(REST))["invalidParams"][0]["code"] == "contrl:29"

    reply = await hub.callers[EDI].send(series(EDI, HUB))
    await handled(hub.callers[EDI], contrl(reply.body, HUB, "4+12"))
    last = (await hub.callers[EDI].get(reply.headers["Location"])).json["timeline"][-1]
    assert (last["event"], "contrl:12" in last["detail"]) == ("acknowledged", True)


@on("embedded")
async def test_an_answer_that_fits_two_senders_is_not_guessed_at(start_hub):
    hub = await start_hub(rest={"delivery": {"transport": "mailbox"}})
    rest = hub.callers[REST]
    for sender in (EDI, CIM):
        await hub.callers[sender].send(series(sender, REST, "M1"))
    answer = json.dumps({"messageId": "M1", "acceptanceTime": "2026-06-01T00:00:00Z", "status": "ACCEPTED"})
    assert [each["code"] for each in (await handled(rest, answer))["findings"]] == ["unmatched"]
    await rest.send(answer, referenceId=(await rest.mailbox())[1]["transactionId"])
    assert (await sent_to(hub, EDI), await sent_to(hub, CIM)) == ([], ["acknowledgement"])


@pytest.mark.parametrize("format", ["json", "edifact"])
@on("embedded")
async def test_two_gateways_talk_to_each_other(start_hub, tmp_path, monkeypatch, format):
    monkeypatch.setenv("FAR_SECRET", SECRET)
    async with in_process(Setup(tmp_path / "far", "far"), config={"clients": [FAR_CLIENT]}) as far:
        oauth = {"token_url": far.url + "/oauth/token", "client_id": "hub", "secret_env": "FAR_SECRET"}
        delivery = {"transport": "webhook", "url": far.url, "oauth": oauth}
        hub = await start_hub(rest={"format": format, "delivery": delivery})
        await hub.send(CIM, series(CIM, REST))
        assert texts(await hub.receive(CIM), "code") == ["A01"]
        await hub.send(EDI, UTILTS)
        assert b"BGM+312" in await hub.receive(EDI)
        journal = (await (await far.login("hub")).get("/v1/messages")).json["messages"]
        assert [(each["kind"], each["format"], each["state"]) for each in journal] == [
            ("formula", format, "accepted"),
            ("series", format, "accepted"),
        ]
