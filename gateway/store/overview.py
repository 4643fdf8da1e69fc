"""The figures of the console's first page, over all partners."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection, case, func, literal_column, select

from gateway.config import TRANSPORTS
from gateway.store.deliveries import deliveries
from gateway.store.jobs import jobs
from gateway.store.journal import messages

HOURS = 24
HOUR_MS = 3_600_000
_LISTED = 8


class Overview(NamedTuple):
    since: int
    by_hour: Counter[tuple[int, str]]  # by the hour's index and state
    by_sender: Sequence[Any]  # sender, total, faulty
    jobs: Sequence[Any]  # name, dead, total, oldest
    deliveries: Sequence[Any]  # name, transport, dead, total, oldest


def overview(connection: Connection, now: int) -> Overview:
    since = (now // HOUR_MS - HOURS + 1) * HOUR_MS
    column, total = messages.c, func.count().label("total")
    hour = ((column.received_at - since) // HOUR_MS).label("hour")
    hourly = select(hour, column.state, total).where(column.received_at >= since)
    counts = connection.execute(hourly.group_by(literal_column("hour"), column.state))
    faulty = func.sum(case((column.state.in_(("partial", "rejected", "failed")), 1), else_=0)).label("faulty")
    senders = select(column.sender, total, faulty).where(column.received_at >= since).group_by(column.sender)
    return Overview(
        since,
        Counter({(int(index), state): count for index, state, count in counts}),
        connection.execute(senders.order_by(total.desc(), column.sender).limit(_LISTED)).all(),
        _open_jobs(connection),
        _open_deliveries(connection),
    )


def _open_jobs(connection: Connection) -> Sequence[Any]:
    dead = func.sum(case((jobs.c.state == "dead", 1), else_=0)).label("dead")
    oldest = func.min(messages.c.received_at).label("oldest")
    query = select(jobs.c.queue.label("name"), dead, func.count().label("total"), oldest)
    query = query.join_from(jobs, messages, jobs.c.message_id == messages.c.id)
    return connection.execute(query.group_by(jobs.c.queue).order_by(oldest)).all()


def _open_deliveries(connection: Connection) -> Sequence[Any]:
    column = deliveries.c
    dead = func.sum(case((column.state == "dead", 1), else_=0)).label("dead")
    oldest = func.min(column.created_at).label("oldest")
    query = select(column.receiver.label("name"), column.transport, dead, func.count().label("total"), oldest)
    query = query.where(column.transport.in_(TRANSPORTS), column.state.in_(("waiting", "dead")))
    query = query.group_by(column.receiver, column.transport)
    return connection.execute(query.order_by(oldest)).all()
