"""The one way in, for every route and transport."""

import asyncio
import logging
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import msgspec
from msgspec.structs import replace
from sqlalchemy import Connection

from gateway import telemetry
from gateway.bus.base import Bus
from gateway.config import Config
from gateway.formats.edifact import interchanges
from gateway.model.findings import Finding
from gateway.pipeline import drafts, duplicates
from gateway.pipeline.admission import Admitted, Part, Queue, admit
from gateway.pipeline.bursts import Bursts
from gateway.pipeline.dispatch import Dispatcher
from gateway.pipeline.handler import Handler
from gateway.pipeline.offload import Offload, TooLarge, is_large
from gateway.pipeline.submission import Incomplete, Receipt, Submission
from gateway.pipeline.waiting import Waiting
from gateway.store import deliveries, jobs, journal, payloads
from gateway.store.database import Store
from gateway.store.instance import References
from gateway.store.jobs import Job, NewJob
from gateway.store.journal import Entry
from gateway.store.schema import now_ms

log = logging.getLogger(__name__)

TOGETHER = 32  # how many interchanges of one file are stored at the same time
Also = Callable[[Connection, Entry], object]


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
    _admitting: dict[str, set[asyncio.Future[None]]] = {}  # by client

    async def submit(self, submission: Submission, also: Also | None = None) -> Receipt:
        """Returns only after the commit. Raises StoreUnavailable or Overloaded; a retry is then harmless.

        `also` runs in the commit that stores or recognises the file's first message.
        """
        first, *others = await self._interchanges(submission)
        if not others:
            return await self._answered(submission, await self._journal(first, also))
        stored = [await self._journal(first, also)]
        for start in range(0, len(others), TOGETHER):
            stored += await asyncio.gather(*map(self._journal, others[start : start + TOGETHER]))
        receipt, *further = await asyncio.gather(*(self._answered(submission, each) for each in stored))
        return receipt._replace(further=tuple(further))

    async def _interchanges(self, submission: Submission) -> list[Submission]:
        """Splits a file into its interchanges, since each is accepted or rejected by itself."""
        data, limit = submission.data, self.config.limits.body_bytes
        if submission.expect or not interchanges.may_be_several(data):
            return [submission]
        pieces = await self.offload.run(is_large(data), interchanges.split, data, limit)
        if len(pieces) == 1 or await self.store.read(duplicates.was_stored_whole, data, pieces[0], limit):
            return [submission]
        if submission.may_continue and not interchanges.is_closed(pieces[-1]):
            raise Incomplete
        if submission.addressee:  # raises before any of them is stored
            await self._admit(replace(submission, may_continue=False), "0")
        return [
            replace(submission, data=piece, position=position, may_continue=False)
            for position, piece in enumerate(pieces)
        ]

    async def _answered(self, submission: Submission, receipt: Receipt) -> Receipt:
        entry = receipt.entry
        _report(entry, receipt.repeated)
        # With the broker down, waiting would only delay the 202.
        if entry.state == "received" and submission.acknowledge != "delivery" and self.bus.ready:
            entry = await self.waiting.settled(entry.id, self.config.limits.answer_seconds) or entry
        if entry.finished_at is None and submission.acknowledge == "response":
            entry = await self.store.write_batched(_stop_waiting, entry.id)
        return Receipt(entry, receipt.repeated)

    async def _journal(
        self, submission: Submission, also: Also | None = None, refusal: Finding | None = None
    ) -> Receipt:
        admitted = await self._admit_in_order(submission, refusal)
        entry = admitted.entry
        holder = await self.store.write_batched(_store, (admitted, also))
        if (
            holder
            and not duplicates.are_same(holder, entry)
            and await self._reads_alike(holder, submission, entry)
        ):
            entry.content_digest = holder.content_digest
            holder = await self.store.write_batched(_store, (admitted, also))
        if holder is None:
            self._publish(admitted)
            return Receipt(entry)
        if duplicates.are_same(holder, entry):
            return Receipt(holder, repeated=True)
        return await self._journal(submission, also, duplicates.conflict(holder, entry))

    async def _admit_in_order(self, submission: Submission, refusal: Finding | None) -> Admitted:
        """Admits a message.

        If it is forwarded, it waits for the client's earlier messages that are still being read.
        """
        under_way = self._admitting.setdefault(submission.client.id, set())
        earlier, mine = set(under_way), asyncio.get_running_loop().create_future()
        under_way.add(mine)
        try:
            admitted = await self._admit(submission, self.references.issue(), refusal)
            if admitted.drafts.turns and not earlier.isdisjoint(under_way):
                await asyncio.wait(earlier)
            return admitted
        finally:
            under_way.remove(mine)
            mine.set_result(None)

    async def _admit(
        self, submission: Submission, message_id: str, refusal: Finding | None = None
    ) -> Admitted:
        call = partial(admit, submission, self.config, self.queues, message_id, now_ms())
        if not is_large(submission.data):
            return await self.bursts.run(partial(call, refusal))
        try:
            return await self.offload.run(True, call, refusal)
        except TooLarge as error:
            return await self.offload.run(True, call, Finding("error", "too-large", str(error)))

    async def _reads_alike(self, holder: Entry, submission: Submission, entry: Entry) -> bool:
        """Whether the stored message with the same key has the same content.

        A digest depends on the release and the mappings, so the stored original is read again with today's.
        """
        data = await self.store.read(payloads.original, holder.id)
        original = replace(submission, data=data, may_continue=False, addressee=None)
        if duplicates.bytes_digest(original) != holder.bytes_digest:  # erased, or about another subject
            return False
        return duplicates.are_same((await self._admit(original, holder.id)).entry, entry)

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


