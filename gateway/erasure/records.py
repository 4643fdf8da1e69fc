"""The subject's data in the tables of the handlers."""

from collections.abc import Iterator
from dataclasses import dataclass

from sqlalchemy import Connection, delete, func, select

from gateway.erasure.subject import Subject, meters_with
from gateway.handlers.ident import retention as ident_retention
from gateway.handlers.ident.tables import identifications
from gateway.handlers.locations import tables as locations
from gateway.handlers.meter import retention as meter_retention
from gateway.handlers.meter import tables as meters
from gateway.model.criteria import criteria_of
from gateway.model.messages import Message, from_json
from gateway.model.personal import anonymous, anonymous_location, described_locations
from gateway.store.schema import now_ms


@dataclass
class Records:
    locations: list[str]
    identifications: list[str]
    registrations: list[int]
    log_entries: int
    namesakes: list[str]  # where else the same name stands; they stay


def identified(connection: Connection) -> Iterator[tuple[str, Message, str | None]]:
    """Each identification's id and message, and the location that it found."""
    column = identifications.c
    query = select(column.id, column.message, column.location).execution_options(yield_per=1000)
    for name, stored, place in connection.execute(query):
        yield name, from_json(stored)[0], place


def find(connection: Connection, subject: Subject) -> Records:
    held = {name: locations.get(connection, name) for name in sorted(subject.places)}
    names = {name for person in subject.persons for name in person.full_name}
    alike = locations.having(connection, {term for person in subject.persons for term in person.name})
    namesakes = [
        f"location {each.location}"
        for each in alike
        if not subject.is_at(each) and criteria_of(each).full_name & names
    ]
    registrations = []
    for meter in meters_with(connection, subject.portal_meters, subject.surnames):
        if meter.registration is None or meter.registration == anonymous(meter.registration):
            continue
        if meter.id in subject.portal_meters:
            registrations.append(meter.id)
        elif any(criteria_of(each).full_name & names for each in described_locations(meter.registration)):
            namesakes.append(f"meter {meter.id}")
    logs = select(func.count()).where(meters.logs.c.meter.in_(subject.portal_meters))
    return Records(
        [name for name, each in held.items() if each and each != anonymous_location(each)],
        [
            name
            for name, each, at in identified(connection)
            if subject.is_in(each, at) and each != anonymous(each)
        ],
        registrations,
        connection.scalar(logs) or 0,
        namesakes,
    )


def erase(connection: Connection, subject: Subject, records: Records) -> None:
    for name in records.locations:
        _make_anonymous(connection, name)
    ident_retention.make_anonymous(connection, identifications.c.id.in_(records.identifications))
    for number in records.registrations:
        meter_retention.forget_owner(connection, number, now_ms())
    connection.execute(delete(meters.logs).where(meters.logs.c.meter.in_(subject.portal_meters)))


def _make_anonymous(connection: Connection, name: str) -> None:
    """Saves the location without its customer, as a newer version. That also updates the search index."""
    table = locations.locations
    row = connection.execute(select(table).where(table.c.id == name).with_for_update()).one()
    if location := locations.get(connection, name):
        rank = locations.Rank(row.received_at, row.message_id, row.number + 1)
        locations.save(connection, [(rank, anonymous_location(location))])
