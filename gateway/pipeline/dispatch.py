"""Runs jobs through their handlers. One commit ends the job and stores its effect, replies and answer."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Iterator, Sequence
from contextlib import nullcontext
from functools import partial
from typing import Any, TypeVar

from msgspec.structs import replace
from sqlalchemy import Connection, Row

from gateway import telemetry
from gateway.config import Config
from gateway.model.findings import merged
from gateway.model.groups import grouped
from gateway.pipeline import answers, outgoing, states
from gateway.pipeline.admission import Admitted, Part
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

log = logging.getLogger(__name__)

Result = TypeVar("Result")
OUTAGE_PAUSE = 0.5  # seconds


class Dispatcher:
    def __init__(
        self,
        store: Store,
        config: Config,
        references: References,
        handlers: Sequence[Handler],
        waiting: Waiting,
        *,
        at_once: bool,
    ) -> None:
        """With `at_once`, a small message may skip the bus, which would only lead back into this process."""
        self._at_once = at_once
        self._store, self._config, self._references, self._waiting = store, config, references, waiting
        self._handlers = {handler.name: handler for handler in handlers}
        self._batches = {handler.name: partial(self._run, handler) for handler in handlers}
        self._preparers = {handler.name: handler.prepare for handler in handlers if handler.prepare}
        # Only one job prepares at a time, which leaves the other readers to queries.
        self._preparing = asyncio.Lock()
        self._bulk_lane = asyncio.Lock()  # one part at a time, so that small messages get in between

    async def handle(self, job: Job) -> int | None:
        prepared = None
        try:
            if job.queue in self._preparers:
                async with self._preparing:
                    prepared = await _patiently(lambda: self._store.read_at_length(self._prepare, job))
            item = (job.id, prepared)
            async with self._bulk_lane if job.bulk else nullcontext():
                entry = await _patiently(lambda: self._store.write_batched(self._batches[job.queue], item))
        except Exception as error:
            telemetry.JOBS.labels(job.queue, "failed").inc()
            log.exception(
                "A handler failed", extra={"messageId": jobs.message_of(job.id), "handler": job.queue}
            )
            await self.fail(job, f"{type(error).__name__}: {error}")
            return None
        if entry is None:
            return None
        self.report(job.queue, entry)
        is_plain = entry.state == "accepted" and not (entry.findings or entry.rejections or entry.results)
        return entry.finished_at if is_plain else None

    def report(self, queue: str, entry: Entry) -> None:
        """Call it after the commit in which a handler has worked on this message."""
        self._waiting.notify(entry)
        telemetry.JOBS.labels(queue, "done").inc()
        log.debug("Handled", extra={"messageId": entry.id, "handler": queue, "state": entry.state})

    async def fail(self, job: Job, cause: str) -> None:
        self._waiting.notify(await _patiently(lambda: self._store.write(self._count_failure, job.id, cause)))

    def _prepare(self, connection: Connection, job: Job) -> Any:
        row = jobs.find(connection, job.id)
        if row is None:  # the job was delivered twice, and is already done
            return None
        key, entry = (row.message_id, row.part), journal.get(connection, row.message_id)
        work = self._work(row, payloads.parts(connection, [key])[key], entry)
        return self._preparers[job.queue](connection, work)

    def can_run_at_once(self, admitted: Admitted) -> bool:
        """Whether the message is a single small job, which nothing has to prepare."""
        if not self._at_once or len(admitted.parts) != 1:
            return False
        return admitted.parts[0].canonical is not None and admitted.parts[0].queue not in self._preparers

    def run_at_once(self, connection: Connection, messages: list[Admitted]) -> dict[str, Entry]:
        """Handles messages in the commit that stores them, and returns their finished entries by id."""
        # Copies, since the commit may be rolled back.
        entries = {each.entry.id: replace(each.entry) for each in messages}
        for queue, own in grouped(messages, lambda each: each.parts[0].queue).items():
            parts = [(each.parts[0], entries[each.entry.id]) for each in own]
            batch = [self._work(part, part.canonical or b"", entry) for part, entry in parts]
            self._handle(self._handlers[queue], connection, batch)
        return entries

    def _run(
        self, handler: Handler, connection: Connection, items: list[tuple[str, Any]]
    ) -> list[Entry | None]:
        """Each item is a job's id, and what was prepared for it."""
        prepared = {job_id: result for job_id, result in items if result is not None}
        taken = jobs.take(connection, [job_id for job_id, _ in items])
        if not taken:
            return [None] * len(items)
        entries = journal.lock(connection, {job.message_id for job in taken})
        parts = payloads.parts(connection, [(job.message_id, job.part) for job in taken])
        batch: dict[str, Work] = {}
        for job in taken:
            canonical, entry = parts[job.message_id, job.part], entries[job.message_id]
            batch[job.id] = self._work(job, canonical, entry, prepared.get(job.id))
        self._handle(handler, connection, list(batch.values()))
        return [batch[job_id].entry if job_id in batch else None for job_id, _ in items]

    def _work(self, job: Row[Any] | Part, canonical: bytes, entry: Entry, prepared: Any = None) -> Work:
        transactions = payloads.transactions(canonical)
        return Work(transactions, job.sender, job.receiver, entry, self._config, self._references, prepared)

    def _handle(self, handler: Handler, connection: Connection, batch: list[Work]) -> None:
        handler.handle(connection, batch)
        for follower in self._handlers.values():
            if follow := follower.follows.get(handler.name):
                follow(connection, batch)
        self._book(connection, batch)

    def _book(self, connection: Connection, batch: list[Work]) -> None:
        entries = list({work.entry.id: work.entry for work in batch}.values())
        documents = [document for work in batch for document in work.documents]
        for work in batch:
            work.entry.open_jobs -= 1
            work.entry.rejections = work.entry.rejections + work.rejections
            if work.result is not None:
                work.entry.results = [*work.entry.results, work.result]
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
