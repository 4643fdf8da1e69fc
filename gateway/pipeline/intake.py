"""The one way in, for every route and transport."""

import logging
from collections.abc import Mapping, Sequence
from functools import partial

import msgspec
from sqlalchemy import Connection

from gateway import telemetry
from gateway.bus.base import Bus
from gateway.config import Config
from gateway.model.findings import Finding
from gateway.pipeline import duplicates
from gateway.pipeline.admission import Admitted, Part, Queue, admit
from gateway.pipeline.bursts import Bursts
from gateway.pipeline.dispatch import Dispatcher
from gateway.pipeline.handler import Handler
from gateway.pipeline.offload import Offload, TooLarge, is_large
from gateway.pipeline.submission import Receipt, Submission
from gateway.pipeline.waiting import Waiting
from gateway.store import deliveries, forwarded, jobs, journal, payloads
from gateway.store.database import Store
from gateway.store.instance import References
from gateway.store.jobs import Job, NewJob
from gateway.store.journal import Entry
from gateway.store.schema import now_ms

log = logging.getLogger(__name__)


class Intake(msgspec.Struct, frozen=True):
    store: Store
    config: Config
    references: References
    handlers: Sequence[Handler]
    queues: Mapping[str, Queue]  # by kind of message
    bus: Bus
    dispatcher: Dispatcher | None
    waiting: Waiting
    offload: Offload
    bursts: Bursts

    async def submit(self, submission: Submission) -> Receipt:
        """Returns only after the commit. Raises StoreUnavailable or Overloaded; a retry is then harmless."""
        entry, repeated = await self._journal(submission)
        _report(entry, repeated)
        # With the broker down, waiting would only delay the 202.
        if entry.state == "received" and submission.acknowledge != "delivery" and self.bus.ready:
            entry = await self.waiting.settled(entry.id, self.config.limits.answer_seconds) or entry
        if entry.finished_at is None and submission.acknowledge == "response":
            entry = await self.store.write_batched(_stop_waiting, entry.id)
        return Receipt(entry, repeated)

    async def _journal(self, submission: Submission, refusal: Finding | None = None) -> tuple[Entry, bool]:
        arguments = (submission, self.config, self.queues, self.references.issue(), now_ms(), refusal)
        try:
            if is_large(submission.data):
                admitted = await self.offload.run(True, admit, *arguments)
            else:
                admitted = await self.bursts.run(partial(admit, *arguments))
        except TooLarge as error:
            if refusal and refusal.code == "too-large":
                raise
            return await self._journal(submission, Finding("error", "too-large", str(error)))
        holder = await self.store.write_batched(_store, admitted)
        if holder is None:
            self._publish(admitted)
            return admitted.entry, False
        if duplicates.are_same(holder, admitted.entry):
            return holder, True
        return await self._journal(submission, duplicates.conflict(holder, admitted.entry))

    def _publish(self, admitted: Admitted) -> None:
        committed = [_job(admitted.entry, part) for part in admitted.parts]
        for job, part in zip(committed, admitted.parts, strict=True):
            if self.dispatcher and part.transactions:
                self.dispatcher.remember(job, part.transactions)
        self.bus.publish(committed)


def _report(entry: Entry, repeated: bool) -> None:
    outcome = "repeated" if repeated else "rejected" if entry.state == "rejected" else "stored"
    telemetry.MESSAGES.labels(entry.format or "unknown", outcome).inc()
    about = {"messageId": entry.id, "client": entry.client, "format": entry.format, "kind": entry.kind}
    log.info("Message %s", outcome, extra=about)


def _job(entry: Entry, part: Part) -> Job:
    return Job(f"{entry.id}-{part.number}", part.queue, bulk=part.transactions is None)


def _store(connection: Connection, items: list[Admitted]) -> list[Entry | None]:
    """For each message None if it was stored, else the entry that holds its key."""
    stored = journal.add(connection, [each.entry for each in items])
    holders = [None if each.entry.id in stored else _holder(connection, each.entry) for each in items]
    new = [each for each, holder in zip(items, holders, strict=True) if holder is None]
    payloads.add(connection, [(each.entry.id, payload) for each in new for payload in each.payloads])
    journal.add_locations(connection, [(place, each.entry.id) for each in new for place in each.locations])
    jobs.add(connection, [_job_row(each.entry, part) for each in new for part in each.parts])
    deliveries.add(connection, [answer for each in new for answer in each.answers])
    deliveries.add(connection, [one for each in new for one in each.drafts.documents], held=True)
    forwarded.add(connection, [link for each in new for link in each.drafts.links])
    return holders


def _holder(connection: Connection, entry: Entry) -> Entry | None:
    # In another process, a handler may reject the holder and free its key at any moment.
    while not (holders := journal.key_holders(connection, entry)):
        if journal.add(connection, [entry]):
            return None
    if other := next((holder for holder in holders if not duplicates.are_same(holder, entry)), None):
        return other
    journal.add_event(connection, holders[0].id, "repeated", entry.channel)
    return holders[0]


def _job_row(entry: Entry, part: Part) -> NewJob:
    job_id, queue, bulk = _job(entry, part)
    return NewJob(
        job_id, entry.id, part.number, queue, bulk, part.sender, part.receiver, due_at=entry.received_at
    )


def _stop_waiting(connection: Connection, ids: list[str]) -> list[Entry]:
    """Under the row's lock, a message is either finished or will have its answer delivered."""
    entries = journal.lock(connection, ids)
    unfinished = [entry for entry in entries.values() if entry.finished_at is None]
    for entry in unfinished:
        entry.deliver_answer = True
    journal.save(connection, unfinished, ("deliver_answer",))
    return [entries[message_id] for message_id in ids]
