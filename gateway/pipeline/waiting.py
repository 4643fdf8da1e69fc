"""Requests that wait for their message to be handled, here or in another process."""

import asyncio
import time
from collections.abc import Iterable
from contextlib import suppress

from gateway.store import journal
from gateway.store.database import Store, StoreUnavailable
from gateway.store.journal import Entry
from gateway.tasks import stop_tasks, wait_at_most

SLOWEST_POLL = 0.1  # seconds
IDS_PER_QUERY = 500


class Waiting:
    """Handlers of this process call `notify`, and the broker `announce` for those of others.

    A poll finds what neither has told. It is quick only where it is the one way: on the embedded bus, in a
    process without handlers.
    """

    def __init__(self, store: Store, *, only_polls: bool) -> None:
        self._store = store
        self._first_poll = 0.005 if only_polls else SLOWEST_POLL
        self._announced: set[str] = set()
        self._news = asyncio.Event()
        self._pause = self._first_poll
        self._requests: dict[str, list[asyncio.Future[Entry | None]]] = {}
        self._polling: asyncio.Task[None] | None = None
        self._closed = False

    async def settled(self, message_id: str, seconds: float) -> Entry | None:
        """The entry once it is finished or has failed; None if that takes too long."""
        if self._closed:
            return None
        done: asyncio.Future[Entry | None] = asyncio.get_running_loop().create_future()
        requests = self._requests.setdefault(message_id, [])
        requests.append(done)
        self._pause = self._first_poll
        if self._polling is None or self._polling.done():
            self._polling = asyncio.create_task(self._poll())
        try:
            async with asyncio.timeout(seconds):
                return await done
        except TimeoutError:
            return None
        finally:
            requests.remove(done)
            if not requests:
                del self._requests[message_id]

    def notify(self, entry: Entry | None) -> None:
        if entry and entry.state != "received":
            self._wake(entry.id, entry)

    def announce(self, job_ids: Iterable[str]) -> None:
        """These jobs are done, which may have finished their messages."""
        self._announced.update(
            job.partition("-")[0] for job in job_ids if job.partition("-")[0] in self._requests
        )
        if self._announced:
            self._news.set()

    async def close(self) -> None:
        """Lets every request go on without its answer."""
        self._closed = True
        for message_id in self._requests:
            self._wake(message_id, None)
        if self._polling:
            await stop_tasks([self._polling])

    def _wake(self, message_id: str, entry: Entry | None) -> None:
        for done in self._requests.get(message_id, ()):
            if not done.done():
                done.set_result(entry)

    async def _poll(self) -> None:
        next_poll = time.monotonic() + self._pause
        while self._requests:
            await wait_at_most(self._news, next_poll - time.monotonic())
            self._news.clear()
            ids, self._announced = list(self._announced), set()
            if time.monotonic() >= next_poll:
                ids = list(self._requests)
                self._pause = min(self._pause * 1.3, SLOWEST_POLL)
                next_poll = time.monotonic() + self._pause
            with suppress(StoreUnavailable):
                for start in range(0, len(ids), IDS_PER_QUERY):
                    for entry in await self._store.read(journal.settled, ids[start : start + IDS_PER_QUERY]):
                        self.notify(entry)
