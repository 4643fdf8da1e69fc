from playwright.async_api import expect

from tests.support.gateways import SECRET
from tests.support.services import on
from tests.workbench.inputs import MALO, mscons, series, submission

pytestmark = on("embedded")
expect.set_options(timeout=30_000)
MARKUP = "<img src=x onerror=alert(1)>"


async def test_a_faulty_message_is_found_and_its_segment_is_marked(demo, browser_page):
    page, values = browser_page, [str(number) for number in range(96)]
    await demo.send(mscons("1", location="51000000029"))
    values[50] = MARKUP
    await demo.send(mscons(*values).replace(b"REF", b"LOST"))

    await page.goto(demo.url + "/console")
    await page.get_by_role("link", name="Messages", exact=True).click()
    await page.get_by_label("Reference").fill("LOST")
    await page.get_by_label("State").select_option("rejected")
    await page.get_by_role("button", name="Search").click()
    await expect(page.locator("tbody tr")).to_have_count(1)
    await page.locator("tbody a").click()
    await page.get_by_role("link", name="segment 165").first.click()  # UNB, 13 more, and 50 values of 3
    marked = page.locator("#original .marked.error:target")
    await expect(marked.locator("code")).to_have_text(f"QTY+220:{MARKUP}'")
    await expect(marked).to_be_in_viewport()
    await expect(page.locator("#answer")).to_contain_text("This interchange is rejected")
    await expect(page.locator("main img")).to_have_count(0)


async def test_the_playground_takes_pasted_text_and_a_dropped_file(market, browser_page):
    page = browser_page
    await page.goto(market.url + "/console/playground")
    await page.get_by_label("Client").fill("grid")
    await page.get_by_label("Secret").fill(SECRET)
    await page.get_by_role("button", name="Sign in").click()

    pasted = submission(series("1.23456", "2", timeSeriesId=f"</textarea>{MARKUP}")).decode()
    await page.get_by_label("Message").fill(pasted)
    await page.locator("[name=to]").select_option("edifact")
    await page.get_by_role("button", name="Translate").click()
    await expect(page.locator("#lost .error").first).to_contain_text("1.23456")
    await expect(page.get_by_label("Message")).to_have_value(pasted)
    await expect(page.locator("main img")).to_have_count(0)
    await page.get_by_label("Allow named losses").check()
    await page.get_by_role("button", name="Translate").click()
    await expect(page.locator(".translated")).to_contain_text("QTY+220:1.235'")

    dropped = await page.evaluate_handle(
        "text => { const drag = new DataTransfer(); drag.items.add(new File([text], 'a.edi')); return drag }",
        mscons("7.5").decode(),
    )
    await page.dispatch_event("textarea", "drop", {"dataTransfer": dropped})
    await page.locator("[name=to]").select_option("csv")
    async with page.expect_download() as waiting:
        await page.get_by_role("button", name="Download the result").click()
    result = (await (await waiting.value).path()).read_text()
    assert f",{MALO},1-1:1.29.0,KWH,2026-11-30T23:00:00Z,2026-11-30T23:15:00Z,7.5,measured" in result


async def test_no_page_is_wider_than_a_phone(demo, browser_page):
    page = browser_page
    await page.set_viewport_size({"width": 360, "height": 740})
    await page.goto(demo.url + "/console")
    await page.get_by_role("button", name="Load the samples").click()
    await expect(page.get_by_role("heading", name="Latest failures")).to_be_visible()
    listed = (await demo.get("/v1/messages")).json["messages"]
    for path in ["", "/messages", "/playground", *(f"/messages/{one['id']}" for one in listed)]:
        assert (await page.goto(f"{demo.url}/console{path}")).status == 200
        assert await page.evaluate("document.documentElement.scrollWidth") <= 360, path
