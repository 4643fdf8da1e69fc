"""ENTSO-E documents in the store: each value is found again, and by its labels."""

import csv
import io
import re
from collections import Counter
from decimal import Decimal

import gateway
from tests.support.api import CSV, XML
from tests.support.services import on
from tests.support.shared import shared
from tests.values.traffic import case, post, table, values


def points(document):
    """Every quantity and price that a Point states, read without the gateway."""
    inside = "".join(re.findall(r"<Point>.*?</Point>", document.decode(), re.DOTALL))
    return sorted(map(Decimal, re.findall(r"<(?:quantity|price\.amount)>([^<]*)<", inside)))


async def test_series_are_found_by_their_labels(demo):
    for name in ("two-auctions.xml", "fuel-and-pumping.xml"):
        await post(demo, case(name, "inputs"))
    rows = await table(demo, dialect="labelled")
    assert sorted(Decimal(row["value"]) for row in rows) == sorted(
        points(case("two-auctions.xml", "inputs")) + points(case("fuel-and-pumping.xml", "inputs"))
    )
    labels = [name for name in list(rows[0])[10:] if name != "document"]
    for label, text in {(label, row[label]) for row in rows for label in labels if row[label]}:
        expected = sorted(row["value"] for row in rows if row[label] == text)
        assert sorted(await values(demo, **{f"label.{label}": text})) == expected, label
    assert labels and await values(demo, **{f"label.{labels[0]}": "nothing"}) == []
    plain = await demo.get("/v1/time-series", headers=CSV)
    assert plain.text.splitlines()[0] == "series,location,product,unit,start,end,value,quality"


@on("embedded")
async def test_prices_come_as_json_and_as_cim(demo):
    document = case("two-auctions.xml", "inputs")
    await post(demo, document)
    body = (await demo.get("/v1/time-series")).json
    prices = sorted(Decimal(row["quantity"]) for one in body["otherSeries"] for row in one["intervals"])
    assert prices == points(document) and body["timeSeries"] == []
    assert body["otherSeries"][0]["labels"] != body["otherSeries"][1]["labels"]
    assert points((await demo.get("/v1/time-series", headers=XML)).body) == points(document)
    assert points((await demo.get("/v1/time-series?label.sequence=2", headers=XML)).body) == [61]


@on("embedded")
async def test_prices_of_several_days_come_as_one_document(demo):
    first = case("two-auctions.xml", "inputs")
    second = first.replace(b"PUB-1", b"PUB-2").replace(b"11-10T", b"11-11T").replace(b"11-09T", b"11-10T")
    second = second.replace(b">88<", b">90<").replace(b"<revisionNumber>1</revisionNumber>", b"")
    await post(demo, first, second)
    body = (await demo.get("/v1/time-series", headers=XML)).body
    assert points(body) == [61, 61, 88, 90]
    period = re.search(rb"<period.timeInterval>.*?</period.timeInterval>", body, re.DOTALL)[0]
    assert re.findall(rb"2026[^<]*", period) == [b"2026-11-09T23:00Z", b"2026-11-11T00:00Z"]

    await post(demo, case("fuel-and-pumping.xml", "inputs"))
    mixed = await demo.get("/v1/time-series", headers=XML)
    assert mixed.status == 422 and "Narrow the query" in mixed.json["detail"]
    assert points((await demo.get("/v1/time-series?kind=price", headers=XML)).body) == [61, 61, 88, 90]


@on("embedded")
async def test_no_series_of_a_public_document_displaces_another(demo):
    """Each comes from a sender of its own, so that the documents do not correct each other."""
    stored = 0
    for number, path in enumerate(sorted(shared("corpus/cim").rglob("*.xml"))):
        data = re.sub(
            rb"(<sender_MarketParticipant.mRID[^>]*>)[^<]*", rb"\g<1>P%d" % number, path.read_bytes()
        )
        if (
            len(data) > 30_000
            or b"P%d<" % number not in data
            or b"<docStatus>" in data
            or b"<Point>" not in data
        ):
            continue
        reply = await demo.send(data)
        assert reply.status < 500, path
        if (await demo.get(reply.headers["Location"])).json["state"] != "accepted":
            continue
        written = gateway.translate(data, "csv").documents[0].decode()
        sent = Counter((row["start"], row["value"]) for row in csv.DictReader(io.StringIO(written)))
        found = await table(demo, sentBy=f"P{number}", pageSize=1000)
        assert Counter((row["start"], row["value"]) for row in found) == sent, path
        assert "omitted" not in (await demo.get(f"/v1/time-series?sentBy=P{number}")).json, path
        assert (
            await demo.get(f"/v1/time-series?sentBy=P{number}&allowLoss=true", headers=XML)
        ).status < 500, path
        stored += 1
    assert stored >= 49
