"""How a route reaches the running gateway: `request.app[GATEWAY]`."""

from collections.abc import Sequence
from dataclasses import dataclass

from aiohttp import web

from gateway.bus.base import Bus
from gateway.config import Settings
from gateway.pipeline.intake import Intake
from gateway.pipeline.offload import Offload
from gateway.store.database import Store
from gateway.transports.as4.station import Station
from gateway.transports.expiry import Expiry
from gateway.web.feature import Feature


@dataclass(frozen=True)
class Gateway:
    settings: Settings
    store: Store
    bus: Bus
    intake: Intake
    offload: Offload
    features: Sequence[Feature]
    station: Station | None  # if AS4 is configured
    certificates: Sequence[Expiry]  # as they were at the start


GATEWAY = web.AppKey("gateway", Gateway)
