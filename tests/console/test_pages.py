import asyncio
import gzip
import io
import json
import re
import zipfile

from gateway.console.chart import HEIGHT, chart
from gateway.console.overview import samples
from gateway.model.series import Values
from gateway.pipeline.handler import Handler
from tests.support.services import on
from tests.support.shared import SAMPLES
from tests.workbench.inputs import MALO, OTHER_MALO, SENDER, mscons, series, submission

TILES = "//div[@class='tiles']//b"


async def sent(demo, data):
    return (await demo.send(data)).headers["Location"].replace("/v1", "/console")


async def test_the_samples_fill_the_overview_and_each_has_a_page(demo, visit):
    visitor = visit(demo)
    assert (await visitor.get("/console")).all(TILES) == ["0"] * 4
    page = await visitor.submit("/console/samples")
    assert page.all(TILES)[:2] == [str(len(samples()) + 1), "1"]
    for link in (await visitor.get("/console/messages")).all("//tbody//a/@href"):
        message = await visitor.get(link)
        assert message.status == 200
        for download in message.all("//a[.='Download']/@href"):
            assert (await visitor.get(download)).status == 200


async def test_search_by_each_field(start_gateway, visit):
    demo = await start_gateway(demo=True, config={"partners": [{"name": "stadtwerke", "ids": ["1", SENDER]}]})
    good = await sent(demo, mscons("1"))
    other = mscons("1", location=OTHER_MALO, sender="9900000000037").replace(b"REF", b"SECOND")
    second, bad = await sent(demo, other), await sent(demo, b"nonsense")
    visitor = visit(demo)
    for query, expected in [
        ({}, {good, second, bad}),
        ({"partner": "9900000000037"}, {second}),
        ({"partner": "stadtwerke"}, {good}),
        ({"location": f" {MALO} "}, {good}),
        ({"reference": "SECOND"}, {second}),
        ({"reference": "'\x00%"}, set()),
        ({"state": "rejected"}, {bad}),
        ({"since": "2020-01-01T00:00", "until": "2999-01-01T00:00"}, {good, second, bad}),
        ({"until": "0001-01-01T00:00"}, set()),
    ]:
        page = await visitor.get("/console/messages", **query)
        assert (page.status, set(page.all("//tbody//a/@href"))) == (200, expected), query
    assert (await visitor.get("/console/messages", since="yesterday")).status == 400
    assert (await visitor.get("/console/messages/none")).status == 404


@on("embedded")
async def test_older_pages_continue_the_list(demo, visit):
    expected = set(await asyncio.gather(*(sent(demo, b"x%d" % number) for number in range(55))))
    first = await visit(demo).get("/console/messages", state="rejected")
    second = await visit(demo).get(first.all("//p[@class='pager']/a/@href")[0])
    links = first.all("//tbody//a/@href") + second.all("//tbody//a/@href")
    assert (len(links), set(links)) == (55, expected)


async def test_a_dead_letter_is_shown_and_replayed_and_its_answer_resent(start_gateway, visit):
    faults = ["the ledger is closed"]

    def handle(connection, batch):
        if faults:
            raise RuntimeError(faults[0])

    handlers = [Handler("ledger", kinds=("series",), handle=handle)]
    demo = await start_gateway(demo=True, handlers=handlers, config={"limits": {"attempts": 1}})
    path, visitor = await sent(demo, mscons("1")), visit(demo)
    overview = await visitor.get("/console")
    assert overview.all(TILES)[3] == "1"
    assert "the ledger is closed" in overview.all("//*[@id='dead']")[0]
    assert "the ledger is closed" in (await visitor.get(path)).text

    faults.clear()
    assert "replayed" in (await visitor.submit(path + "/replay")).text
    async with asyncio.timeout(30):
        while not await demo.mailbox():
            await asyncio.sleep(0.05)
    assert (await visitor.submit(path + "/replay")).status == 409
    [answer] = await demo.mailbox()
    assert (await visitor.get("/console")).all(TILES)[2:] == ["1", "0"]
    await demo.delete(f"/v1/mailbox/{answer['id']}")
    [action] = (await visitor.get(path)).all("//form[button='Resend']/@action")
    await visitor.submit(action)
    assert [one["id"] for one in await demo.mailbox()] == [answer["id"]]


@on("embedded")
async def test_a_formula_is_an_expression_and_a_series_a_chart(demo, visit):
    formula = await visit(demo).get(await sent(demo, (SAMPLES / "utilts-formula.edi").read_bytes()))
    assert formula.all("//*[@class='equation']") == [
        "energy = max(0, 1.03 × consumption[1] − 0.4 × production[2]) + 0.99 × consumption[3]"
    ]
    values = series("1.5", None, "2", "3", "4")
    values["intervals"][2]["quality"] = "SUBSTITUTE"
    del values["intervals"][3]
    page = await visit(demo).get(await sent(demo, submission(values)))
    assert page.all("//figcaption/span") == ["2 regular", "1 substituted", "1 missing", "1 gap"]
    assert "in all 7.5 KWH" in page.text


