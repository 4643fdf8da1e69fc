"""Stores master data."""

from collections.abc import Sequence

from sqlalchemy import Connection

from gateway import resources
from gateway.handlers.locations import tables
from gateway.handlers.locations.tables import Rank
from gateway.model import identifiers
from gateway.model.locations import Balancing, Location, LocationMessage, MarketLocation
from gateway.pipeline.handler import Handler, Work, number_of
from gateway.translation import inspect

# The ids in the time-series API's examples, which no import would take.
_EXAMPLE = Location(MarketLocation("10550000000001"), (Balancing(group="DE123456789012-B"),))


def handle(connection: Connection, batch: Sequence[Work]) -> None:
    versions: list[tuple[Rank, Location]] = []
    for work in batch:
        before = len(versions)
        for transaction in work.transactions:
            found = transaction.content.locations if isinstance(transaction.content, LocationMessage) else ()
            if not all(identifiers.location_kind(each.location or "") in ("malo", "nelo") for each in found):
                work.reject(
                    transaction, "location", "Master data need the id of a market or network location."
                )
                continue
            for number, location in enumerate(found, number_of(transaction)):
                versions.append((Rank(work.entry.received_at, work.entry.id, number), location))
        work.result = len(versions) - before
    tables.save(connection, versions)


def add_demo_data(connection: Connection) -> None:
    """With the lowest rank, so that a restart undoes nothing that was sent since."""
    for message in inspect((resources.SAMPLES / "locations.json").read_bytes()).messages:
        if isinstance(message, LocationMessage):
            tables.save(connection, [(Rank(0, "demo", 0), each) for each in (*message.locations, _EXAMPLE)])


HANDLER = Handler("locations", ("locations",), handle, scope="locations.write")
