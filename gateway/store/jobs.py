"""The outbox: one row for each part of a message that a handler has yet to take.

The row is also the inbox mark. It is deleted in the commit that holds the handler's effect,
so whoever gets the job a second time finds nothing to do.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Connection,
    Index,
    Integer,
    Row,
    Table,
    Text,
    delete,
    select,
    update,
)

from gateway.config import Limits
from gateway.store.bulk import Among, insert_rows
from gateway.store.schema import metadata, now_ms

jobs = Table(
    "jobs",
    metadata,
    Column("id", Text, primary_key=True),
    Column("message_id", Text, nullable=False),
    Column("part", Integer, nullable=False),
    Column("queue", Text, nullable=False),
    Column("bulk", Boolean, nullable=False),
    Column("sender", Text),
    Column("receiver", Text),
    Column("state", Text, nullable=False),  # waiting, published (confirmed by the broker) or dead
    Column("due_at", BigInteger, nullable=False),  # for a published job, the time of publishing
    Column("attempts", Integer, nullable=False),
    Column("cause", Text),  # of the last failed attempt
    Index("jobs_due", "state", "due_at"),
)

DUE_AT_ONCE = 256
_LONGEST_PAUSE = 600  # seconds
_TAKE = (
    delete(jobs)
    .where(Among(jobs.c.id, "ids"), jobs.c.state != "dead")
    .returning(jobs.c.id, jobs.c.message_id, jobs.c.part, jobs.c.sender, jobs.c.receiver)
)


class Job(NamedTuple):
    """What travels on the bus: a reference, never the payload."""

    id: str
    queue: str
    bulk: bool = False  # part of a large file, which must not hold up small ones


class NewJob(NamedTuple):
    """A row of `jobs`, in the order of its columns."""

    id: str
    message_id: str
    part: int
    queue: str
    bulk: bool
    sender: str | None
    receiver: str | None
    state: str = "waiting"
    due_at: int = 0
    attempts: int = 0
    cause: str | None = None


def message_of(job_id: str) -> str:
    return job_id.partition("-")[0]


def add(connection: Connection, rows: Sequence[NewJob]) -> None:
    insert_rows(connection, jobs, rows)


def take(connection: Connection, ids: Sequence[str]) -> list[Row[Any]]:
    """Deletes and returns those of the jobs that nobody has done yet. A rollback puts them back."""
    return sorted(connection.execute(_TAKE, {"ids": ids}), key=lambda row: (row.message_id, row.part))


def find(connection: Connection, job_id: str) -> Row[Any] | None:
    return connection.execute(select(jobs).where(jobs.c.id == job_id)).first()


def due(connection: Connection, states: Sequence[str], queues: Sequence[str], age: int = 0) -> list[Job]:
    """The oldest jobs that have been due for `age` milliseconds."""
    query = select(jobs.c.id, jobs.c.queue, jobs.c.bulk).where(
        jobs.c.state.in_(states), jobs.c.due_at <= now_ms() - age, jobs.c.queue.in_(queues)
    )
    return [Job(*row) for row in connection.execute(query.order_by(jobs.c.due_at).limit(DUE_AT_ONCE))]


def mark_published(connection: Connection, sent_at: Mapping[str, int]) -> None:
    # Skipped: a job that a handler holds, or that has failed or been replayed since it was sent.
    free = select(jobs.c.id, jobs.c.due_at).where(jobs.c.id.in_(list(sent_at)), jobs.c.state != "dead")
    rows = connection.execute(free.with_for_update(skip_locked=True))
    if ids := [job_id for job_id, due_at in rows if due_at <= sent_at[job_id]]:
        connection.execute(update(jobs).where(jobs.c.id.in_(ids)).values(state="published", due_at=now_ms()))


def fail(connection: Connection, job_id: str, cause: str, limits: Limits) -> Row[Any] | None:
    """Counts an attempt and plans the next, or makes the job a dead letter. None if it is done or dead."""
    this = (jobs.c.id == job_id) & (jobs.c.state != "dead")
    failed = connection.scalar(select(jobs.c.attempts).where(this).with_for_update())
    if failed is None:
        return None
    pause = min(limits.retry_seconds * 2 ** min(failed, 30), _LONGEST_PAUSE)
    change = update(jobs).values(
        attempts=failed + 1,
        cause=cause,
        state="waiting" if failed + 1 < limits.attempts else "dead",
        due_at=now_ms() + int(pause * 1000),
    )
    return connection.execute(change.where(this).returning(jobs)).one()


def of_message(connection: Connection, message_id: str) -> Sequence[Row[Any]]:
    return connection.execute(select(jobs).where(jobs.c.message_id == message_id).order_by(jobs.c.part)).all()
