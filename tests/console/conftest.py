import os
import shutil
from dataclasses import dataclass

import aiohttp
import pytest
from lxml import html

# Without these, Chromium calls its maker's hosts in the background.
QUIET = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)


@pytest.fixture
async def browser_page():
    """A page of headless Chromium. The test fails if a script throws or the CSP blocks anything."""
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if chromium is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("There is no Chromium on PATH")
    from playwright.async_api import async_playwright

    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=chromium, args=QUIET.split())
        page, complaints = await browser.new_page(), []
        page.on("pageerror", complaints.append)
        page.on(
            "console", lambda message: "Content Security" in message.text and complaints.append(message.text)
        )
        yield page
        await browser.close()
    assert not complaints


@dataclass
class Page:
    status: int
    url: str
    headers: object
    body: bytes

    def all(self, xpath):
        """The text of each match."""
        found = html.fromstring(self.body).xpath(xpath)
        return [" ".join((one if isinstance(one, str) else one.text_content()).split()) for one in found]

    @property
    def text(self):
        return self.all("//main")[0]


@dataclass
class Visitor:
    """Keeps cookies and follows redirects, as a browser does."""

    url: str
    session: aiohttp.ClientSession

    async def request(self, method, path, **arguments):
        async with self.session.request(method, self.url + path, **arguments) as response:
            return Page(response.status, response.url.path_qs, response.headers, await response.read())

    async def get(self, path, **query):
        return await self.request("GET", path, params=query)

    async def token(self):
        return (await self.get("/console/playground")).all("//input[@name='token']/@value")[0]

    async def submit(self, path, headers=None, **fields):
        """Bytes are sent as a file."""
        form = aiohttp.FormData()
        for name, value in ({"token": await self.token()} | fields).items():
            form.add_field(name, value, filename="upload" if isinstance(value, bytes) else None)
        return await self.request("POST", path, data=form, headers=headers)


@pytest.fixture
async def visit():
    """`visit(caller)`: a visitor of that gateway's console."""
    async with aiohttp.ClientSession(cookie_jar=aiohttp.CookieJar(unsafe=True)) as session:
        yield lambda caller: Visitor(caller.url, session)
