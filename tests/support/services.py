"""A database and queues of a test's own, on the local PostgreSQL and RabbitMQ."""

import asyncio
import os
import socket
import uuid
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

import pytest

POSTGRES = os.environ.get("TEST_POSTGRES", "postgresql://postgres@127.0.0.1:5432/postgres")
RABBITMQ = os.environ.get("TEST_RABBITMQ", "amqp://guest:guest@127.0.0.1:5672/")


def on(*names):
    """Runs a test on these set-ups: embedded, embedded-postgres, rabbitmq-sqlite, rabbitmq-postgres."""
    return pytest.mark.parametrize("setup", names, indirect=True)


@dataclass
class Setup:
    data: Path
    queue_prefix: str
    database: str | None = None
    broker: str | None = None
    queues: set[str] = field(default_factory=set)  # of handlers that a test brings along


@asynccontextmanager
async def fresh(name, folder):
    setup = Setup(folder / "data", f"test_{uuid.uuid4().hex}")
    async with AsyncExitStack() as stack:
        if "rabbitmq" in name:
            _require("RabbitMQ", RABBITMQ)
            setup.broker = RABBITMQ
            stack.push_async_callback(_remove_queues, setup.queue_prefix, setup.queues)
        if "postgres" in name:
            _require("PostgreSQL", POSTGRES)
            _administer(f"CREATE DATABASE {setup.queue_prefix}")
            stack.callback(_administer, f"DROP DATABASE {setup.queue_prefix} WITH (FORCE)")
            setup.database = urlsplit(POSTGRES)._replace(path=f"/{setup.queue_prefix}").geturl()
        yield setup


def _require(service, url):
    address = urlsplit(url)
    try:
        socket.create_connection((address.hostname, address.port), timeout=5).close()
    except OSError:
        missing = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        missing(f"{service} does not listen on {address.hostname}:{address.port}")


def _administer(statement):
    import psycopg

    with psycopg.connect(POSTGRES, autocommit=True) as connection:
        connection.execute(statement)


async def _remove_queues(prefix, further):
    import aio_pika

    from gateway.assembly import FEATURES, handlers_of
    from tests.support import recording

    async with await aio_pika.connect(RABBITMQ) as connection:
        channel = await connection.channel()
        for name in [
            *{handler.name for handler in handlers_of(FEATURES) + recording.HANDLERS},
            *further,
            "dead",
        ]:
            await channel.queue_delete(f"{prefix}.{name}")
        await channel.exchange_delete(f"{prefix}.dead")


async def eventually(check, seconds=30):
    """The first true result of an async function."""
    async with asyncio.timeout(seconds):
        while not (result := await check()):
            await asyncio.sleep(0.03)
    return result
