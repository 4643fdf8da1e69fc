"""What a folder below `handlers/` offers, as one object that the assembly lists."""

from collections.abc import Awaitable, Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from aiohttp import web

from gateway.pipeline.handler import Handler
from gateway.store.housekeeping import Expiry


@dataclass(frozen=True)
class Feature:
    handlers: Sequence[Handler] = ()
    routes: Iterable[web.AbstractRouteDef] = ()
    start: Callable[[web.Application], Awaitable[None]] | None = None  # before the first request
    health: Callable[[web.Application], Awaitable[dict[str, Any]]] | None = None  # members for /health
    versions: Mapping[str, str] = field(default_factory=dict)  # X-BDEW-VERSION, by the start of the path
    expire: Expiry | None = None  # what the retention period takes from its tables
