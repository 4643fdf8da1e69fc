"""How a route reaches the running gateway: `request.app[GATEWAY]`."""

from aiohttp import web

from gateway.runtime import Gateway

GATEWAY = web.AppKey("gateway", Gateway)
