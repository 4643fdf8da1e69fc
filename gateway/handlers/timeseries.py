"""Stores series and cancellations. Nothing is read first, so the order of handling cannot matter."""

from collections.abc import Sequence

from sqlalchemy import Connection

from gateway.handlers.base import Handler, Work
from gateway.model.series import Cancellation, SeriesMessage
from gateway.store import series
from gateway.store.series import Origin
from gateway.translation.results import Transaction


def origin_of(work: Work) -> Origin:
    entry = work.entry
    return Origin(entry.id, entry.received_at, series.owner_of(work.sender, entry.client), work.receiver)


def number_of(transaction: Transaction) -> int:
    """Its place in the file, with room for the series that it holds."""
    return transaction.message << 42 | (transaction.item or 0) << 20


def handle(connection: Connection, batch: Sequence[Work]) -> None:
    versions, withdrawn = [], []
    for work in batch:
        origin = origin_of(work)
        for transaction in work.transactions:
            if isinstance(transaction.content, SeriesMessage):
                versions += series.versions_of(transaction.content, origin, number_of(transaction))
            elif isinstance(transaction.content, Cancellation):
                withdrawn.append((origin, transaction.content.cancels))
    series.add(connection, versions)
    series.cancel(connection, withdrawn)


HANDLER = Handler("timeseries", ("series", "cancellation"), handle, scope="timeseries.write")
