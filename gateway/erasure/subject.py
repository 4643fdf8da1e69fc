"""Whose data are to go: the ids that belong together, and the names that were ever given for them."""

from collections.abc import Collection
from dataclasses import dataclass, field

from sqlalchemy import Connection, select

from gateway.erasure.texts import SearchableText
from gateway.handlers.locations import tables as locations
from gateway.handlers.meter import tables as meters
from gateway.model.criteria import Criteria, criteria_of, folded
from gateway.model.locations import Location
from gateway.model.messages import Message
from gateway.model.meters import MeterRegistration
from gateway.model.personal import ERASED, described_locations

_TELLING = 6  # a number with this many characters will not occur in a text by chance


@dataclass
class Subject:
    places: set[str]  # market and meter locations, and tranches
    meters: set[str]  # numbers, folded; a meter of the portal has its id as its number
    persons: set[Criteria] = field(default_factory=set)
    surnames: set[str] = field(default_factory=set)
    first_names: set[str] = field(default_factory=set)
    details: set[str] = field(default_factory=set)  # streets, customer numbers, phones and e-mail addresses

    @property
    def portal_meters(self) -> set[int]:
        return {int(each) for each in self.meters if each.isascii() and each.isdigit() and len(each) <= 18}

    @property
    def phrases(self) -> set[str]:
        return self.surnames | self.first_names | self.details

    def is_in(self, message: Message | None, found_at: str | None = None) -> bool:
        return any(self.is_at(each, found_at) for each in described_locations(message))

    def is_at(self, location: Location, found_at: str | None = None) -> bool:
        """Whether this is the subject's location. An id decides alone, so that a namesake elsewhere stays.

        `found_at` is the location that an identification found.
        """
        if place := location.location or found_at:
            return place in self.places
        numbers, melos = _meter_numbers(location), {each.id for each in location.meter_locations if each.id}
        if numbers & self.meters or melos & self.places:
            return True
        return not melos and any(_same_person(criteria_of(location), each) for each in self.persons)

    def is_named_in(self, document: SearchableText) -> bool:
        return document.mentions(self.surnames) and document.mentions(self.first_names | self.details)

    def is_located_in(self, document: SearchableText) -> bool:
        return document.mentions(self.places | {each for each in self.meters if len(each) >= _TELLING})

    def learn(self, message: Message | None, found_at: str | None = None) -> None:
        """Notes the names in a message that is about the subject."""
        if not self.is_in(message, found_at):
            return
        for location in described_locations(message):
            if self.is_at(location, found_at):
                self.learn_location(location)
        if isinstance(message, MeterRegistration):
            self.details |= _phrases(message.owner.phone, message.owner.email)

    def learn_location(self, location: Location) -> None:
        customers = [each for each in location.customers if each.name != ERASED]
        if customers:
            self.persons.add(criteria_of(location))
        for customer in customers:
            self.surnames |= _phrases(customer.name)
            self.first_names |= _phrases(customer.first_names)
            self.details |= _phrases(customer.number)
        if location.market.address:
            self.details |= _phrases(location.market.address.street)


def find(connection: Connection, places: Collection[str], meter_numbers: Collection[str]) -> Subject:
    """Follows the master data and the portal's links from the given ids to all that belongs to them."""
    subject = Subject(set(places), set(filter(None, map(folded, meter_numbers))))
    _follow_portal(connection, subject)
    terms = [f"meter:{each}" for each in subject.meters] + [f"melo:{folded(each)}" for each in subject.places]
    records = [*locations.having(connection, terms), *locations.with_tranches(connection, subject.places)]
    records += filter(None, (locations.get(connection, each) for each in subject.places))
    for record in records:
        parts = [each.id for each in record.meter_locations] + [each.id for each in record.tranches]
        subject.places |= set(filter(None, (record.location, *parts)))
        subject.meters |= _meter_numbers(record)
        subject.learn_location(record)
    _follow_portal(connection, subject)
    return subject


def add_unlinked_meters(connection: Connection, subject: Subject) -> None:
    """A meter without a location is known only by its owner's name and address."""
    for meter in meters_with(connection, (), subject.surnames):
        if meter.link is None and subject.is_in(meter.registration):
            subject.meters.add(str(meter.id))
            subject.learn(meter.registration)


def meters_with(
    connection: Connection, numbers: Collection[int], texts: Collection[str]
) -> list[meters.Meter]:
    """Those of the portal that have one of these ids, or one of these texts in their registration or link."""
    column, wanted = meters.meters.c, [text.encode(errors="replace") for text in texts]
    rows = connection.execute(
        select(column.id, column.registration, column.link).execution_options(yield_per=1000)
    )
    found = [
        number
        for number, *stored in rows
        if number in numbers or any(text in each for each in filter(None, stored) for text in wanted)
    ]
    return list(filter(None, (meters.get(connection, number) for number in found)))


def _follow_portal(connection: Connection, subject: Subject) -> None:
    places = set(subject.places)
    for meter in meters_with(connection, subject.portal_meters, places):
        melos = {meter.link.melo} if meter.link else set()
        if meter.registration and meter.registration.location and not melos:
            melos.add(meter.registration.location)
        if str(meter.id) in subject.meters or melos & places:
            subject.meters.add(str(meter.id))
            subject.places |= melos
            subject.learn(meter.registration)


def _meter_numbers(location: Location) -> set[str]:
    numbers = [number for each in location.meter_locations for number in each.meter_numbers]
    return set(filter(None, map(folded, (*location.meter_numbers, *numbers))))


def _same_person(one: Criteria, other: Criteria) -> bool:
    if one.residents & other.residents:
        return one.full_name <= other.full_name or any(each.endswith(",") for each in one.full_name)
    lives_elsewhere = one.vicinity and other.vicinity and not one.vicinity & other.vicinity
    return bool(one.full_name & other.full_name) and not lives_elsewhere


def _phrases(*texts: str | None) -> set[str]:
    stripped = {text.strip() for text in texts if text and text != ERASED}
    return {text for text in stripped if len(text) >= (_TELLING if text.isdigit() else 2)}
