"""Stores series and cancellations. Nothing is read first, so the order of handling cannot matter."""

from collections.abc import Sequence

from sqlalchemy import Connection

from gateway.handlers.timeseries import readings, tables
from gateway.model.series import Cancellation, SeriesMessage
from gateway.pipeline.handler import Handler, Work, number_of, origin_of


def handle(connection: Connection, batch: Sequence[Work]) -> None:
    versions, withdrawn = [], []
    for work in batch:
        origin = origin_of(work)
        for transaction in work.transactions:
            if isinstance(transaction.content, SeriesMessage):
                versions += tables.versions_of(transaction.content, origin, number_of(transaction))
            elif isinstance(transaction.content, Cancellation):
                withdrawn.append((origin, transaction.content.cancels))
    tables.add(connection, versions)
    tables.cancel(connection, withdrawn)


HANDLER = Handler(
    "timeseries", ("series", "cancellation"), handle, scope="timeseries.write", on_replay=readings.for_point
)
