"""A gateway inside the test's process, and an HTTP caller for any gateway."""

import json
from contextlib import asynccontextmanager
from dataclasses import dataclass, replace
from typing import Any

import aiohttp
import msgspec

from gateway.assembly import FEATURES, handlers_of, running
from gateway.config import PARTNER_SCOPES, SCOPES, Config, Settings
from gateway.store.clients import hash_secret
from gateway.web.app import listening
from gateway.web.context import Gateway
from gateway.web.feature import Feature

METERING, GRID, SUPPLIER, STRANGER = "9900000000011", "9900000000029", "9900000000037", "9900000000045"
SECRET = "correct horse"
_HASH = hash_secret(SECRET)

# The gateway is the grid operator's. Pass `config={"partners": [...]}` to replace a key.
MARKET = {
    "parties": [GRID],
    "clients": [
        {"id": name, "parties": [party], "scopes": sorted(scopes), "secret_hash": _HASH}
        for name, party, scopes in [
            ("metering", METERING, PARTNER_SCOPES),
            ("grid", GRID, SCOPES),
            ("supplier", SUPPLIER, PARTNER_SCOPES),
        ]
    ],
}


def configuration(setup, demo, config):
    """As a dict. Rate and waiting time are generous, so that a loaded machine changes no result."""
    document = ({} if demo else MARKET) | {"queue_prefix": setup.queue_prefix} | (config or {})
    limits = {"rate": 100_000, "burst": 100_000, "answer_seconds": 30} | document.get("limits", {})
    return document | {"limits": limits}


@dataclass
class Reply:
    status: int
    headers: Any
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)

    @property
    def text(self):
        return self.body.decode("latin-1" if "edifact" in self.headers.get("Content-Type", "") else "utf-8")


@dataclass
class Caller:
    """`get`, `post` and `delete` take aiohttp's arguments and return a `Reply` that is already read."""

    url: str
    session: aiohttp.ClientSession
    token: str | None = None
    gateway: Gateway | None = None  # if it runs in this process

    @property
    def anonymous(self):
        return replace(self, token=None)

    async def login(self, client="demo-client", secret=None, scope=""):
        secret = secret or ("demo-secret" if client == "demo-client" else SECRET)
        form = {
            "grant_type": "client_credentials",
            "client_id": client,
            "client_secret": secret,
            "scope": scope,
        }
        reply = await self.anonymous.post("/oauth/token", form)
        assert reply.status == 200, reply.body
        return replace(self, token=reply.json["access_token"])

    async def request(self, method, path, headers=None, **arguments):
        headers = ({"Authorization": f"Bearer {self.token}"} if self.token else {}) | (headers or {})
        async with self.session.request(method, self.url + path, headers=headers, **arguments) as response:
            return Reply(response.status, response.headers, await response.read())

    async def get(self, path, **arguments):
        return await self.request("GET", path, **arguments)

    async def post(self, path, data=None, **arguments):
        return await self.request("POST", path, data=data, **arguments)

    async def delete(self, path, **arguments):
        return await self.request("DELETE", path, **arguments)

    async def send(self, data, **headers):
        return await self.post("/v1/messages", data, headers=headers)

    async def mailbox(self):
        return (await self.get("/v1/mailbox")).json["messages"]


@asynccontextmanager
async def calling(url):
    async with aiohttp.ClientSession() as session:
        yield Caller(url, session)


def with_handlers(handlers):
    """The gateway's routes, with these handlers in place of its own."""
    return [*(replace(feature, handlers=()) for feature in FEATURES), Feature(handlers)]


@asynccontextmanager
async def on_a_port(gateway):
    """As the command serves it. The fixtures use pytest-aiohttp's client instead."""
    async with listening(gateway, "127.0.0.1", 0) as url, calling(url) as caller:
        yield caller


@asynccontextmanager
async def in_process(
    setup, *, demo=False, config=None, handlers=None, features=FEATURES, workers=True, serve=on_a_port
):
    """Yields a caller: demo-client in the demo, otherwise one without a token."""
    features = with_handlers(handlers) if handlers else features
    setup.queues.update(handler.name for handler in handlers_of(features))
    settings = Settings(
        data=setup.data,
        config=msgspec.convert(configuration(setup, demo, config), Config),
        database=setup.database,
        broker=setup.broker,
        demo=demo,
        workers=workers,
    )
    async with running(settings, features) as gateway, serve(gateway) as caller:
        caller.gateway = gateway
        yield await caller.login() if demo else caller
