"""From a meter's readings, in order of time, to the values that the market exchanges."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from gateway.model import numbers, time
from gateway.model.meters import GAP_MS, MeterReading
from gateway.model.series import Detail, Quality, Status

QUARTER_MS = time.QUARTER_HOUR * 1000
LONGEST_BRIDGE_MS = 7 * 86_400_000  # nothing is interpolated across a longer gap
REACH = 3  # readings on either side that a value can depend on

_MINUTE_MS = 60_000
_INTERPOLATION = Status("Z32", reason="Z92")
_ACROSS_GAP = Detail((_INTERPOLATION, Status("Z40", reason="Z75")))  # communication failure
_OFF_THE_CLOCK = Detail((_INTERPOLATION, Status("Z40", reason="ZA0")))  # synchronisation


class MarketValue(NamedTuple):
    start: int  # Unix seconds
    end: int | None
    quantity: str | None  # kWh
    quality: Quality
    detail: Detail | None = None


def register_values(readings: Sequence[MeterReading]) -> Iterator[MarketValue]:
    """MSCONS knows whole minutes, so each minute gets the reading nearest to it."""
    nearest: dict[int, MeterReading] = {}
    for reading in readings:
        minute = (reading.at + _MINUTE_MS // 2) // _MINUTE_MS * _MINUTE_MS
        if minute not in nearest or abs(reading.at - minute) <= abs(nearest[minute].at - minute):
            nearest[minute] = reading
    for minute, reading in nearest.items():
        yield MarketValue(minute // 1000, None, _kwh(reading.value * 10), "measured")


def quarter_hours(readings: Sequence[MeterReading]) -> Iterator[MarketValue]:
    """The register is rounded to a Wh at each bound, so the values add up to its whole advance."""
    exact = {reading.at: reading.value * 10 for reading in readings if reading.at % QUARTER_MS == 0}
    register = dict(exact)
    spoiled: set[int] = set()
    in_gap: set[int] = set()
    for index, (one, other) in enumerate(pairwise(readings)):
        if other.at - one.at > LONGEST_BRIDGE_MS:
            continue
        for bound in range(one.at // QUARTER_MS * QUARTER_MS + QUARTER_MS, other.at, QUARTER_MS):
            share = Fraction(bound - one.at, other.at - one.at)
            register[bound] = round((one.value + (other.value - one.value) * share) * 10)
            if other.at - one.at > GAP_MS:
                in_gap.add(bound)
        if _is_doubtful(readings, index):
            first, last = (one.at, other.at) if one.at < other.at else (one.at - 1, one.at + 1)
            spoiled.update(range(first // QUARTER_MS * QUARTER_MS, last, QUARTER_MS))
    for start in sorted(register):
        if (end := start + QUARTER_MS) not in register:
            continue
        interval, quantity = (start // 1000, end // 1000), _kwh(register[end] - register[start])
        if start in spoiled:
            yield MarketValue(*interval, None, "missing")
        elif start in exact and end in exact:
            yield MarketValue(*interval, quantity, "measured")
        else:
            yield MarketValue(
                *interval, quantity, "substitute", _ACROSS_GAP if in_gap & {start, end} else _OFF_THE_CLOCK
            )


def _is_doubtful(readings: Sequence[MeterReading], index: int) -> bool:
    """A fall; or the step into a spike or out of a dip, since one wrong reading makes both."""
    one, other = readings[index : index + 2]
    if other.value < one.value or (one.at == other.at and one.value != other.value):
        return True
    before = readings[index - 1] if index else one
    after = readings[index + 2] if index + 2 < len(readings) else other
    out_of_dip = one.at - before.at <= LONGEST_BRIDGE_MS and one.value < before.value <= other.value
    into_spike = after.at - other.at <= LONGEST_BRIDGE_MS and one.value <= after.value < other.value
    return out_of_dip or into_spike


def _kwh(watt_hours: int) -> str:
    return numbers.plain(Decimal(watt_hours) / 1000)
