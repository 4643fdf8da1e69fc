"""Which parts of the model are personal data, and the same records without them."""

from collections.abc import Iterator
from typing import TypeVar

from msgspec.structs import replace

from gateway.model.ident import IdentPositive, IdentRequest
from gateway.model.locations import (
    Address,
    Customer,
    Location,
    LocationMessage,
    MarketLocation,
    MeterLocation,
)
from gateway.model.messages import Message
from gateway.model.meters import MeterRegistration, MeterUpdate, Owner, Site

AnyMessage = TypeVar("AnyMessage", bound=Message)

ERASED = "erased"  # where the model demands a text
KINDS_WITH_PERSONS = ("locations", "ident-request", "ident-positive", "meter-registration")


def described_locations(message: Message | None) -> Iterator[Location]:
    """The locations that a message describes together with their customers."""
    if isinstance(message, LocationMessage):
        yield from message.locations
    elif isinstance(message, IdentRequest):
        yield message.wanted
    elif isinstance(message, IdentPositive):
        yield message.found
    elif isinstance(message, MeterRegistration):
        owner, site = message.owner, message.site
        yield Location(
            MarketLocation(address=Address(postcode=site.postcode, street=site.street)),
            meter_locations=(MeterLocation(message.location),) if message.location else (),
            meter_numbers=(str(message.meter),),
            customers=(Customer(owner.last_name, owner.first_name),),
        )


def anonymous_location(location: Location) -> Location:
    market = replace(location.market, address=None, parcels=(), coordinates=None)
    return replace(location, market=market, customers=())


def anonymous(message: AnyMessage) -> AnyMessage:
    """Returns the message without names, addresses and a meter's log. Ids, roles and measured values stay."""
    if isinstance(message, LocationMessage):
        return replace(message, locations=tuple(map(anonymous_location, message.locations)))
    if isinstance(message, IdentRequest):
        return replace(message, wanted=anonymous_location(message.wanted))
    if isinstance(message, IdentPositive):
        return replace(message, found=anonymous_location(message.found))
    if isinstance(message, MeterRegistration):
        return replace(message, owner=Owner(ERASED, ERASED), site=Site(ERASED, ERASED, ERASED))
    if isinstance(message, MeterUpdate):
        return replace(message, logs=())
    return message
