"""A message's first commit: its entry, its payloads and its jobs, unless its key is taken."""

from collections.abc import Callable
from typing import NamedTuple

from sqlalchemy import Connection

from gateway.pipeline import drafts, duplicates
from gateway.pipeline.admission import Admitted, Part
from gateway.pipeline.dispatch import Dispatcher
from gateway.store import deliveries, jobs, journal, payloads
from gateway.store.jobs import Job, NewJob
from gateway.store.journal import Entry
from gateway.store.schema import now_ms

Also = Callable[[Connection, Entry], object]


class Arrival(NamedTuple):
    admitted: Admitted
    also: Also | None
    handled_by: Dispatcher | None = None  # within this commit, so that it needs no job


def store(connection: Connection, arrivals: list[Arrival]) -> list[Entry]:
    """Returns each message's entry as it is now stored, or else the entry that already has its key."""
    holders = _claim_keys(connection, arrivals)
    new = [each for each, holder in zip(arrivals, holders, strict=True) if holder is None]
    _add_contents(connection, [each.admitted for each in new])
    handled = _handle_or_queue(connection, new)
    entries = (each.admitted.entry for each in arrivals)
    return [holder or handled.get(entry.id, entry) for entry, holder in zip(entries, holders, strict=True)]


def job_of(entry: Entry, part: Part) -> Job:
    return Job(f"{entry.id}-{part.number}", part.queue, bulk=part.canonical is None)


def _claim_keys(connection: Connection, arrivals: list[Arrival]) -> list[Entry | None]:
    """Adds the entries to the journal. Returns None for each that was added, or else its key's holder."""
    messages = [each.admitted for each in arrivals]
    known = {each.entry.id: holder for each in messages if (holder := _held_as_live(connection, each))}
    stored = journal.add(connection, [each.entry for each in messages if each.entry.id not in known])
    holders: list[Entry | None] = []
    for admitted, also, _ in arrivals:
        entry = admitted.entry
        holder = None if entry.id in stored else known.get(entry.id) or _holder(connection, entry)
        is_repeat = holder is not None and duplicates.are_same(holder, entry)
        if holder and is_repeat:
            journal.add_event(connection, holder.id, "repeated", entry.channel)
        if also and (holder is None or is_repeat):
            also(connection, holder or entry)
        holders.append(holder)
    return holders


def _held_as_live(connection: Connection, admitted: Admitted) -> Entry | None:
    holder = journal.by_document_key(connection, admitted.live_key) if admitted.live_key else None
    return holder if holder and duplicates.are_same(holder, admitted.entry) else None


def _holder(connection: Connection, entry: Entry) -> Entry | None:
    # In another process, a handler may reject the holder and free its key at any moment.
    while not (holders := journal.key_holders(connection, entry)):
        if journal.add(connection, [entry]):
            return None
    return next((holder for holder in holders if not duplicates.are_same(holder, entry)), holders[0])


def _add_contents(connection: Connection, new: list[Admitted]) -> None:
    payloads.add(connection, [(each.entry.id, payload) for each in new for payload in each.payloads])
    journal.add_locations(connection, [(place, each.entry.id) for each in new for place in each.locations])
    deliveries.add(connection, [answer for each in new for answer in each.answers])
    drafts.store(connection, [each.drafts for each in new if each.parts], held=True)
    drafts.store(connection, [each.drafts for each in new if not each.parts], held=False)


def _handle_or_queue(connection: Connection, new: list[Arrival]) -> dict[str, Entry]:
    """Returns the entries of the messages that were handled."""
    queued = [each.admitted for each in new if not each.handled_by]
    jobs.add(connection, [_job_row(each.entry, part) for each in queued for part in each.parts])
    dispatcher = next((each.handled_by for each in new if each.handled_by), None)
    if dispatcher is None:
        return {}
    return dispatcher.run_at_once(connection, [each.admitted for each in new if each.handled_by])


def _job_row(entry: Entry, part: Part) -> NewJob:
    job_id, queue, bulk = job_of(entry, part)
    return NewJob(job_id, entry.id, part.number, queue, bulk, part.sender, part.receiver, due_at=now_ms())
