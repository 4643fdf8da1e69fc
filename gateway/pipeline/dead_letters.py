"""Lists what could not be handled or delivered, and has the operator's remedies: replay, resend and skip."""

import uuid
from typing import Literal, NamedTuple

from msgspec.structs import replace
from sqlalchemy import Connection, func, literal, select, union_all, update

from gateway.config import SCOPES, TRANSPORTS, Config, Mailbox
from gateway.model.findings import quoted
from gateway.pipeline import answers, outgoing, states
from gateway.pipeline.intake import Intake
from gateway.pipeline.matching import Target
from gateway.pipeline.submission import Receipt, Submission
from gateway.pipeline.verdicts import Relay
from gateway.store import forwarded, journal, payloads
from gateway.store.clients import Client
from gateway.store.deliveries import add, deliveries, make_way
from gateway.store.instance import References
from gateway.store.jobs import jobs
from gateway.store.journal import Entry
from gateway.store.schema import now_ms, storable

_REPLAYS = uuid.UUID("4d1e0f0a-6a0b-4d52-9d3c-6d61726b7467")


class NotFound(Exception):
    pass


class NotPossible(Exception):
    """The operator's request cannot be carried out. The text says why."""


class DeadLetter(NamedTuple):
    id: str
    message_id: str
    remedy: Literal["replay", "resend"]  # replay takes `message_id`, resend takes `id`
    stage: str  # the handler or the transport that gave up
    partner: str | None  # who sent the message, or should have got the document
    attempts: int
    cause: str
    created_at: int


def dead_letters(connection: Connection, limit: int = 100) -> list[DeadLetter]:
    """Returns the dead letters of all partners, with the oldest first."""
    job, document, message = jobs.c, deliveries.c, journal.messages.c
    unhandled = (
        select(job.id, job.message_id, literal("replay"), job.queue, job.sender, job.attempts, job.cause)
        .add_columns(message.received_at.label("since"))
        .where(job.state == "dead", job.message_id == message.id)
    )
    undelivered = (
        select(document.id, document.message_id, literal("resend"), document.transport, document.receiver)
        .add_columns(document.attempts, document.cause, document.created_at)
        .where(document.transport.in_(TRANSPORTS), document.state == "dead")
    )
    query = union_all(unhandled, undelivered).order_by("since").limit(limit)
    return [DeadLetter(*row) for row in connection.execute(query)]


async def replay(intake: Intake, message_id: str) -> str:
    """Processes a stored input again, and returns the id of the message that carries on.

    A failed message continues where it stopped. A rejected one is read again, with today's mappings and
    profiles, as a new message. Either way the answer goes by the sender's delivery.
    """
    entry = await intake.store.write(_revive, storable(message_id))
    if entry.state != "rejected":
        return entry.id
    submission = await intake.store.read(_submission, entry)
    for handler in intake.handlers:
        if handler.on_replay:
            submission = handler.on_replay(submission)
    replayed = (await intake.submit(submission)).entry
    await intake.store.write(_link, entry.id, replayed.id)
    return replayed.id


def _revive(connection: Connection, message_id: str) -> Entry:
    # Lock the jobs before their message. Handlers use that order too, so the two cannot deadlock.
    dead = (jobs.c.message_id == message_id) & (jobs.c.state == "dead")
    revived = connection.execute(
        update(jobs).where(dead).values(state="waiting", attempts=0, due_at=now_ms())
    )
    entry = journal.lock(connection, [message_id]).get(message_id)
    if entry is None:
        raise NotFound(f"There is no message {quoted(message_id)}.")
    if revived.rowcount:
        states.advance(entry, "replayed")
        journal.save(connection, [entry], ("state",))
        journal.add_event(connection, entry.id, "replayed")
    elif entry.state != "rejected":
        state = "is still being handled" if entry.finished_at is None else "has taken effect"
        raise NotPossible(f"Message {entry.id} {state}. Only a failed or rejected message can be replayed.")
    elif not payloads.has(connection, entry.id, "original"):
        raise NotPossible(f"The original of message {entry.id} was erased, by request or because of its age.")
    elif Receipt(entry).forbidden:
        raise NotPossible(f"The client {entry.client} had no right to send message {entry.id}.")
    return entry


