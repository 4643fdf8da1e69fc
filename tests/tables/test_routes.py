"""Tables, archives and odd JSON at the running gateway."""

import json

import gateway
from tests.ident.examples import REQUEST, call_headers, collect, sample
from tests.support.services import on
from tests.support.shared import ROOT, SAMPLES
from tests.tables.test_files import FOREIGN, zipped

CASES = ROOT / "tests" / "cases"
DAY = (SAMPLES / "mscons-day.edi").read_bytes()


@on("embedded")
async def test_our_own_table_can_be_posted_and_an_archive_translated(demo):
    (table,) = gateway.translate(DAY, "csv", dialect="labelled").documents
    assert (await demo.send(table)).status == 200
    (series,) = (await demo.get("/v1/time-series?marketLocationId=51000000011")).json["timeSeries"]
    assert len(series["intervals"]) == DAY.count(b"QTY+")

    reply = await demo.post("/v1/translations?to=csv&dialect=labelled", zipped({"day.edi": DAY}))
    assert (reply.status, reply.body) == (200, table)
    for data, name in ((zipped({"day.edi": DAY}), "ZIP archive"), (FOREIGN["PDF"], "PDF")):
        reply = await demo.send(data)
        assert reply.status == 400 and name in reply.text
    reply = await demo.post("/v1/locations", FOREIGN["an Excel workbook"])
    assert reply.status == 400 and "Excel workbook" in reply.text


@on("embedded")
async def test_identification_with_odd_requests(market):
    grid, supplier = await market.login("grid"), await market.login("supplier")
    await grid.post("/v1/locations", json=sample("locations"))
    before = (await grid.get("/v1/locations/51300000018")).json

    process_data = (CASES / "values/request-read-as-master-data.json").read_bytes()
    assert (await grid.send(process_data)).status == 422
    assert (await grid.post("/v1/locations", process_data)).status == 422
    assert (await grid.get("/v1/locations/51300000018")).json == before

    version_2 = json.loads((CASES / "meaning/v2-request.json").read_bytes())
    reply = await supplier.post(REQUEST, json=version_2, headers=call_headers())
    assert reply.status == 400 and "version 2" in reply.text

    numeric = json.loads((CASES / "inputs/zip-as-number.json").read_bytes())
    assert (await supplier.post(REQUEST, json=numeric, headers=call_headers())).status == 202
    (answer,) = await collect(supplier)
    assert answer["body"]["dataMarketLocation"]["maloId"] == "51300000018"
