"""What a load balancer asks."""

from importlib.metadata import version

from aiohttp import web
from sqlalchemy import select

from gateway.model.time import iso, now
from gateway.store.database import StoreUnavailable
from gateway.store.instance import instance
from gateway.web.context import GATEWAY
from gateway.web.responses import Problem, json_response
from gateway.web.stats import formula_api_health

routes = web.RouteTableDef()

VERSION = version("marktgate")


@routes.get("/health")
async def health(request: web.Request) -> web.Response:
    """The process lives. It needs neither database nor broker, so their outage restarts no one."""
    about = await formula_api_health(request.app[GATEWAY])
    return json_response({"status": "healthy", "timestamp": iso(now()), "version": VERSION} | about)


@routes.get("/ready")
async def ready(request: web.Request) -> web.Response:
    gateway = request.app[GATEWAY]
    checks = {"database": True, "bus": gateway.bus.ready}
    try:
        await gateway.store.read(lambda connection: connection.scalar(select(instance.c.name).limit(1)))
    except StoreUnavailable:
        checks["database"] = False
    if failing := [name for name, passed in checks.items() if not passed]:
        raise Problem(503, f"Not ready: {', '.join(failing)}.", checks=checks)
    return json_response({"status": "ready", "checks": checks})
