"""Stores master data."""

from collections.abc import Sequence

from sqlalchemy import Connection

from gateway import resources
from gateway.handlers.locations import tables
from gateway.handlers.locations.tables import Rank
from gateway.model import identifiers
from gateway.model.locations import Balancing, Location, LocationMessage, MarketLocation
from gateway.pipeline.handler import Handler, Work, number_of
from gateway.store.schema import storable
from gateway.translation import inspect
from gateway.translation.results import Transaction

# The ids in the time-series API's examples, which no import would take.
_EXAMPLE = Location(MarketLocation("10550000000001"), (Balancing(group="DE123456789012-B"),))
# Of a mere id, so that it replaces nothing even where another worker stores the whole record at that moment.
_LOWEST = Rank(0, "", 0)


def handle(connection: Connection, batch: Sequence[Work]) -> None:
    versions: list[tuple[Rank, Location]] = []
    described = _described(connection, batch)
    for work in batch:
        before = len(versions)
        for transaction in work.transactions:
            found = _locations(transaction)
            if not all(identifiers.location_kind(each.location or "") in ("malo", "nelo") for each in found):
                work.reject(
                    transaction, "location", "Master data need the id of a market or network location."
                )
                continue
            if bare := next((each for each in found if each.is_bare and each.location in described), None):
                text = f"This record has only the id {bare.location}, and would erase its stored master data."
                work.reject(transaction, "missing", f"{text} Send the whole record.")
                continue
            for number, location in enumerate(found, number_of(transaction)):
                if location.is_bare:
                    versions.append((_LOWEST, location))
                else:
                    versions.append((Rank(work.entry.received_at, work.entry.id, number), location))
                    described.add(location.location)
        work.result = len(versions) - before
    tables.save(connection, versions)


def _locations(transaction: Transaction) -> tuple[Location, ...]:
    return transaction.content.locations if isinstance(transaction.content, LocationMessage) else ()


def _described(connection: Connection, batch: Sequence[Work]) -> set[str | None]:
    """Of the ids that come alone, those about which the store knows more."""
    sent = (each for work in batch for one in work.transactions for each in _locations(one))
    stored = tables.get_many(connection, [storable(each.location or "") for each in sent if each.is_bare])
    return {name for name, location in stored.items() if not location.is_bare}


def add_demo_data(connection: Connection) -> None:
    """With the lowest rank, so that a restart undoes nothing that was sent since."""
    for message in inspect((resources.SAMPLES / "locations.json").read_bytes()).messages:
        if isinstance(message, LocationMessage):
            tables.save(connection, [(Rank(0, "demo", 0), each) for each in (*message.locations, _EXAMPLE)])


HANDLER = Handler("locations", ("locations",), handle, scope="locations.write")
