"""One writer that commits in groups, and readers beside it; none of them on the event loop."""

import asyncio
import logging
import os
import sqlite3
from collections.abc import AsyncIterator, Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, closing, suppress
from typing import Any, NamedTuple, TypeVar

from sqlalchemy import URL, Connection
from sqlalchemy.exc import DBAPIError

from gateway.config import ConfigError, Settings
from gateway.model.groups import grouped
from gateway.store import engines, instance, requirements

log = logging.getLogger(__name__)

Item = TypeVar("Item")
Result = TypeVar("Result")
Batch = Callable[[Connection, list[Any]], Sequence[Any]]

READERS = 4
GROUP_LIMIT = 256
TRIES = 3
PATIENCE = 30  # seconds, for a database that neither answers nor hangs up


class StoreUnavailable(Exception):
    """The database is down or full. A write may or may not have been committed."""


class _Unit(NamedTuple):
    batch: Batch
    item: Any
    done: asyncio.Future[Any]


class _Failure(NamedTuple):
    error: Exception


class Store:
    """Functions passed to `write` may be rolled back and run again, so they change only the database."""

    def __init__(self, url: URL) -> None:
        self.url = url
        self._lock = engines.WriteLock(url)
        self._write_engine = engines.open_engine(url, writing=True, connections=1)
        self._read_engine = engines.open_engine(url, writing=False, connections=READERS)
        self._writer = ThreadPoolExecutor(1, "writer")
        self._readers = ThreadPoolExecutor(READERS, "reader")
        self._waiting: list[_Unit] = []
        self._draining: asyncio.Task[None] | None = None

    async def migrate(self) -> None:
        def run() -> None:
            with self._lock, self._write_engine.begin() as connection:
                engines.migrate(connection)

        try:
            await asyncio.get_running_loop().run_in_executor(self._writer, run)
        except Exception as error:
            if engines.is_outage(error) or isinstance(error, OSError):
                raise _unavailable(error) from error
            raise

    async def empty_log(self) -> None:
        """SQLite's write-ahead log keeps old versions of rows until it is written over."""

        def run() -> None:
            with self._lock, closing(self._write_engine.raw_connection()) as connection:
                connection.cursor().execute("PRAGMA wal_checkpoint(TRUNCATE)")

        if self.url.get_backend_name() == "sqlite":
            await asyncio.get_running_loop().run_in_executor(self._writer, run)

    async def close(self) -> None:
        if self._draining:
            await self._draining
        await asyncio.to_thread(self._close)

    async def read(self, query: Callable[..., Result], *arguments: Any) -> Result:
        """Runs `query(connection, *arguments)` on a reader."""
        loop = asyncio.get_running_loop()
        return await _in_time(loop.run_in_executor(self._readers, self._read, query, arguments, False))

    def read_at_length(self, query: Callable[..., Result], *arguments: Any) -> asyncio.Future[Result]:
        """Like `read`, for work that must not be taken for an outage, however long it takes."""
        return asyncio.get_running_loop().run_in_executor(self._readers, self._read, query, arguments, True)

    async def write(self, change: Callable[..., Result], *arguments: Any) -> Result:
        """Runs `change(connection, *arguments)` atomically, and returns once that is on disk."""
        return await self.write_batched(lambda connection, _: [change(connection, *arguments)], None)

    async def write_batched(
        self, batch: Callable[[Connection, list[Item]], Sequence[Result]], item: Item
    ) -> Result:
        """Like `write`, but items that wait for the same function are passed to it together.

        It returns one result per item. If it raises, each item is tried alone.
        """
        done: asyncio.Future[Result] = asyncio.get_running_loop().create_future()
        self._waiting.append(_Unit(batch, item, done))
        if self._draining is None:
            self._draining = asyncio.create_task(self._drain())
        return await done

    async def _drain(self) -> None:
        loop = asyncio.get_running_loop()
        while self._waiting:
            group = [unit for unit in self._waiting[:GROUP_LIMIT] if not unit.done.cancelled()]
            del self._waiting[:GROUP_LIMIT]
            try:
                results = await _in_time(loop.run_in_executor(self._writer, self._commit, group))
            except StoreUnavailable as error:  # the writer hangs, and with it all that wait
                group, self._waiting = group + self._waiting, []
                results = {unit.done: _Failure(_unavailable(error)) for unit in group}
            except Exception as error:
                results = {unit.done: _Failure(_unavailable(error)) for unit in group}
            for done, result in results.items():
                if done.cancelled():
                    continue
                if isinstance(result, _Failure):
                    done.set_exception(result.error)
                else:
                    done.set_result(result)
        self._draining = None

    def _commit(
        self, group: list[_Unit], tries: int = TRIES, *, apart: bool = False
    ) -> dict[asyncio.Future[Any], Any]:
        """Commits a group of writes.

        Savepoints cost two statements each, so they are used only after a failure.
        """
        batches = grouped(group, lambda unit: unit.batch)
        results: dict[asyncio.Future[Any], Any] = {}
        committing = False
        try:
            with self._lock, self._write_engine.begin() as connection:
                for units in batches.values():
                    results.update(_apply_apart(connection, units) if apart else _apply(connection, units))
                committing = True
        except Exception as error:
            # A commit that failed may still have happened, so it is never repeated.
            if committing:
                raise
            if not apart and not engines.is_outage(error):
                if len(group) == 1:
                    return {group[0].done: _Failure(error)}
                return self._commit(group, tries, apart=True)
            if tries == 1 or not engines.is_passing(error):
                raise
            return self._commit(group, tries - 1, apart=apart)
        return results

    def _read(
        self, query: Callable[..., Result], arguments: tuple[Any, ...], streams: bool, tries: int = TRIES
    ) -> Result:
        try:
            with self._read_engine.connect() as connection:
                if connection.dialect.name == "postgresql":
                    # Each statement has its own snapshot anyway, so only a cursor needs BEGIN and ROLLBACK.
                    connection.connection.dbapi_connection.autocommit = not streams  # type: ignore[union-attr]
                return query(connection, *arguments)
        except Exception as error:
            if tries > 1 and engines.is_passing(error):
                return self._read(query, arguments, streams, tries - 1)
            if engines.is_outage(error):
                raise _unavailable(error) from error
            raise

    def _close(self) -> None:
        self._readers.shutdown()
        self._writer.shutdown()
        self._read_engine.dispose()
        with self._lock:  # closing may checkpoint
            self._write_engine.dispose()
        self._lock.close()