@on("embedded")
async def test_a_value_that_ends_with_the_calendar_has_a_page(demo, visit):
    values = series("1", "2")
    values["intervals"][1]["end"] = "9999-12-31T23:30:00Z"
    page = await visit(demo).submit("/console/playground", to="csv", file=submission(values))
    assert "9999-12-31 23:30 UTC" in page.text


def test_a_long_chart_keeps_one_peak_one_substitute_and_one_missing_value():
    count = 96_000  # a hundred to each column
    quantities, qualities = ["1"] * count, ["measured"] * count
    quantities[10_050], qualities[20_050] = "10", "substitute"
    quantities[30_050], qualities[30_050] = None, "missing"
    drawn = chart(
        Values(tuple(range(count)), tuple(range(1, count + 1)), tuple(quantities), tuple(qualities))
    )
    assert drawn.scale == ["10", "5", "0"]
    assert re.findall(r"M(\d+) 0\.0H", drawn.paths["regular"]) == ["100"]
    assert drawn.paths["substitute"].startswith(f"M200 {0.9 * HEIGHT}")
    assert drawn.paths["missing"].startswith("M300 0.0")
    assert drawn.paths["regular"].count("M") == 960


@on("embedded")
async def test_a_large_message_makes_a_small_page_with_its_fault_in_sight(demo, visit):
    many = [
        series(*["1"] * 96, timeSeriesId=f"S{number}", meterLocationId=f"DE{number:031}")
        for number in range(300)
    ]
    many[250]["intervals"][70]["quantity"] = "1,5 kWh"
    path = await sent(demo, gzip.compress(submission(*many)))
    page = await visit(demo).get(path, first="296")
    assert len(page.body) < 200_000
    assert page.all("//*[@id='original']//*[contains(@class, 'error')]//code") == ['"quantity": "1,5 kWh",']
    assert "297 to 299 of 299" in page.text


@on("embedded")
async def test_the_playground_stores_nothing_and_says_why_it_refuses(demo, visit):
    visitor, path = visit(demo), "/console/playground"
    page = await visitor.submit(path, to="json", text=mscons("1.5").decode())
    assert json.loads(page.all("//pre")[0])["timeSeries"][0]["intervals"][0]["quantity"] == "1.5"
    formula = (SAMPLES / "formula.json").read_bytes()
    assert "no cim document" in (await visitor.submit(path, to="cim", file=formula)).text
    assert "empty" in (await visitor.submit(path, to="json")).text
    assert "Refused" in (await visitor.submit(path, to="json", file=bytes(range(256)))).text
    assert (await visitor.submit(path, to="pdf", text="x")).status == 400
    assert (await visitor.get(path, sample="../setup.cfg")).all("//textarea") == [""]
    two = await visitor.submit(path, to="cim", file=mscons("1") + mscons("2", first=1), download="1")
    assert zipfile.ZipFile(io.BytesIO(two.body)).namelist() == ["result-1.xml", "result-2.xml"]
    table = await visitor.submit(path, to="csv", dialect="labelled", file=two.body, download="1")
    assert [line.split(b",")[6] for line in table.body.splitlines()] == [b"value", b"1", b"2"]
    assert "nature" in (await visitor.submit(path, to="csv", dialect="labelled", file=two.body)).text
    assert "a PDF document" in (await visitor.submit(path, to="csv", file=b"%PDF-1.7\n\xff")).text
    assert (await demo.get("/v1/messages")).json["messages"] == []


@on("embedded")
async def test_an_upload_past_the_limit_is_refused_as_a_page(start_gateway, visit):
    demo = await start_gateway(demo=True, config={"limits": {"body_bytes": 4096}})
    page = await visit(demo).submit("/console/playground", to="json", file=b"x" * 5000)
    assert page.status == 413
    assert "4096" in page.text


@on("embedded")
async def test_a_series_shows_what_tells_it_apart_and_names_the_codes(demo, visit):
    data = (SAMPLES.parent / "tests" / "cases" / "inputs" / "fuel-and-pumping.xml").read_bytes()
    page = await visit(demo).get(await sent(demo, data))
    facts = " ".join(page.all("//section[@class='card']/p[@class='quiet']/text()"))
    assert all(f"({name})" in facts for name in ("realised", "pumped storage", "solar", "production"))
