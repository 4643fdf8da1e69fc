"""The pages of a location and of a partner."""

import csv
import io
import json
import re
import subprocess
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest
from cryptography import x509
from lxml import etree
from playwright.async_api import expect

from tests.support.services import on
from tests.support.shared import SAMPLES
from tests.workbench.inputs import MALO, RECEIVER, SENDER, const, formula, meter, mscons, op

pytestmark = on("embedded")
PAGE = f"/console/locations/{MALO}"
DAY = {"from": "2026-12-01", "until": "2026-12-01"}


def numbered(data, name, *, hour="06", test=False):
    data = data.replace(b"REF", name.encode()).replace(b"+DOC+", f"+{name}+".encode())
    data = data.replace(b"137:2026120206", f"137:20261202{hour}".encode())
    return data.replace(b"++TL'", b"++TL++++1'") if test else data


def with_reasons(data):
    """The AHB demands a method and a reason for each substitute value."""
    data, count = re.subn(rb"(QTY\+67[^']*'[^']*'[^']*')", rb"\1STS+Z32++Z92'STS+Z40++Z74'", data)
    return re.sub(rb"UNT\+(\d+)", lambda found: b"UNT+%d" % (int(found[1]) + 2 * count), data)


async def fill(demo):
    """Four quarter hours with a substitute, a gap, and one more. Then a correction, and a test."""
    await demo.send(numbered(with_reasons(mscons("1.5", "2", "67:3", "4")), "FIRST"))
    await demo.send(numbered(mscons("6", first=5), "LATER"))
    await demo.send(numbered(mscons("2.25", first=1), "CORRECTION", hour="07"))
    await demo.send(numbered(mscons("999", first=1), "TRIAL", hour="08", test=True))
    await demo.send(formula(op("sub", op("mul", meter(1), const(2)), meter(2, "production"))))


async def test_a_value_leads_to_its_message_and_to_what_it_displaced(demo, browser_page):
    page = browser_page
    await fill(demo)
    await page.goto(demo.url + "/console")
    await page.get_by_role("link", name="Locations").click()
    await page.get_by_label("Location").fill(MALO)
    await page.get_by_role("button", name="Show").click()
    await expect(page.locator("#formula .equation")).to_contain_text("consumption[1] × 2 − production[2]")
    await page.get_by_label("First day").fill("2026-12-01")
    await page.get_by_role("button", name="Show").click()
    await expect(page.locator(".register .end")).to_have_text("5 values, in all 16.75 KWH")
    await expect(page.locator(".register figcaption")).to_contain_text("1 substituted")
    await expect(page.locator(".register figcaption")).to_contain_text("2 gaps")  # and the rest of the day

    await page.locator(".register svg a").nth(1).click()
    candidates = page.locator(".candidate")
    await expect(candidates.locator("b")).to_have_text(["2.25 KWH", "2 KWH"])
    await expect(candidates.nth(0).locator(".badge")).to_have_text(["holds"])
    await expect(candidates.nth(1).locator(".reason")).to_contain_text("later date")
    await candidates.nth(0).locator("a.id").click()
    await expect(page.locator("#original")).to_contain_text("QTY+220:2.25'")

    await page.locator("h2").get_by_role("link", name=MALO).click()
    async with page.expect_download() as waiting:
        await page.get_by_role("link", name="CSV", exact=True).click()
    rows = csv.DictReader(io.StringIO((await (await waiting.value).path()).read_text()))
    assert sorted(row["value"] for row in rows) == ["1.5", "2.25", "3", "4", "6"]


async def test_the_period_is_downloaded_in_each_format(demo, visit):
    await fill(demo)

    async def download(format):
        result = await visit(demo).get(f"{PAGE}/download", format=format, **DAY)
        assert result.status == 200, result.text
        assert f"filename={MALO}_2026-12-01_2026-12-01." in result.headers["Content-Disposition"]
        return result.body

    segments = (await download("edifact")).decode().split("'")
    listed = json.loads(await download("json"))["timeSeries"]
    labelled = list(csv.DictReader(io.StringIO((await download("labelled")).decode())))
    quantities = [
        [one.split(":")[1] for one in segments if one.strip().startswith("QTY")],
        [one["quantity"] for series in listed for one in series["intervals"]],
        [one.text for one in etree.fromstring(await download("cim")).iter("{*}quantity")],
        [row["value"] for row in labelled],
    ]
    assert [sum(map(Decimal, each)) for each in quantities] == [Decimal("16.75")] * 4
    assert {row["nature"] for row in labelled} == {"actual"}


async def test_a_long_period_is_listed_by_german_days(demo, visit):
    await demo.send(with_reasons(mscons(*["1"] * 96, *["2"] * 96, *["67:0.5"] * 20)))
    page = await visit(demo).get(PAGE)
    assert page.all("//input[@type='date']/@value") == ["2026-12-01", "2026-12-03"]
    assert page.all("//section[contains(@class, 'register')]//td") == [
        *("2026-12-01", "96", "0", "0", "96"),
        *("2026-12-02", "96", "0", "0", "192"),
        *("2026-12-03", "20", "20", "0", "10.0"),
    ]


