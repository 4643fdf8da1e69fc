"""Stores series and cancellations. What is stored does not depend on the order of handling."""

from collections.abc import Sequence

from sqlalchemy import Connection

from gateway.handlers.timeseries import adoption, notices, readings, tables
from gateway.handlers.timeseries.notices import Arrival
from gateway.handlers.timeseries.upgrade import upgrade
from gateway.model.series import Cancellation, SeriesMessage
from gateway.pipeline.handler import Handler, Work, number_of, origin_of
from gateway.translation.results import Transaction


def handle(connection: Connection, batch: Sequence[Work]) -> None:
    arrivals, withdrawn = [], []
    for work in batch:
        origin = origin_of(work)
        for transaction in work.transactions:
            message = transaction.content
            if isinstance(message, Cancellation):
                withdrawn.append((origin, message.cancels, tables.EVERY_REVISION))
            elif isinstance(message, SeriesMessage):
                arrivals += _arrivals(work, transaction, message)
                if message.is_void and message.header.id:
                    withdrawn.append((origin, message.header.id, tables.revision_of(message)))
    tables.cancel(connection, withdrawn)
    adoption.adopt(connection, [each.row for each in arrivals])
    doubtful = notices.doubtful(connection, arrivals)
    tables.add(connection, [each.row for each in arrivals])
    notices.tell(connection, doubtful)


def _arrivals(work: Work, transaction: Transaction, message: SeriesMessage) -> list[Arrival]:
    rows = tables.versions_of(message, origin_of(work), number_of(transaction))
    if message.is_void:
        text = f"The document is marked as {message.status}, so its values are stored but do not hold."
        work.warn(transaction, "does-not-hold", text)
    elif rows:
        notices.warn_of_future_date(
            work, transaction, max(max(row.dated_at, row.version_at or 0) for row in rows)
        )
    return [Arrival(row, work, transaction) for row in rows]


HANDLER = Handler(
    "timeseries",
    ("series", "cancellation"),
    handle,
    scope="timeseries.write",
    on_replay=readings.for_point,
    json_paths={"series": "/v1/time-series"},
    upgrade=upgrade,
)
