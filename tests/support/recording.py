"""Handlers that only record what they are given, and messages for them.

A series' location tells them what else to do. As a program, this is marktgate with these handlers.
"""

import sys
from datetime import UTC, datetime

from sqlalchemy import select

from gateway.model.base import Header, Party
from gateway.model.messages import to_json
from gateway.model.series import Series, SeriesMessage, Values
from gateway.pipeline.handler import Handler
from gateway.store import journal
from tests.support.gateways import GRID, METERING, with_handlers

PROGRAM = [sys.executable, "-m", "tests.support.recording"]
LOCATION, UNKNOWN, POISON, ECHOED = "51238696781", "41373559241", "10000000009", "20000000008"
NEW_YEAR = 1_767_222_000  # 2026-01-01, German midnight


def record(connection, batch):
    for work in batch:
        for transaction in work.transactions:
            if transaction.location == UNKNOWN:
                work.reject(transaction, "unknown-location", "Nobody knows this location.")
                continue
            journal.add_event(connection, work.entry.id, "recorded", transaction.location or transaction.kind)
            if transaction.location == POISON:
                raise RuntimeError("poisoned")
            if transaction.location == ECHOED:
                work.send(transaction.content)
        work.result = {"transactions": len(work.transactions), "sender": work.sender}


HANDLERS = [
    Handler("timeseries", ("series",), record, json_paths={"series": "/v1/time-series"}),
    Handler("cancellation", ("cancellation",), record),
]


async def recorded(store):
    """The location of every transaction that took effect."""
    query = select(journal.events.c.detail).where(journal.events.c.name == "recorded")
    return sorted(await store.read(lambda connection: connection.scalars(query).all()))


def header(number, sender=METERING, receiver=GRID):
    parties = [party and Party(party, "bdew", role) for party, role in [(sender, "MSB"), (receiver, "NB")]]
    return Header(number, datetime(2026, 6, 1, tzinfo=UTC), *parties)


def profile(number="M1", locations=(LOCATION,), quantity="1.5", count=4, **parties):
    starts = tuple(range(NEW_YEAR, NEW_YEAR + 900 * count, 900))
    values = Values(
        starts, tuple(start + 900 for start in starts), (quantity,) * count, ("measured",) * count
    )
    common = {"product": "1-1:1.29.0", "direction": "consumption", "unit": "KWH", "resolution": "PT15M"}
    series = [Series(values, f"S{index}", location=place, **common) for index, place in enumerate(locations)]
    return SeriesMessage(header(number, **parties), tuple(series))


def canonical(number="M1", locations=(LOCATION,), **options):
    """A file with one message, and so one transaction, per location."""
    return to_json([profile(number, [location], **options) for location in locations])


if __name__ == "__main__":
    from gateway import assembly
    from gateway.cli import main

    assembly.FEATURES[:] = with_handlers(HANDLERS)
    main()