def _submission(connection: Connection, entry: Entry) -> Submission:
    headers = entry.headers
    if not headers.call_id:  # without a key, a second replay would take effect a second time
        headers = replace(headers, transaction_id=str(uuid.uuid5(_REPLAYS, entry.id)))
    outline = payloads.outline(connection, entry.id)
    return Submission(
        payloads.original(connection, entry.id),
        Client(entry.client, (entry.sender,) if entry.sender else (), SCOPES),
        entry.channel,
        headers,
        expect=outline.mapping if entry.format in ("json", "bo4e") else None,
        acknowledge="delivery",
        receiver=entry.receiver,
        position=int(entry.id, 36) if entry.format == "edifact" else 0,  # its call may have brought others
        answer_with=outline.answer_with,
    )


def _link(connection: Connection, original: str, replayed: str) -> None:
    journal.add_event(connection, original, "replayed", f"as message {replayed}")
    journal.add_event(connection, replayed, "replay-of", f"message {original}")


async def resend(intake: Intake, delivery_id: str) -> str:
    """Sends a stored output again, byte for byte, by its receiver's present transport.

    A message's id stands for its acknowledgement. Returns the id of the message that the document belongs to.
    """
    return await intake.store.write(_resend, intake.config, storable(delivery_id))


def _resend(connection: Connection, config: Config, delivery_id: str) -> str:
    column = deliveries.c
    this = (column.id == delivery_id) & (column.state != "held")
    found = connection.execute(
        select(column.message_id, column.receiver, column.kind).where(this).with_for_update()
    ).first()
    if found:
        transport = outgoing.transport_of(config, found.receiver)
        due = None if transport == "mailbox" else now_ms()
        change = update(deliveries).values(state="waiting", transport=transport, due_at=due, attempts=0)
        call = func.coalesce(column.transaction_id, str(uuid.uuid4()))  # the first release stored none
        connection.execute(change.where(this).values(delivered_at=None, cause=None, transaction_id=call))
        answer_by = None if found.kind == "acknowledgement" else outgoing.answer_by(config, found.receiver)
        forwarded.await_anew(connection, delivery_id, answer_by)
    else:
        entry = journal.lock(connection, [delivery_id]).get(delivery_id)
        if entry is None:
            raise NotFound(f"There is no document {quoted(delivery_id)}.")
        if entry.finished_at is None or not entry.answer:
            raise NotPossible(f"Message {entry.id} has no acknowledgement to send.")
        entry.deliver_answer = True
        add(connection, answers.as_delivery(config, entry))
    message_id: str = found.message_id if found else delivery_id
    journal.add_event(connection, message_id, "resent", f"document {delivery_id}")
    return message_id


async def skip(intake: Intake, delivery_id: str) -> str:
    """Gives a document up, so that those behind it can go. Its sender is told, unless it was already.

    Returns the id of the message that the document belongs to.
    """
    return await intake.store.write(_skip, intake, storable(delivery_id))


def _skip(connection: Connection, intake: Intake, delivery_id: str) -> str:
    this = deliveries.c.id == delivery_id
    query = select(deliveries.c.message_id, deliveries.c.state).where(this)
    found = connection.execute(query.with_for_update()).first()
    if found is None:
        raise NotFound(f"There is no document {quoted(delivery_id)}.")
    if found.state in ("delivered", "skipped"):
        raise NotPossible(f"Document {delivery_id} was {found.state}, and holds nothing back.")
    connection.execute(update(deliveries).where(this).values(state="skipped", due_at=None))
    make_way(connection, [delivery_id])
    journal.add_event(connection, found.message_id, "skipped", f"document {delivery_id}")
    Relay(connection, intake.config, intake.references).give_up(Target(delivery_id, found.message_id))
    return str(found.message_id)


def give_up_stranded(connection: Connection, config: Config, references: References) -> None:
    """Makes dead letters of the documents whose receiver no longer has a transport in the configuration."""
    served = [each for one in config.partners if not isinstance(one.delivery, Mailbox) for each in one.ids]
    stranded = (deliveries.c.due_at < now_ms() - 3_600_000) & deliveries.c.receiver.not_in(served)
    cause = "The receiver no longer has a webhook or folder."
    change = update(deliveries).where(stranded).values(state="dead", due_at=None, cause=cause)
    for row in connection.execute(change.returning(deliveries.c.id, deliveries.c.message_id)).all():
        Relay(connection, config, references).give_up(Target(*row))
