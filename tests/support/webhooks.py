"""A partner's web server on loopback, which records what it is sent."""

from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from typing import Any

from aiohttp import web

from tests.support.services import eventually


@dataclass
class Call:
    path: str  # with the query
    headers: Any
    body: bytes


@dataclass
class Hook:
    """Set `respond` to an async function of the call. By default every call gets a 202."""

    url: str = ""
    calls: list = field(default_factory=list)
    respond: Any = None

    def delivery(self, **more):
        """For a partner's profile."""
        return {"transport": "webhook", "url": self.url, "retry_seconds": 0.05} | more

    async def called(self, times=1):
        async def enough():
            return len(self.calls) >= times

        await eventually(enough)
        return self.calls

    async def _take(self, request):
        call = Call(request.path_qs, request.headers, await request.read())
        self.calls.append(call)
        return await self.respond(call) if self.respond else web.Response(status=202)


@asynccontextmanager
async def webhook(tls=None):
    hook, app = Hook(), web.Application(client_max_size=2**27)
    app.router.add_route("*", "/{path:.*}", hook._take)
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.1)
    await runner.setup()
    await web.TCPSite(runner, "127.0.0.1", 0, ssl_context=tls).start()
    hook.url = f"http{'s' if tls else ''}://127.0.0.1:{runner.addresses[0][1]}"
    try:
        yield hook
    finally:
        await runner.cleanup()
