"""Fetches the series that bear on a period, and lets `holding` decide among them."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from operator import attrgetter, itemgetter
from typing import NamedTuple

from msgspec.structs import replace
from sqlalchemy import ColumnElement, Connection, exists, select

from gateway.formats.series import flow_of
from gateway.handlers.timeseries import columns, identity
from gateway.handlers.timeseries.authority import Viewer, authorities
from gateway.handlers.timeseries.holding import AuthorityOf, decide
from gateway.handlers.timeseries.intervals import (
    SOUND,
    Interval,
    connected,
    intervals_of,
    joined,
    rows_within,
)
from gateway.handlers.timeseries.offers import ANYONE, REASONS, Authority, Offer, Ruling
from gateway.handlers.timeseries.tables import COUNTS, OWN_METERS, Version, find, overlapping, series
from gateway.model import units
from gateway.model.findings import Finding
from gateway.model.groups import batched, grouped
from gateway.model.series import Direction, Quality, Values
from gateway.model.time import iso_seconds
from gateway.store.ownership import seen_by
from gateway.store.schema import search_key

REMARKS = {
    "total-differs": "Values of different resolutions disagree. The later hold, if they cover the earlier.",
    "contradiction": "A sender gives different values for one interval.",
    "other-measurement-type": "Where that measurement type has no values, its register's other stands in.",
    "not-actual": "Where there are no actual values, those of another nature are given, and marked.",
}

_LOCATIONS_AT_ONCE = 500
_LIKENESS = attrgetter("owner", "location", "meter_location", "register", "nature", "unit", "resolution")
_AT_THE_GRID = ("feed_in", "withdrawal")  # the measurement types that share a register with another


def offer_of(row: Version, location: str = "") -> Offer:
    return Offer(
        sender=row.owner,
        arrival=(row.received_at, row.message_id, row.number >> 42),
        dated_at=row.dated_at,
        span=None if row.starts is None or row.ends is None else (row.starts, row.ends),
        size=row.size,
        load=row.values,
        nature=None if row.nature == identity.MIXED else row.nature,
        unit=row.unit,
        version_at=row.version_at,
        document=row.document_id,
        revision=row.revision,
        needs_cancellation=identity.use_case(row.use_case).corrected_by == "cancellation",
        register=row.register,
        meter=None if row.meter_location == location else row.meter_location,
        source=row,
    )


def _one_each(rows: list[Version], location: str) -> list[Offer]:
    return [offer_of(row, location) for row in rows]


def _in_runs(direction: Direction, rows: list[Version], location: str) -> list[Offer]:
    """Days that follow each other, are alike and meet no rival share one fate, so they are offered as one."""
    runs: list[list[Version]] = []
    last: tuple[object, ...] | None = None  # what the next row must be like to continue the last run
    for row, *rivals in connected(rows, lambda row: (row.starts or 0, row.ends or 0)):
        if rivals or row.measurement_type not in (None, direction):
            runs += [[each] for each in (row, *rivals)]
            last = None
            continue
        likeness = (*_LIKENESS(row), row.message_id.startswith(OWN_METERS))
        if last != (row.starts, likeness):
            runs.append([])
        runs[-1].append(row)
        last = (row.ends, likeness)
    offers = []
    for run in runs:
        offer = offer_of(run[0]._replace(ends=run[-1].ends, size=sum(row.size for row in run)), location)
        offer.load = partial(columns.unpack_run, [row.data for row in run])
        offers.append(offer)
    return offers


def offers_at(
    connection: Connection,
    viewer: Viewer,
    locations: Collection[str],
    period: Interval,
    *conditions: ColumnElement[bool],
    as_meters: bool = True,
    offers_of: Callable[[list[Version], str], list[Offer]] = _one_each,
) -> dict[str, list[Offer]]:
    """By search key, all that overlaps the period, or a value that reaches into it.

    `as_meters` adds the series that name one of the locations as their meter.
    """
    column, wanted = series.c, [COUNTS, *conditions]
    if viewer.sent_by:
        wanted.append(column.owner == search_key(viewer.sent_by))

    def fetch(keys: Collection[str], period: Interval) -> dict[str, list[Offer]]:
        filters = (*wanted, *overlapping(period))
        rows = [
            (row.location, row)
            for row in find(connection, viewer.client, column.location.in_(keys), *filters)
        ]
        if as_meters:
            metered = find(connection, viewer.client, column.meter_location.in_(keys), *filters)
            rows += [(row.meter_location or "", row) for row in metered if row.meter_location != row.location]
        by_key = grouped(rows, itemgetter(0))
        return {key: offers_of([row for _, row in own], key) for key, own in by_key.items()}

    found = fetch(locations, period)
    for key in found:
        fetched = period
        while (reach := _reach(found[key], fetched)) != fetched:
            fetched, found[key] = reach, fetch([key], reach).get(key, [])
    return found


def _reach(offers: list[Offer], period: Interval) -> Interval:
    """The period, widened until it cuts no value in two."""
    start, end = period
    while True:
        known = (start, end)
        for offer in offers:
            if offer.span and not known[0] <= offer.span[0] < offer.span[1] <= known[1]:
                values = offer.values
                if rows := rows_within(values, known):
                    start = min(start, values.starts[rows[0]] or 0)
                    end = max(end, values.ends[rows[-1]] or end)
        if (start, end) == known:
            return known


def has_sent(connection: Connection, viewer: Viewer, location: str) -> bool:
    """Whether `viewer.sent_by` has ever sent values for a market or meter location."""
    column, key = series.c, search_key(location)
    own = (column.owner == search_key(viewer.sent_by or ""), seen_by(viewer.client, series), COUNTS)
    return bool(
        connection.scalar(
            select(exists().where((column.location == key) | (column.meter_location == key), *own))
        )
    )


def known_roles(
    connection: Connection, viewer: Viewer, found: dict[str, list[Offer]]
) -> dict[str, Authority]:
    names = {offer.source.location for offers in found.values() for offer in offers}
    return authorities(connection, viewer, names | set(found))


def authority_at(location: str, known: dict[str, Authority]) -> AuthorityOf:
    """A meter that the master data do not know has the roles of the location that its series names."""

    def authority_of(offer: Offer) -> Authority:
        row: Version = offer.source
        authority = known.get(location) or known.get(row.location, ANYONE)
        return authority._replace(own=[row.owner]) if row.message_id.startswith(OWN_METERS) else authority

    return authority_of


def rule_on(offers: list[Offer], authority_of: AuthorityOf, nature: str | None = None) -> Iterator[Ruling]:
    """Decides on all offers of one location. An offer competes only with those of the same identity."""

    def thing(offer: Offer) -> tuple[str, str | None]:
        row: Version = offer.source
        side_by_side = nature and identity.use_case(row.use_case).corrected_by == "reference"
        return row.register, row.document_id if side_by_side else None

    for rivals in grouped(offers, thing).values():
        if any(offer.source.measurement_type in _AT_THE_GRID for offer in rivals):
            yield from _by_measurement_type(rivals, authority_of, nature)
        else:
            yield from decide(rivals, authority_of, nature=nature)


def _by_measurement_type(
    offers: list[Offer], authority_of: AuthorityOf, nature: str | None
) -> Iterator[Ruling]:
    """Generation is not feed-in. MSCONS states only the register that both share, and competes with each."""
    at_the_grid = [each for each in offers if each.source.measurement_type in (None, *_AT_THE_GRID)]
    behind_it = [each for each in offers if each.source.measurement_type not in _AT_THE_GRID]
    lost: dict[Offer, set[int]] = {}
    for ruling in decide(at_the_grid, authority_of, nature=nature):
        if ruling.offer.source.measurement_type or ruling.outcome != "holds":
            lost.setdefault(ruling.offer, set()).update(ruling.rows)
            yield ruling
    for ruling in decide(behind_it, authority_of, nature=nature):
        if rows := [row for row in ruling.rows if row not in lost.get(ruling.offer, ())]:
            yield ruling._replace(rows=rows)


def within(rulings: Iterable[Ruling], period: Interval) -> list[Ruling]:
    """The rulings on the values that overlap the period."""
    kept = []
    for ruling in rulings:
        span = ruling.offer.span
        if span and not period[0] <= span[0] < span[1] <= period[1]:
            inside = rows_within(ruling.offer.values, period)
            is_whole = len(ruling.rows) == ruling.offer.size
            ruling = ruling._replace(
                rows=inside if is_whole else [row for row in ruling.rows if row in inside]
            )
        if ruling.rows:
            kept.append(ruling)
    return kept


def values_of(ruling: Ruling) -> Values:
    values, rows = ruling.offer.values, ruling.rows
    if len(rows) == len(values):
        return values
    return values.take(slice(rows.start, rows.stop) if isinstance(rows, range) else rows)


def marked(ruling: Ruling) -> Values:
    return marked_as(values_of(ruling), ruling.offer.nature)


def marked_as(values: Values, nature: str | None) -> Values:
    """Marks values that are not actual ones by their quality, so that they can stand among actual ones."""
    if nature in (None, "actual", "calculated"):
        return values
    mark: Quality = "forecast" if nature in ("forecast", "schedule") else "provisional"
    return replace(values, qualities=tuple(mark if each in SOUND else each for each in values.qualities))


def in_unit(values: Values, row: Version, unit: str | None) -> Values:
    if row.unit == unit:
        return values
    if not (row.unit and unit):
        raise ValueError(f"series {row.name} states no unit")
    return replace(values, quantities=units.convert(values, row.unit, unit))


def overruled(rulings: Iterable[Ruling]) -> list[str]:
    """Returns the senders whose values were passed over because they lack the authority."""
    lost = (each for each in rulings if each.outcome != "holds" and REASONS[each.outcome][0] == "authority")
    return sorted({each.offer.sender for each in lost})


def remarks(rulings: Iterable[Ruling]) -> Counter[str]:
    """How many values each of `REMARKS` concerns."""
    counts = Counter[str]()
    for ruling in rulings:
        if ruling.outcome in ("other-total", "covers-only-part"):
            counts["total-differs"] += len(ruling.rows)
        elif ruling.outcome == "contradiction":
            counts["contradiction"] += len(ruling.rows)
        elif ruling.outcome == "holds" and ruling.offer.stands_in:
            counts["other-measurement-type"] += len(ruling.rows)
        if ruling.outcome == "holds" and ruling.offer.nature not in ("actual", "calculated"):
            counts["not-actual"] += sum(ruling.offer.nature_at(row) != "actual" for row in ruling.rows)
    return +counts


def findings_of(remarks: Counter[str], senders: Sequence[str]) -> list[Finding]:
    """Returns the warnings on how an answer came about. `senders` are those who were overruled."""
    findings = [Finding("warning", code, REMARKS[code], count=count) for code, count in remarks.items()]
    if senders:
        text = f"Values of {', '.join(senders[:20])} do not hold. Ask for them with sentBy."
        findings.append(Finding("warning", "several-senders", text, count=len(senders)))
    return findings


def energy_at(
    connection: Connection,
    viewer: Viewer,
    locations: Sequence[str],
    direction: Direction,
    period: Interval,
    *,
    nature: str | None = None,
    any_type: bool = False,
) -> dict[str, list[Ruling]]:
    """The rulings on the active energy of market or meter locations in one direction, as one series each.

    With `any_type`, feed-in stands in where there is no generation, and the other way round.
    """
    what = identity.measure("profile", None, direction, None)
    register = (series.c.register == what) | series.c.register.startswith(what + " ", autoescape=True)
    rulings = {}
    for some in batched(locations, _LOCATIONS_AT_ONCE):
        names = {search_key(name): name for name in some}
        found = offers_at(connection, viewer, names, period, register, offers_of=partial(_in_runs, direction))
        known = known_roles(connection, viewer, found)
        for key, offers in found.items():
            fitting = [offer for offer in offers if _fits(offer, direction, any_type)]
            decided = decide(fitting, authority_at(key, known), nature=nature, as_one_series=True)
            rulings[names[key]] = within(decided, period)
    return rulings


def _fits(offer: Offer, direction: Direction, any_type: bool) -> bool:
    """Marks an offer of the other measurement type of the same register as a stand-in."""
    row: Version = offer.source
    offer.stands_in = row.measurement_type not in (None, direction)
    if not offer.stands_in or any_type or flow_of(direction) == "consumption":
        return True
    return bool(row.message.series[0].product)  # it names the very register that is asked for


class FaultyInterval(NamedTuple):
    start: int
    end: int
    reason: str


def kilowatt_hours(rulings: Sequence[Ruling], outcome: str = "holds") -> tuple[Values, list[FaultyInterval]]:
    """The values with that outcome as one series, and the intervals that have none because of a fault."""
    parts, faults = [], []
    for ruling in rulings:
        if ruling.outcome == "contradiction":
            for start, end in intervals_of(values_of(ruling)):
                reason = f"{ruling.offer.sender} gives different values for {iso_seconds(start)}"
                faults.append(FaultyInterval(start, end, reason))
        elif ruling.outcome == outcome:
            parts += _converted(marked(ruling), ruling.offer.source, faults)
    return joined(parts), faults


def _converted(values: Values, row: Version, faults: list[FaultyInterval]) -> list[Values]:
    """Converts values to kWh. One that cannot be converted becomes a fault, and the others are kept."""
    with suppress(ValueError):
        return [in_unit(values, row, "KWH")]
    parts = []
    for index, (start, end) in enumerate(intervals_of(values)):
        try:
            parts.append(in_unit(values.take([index]), row, "KWH"))
        except ValueError as error:
            faults.append(FaultyInterval(start, end, str(error)))
    return parts
