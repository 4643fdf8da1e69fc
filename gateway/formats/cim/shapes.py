"""What the CIM mappings bind, and what they can set."""

from datetime import datetime
from decimal import Decimal
from typing import Literal

from msgspec import Struct, field

from gateway.model import identifiers, units
from gateway.model.base import Period, Record
from gateway.model.series import Direction, Nature, Quality, Series, SeriesKind, SeriesMessage

Leaves = tuple[tuple[str, str], ...]  # paths with their texts
Curve = Literal["points", "blocks", "instants", "breakpoints", "steps"]
PRODUCTS = {"KWH": "8716867000030", "KW": "8716867000016", "KVARH": "8716867000047", "KVAR": "8716867000023"}
FULL_ID = "Full id: "
UNKNOWN_FLOW = "series.flow=None"  # where a form keeps a code that gives no direction


def usual_product(unit: str | None) -> str | None:
    return PRODUCTS.get(units.UNITS.get(unit or "", ("",))[0])


def usual_aggregation(kind: SeriesKind, location: str | None) -> str | None:
    if kind == "sum":
        return "A03"
    if not location:
        return None
    return "A02" if identifiers.location_kind(location) == "melo" else "A05"


class Points(Record, frozen=True):
    positions: tuple[int, ...] = ()
    quantities: tuple[str | None, ...] = ()
    qualities: tuple[Quality | None, ...] = ()
    others: tuple[str | None, ...] = ()  # a second value of the point: the other direction, or a price
    other_qualities: tuple[Quality | None, ...] = ()
    extras: tuple[Leaves | None, ...] = ()  # further values, and what describes them


class WirePeriod(Record, frozen=True):
    resolution: str
    interval: Period
    points: Points = Points()
    extras: dict[str, str] = field(default_factory=dict)


class Reading(Record, frozen=True):
    at: datetime
    value: Decimal | None = None
    position: int | None = None
    extras: dict[str, str] = field(default_factory=dict)


class WireSeries(Series, frozen=True):
    periods: tuple[WirePeriod, ...] = ()
    loose_points: Points | None = None  # in a Period that states neither start nor resolution
    curve: Curve | None = None
    business: str | None = None
    flow: Direction | None = None
    cim_product: str | None = None
    aggregation: str | None = None
    area_scheme: str | None = None
    location_scheme: str | None = None
    group_scheme: str | None = None
    currency: str | None = None
    price_unit: str | None = None
    energy_price_unit: str | None = None
    remark: str | None = None
    meter_readings: tuple[Reading, ...] = ()
    document_type: str | None = None
    process: str | None = None


class WireMessage(SeriesMessage, frozen=True):
    area: str | None = None
    final: bool | None = None  # for a mapping that does not write `status`
    form: dict[str, str] = field(default_factory=dict)  # the header's, if it is written as it was sent
    area_scheme: str | None = None


class SeriesSettings(Struct, frozen=True):
    kind: SeriesKind = "profile"
    kinds: dict[str, SeriesKind] = field(default_factory=dict)  # by type, or by type and process
    nature: Nature = "actual"
    natures: dict[str, Nature] = field(default_factory=dict)  # by type
    forecast_processes: tuple[str, ...] = ()
    process_natures: dict[str, Nature] = field(default_factory=dict)
    other_value: str | None = None  # what `others` holds: price, consumption, or the text of its label
    directed: tuple[str, ...] = ()  # if only these business types mean generation and consumption
    missing: Literal["point", "gap"] = "point"  # how a missing value is written
    id_length: int = 60
    codes_are_labels: bool = False  # every businessType and objectAggregation tells series apart
    id_is_label: bool = False  # each series is a matter of its own, such as a bid
    point_remarks: tuple[str, ...] = ("Reason*", "*.quality")  # leaves of a Point that make no series
    beyond_period: Literal["refuse", "warn"] = "refuse"
    unexpanded: tuple[str, ...] = ()  # resolutions at which a block of curve type A03 stays one value
    check_schedule: bool = False
    only_as_sent: bool = False  # no other message can be written as this document
    order: str = ""  # the elements of a series, for those that `rest` writes
    document_order: str = ""

    def kind_of(self, document_type: str | None, process: str | None) -> SeriesKind:
        return self.kinds.get(f"{document_type} {process}") or self.kinds.get(document_type or "", self.kind)

    def nature_of(self, document_type: str | None, process: str | None) -> Nature:
        if document_type in self.natures:
            return self.natures[document_type or ""]
        if self.kind_of(document_type, process) == "schedule":
            return "schedule"
        if process in self.forecast_processes:
            return "forecast"
        return self.process_natures.get(process or "", self.nature)
