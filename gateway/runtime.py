"""Puts one process's parts together, and takes them down in order."""

from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass

from gateway.bus.base import Bus
from gateway.bus.embedded import EmbeddedBus
from gateway.config import Config, ConfigError, Settings
from gateway.delivery.admission import Route
from gateway.delivery.courier import Courier
from gateway.delivery.intake import Intake
from gateway.delivery.offload import Offload
from gateway.delivery.waiting import Waiting
from gateway.handlers.base import Handler
from gateway.handlers.dispatch import Dispatcher
from gateway.handlers.registry import HANDLERS
from gateway.model.findings import TranslationError
from gateway.store import instance
from gateway.store.database import Store
from gateway.store.engines import database_url
from gateway.translation.formats import catalog


@dataclass(frozen=True)
class Gateway:
    settings: Settings
    store: Store
    bus: Bus
    intake: Intake
    offload: Offload


@asynccontextmanager
async def opened_store(settings: Settings) -> AsyncIterator[Store]:
    store = Store(database_url(settings.data, settings.database))
    try:
        await store.migrate()
        yield store
    finally:
        await store.close()


@asynccontextmanager
async def running(settings: Settings, handlers: Sequence[Handler] = HANDLERS) -> AsyncIterator[Gateway]:
    config = settings.config
    _load_mappings(config)
    async with AsyncExitStack() as stack:
        store = await stack.enter_async_context(opened_store(settings))
        references = await store.write(instance.reserve_references)
        offload = Offload()
        stack.push_async_callback(offload.close)
        waiting = Waiting(store, handled_elsewhere=bool(settings.broker) or not settings.workers)
        stack.push_async_callback(waiting.close)
        dispatcher = Dispatcher(store, config, references, handlers, waiting) if settings.workers else None
        bus = _bus(settings, store, [handler.name for handler in handlers], dispatcher)
        stack.push_async_callback(bus.stop)
        await bus.start()
        if settings.workers:
            courier = Courier(store, config, references)
            stack.push_async_callback(courier.stop)
            await courier.start()
        routes = {kind: Route(handler.name, handler.scope) for handler in handlers for kind in handler.kinds}
        intake = Intake(store, config, references, routes, bus, dispatcher, waiting, offload)
        yield Gateway(settings, store, bus, intake, offload)


def _load_mappings(config: Config) -> None:
    """A faulty mapping or dialect stops the start, and no message has to wait for the compiler."""
    key = "mappings"
    try:
        catalog(config.options(None).mappings).lint()
        for index, partner in enumerate(config.partners):
            key = f"partners[{index}].mappings"
            own = catalog(config.options(partner.ids[0]).mappings)
            if partner.dialect and not any(partner.dialect in mapping.dialects for mapping in own.all()):
                raise ConfigError(
                    f"No mapping has the dialect {partner.dialect} - at `partners[{index}].dialect`"
                )
    except TranslationError as error:
        raise ConfigError(f"{error} - at `{key}`") from None


def _bus(settings: Settings, store: Store, queues: list[str], dispatcher: Dispatcher | None) -> Bus:
    if settings.broker is None:
        return EmbeddedBus(store, queues, dispatcher)
    from yarl import URL

    from gateway.bus.rabbitmq import RabbitBus  # slow to import

    try:
        url = URL(settings.broker)
    except ValueError:
        url = URL()
    if url.scheme not in ("amqp", "amqps") or not url.host:
        raise ConfigError("--broker: expected a URL like amqp://user:password@host/")
    return RabbitBus(settings.broker, settings.config.queue_prefix, store, queues, dispatcher)