async def test_the_master_data_are_shown_as_text(demo, visit):
    data = json.loads((SAMPLES / "locations.json").read_bytes())[0]
    market = data["stammdaten"]["MARKTLOKATION"][0]
    market["lokationsadresse"]["strasse"] = "<i>Weg</i>"
    await demo.post("/v1/locations", json=data)
    page = await visit(demo).get(f"/console/locations/{market['marktlokationsId']}")
    assert "<i>Weg</i>" in page.all("//*[@id='master-data']")[0]
    assert page.all("//main//i") == []


@pytest.mark.parametrize(
    ("path", "query", "status"),
    [
        ("", {"from": "1.12.2026"}, 400),
        ("", {"from": "2026-12-02", "until": "2026-12-01"}, 400),
        ("", {"from": "2020-01-01", "until": "2026-12-01"}, 400),
        ("", {"until": "0001-01-01"}, 400),
        ("/values", {}, 400),
        ("/download", {"format": "pdf"}, 400),
        ("/download", DAY, 404),
    ],
)
async def test_a_request_that_makes_no_sense_is_told_why(demo, visit, path, query, status):
    page = await visit(demo).get(PAGE + path, **query)
    assert (page.status, page.headers["Content-Type"]) == (status, "text/html; charset=utf-8")


async def test_a_test_is_marked_wherever_it_shows(demo, visit):
    await fill(demo)
    listed = (await demo.get("/v1/messages")).json["messages"]
    (trial,) = (one for one in listed if one["test"])
    assert trial["reference"] == "TRIAL"
    for path in ("", "/messages", f"/messages/{trial['id']}", f"/partners/{SENDER}"):
        assert (await visit(demo).get(f"/console{path}")).all("//*[@class='badge test']") == ["test"], path


async def test_a_partner_s_page_shows_what_waits_and_what_blocks_it(start_gateway, tmp_path, browser_page):
    page = browser_page
    (tmp_path / "file").write_text("A folder cannot be made below a file.")
    delivery = {"transport": "folder", "path": str(tmp_path / "file" / "out"), "attempts": 1}
    partner = {"name": "stadtwerke", "ids": [RECEIVER], "format": "edifact", "delivery": delivery}
    demo = await start_gateway(demo=True, config={"partners": [partner]})
    await demo.send(numbered(mscons("1"), "FIRST"))
    await demo.send(numbered(mscons("2"), "SECOND"))

    await page.goto(demo.url + "/console/partners")
    await page.get_by_role("link", name="stadtwerke").click()
    await expect(page.locator("#profile")).to_contain_text("folder")
    for _ in range(100):
        if await page.locator("#dead").count():
            break
        await page.reload()
    await expect(page.locator(".tiles b")).to_have_text(["1", "1", "1", "0"])
    blocker = await page.locator("#dead a.id").inner_text()
    await expect(page.locator("#waiting")).to_contain_text(blocker)


async def test_a_partner_s_page_gives_the_end_of_its_certificate(start_gateway, visit, tmp_path):
    certificate, key = tmp_path / "tls.crt", tmp_path / "tls.key"
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 3 -subj /CN=ours"
    subprocess.run(["openssl", *request.split(), "-out", certificate, "-keyout", key], check=True)
    url = "https://127.0.0.1:9/in"
    delivery = {"transport": "webhook", "url": url, "certificate": str(certificate), "key": str(key)}
    partner = {"name": "backend", "ids": [RECEIVER], "delivery": delivery}
    demo = await start_gateway(demo=True, config={"partners": [partner]})
    page = await visit(demo).get(f"/console/partners/{RECEIVER}")
    end = x509.load_pem_x509_certificate(certificate.read_bytes()).not_valid_after_utc
    german = end.astimezone(ZoneInfo("Europe/Berlin"))
    assert page.all("//*[@id='certificates']//td")[1:] == ["CN=ours", f"{german:%Y-%m-%d %H:%M %Z} soon"]


async def test_these_pages_fit_a_phone(demo, browser_page):
    page = browser_page
    await page.set_viewport_size({"width": 360, "height": 740})
    known = json.loads((SAMPLES / "locations.json").read_bytes())[0]
    await demo.post("/v1/locations", json=known)
    await fill(demo)
    paths = [f"/console/locations/{known['stammdaten']['MARKTLOKATION'][0]['marktlokationsId']}"]
    paths += [PAGE, f"{PAGE}/values?at=2026-11-30T23:15:00Z", "/console/locations", "/console/partners"]
    for path in [*paths, f"/console/partners/{SENDER}"]:
        assert (await page.goto(demo.url + path)).status == 200
        await page.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)")
        assert await page.evaluate("document.documentElement.scrollWidth") <= 360, path
