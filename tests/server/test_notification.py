"""A request learns through the broker that a worker has handled its message."""

from gateway.bus.rabbitmq import RabbitBus
from gateway.pipeline import waiting
from gateway.pipeline.handler import Handler
from gateway.pipeline.submission import Submission
from gateway.store import journal
from gateway.store.clients import Client
from tests.support.api import mscons
from tests.support.gateways import METERING
from tests.support.recording import LOCATION, canonical
from tests.support.services import on


@on("rabbitmq-postgres")
async def test_no_poll_is_needed(start_gateway, monkeypatch):
    monkeypatch.setattr(waiting, "SLOWEST_POLL", 3600)
    fronts = [await start_gateway(demo=True, workers=False) for _ in range(2)]
    await start_gateway()
    assert [(await front.send(mscons(f"M{n}", [1]))).status for n, front in enumerate(fronts)] == [200, 200]


REMARKS = {
    "plain": lambda work: None,
    "warned": lambda work: work.warn(work.transactions[0], "future-date", "A warning."),
    "rejected": lambda work: work.reject(work.transactions[0], "unknown-location", "A rejection."),
    "with-result": lambda work: setattr(work, "result", 0),
}


def remark(_, batch):
    for work in batch:
        REMARKS[work.entry.document_id](work)


@on("embedded", "rabbitmq-postgres")
async def test_a_request_gets_the_entry_that_is_stored(start_gateway, setup, monkeypatch):
    monkeypatch.setattr(waiting, "SLOWEST_POLL", 3600)
    handlers = [Handler("timeseries", ("series",), remark)]
    front = (await start_gateway(handlers=handlers, workers=not setup.broker)).gateway
    if setup.broker:
        await start_gateway(handlers=handlers)
    seen = {}
    for name in REMARKS:
        entry = (await front.intake.submit(Submission(canonical(name), Client("a", (METERING,)), "a"))).entry
        assert entry == await front.store.read(journal.get, entry.id), name
        seen[name] = (entry.state, len(entry.findings), len(entry.rejections), entry.results)
    assert seen == {
        "plain": ("accepted", 0, 0, []),
        "warned": ("accepted", 1, 0, []),
        "rejected": ("rejected", 0, 1, []),
        "with-result": ("accepted", 0, 0, [0]),
    }


@on("rabbitmq-postgres")
async def test_the_parts_of_a_large_file_keep_only_one_worker_busy(start_gateway):
    front, parts = await start_gateway(demo=True, workers=False), []
    for name in ("first", "second"):

        def note(_, batch, name=name):
            parts.extend([name] * len(batch))

        await start_gateway(handlers=[Handler("timeseries", ("series",), note)])
    assert (await front.send(canonical("M1", [LOCATION] * 8, count=2880))).status == 200
    assert len(parts) > 1 and len(set(parts)) == 1


@on("rabbitmq-postgres")
async def test_the_poll_finds_what_a_lost_notification_would_have_told(start_gateway, monkeypatch):
    async def lose(*_):
        pass

    monkeypatch.setattr(RabbitBus, "_reply", lose)
    front = await start_gateway(demo=True, workers=False)
    await start_gateway()
    assert (await front.send(mscons("M1", [1]))).status == 200
