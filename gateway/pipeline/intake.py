"""The one way in, for every route and transport."""

import asyncio
import logging
from collections.abc import Mapping, Sequence
from functools import partial

import msgspec
from msgspec.structs import replace
from sqlalchemy import Connection

from gateway import telemetry
from gateway.bus.base import Bus
from gateway.config import Config
from gateway.formats.edifact import interchanges
from gateway.model.findings import Finding
from gateway.pipeline import arrivals, duplicates
from gateway.pipeline.admission import Admitted, Queue, admit
from gateway.pipeline.arrivals import Also, Arrival
from gateway.pipeline.bursts import Bursts
from gateway.pipeline.dispatch import Dispatcher
from gateway.pipeline.handler import Handler
from gateway.pipeline.offload import Offload, TooLarge, is_large
from gateway.pipeline.submission import Incomplete, Receipt, Submission
from gateway.pipeline.waiting import Waiting
from gateway.store import journal, payloads
from gateway.store.database import Store, StoreUnavailable
from gateway.store.instance import References
from gateway.store.journal import Entry
from gateway.store.schema import now_ms

log = logging.getLogger(__name__)

TOGETHER = 32  # how many interchanges of one file are stored at the same time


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
        # With the broker down, waiting would only delay the 202.
        if entry.state == "received" and submission.acknowledge != "delivery" and self.bus.ready:
            entry = await self.waiting.settled(entry, self.config.limits.answer_seconds) or entry
        if entry.finished_at is None and submission.acknowledge == "response":
            entry = await self.store.write_batched(_stop_waiting, entry.id)
        return Receipt(entry, receipt.repeated)

    async def _journal(
        self, submission: Submission, also: Also | None = None, refusal: Finding | None = None
    ) -> Receipt:
        admitted = await self._admit_in_order(submission, refusal)
        entry = admitted.entry
        holder = await self._commit(submission, admitted, also)
        if not duplicates.are_same(holder, entry) and await self._reads_alike(holder, submission, entry):
            entry.content_digest = holder.content_digest
            holder = await self._commit(submission, admitted, also)
        if holder.id == entry.id:
            _report(entry, repeated=False)
            return Receipt(holder)
        if duplicates.are_same(holder, entry):
            _report(holder, repeated=True)
            return Receipt(holder, repeated=True)
        return await self._journal(submission, also, duplicates.conflict(holder, entry))

    async def _commit(self, submission: Submission, admitted: Admitted, also: Also | None) -> Entry:
        """Stores a message, and returns its entry or the one that already has its key."""
        is_awaited = submission.acknowledge != "delivery"
        if is_awaited and (holder := await self._commit_and_handle(admitted, also)):
            return holder
        holder = await self.store.write_batched(arrivals.store, Arrival(admitted, also))
        if holder.id == admitted.entry.id:
            self.bus.publish([arrivals.job_of(holder, part) for part in admitted.parts])
        return holder

    async def _commit_and_handle(self, admitted: Admitted, also: Also | None) -> Entry | None:
        """Tries to do both in one commit. If the message needs a job, nothing is stored."""
        if not (self.dispatcher and self.bus.ready and self.dispatcher.can_run_at_once(admitted)):
            return None
        try:
            holder = await self.store.write_batched(arrivals.store, Arrival(admitted, also, self.dispatcher))
        except StoreUnavailable:
            raise
        except Exception:
            return None  # as a job, its attempts are logged and counted
        if holder.id == admitted.entry.id:
            self.dispatcher.report(admitted.parts[0].queue, holder)
        return holder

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


def _report(entry: Entry, repeated: bool) -> None:
    outcome = "repeated" if repeated else "rejected" if entry.state == "rejected" else "stored"
    telemetry.MESSAGES.labels(entry.format or "unknown", outcome).inc()
    about = {"messageId": entry.id, "client": entry.client, "format": entry.format, "kind": entry.kind}
    log.info("Message %s", outcome, extra=about)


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
