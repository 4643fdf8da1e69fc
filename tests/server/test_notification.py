"""A request learns through the broker that a worker has handled its message."""

from gateway.bus.rabbitmq import RabbitBus
from gateway.pipeline import waiting
from tests.support.api import mscons
from tests.support.services import on

pytestmark = on("rabbitmq-postgres")


async def test_no_poll_is_needed(start_gateway, monkeypatch):
    monkeypatch.setattr(waiting, "SLOWEST_POLL", 3600)
    fronts = [await start_gateway(demo=True, workers=False) for _ in range(2)]
    await start_gateway()
    assert [(await front.send(mscons(f"M{n}", [1]))).status for n, front in enumerate(fronts)] == [200, 200]


async def test_the_poll_finds_what_a_lost_notification_would_have_told(start_gateway, monkeypatch):
    async def lose(*_):
        pass

    monkeypatch.setattr(RabbitBus, "_reply", lose)
    front = await start_gateway(demo=True, workers=False)
    await start_gateway()
    assert (await front.send(mscons("M1", [1]))).status == 200
