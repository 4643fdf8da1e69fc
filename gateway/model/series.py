"""Time series, held by column."""

import hashlib
from collections.abc import Sequence
from datetime import date, datetime
from functools import lru_cache
from typing import Any, Literal

from msgspec import field

from gateway.model import grid
from gateway.model.base import BaseMessage, Period, Record

Quality = Literal[
    "measured",
    "validated",
    "unspecified",  # the source does not say
    "sum",
    "calculated",
    "delivered",
    "delivery_note",
    "price_cap_basis",
    "adjusted",
    "substitute",
    "estimated",
    "provisional",
    "proposed",
    "forecast",
    "incomplete",
    "unusable",
    "missing",
]
Direction = Literal["consumption", "generation", "feed_in", "withdrawal", "exchange"]
SeriesKind = Literal[
    "profile",  # energy, or mean power, per interval
    "amount",  # energy of a billing period
    "reading",  # a register at an instant
    "sum",  # a balancing sum
    "schedule",
    "capacity",  # in a unit of power or energy, but nothing flowed
    "price",
    "other",  # maxima, gas properties, weather
]
Nature = Literal[
    "actual",  # what flowed: metered, or substituted for a metered value
    "forecast",
    "schedule",
    "balanced",  # the amount that went into balancing, as opposed to the metered one
    "delivery_note",
    "standard_profile",  # a normalised profile, not the consumption of a location
    "other",
]
VOID_STATUSES = ("cancelled", "withdrawn")


class Status(Record, frozen=True):
    """A coded remark on a value, in the codes of MSCONS: Z32 substitution method, Z40 its reason, ..."""

    category: str
    code: str | None = None
    reason: str | None = None


class Detail(Record, frozen=True):
    """What only some values have."""

    statuses: tuple[Status, ...] = ()
    read_at: datetime | None = None
    changed_at: datetime | None = None
    used_at: datetime | None = None  # only beside an interval: a reading has it as its start
    month: str | None = None  # YYYY-MM, of a monthly maximum
    state: Literal["confirmed", "estimated", "preliminary", "corrected"] | None = None  # the JSON `status`
    stated_quality: Quality | None = None  # as the source gave it, where `state` has weakened the quality
    read_on: date | None = None  # in place of `read_at`, where the source gives no time
    day: date | None = None  # the value is for this day, whose bounds are its interval
    counts_when_read: bool = False  # a reading without a time of use: its start is when it was read
    remarks: tuple[tuple[str, str], ...] = ()  # in the source's own terms, such as the Reason of a CIM Point


class Values(Record, frozen=True):
    """Columns of one length. Times are Unix seconds; a reading has a start and no end."""

    starts: tuple[int | None, ...] = ()
    ends: tuple[int | None, ...] = ()
    quantities: tuple[str | None, ...] = ()  # plain decimal text; None is a missing value
    qualities: tuple[Quality, ...] = ()
    details: tuple[Detail | None, ...] = ()  # empty where no value has any

    def __post_init__(self) -> None:
        length = len(self.quantities)
        if (
            not length
            == len(self.starts)
            == len(self.ends)
            == len(self.qualities)
            == (len(self.details) or length)
        ):
            raise ValueError("the columns of a series differ in length")

    def __len__(self) -> int:
        return len(self.quantities)

    def distinct_qualities(self) -> set[Quality]:
        qualities = self.qualities
        is_constant = qualities and qualities.count(qualities[0]) == len(qualities)  # far faster than a set
        return {qualities[0]} if is_constant else set(qualities)

    def span(self) -> tuple[int, int] | None:
        """From the first start to the last end, or to the last reading."""
        if step := grid.step_of(self.starts, self.ends):
            first = self.starts[0] or 0
            return first, first + step * len(self)
        starts = [start for start in self.starts if start is not None]
        return (min(starts), max(filter(None, self.ends), default=max(starts))) if starts else None

    def take(self, rows: slice | Sequence[int]) -> "Values":
        def pick(column: tuple[Any, ...]) -> tuple[Any, ...]:
            return column[rows] if isinstance(rows, slice) else tuple(map(column.__getitem__, rows))

        details = pick(self.details) if self.details else ()
        starts, ends, quantities, qualities = map(
            pick, (self.starts, self.ends, self.quantities, self.qualities)
        )
        step = grid.step_of(self.starts, self.ends)
        if step and starts and isinstance(rows, slice) and rows.step is None:
            starts, ends = grid.intervals(starts[0], step, len(starts))
        return Values(starts, ends, quantities, qualities, details if any(details) else ())


class Series(Record, frozen=True):
    values: Values = Values()
    id: str | None = None  # the sender's name for it; MSCONS has none
    kind: SeriesKind = "profile"
    location: str | None = None  # what the values belong to: a MaLo, MeLo, NeLo or balancing point
    meter_location: str | None = None  # the MeLo, where it is named beside `location`
    meter_number: str | None = None
    configuration_id: str | None = None
    balancing_group: str | None = None
    area: str | None = None  # EIC of the control area or bidding zone
    product: str | None = None  # an OBIS code, or another product such as AUA
    direction: Direction | None = None
    unit: str | None = None  # see `units`; a price has "EUR" or "EUR/MWH"
    resolution: str | None = None  # ISO 8601; None where the intervals differ
    period: Period | None = None  # as declared; it may reach beyond the values
    version: datetime | None = None
    balancing_month: str | None = None  # YYYY-MM
    labels: dict[str, str] = field(default_factory=dict)  # what else tells it apart: fuel, domains, tariff
    nature: Nature = "actual"
    revision: int | None = None  # a version that is a number, where `version` is a time
    # What the source states that does not tell series apart.
    attributes: dict[str, str] = field(default_factory=dict)
    # How the source laid it out, so that it can be written as it was sent.
    form: dict[str, str] = field(default_factory=dict)

    def name(self) -> str:
        """Its id or, failing that, a stable one made of what and when it measures."""
        if self.id:
            return self.id
        about = (self.meter_number, self.configuration_id, self.product, self.direction, self.unit)
        times = (self.values.starts[:1], self.values.ends[-1:])
        digest = _digest((*about, self.meter_location, *times), tuple(self.labels.items()))
        owner = self.location or self.balancing_group
        return f"TS-{owner}-{digest}" if owner else f"TS-{digest}"


@lru_cache(maxsize=64)  # the series of a delivery mostly differ only in their owner
def _digest(about: tuple[object, ...], labels: tuple[tuple[str, str], ...]) -> str:
    return hashlib.sha256(repr((*about, sorted(labels))).encode()).hexdigest()[:12].upper()


class SeriesMessage(BaseMessage, frozen=True, tag="series"):
    ITEMS = "series"

    series: tuple[Series, ...] = ()
    use_case: str | None = None  # the Prüfidentifikator
    document_type: str | None = None  # the source's own code: BGM 1001, or CIM type
    request_id: str | None = None  # the order that these values answer
    process: str | None = None  # the source's own code, such as CIM's A18 for intraday
    status: str | None = None  # final, intermediate, cancelled, withdrawn, or the source's own code
    period: Period | None = None  # as the document declares it
    version: datetime | None = None  # of a list, which is that of each of its series

    @property
    def is_void(self) -> bool:
        """Whether the document is cancelled or withdrawn.

        Its values must then never be taken for valid ones.
        """
        return self.status in VOID_STATUSES


class Cancellation(BaseMessage, frozen=True, tag="cancellation"):
    """Withdraws the values of an earlier message of the same sender."""

    cancels: str = ""  # that message's `header.id`
    location: str | None = None
    document_type: str | None = None
