"""Master data: a market location with all that belongs to it."""

from datetime import datetime
from decimal import Decimal
from typing import Literal

from gateway.model.base import BaseMessage, Record

Flow = Literal["consumption", "production"]


class Dated(Record, frozen=True, kw_only=True):
    """Includes its start and excludes its end. A bound that is None is open."""

    start: datetime | None = None
    end: datetime | None = None

    def covers(self, moment: datetime) -> bool:
        return (self.start is None or self.start <= moment) and (self.end is None or moment < self.end)


class Role(Dated, frozen=True):
    party: str


class Usage(Dated, frozen=True):
    kind: Literal["standard", "dormant", "customer_facility"]


class Address(Record, frozen=True):
    country: str | None = None
    postcode: str | None = None
    city: str | None = None
    street: str | None = None
    house_number: str | None = None
    addition: str | None = None


class Parcel(Record, frozen=True):
    district: str | None = None
    lot: str | None = None
    sub_lot: str | None = None


class Coordinates(Record, frozen=True):
    """Free text in every format: degrees, UTM, or Gauss-Krüger."""

    latitude: str | None = None
    longitude: str | None = None
    east: str | None = None
    north: str | None = None
    zone: str | None = None
    northing: str | None = None
    easting: str | None = None


class Customer(Record, frozen=True):
    name: str | None = None  # a surname, or the name of a company
    first_names: str | None = None
    title: str | None = None
    is_company: bool = False
    number: str | None = None  # at the supplier
    number_name: str | None = None  # what the source calls that number, if not by BO4E's name for it


class MarketLocation(Record, frozen=True):
    id: str | None = None
    direction: Flow | None = None
    metering: Literal["smart", "conventional", "none"] | None = None
    usages: tuple[Usage, ...] = ()
    grid_operators: tuple[Role, ...] = ()
    metering_operators: tuple[Role, ...] = ()
    transmission_operators: tuple[Role, ...] = ()
    suppliers: tuple[Role, ...] = ()
    address: Address | None = None
    parcels: tuple[Parcel, ...] = ()
    coordinates: Coordinates | None = None
    area: str | None = None  # EIC of the control area
    shut_down: datetime | None = None
    needs_authorisation: bool | None = None  # it is identified only against a power of attorney


class Balancing(Dated, frozen=True):
    group: str | None = None
    location: str | None = None  # a tranche; by default the market location
    forecast_choice: bool | None = None  # whether the supplier may choose the basis of the forecast
    forecast_bar: str | None = None  # why it may not, as a code of BO4E


class Tranche(Record, frozen=True):
    id: str = ""
    basis: Literal["percent", "agreement"] | None = None
    percent: Decimal | None = None
    suppliers: tuple[Role, ...] = ()


class Register(Record, frozen=True):
    obis: str | None = None
    direction: Flow | None = None


class MeterLocation(Record, frozen=True):
    id: str = ""
    meter_numbers: tuple[str, ...] = ()
    registers: tuple[Register, ...] = ()
    metering_operators: tuple[Role, ...] = ()


class Resource(Record, frozen=True):
    """A technical or controllable resource, or a network location."""

    id: str = ""
    metering_operators: tuple[Role, ...] = ()


class Location(Record, frozen=True):
    market: MarketLocation = MarketLocation()
    balancing: tuple[Balancing, ...] = ()
    tranches: tuple[Tranche, ...] = ()
    meter_locations: tuple[MeterLocation, ...] = ()
    meter_numbers: tuple[str, ...] = ()  # of meters whose meter location is not stated
    customers: tuple[Customer, ...] = ()
    technical_resources: tuple[Resource, ...] = ()
    controllable_resources: tuple[Resource, ...] = ()
    network_locations: tuple[Resource, ...] = ()

    @property
    def location(self) -> str | None:
        """Its id. A network location can stand without a market location."""
        return self.market.id or next((each.id for each in self.network_locations if each.id), None)

    @property
    def is_bare(self) -> bool:
        """Whether it states nothing but its id."""
        if self.market.id:
            return self == Location(MarketLocation(self.market.id))
        return self == Location(network_locations=(Resource(self.location or ""),))


class LocationMessage(BaseMessage, frozen=True, tag="locations"):
    ITEMS = "locations"

    locations: tuple[Location, ...] = ()
