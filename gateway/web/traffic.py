"""What all requests in progress share: memory for their bodies, and the time left before a stop."""

import asyncio
import time

from aiohttp import web
from aiohttp.typedefs import Handler

from gateway import telemetry
from gateway.pipeline.offload import LARGE
from gateway.tasks import wait_at_most
from gateway.web.responses import Problem

_RETRY = {"Retry-After": "5"}


class Traffic:
    def __init__(self, body_bytes: int) -> None:
        self.stopping = False
        self.unpacking = asyncio.Lock()  # one gzip body at a time, since each may grow to the limit
        self._free = max(body_bytes * 3 // 2, 32 * 2**20)
        self._held: dict[int, int] = {}  # bytes, for each request in progress
        self._idle = asyncio.Event()
        self._idle.set()

    def hold(self, request: web.Request, size: int) -> None:
        """Raises a 503 if a body of this size does not fit beside the others. A small one always does."""
        more = size - self._held[id(request)]
        if size > LARGE and more > self._free:
            raise Problem(503, "Too many large uploads at once. Send this one again later.", headers=_RETRY)
        self._free -= more
        self._held[id(request)] = size

    async def drained(self, seconds: float) -> None:
        await wait_at_most(self._idle, seconds)

    @web.middleware
    async def admitted(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        if self.stopping:  # on a connection that was kept alive
            raise Problem(503, "The gateway is stopping.", headers=_RETRY | {"Connection": "close"})
        self._held[id(request)] = 0
        self._idle.clear()
        try:
            return await handler(request)
        finally:
            self._free += self._held.pop(id(request))
            if not self._held:
                self._idle.set()


TRAFFIC = web.AppKey("traffic", Traffic)


@web.middleware
async def measured(request: web.Request, handler: Handler) -> web.StreamResponse:
    started, status = time.perf_counter(), 499  # the caller hung up
    try:
        response = await handler(request)
        status = response.status
        return response
    except web.HTTPException as raised:
        status = raised.status
        raise
    finally:
        resource = request.match_info.route.resource
        route = resource.canonical if resource else "unknown"
        telemetry.REQUESTS.labels(route, status).observe(time.perf_counter() - started)
