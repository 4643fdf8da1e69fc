"""Puts one process's parts together, and takes them down in order."""

import asyncio
import logging
from collections.abc import AsyncIterator, Coroutine, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from functools import cache
from pathlib import Path
from typing import Any

from gateway import console
from gateway.bus.base import Bus
from gateway.bus.embedded import EmbeddedBus
from gateway.config import Config, ConfigError, Settings
from gateway.handlers import formula, ident, locations, meter, timeseries
from gateway.model.findings import TranslationError, errors
from gateway.pipeline import replies
from gateway.pipeline.admission import Queue
from gateway.pipeline.bursts import Bursts
from gateway.pipeline.courier import Courier
from gateway.pipeline.dispatch import Dispatcher
from gateway.pipeline.handler import Handler
from gateway.pipeline.inboxes import Porter
from gateway.pipeline.intake import Intake
from gateway.pipeline.offload import Offload
from gateway.pipeline.waiting import Waiting
from gateway.store import instance
from gateway.store.database import Store, opened_store
from gateway.store.housekeeping import keep_house
from gateway.tasks import stop_tasks
from gateway.translation.formats import catalog
from gateway.transports.as4.station import Station
from gateway.transports.expiry import all_certificates, certificates_in
from gateway.transports.inbox import Watcher
from gateway.web.context import Gateway
from gateway.web.feature import Feature

log = logging.getLogger(__name__)

# A kind of message that no handler of these takes is rejected.
FEATURES = [
    formula.FEATURE,
    ident.FEATURE,
    locations.FEATURE,
    meter.FEATURE,
    timeseries.FEATURE,
    console.FEATURE,
]


def handlers_of(features: Sequence[Feature]) -> list[Handler]:
    return [replies.HANDLER, *(handler for feature in features for handler in feature.handlers)]


@asynccontextmanager
async def running(settings: Settings, features: Sequence[Feature] = FEATURES) -> AsyncIterator[Gateway]:
    config = settings.config
    handlers = handlers_of(features)
    load_mappings(config)
    if config.contact.is_placeholder and settings.workers and not settings.demo:
        log.warning("Set `contact.email`: rejections of formulas would name %s.", config.contact.email)
    certificates = all_certificates(config) + certificates_in(settings.tls_certificate, "server")
    async with AsyncExitStack() as stack:
        station = await stack.enter_async_context(_station(settings))
        store = await stack.enter_async_context(opened_store(settings))
        for handler in handlers:
            if handler.upgrade:
                await handler.upgrade(store, config)
        references = await store.write(instance.reserve_references)
        offload = Offload(config.limits)
        stack.push_async_callback(offload.close)
        bursts = Bursts(config.limits.reader_bytes)
        stack.push_async_callback(bursts.close)
        waiting = Waiting(store, only_polls=not settings.broker and not settings.workers)
        stack.push_async_callback(waiting.close)
        dispatcher = None
        if settings.workers:
            dispatcher = Dispatcher(store, config, references, handlers, waiting, at_once=not settings.broker)
        bus = _bus(settings, store, [handler.name for handler in handlers], dispatcher, waiting)
        stack.push_async_callback(bus.stop)
        await bus.start()
        if settings.workers:
            paths = {kind: path for handler in handlers for kind, path in handler.json_paths.items()}
            courier = Courier(store, config, references, offload, station, paths)
            stack.push_async_callback(courier.stop)
            await courier.start()
        queues = {
            kind: Queue(handler.name, handler.scope, handler.answers_tests)
            for handler in handlers
            for kind in handler.kinds
        }
        intake = Intake(
            store, config, references, handlers, queues, bus, dispatcher, waiting, offload, bursts
        )
        for partner in config.partners if settings.workers else ():
            if partner.inbox:
                take = Porter(intake, partner).take
                watcher = Watcher(partner.name, partner.inbox, config.limits.body_bytes, take)
                await stack.enter_async_context(_in_background(watcher.run()))
        if settings.workers:
            kept_kinds = [kind for handler in handlers for kind in handler.kept_kinds]
            expiries = [feature.expire for feature in features if feature.expire]
            await stack.enter_async_context(_in_background(keep_house(store, config, kept_kinds, expiries)))
        yield Gateway(settings, store, bus, intake, offload, features, station, certificates)


@asynccontextmanager
async def _station(settings: Settings) -> AsyncIterator[Station | None]:
    """Our AS4 identities, with revocation lists that are kept fresh."""
    as4 = settings.config.as4
    if as4 is None:
        yield None
        return
    station = Station(as4, settings.data)
    await station.trust.lists.fetch_urls()
    async with _in_background(station.trust.lists.keep_fresh(as4.crl_refresh_seconds)):
        yield station


@asynccontextmanager
async def _in_background(work: Coroutine[Any, Any, None]) -> AsyncIterator[None]:
    task = asyncio.create_task(work)
    try:
        yield
    finally:
        await stop_tasks([task])


def load_mappings(config: Config) -> None:
    """Compiles all mappings, so that a faulty one stops the start and no message waits for the compiler."""
    profiles = {f"partners[{index}].": partner for index, partner in enumerate(config.partners)}
    for key, partner in {"": None, **profiles}.items():
        folders = config.options(partner.ids[0] if partner else None).mappings
        try:
            _lint(folders)
        except TranslationError as error:
            raise ConfigError(f"{error} - at `{key}mappings`") from None
        dialects = {name for mapping in catalog(folders).all() for name in mapping.dialects}
        if partner and partner.dialect and partner.dialect not in dialects:
            raise ConfigError(f"No mapping has the dialect {partner.dialect} - at `{key}dialect`")


@cache
def _lint(folders: tuple[Path, ...]) -> None:
    if faults := errors(catalog(folders).lint()):
        raise TranslationError(faults)


def _bus(
    settings: Settings, store: Store, queues: list[str], dispatcher: Dispatcher | None, waiting: Waiting
) -> Bus:
    if settings.broker is None:
        return EmbeddedBus(store, queues, dispatcher)
    from gateway.bus.rabbitmq import RabbitBus  # slow to import

    return RabbitBus(
        settings.broker, settings.config.queue_prefix, store, queues, dispatcher, waiting.announce
    )
