"""The bus without a broker: the outbox is the queue."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress

from gateway.bus.base import Consumer
from gateway.store import jobs
from gateway.store.database import Store, StoreUnavailable
from gateway.store.jobs import Job
from gateway.tasks import stop_tasks

POLL_SECONDS = 0.1  # for retries, and for jobs of other processes and earlier runs
IN_FLIGHT = 1024


class EmbeddedBus:
    def __init__(self, store: Store, queues: Sequence[str], consumer: Consumer | None) -> None:
        self._store, self._queues, self._consumer = store, queues, consumer
        self._running: dict[str, asyncio.Task[None]] = {}
        self._polling: asyncio.Task[None] | None = None

    @property
    def ready(self) -> bool:
        return self._consumer is None or (self._polling is not None and not self._polling.done())

    async def consumed(self) -> bool:
        return self.ready

    async def start(self) -> None:
        if self._consumer:
            self._polling = asyncio.create_task(self._poll())

    async def stop(self) -> None:
        self._consumer = None
        tasks = [*self._running.values(), *filter(None, [self._polling])]
        await stop_tasks(tasks)

    def publish(self, committed: Sequence[Job]) -> None:
        for job in committed:
            if self._consumer and job.id not in self._running and len(self._running) < IN_FLIGHT:
                self._running[job.id] = asyncio.create_task(self._run(self._consumer, job))

    async def _run(self, consumer: Consumer, job: Job) -> None:
        try:
            await consumer.handle(job)
        finally:
            del self._running[job.id]

    async def _poll(self) -> None:
        while True:
            found: list[Job] = []
            with suppress(StoreUnavailable):
                # A job is `published` if an earlier run had a broker.
                due = await self._store.read(jobs.due, ("waiting", "published"), self._queues)
                found = [job for job in due if job.id not in self._running]
            self.publish(found)
            if started := [self._running[job.id] for job in found if job.id in self._running]:
                await asyncio.wait(started, timeout=POLL_SECONDS)
            else:
                await asyncio.sleep(POLL_SECONDS)
