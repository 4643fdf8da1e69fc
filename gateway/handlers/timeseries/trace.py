"""Where the values of a location come from, and why the others were passed over."""

from operator import attrgetter
from typing import get_args

import msgspec
from sqlalchemy import Connection

from gateway.handlers.timeseries import selection
from gateway.handlers.timeseries.authority import Viewer
from gateway.handlers.timeseries.intervals import Interval
from gateway.handlers.timeseries.offers import REASONS, Ruling, Step
from gateway.handlers.timeseries.tables import COUNTS, OWN_METERS, Version, find, overlapping, series
from gateway.model import time
from gateway.model.groups import grouped
from gateway.store.schema import from_ms, search_key


class Candidate(msgspec.Struct, kw_only=True, rename="camel"):
    """One value of one message. What the sender did not state is None."""

    register: str  # the same for the candidates that compete
    time_series_id: str
    product: str | None
    measurement_type: str | None
    meter_location_id: str | None
    labels: dict[str, str]
    start: str
    end: str | None
    quantity: str | None
    unit: str | None
    quality: str
    nature: str
    sender: str
    receiver: str | None
    message: str | None  # its id in the journal; None for what the gateway worked out from a meter's readings
    message_id: str | None
    message_date: str | None
    version: str | int | None
    received_at: str
    holds: bool
    step: Step | None  # that passed it over; for the one that holds, the last step that had to choose
    reason: str


def trace(connection: Connection, viewer: Viewer, location: str, at: int) -> list[Candidate]:
    """Returns every value for that instant that the viewer may read.

    In each register, the winner is listed first.
    """
    key, instant = search_key(location), (at, at + 1)
    here = (series.c.location == key) | (series.c.meter_location == key)
    withdrawn = [
        Ruling(selection.offer_of(row), range(row.size), row.void or "cancelled")
        for row in find(connection, viewer.client, here, ~COUNTS, *overlapping(instant))
        if viewer.sent_by in (None, row.owner)
    ]
    rulings = _rulings(connection, viewer, key, instant) + selection.within(withdrawn, instant)
    found = [each for ruling in rulings for each in _candidates(ruling)]
    for rivals in grouped(found, attrgetter("register")).values():
        steps = [each.step for each in rivals if each.step]
        for each in rivals:
            if each.holds and steps:
                each.step = max(steps, key=get_args(Step).index)
    return sorted(found, key=lambda each: (each.register, not each.holds, each.received_at))


def _rulings(connection: Connection, viewer: Viewer, key: str, period: Interval) -> list[Ruling]:
    found = selection.offers_at(connection, viewer, [key], period)
    authority_of = selection.authority_at(key, selection.known_roles(connection, viewer, found))
    return selection.within(selection.rule_on(found.get(key, []), authority_of), period)


def _candidates(ruling: Ruling) -> list[Candidate]:
    row: Version = ruling.offer.source
    message, values = row.message, ruling.offer.values
    one, header = message.series[0], message.header
    step, reason = REASONS.get(ruling.outcome, (None, "it holds"))
    is_ours = row.message_id.startswith(OWN_METERS)
    dated = time.iso(from_ms(row.dated_at)) if row.is_dated else None
    return [
        Candidate(
            register=row.register,
            time_series_id=one.id or row.name,
            product=one.product,
            measurement_type=one.direction.upper() if one.direction else None,
            meter_location_id=one.meter_location,
            labels=one.labels,
            start=time.iso_seconds(values.starts[index] or 0),
            end=time.iso_seconds(end) if (end := values.ends[index]) else None,
            quantity=values.quantities[index],
            unit=one.unit,
            quality=values.qualities[index],
            nature=ruling.offer.nature_at(index),
            sender=row.owner,
            receiver=row.receiver,
            message=None if is_ours else row.message_id,
            message_id=header.id,
            message_date=dated,
            version=time.iso(one.version) if one.version else row.revision or None,
            received_at=time.iso(from_ms(row.received_at)),
            holds=step is None,
            step=step,
            reason=f"{reason[0].upper()}{reason[1:]}.",
        )
        for index in ruling.rows
    ]