def _store(connection: Connection, items: list[tuple[Admitted, Also | None]]) -> list[Entry | None]:
    """Stores the messages.

    For each, it returns None if it was stored, or else the entry that already has its key.
    """
    known = {each.entry.id: holder for each, _ in items if (holder := _held_as_live(connection, each))}
    stored = journal.add(connection, [each.entry for each, _ in items if each.entry.id not in known])
    holders: list[Entry | None] = []
    for each, also in items:
        entry = each.entry
        holder = None if entry.id in stored else known.get(entry.id) or _holder(connection, entry)
        is_repeat = holder is not None and duplicates.are_same(holder, entry)
        if holder and is_repeat:
            journal.add_event(connection, holder.id, "repeated", entry.channel)
        if also and (holder is None or is_repeat):
            also(connection, holder or entry)
        holders.append(holder)
    _add_parts(connection, [each for (each, _), holder in zip(items, holders, strict=True) if holder is None])
    return holders


def _add_parts(connection: Connection, new: list[Admitted]) -> None:
    payloads.add(connection, [(each.entry.id, payload) for each in new for payload in each.payloads])
    journal.add_locations(connection, [(place, each.entry.id) for each in new for place in each.locations])
    jobs.add(connection, [_job_row(each.entry, part) for each in new for part in each.parts])
    deliveries.add(connection, [answer for each in new for answer in each.answers])
    drafts.store(connection, [each.drafts for each in new if each.parts], held=True)
    drafts.store(connection, [each.drafts for each in new if not each.parts], held=False)


def _held_as_live(connection: Connection, admitted: Admitted) -> Entry | None:
    holder = journal.by_document_key(connection, admitted.live_key) if admitted.live_key else None
    return holder if holder and duplicates.are_same(holder, admitted.entry) else None


def _holder(connection: Connection, entry: Entry) -> Entry | None:
    # In another process, a handler may reject the holder and free its key at any moment.
    while not (holders := journal.key_holders(connection, entry)):
        if journal.add(connection, [entry]):
            return None
    return next((holder for holder in holders if not duplicates.are_same(holder, entry)), holders[0])


def _job_row(entry: Entry, part: Part) -> NewJob:
    job_id, queue, bulk = _job(entry, part)
    return NewJob(job_id, entry.id, part.number, queue, bulk, part.sender, part.receiver, due_at=now_ms())


def _stop_waiting(connection: Connection, ids: list[str]) -> list[Entry]:
    """Marks unfinished messages so that their answers go by delivery.

    The rows are locked, so no message can finish in between and lose its answer.
    """
    entries = journal.lock(connection, ids)
    unfinished = [entry for entry in entries.values() if entry.finished_at is None]
    for entry in unfinished:
        entry.deliver_answer = True
    journal.save(connection, unfinished, ("deliver_answer",))
    return [entries[message_id] for message_id in ids]
