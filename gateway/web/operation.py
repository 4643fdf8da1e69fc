"""What a load balancer and Prometheus ask."""

from collections.abc import Iterator, Mapping
from importlib.metadata import version

from aiohttp import web
from prometheus_client import REGISTRY, generate_latest
from prometheus_client.core import GaugeMetricFamily
from sqlalchemy import Connection, func, literal, select

from gateway.config import TRANSPORTS
from gateway.model.time import iso, now
from gateway.pipeline.backlog import count_of
from gateway.store.database import StoreUnavailable
from gateway.store.deliveries import deliveries
from gateway.store.instance import instance
from gateway.store.jobs import jobs
from gateway.store.schema import now_ms
from gateway.web.certificates import certificate_metrics
from gateway.web.context import GATEWAY
from gateway.web.responses import Problem, document_response, json_response

routes = web.RouteTableDef()

VERSION = version("marktgate")


@routes.get("/health")
async def health(request: web.Request) -> web.Response:
    """The process lives. It needs neither database nor broker, so their outage restarts no one."""
    about = {"status": "healthy", "timestamp": iso(now()), "version": VERSION}
    for feature in request.app[GATEWAY].features:
        if feature.health:
            about |= await feature.health(request.app)
    return json_response(about)


@routes.get("/ready")
async def ready(request: web.Request) -> web.Response:
    gateway = request.app[GATEWAY]
    checks = {"database": True, "bus": gateway.bus.ready, "consumers": await gateway.bus.consumed()}
    try:
        await gateway.store.read(lambda connection: connection.scalar(select(instance.c.name).limit(1)))
    except StoreUnavailable:
        checks["database"] = False
    if failing := [name for name, passed in checks.items() if not passed]:
        raise Problem(503, f"Not ready: {', '.join(failing)}.", checks=checks)
    return json_response({"status": "ready", "checks": checks})


@routes.get("/metrics")
async def metrics(request: web.Request) -> web.Response:
    """Needs no token, so it names no partner."""
    gateway = request.app[GATEWAY]
    try:
        backlog = await gateway.store.read(_backlog)
    except StoreUnavailable:
        backlog = []
    up = GaugeMetricFamily("marktgate_up", "Whether this process reaches the service.", labels=["service"])
    up.add_metric(["database"], bool(backlog))
    up.add_metric(["bus"], gateway.bus.ready)
    body = generate_latest(REGISTRY) + generate_latest(
        _Collected([up, *backlog, *certificate_metrics(gateway)])
    )
    return document_response(body, "text/plain; version=0.0.4; charset=utf-8")


class _Collected(list[GaugeMetricFamily]):
    def collect(self) -> Iterator[GaugeMetricFamily]:
        return iter(self)


def _backlog(connection: Connection) -> list[GaugeMetricFamily]:
    """Returns the gauges of the whole installation, which every process reports alike."""
    transports = deliveries.c.transport.in_(TRANSPORTS)  # named, to use the index
    open_documents = transports & deliveries.c.state.in_(("waiting", "dead"))
    totals = {name: dict.fromkeys(("handlers", *TRANSPORTS), 0) for name in ("waiting", "dead")}
    oldest = dict.fromkeys(totals["waiting"], now_ms())
    by_job = select(literal("handlers"), jobs.c.state, func.count(), func.min(jobs.c.due_at)).group_by(
        jobs.c.state
    )
    columns = (deliveries.c.transport, deliveries.c.state)
    by_document = select(*columns, func.count(), func.min(deliveries.c.created_at)).where(open_documents)
    for query in (by_job, by_document.group_by(*columns)):
        for stage, state, count, since in connection.execute(query):
            totals["dead" if state == "dead" else "waiting"][stage] += count
            if state != "dead":
                oldest[stage] = min(oldest[stage], since)
    ages = {stage: (now_ms() - since) / 1000 for stage, since in oldest.items()}
    return [
        _by_stage("marktgate_waiting", "Jobs and documents that wait.", totals["waiting"]),
        _by_stage("marktgate_dead_letters", "Jobs and documents that were given up.", totals["dead"]),
        _by_stage("marktgate_oldest_waiting_seconds", "How long the oldest has waited.", ages),
        GaugeMetricFamily(
            "marktgate_blocked_documents",
            "Documents that wait for an earlier one.",
            count_of(connection, "blocked"),
        ),
        GaugeMetricFamily(
            "marktgate_overdue_documents",
            "Documents without an acknowledgement in time.",
            count_of(connection, "overdue"),
        ),
    ]


def _by_stage(name: str, text: str, values: Mapping[str, float]) -> GaugeMetricFamily:
    family = GaugeMetricFamily(name, text, labels=["stage"])
    for stage, value in values.items():
        family.add_metric([stage], value)
    return family
