"""Runs jobs through their handlers. One commit ends the job and stores its effect, replies and answer."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Iterator, Sequence
from contextlib import nullcontext
from functools import partial
from typing import Any, TypeVar

from sqlalchemy import Connection

from gateway import telemetry
from gateway.config import Config
from gateway.model.findings import merged
from gateway.pipeline import answers, outgoing, states
from gateway.pipeline.handler import Handler, Work
from gateway.pipeline.release import release
from gateway.pipeline.waiting import Waiting
from gateway.store import deliveries, forwarded, jobs, journal, payloads
from gateway.store.database import Store, StoreUnavailable
from gateway.store.forwarded import NO_ORIGINAL, Link
from gateway.store.instance import References
from gateway.store.jobs import Job
from gateway.store.journal import Entry
from gateway.store.schema import storable
from gateway.translation.results import Transaction

log = logging.getLogger(__name__)

Result = TypeVar("Result")
OUTAGE_PAUSE = 0.5  # seconds
REMEMBERED = 512


class Dispatcher:
    def __init__(
        self,
        store: Store,
        config: Config,
        references: References,
        handlers: Sequence[Handler],
        waiting: Waiting,
    ) -> None:
        self._store, self._config, self._references, self._waiting = store, config, references, waiting
        self._handlers = handlers
        self._batches = {handler.name: partial(self._run, handler) for handler in handlers}
        self._preparers = {handler.name: handler.prepare for handler in handlers if handler.prepare}
        # Only one job prepares at a time, which leaves the other readers to queries.
        self._preparing = asyncio.Lock()
        self._bulk_lane = asyncio.Lock()  # one part at a time, so that small messages get in between
        self._remembered: dict[str, list[Transaction]] = {}

    def remember(self, job: Job, transactions: list[Transaction]) -> None:
        """Keeps a job's transactions in memory, so that they need not be loaded if the job comes to this
        process.
        """
        self._remembered[job.id] = transactions
        if len(self._remembered) > REMEMBERED:
            del self._remembered[next(iter(self._remembered))]

    async def handle(self, job: Job) -> None:
        transactions, prepared = self._remembered.pop(job.id, None), None
        try:
            if job.queue in self._preparers:
                async with self._preparing:
                    prepared = await _patiently(lambda: self._store.read_at_length(self._prepare, job))
            item = (job.id, transactions, prepared)
            async with self._bulk_lane if job.bulk else nullcontext():
                entry = await _patiently(lambda: self._store.write_batched(self._batches[job.queue], item))
        except Exception as error:
            telemetry.JOBS.labels(job.queue, "failed").inc()
            log.exception(
                "A handler failed", extra={"messageId": job.id.partition("-")[0], "handler": job.queue}
            )
            await self.fail(job, f"{type(error).__name__}: {error}")
        else:
            self._waiting.notify(entry)
            if entry:
                telemetry.JOBS.labels(job.queue, "done").inc()
                log.debug(
                    "Handled", extra={"messageId": entry.id, "handler": job.queue, "state": entry.state}
                )

    async def fail(self, job: Job, cause: str) -> None:
        self._waiting.notify(await _patiently(lambda: self._store.write(self._count_failure, job.id, cause)))

    def _prepare(self, connection: Connection, job: Job) -> Any:
        row = jobs.find(connection, job.id)
        if row is None:  # the job was delivered twice, and is already done
            return None
        key, entry = (row.message_id, row.part), journal.get(connection, row.message_id)
        transactions = payloads.parts(connection, [key])[key]
        work = Work(transactions, row.sender, row.receiver, entry, self._config, self._references)
        return self._preparers[job.queue](connection, work)

    def _run(
        self, handler: Handler, connection: Connection, items: list[tuple[str, list[Transaction] | None, Any]]
    ) -> list[Entry | None]:
        known = {job_id: transactions for job_id, transactions, _ in items}
        prepared = {job_id: result for job_id, _, result in items if result is not None}
        taken = jobs.take(connection, list(known))
        if not taken:
            return [None] * len(items)
        entries = journal.lock(connection, {job.message_id for job in taken})
        missing = [(job.message_id, job.part) for job in taken if known[job.id] is None]
        loaded = payloads.parts(connection, missing) if missing else {}
        batch = [
            Work(
                known[job.id] or loaded[job.message_id, job.part],
                job.sender,
                job.receiver,
                entries[job.message_id],
                self._config,
                self._references,
                prepared.get(job.id),
            )
            for job in taken
        ]
        handler.handle(connection, batch)
        for follower in self._handlers:
            if follow := follower.follows.get(handler.name):
                follow(connection, batch)
        self._book(connection, batch, list(entries.values()))
        by_job = {job.id: entries[job.message_id] for job in taken}
        return [by_job.get(job_id) for job_id, *_ in items]

    def _book(self, connection: Connection, batch: list[Work], entries: list[Entry]) -> None:
        documents = [document for work in batch for document in work.documents]
        for work in batch:
            work.entry.open_jobs -= 1
            work.entry.rejections += work.rejections
            if work.result is not None:
                work.entry.results.append(work.result)
            if work.warnings:
                work.entry.findings = merged(work.entry.findings + work.warnings)
                journal.save(connection, [work.entry], ("findings",))
        forwarded.add(connection, [link for work in batch for link in self._deadlines(work)])
        contested = [entry for entry in entries if entry.rejections or entry.verdict != "accepted"]
        finished = [entry for entry in entries if not entry.open_jobs]
        for entry in finished:
            if entry.rejections or entry.verdict != "accepted":
                documents += answers.draft(self._config, entry, payloads.outline(connection, entry.id))
            states.finish(entry)
            documents += answers.as_delivery(self._config, entry)
        journal.save(connection, entries, journal.PROGRESS)
        journal.save(connection, contested, journal.VERDICT)
        deliveries.add(connection, documents)
        release(connection, self._config, finished)

    def _deadlines(self, work: Work) -> Iterator[Link]:
        """Yields the deadlines for acknowledging the EDIFACT and CIM documents that a handler has sent."""
        for document in work.documents:
            answer_by = outgoing.answer_by(self._config, document.receiver)
            if answer_by and document.format in ("edifact", "cim") and not work.is_test:
                yield Link(document.id, 0, None, None, None, NO_ORIGINAL, "[]", answer_by=answer_by)

    def _count_failure(self, connection: Connection, job_id: str, cause: str) -> Entry | None:
        job = jobs.fail(connection, job_id, storable(cause, 2000), self._config.limits)
        if job is None:
            return None
        name = "dead-letter" if job.state == "dead" else "attempt-failed"
        journal.add_event(connection, job.message_id, name, f"handler {job.queue}, attempt {job.attempts}")
        if job.state != "dead":
            return None
        entry = journal.lock(connection, [job.message_id])[job.message_id]
        states.advance(entry, "job-given-up")
        journal.save(connection, [entry], ("state",))
        return entry


async def _patiently(write: Callable[[], Awaitable[Result]]) -> Result:
    """Repeats a write until the database is back.

    An outage does not count as a failed attempt of the message.
    """
    while True:
        try:
            return await write()
        except StoreUnavailable:
            await asyncio.sleep(OUTAGE_PAUSE)
