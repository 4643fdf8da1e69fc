"""Requests that wait for their message to be handled, here or in another process."""

import asyncio
import time
from contextlib import suppress
from typing import NamedTuple

from msgspec.structs import replace

from gateway.pipeline import states
from gateway.store import journal
from gateway.store.database import Store, StoreUnavailable
from gateway.store.journal import Entry
from gateway.tasks import stop_tasks, wait_at_most

SLOWEST_POLL = 0.1  # seconds
IDS_PER_QUERY = 500


class _Request(NamedTuple):
    draft: Entry  # as it was before its handlers ran
    since: float
    done: asyncio.Future[Entry | None]

    def end(self, entry: Entry | None) -> None:
        if not self.done.done():
            self.done.set_result(entry)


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
        self._requests: dict[str, list[_Request]] = {}
        self._polling: asyncio.Task[None] | None = None
        self._closed = False

    async def settled(self, draft: Entry, seconds: float) -> Entry | None:
        """The entry once it is finished or has failed; None if that takes too long."""
        if self._closed:
            return None
        loop = asyncio.get_running_loop()
        request = _Request(draft, time.monotonic(), loop.create_future())
        requests = self._requests.setdefault(draft.id, [])
        requests.append(request)
        self._pause = self._first_poll
        if self._polling is None or self._polling.done():
            self._polling = asyncio.create_task(self._poll())
        giving_up = loop.call_later(seconds, request.end, None)
        try:
            return await request.done
        finally:
            giving_up.cancel()
            requests.remove(request)
            if not requests:
                del self._requests[draft.id]

    def notify(self, entry: Entry | None) -> None:
        if entry and entry.state != "received":
            self._wake(entry.id, entry)

    def announce(self, message_id: str, accepted_at: int | None) -> None:
        """One of the message's jobs is done, which may have finished it.

        If it was accepted without any remark, its draft stands and need not be read from the store.
        """
        if message_id not in self._requests:
            return
        entry = replace(self._requests[message_id][0].draft)
        if accepted_at and entry.verdict == "accepted":
            entry.open_jobs = 0
            states.finish(entry, accepted_at)
            self._wake(message_id, entry)
        else:
            self._announced.add(message_id)
            self._news.set()

    async def close(self) -> None:
        """Lets every request go on without its answer."""
        self._closed = True
        for message_id in self._requests:
            self._wake(message_id, None)
        if self._polling:
            await stop_tasks([self._polling])

    def _wake(self, message_id: str, entry: Entry | None) -> None:
        for request in self._requests.get(message_id, ()):
            request.end(entry)

    def _overdue(self) -> list[str]:
        latest = time.monotonic() - self._first_poll
        return [message_id for message_id, requests in self._requests.items() if requests[0].since <= latest]

    async def _poll(self) -> None:
        next_poll = time.monotonic() + self._pause
        while self._requests:
            await wait_at_most(self._news, next_poll - time.monotonic())
            self._news.clear()
            ids, self._announced = list(self._announced), set()
            if time.monotonic() >= next_poll:
                ids = list({*ids, *self._overdue()})
                self._pause = min(self._pause * 1.3, SLOWEST_POLL)
                next_poll = time.monotonic() + self._pause
            with suppress(StoreUnavailable):
                for start in range(0, len(ids), IDS_PER_QUERY):
                    for entry in await self._store.read(journal.settled, ids[start : start + IDS_PER_QUERY]):
                        self.notify(entry)