@asynccontextmanager
async def opened_store(settings: Settings) -> AsyncIterator[Store]:
    store = Store(engines.database_url(settings.data, settings.database))
    try:
        await store.migrate()
        if settings.database:
            await store.read(_warn_of_store_left_behind, settings)
        yield store
    finally:
        await store.close()


def examine(settings: Settings) -> str:
    """The checks of a start, without making or changing anything. Says what it found."""
    if settings.database is None and not (settings.data / engines.SQLITE_FILE).exists():
        requirements.require_sqlite()
        return f"SQLite {sqlite3.sqlite_version}; the first start will make the store"
    url = engines.database_url(settings.data, settings.database)
    engine = engines.open_engine(url, writing=False, connections=1)
    try:
        with engine.connect() as connection:
            state = "the next start will migrate it" if engines.needs_migration(connection) else "up to date"
            if settings.database:
                _warn_of_store_left_behind(connection, settings)
            return f"{engines.described(url)}; {state}"
    except DBAPIError as error:
        advice = (
            "check that it runs, and the URL"
            if settings.database
            else "check the file's rights, or restore a backup"
        )
        raise ConfigError(
            f"{engines.described(url)} cannot be used ({_unavailable(error)}): {advice}."
        ) from None
    finally:
        engine.dispose()


def _warn_of_store_left_behind(connection: Connection, settings: Settings) -> None:
    file = settings.data / engines.SQLITE_FILE
    if not os.access(file, os.R_OK):
        return
    if engines.revisions(connection) and connection.exec_driver_sql("SELECT 1 FROM messages LIMIT 1").first():
        return
    with suppress(sqlite3.Error), closing(engines.open_untouched(file)) as old:
        if old.execute(engines.IS_FILLED).fetchone()[0] and not _is_copy(connection):
            log.warning(
                "THE DATABASE IS EMPTY, but %s is not. Its waiting mail, clients, keys and record of "
                "duplicates are left behind. To take them along, stop now and run "
                "`marktgate copy-store --data %s --to postgresql://...`.",
                file,
                settings.data,
            )


def _is_copy(connection: Connection) -> bool:
    return (
        bool(engines.revisions(connection)) and instance.value(connection, instance.COPIED_FROM) is not None
    )


def _apply(connection: Connection, units: list[_Unit]) -> dict[asyncio.Future[Any], Any]:
    values = units[0].batch(connection, [unit.item for unit in units])
    return dict(zip((unit.done for unit in units), values, strict=True))


def _apply_apart(connection: Connection, units: list[_Unit]) -> dict[asyncio.Future[Any], Any]:
    results: dict[asyncio.Future[Any], Any] = {}
    for unit in units:
        connection.exec_driver_sql("SAVEPOINT unit")
        try:
            results |= _apply(connection, [unit])
        except Exception as error:
            if engines.is_outage(error):
                raise
            connection.exec_driver_sql("ROLLBACK TO unit")
            results[unit.done] = _Failure(error)
        connection.exec_driver_sql("RELEASE unit")
    return results


async def _in_time(done: asyncio.Future[Result]) -> Result:
    try:
        async with asyncio.timeout(PATIENCE):
            return await done
    except TimeoutError:
        if not done.cancelled():
            raise
        raise StoreUnavailable(f"The database did not answer within {PATIENCE} s.") from None


def _unavailable(error: Exception) -> StoreUnavailable:
    return StoreUnavailable(" ".join(str(getattr(error, "orig", error)).split()))
