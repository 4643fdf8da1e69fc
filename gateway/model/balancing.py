"""The sum of a balancing group, with what it is made of and what it lacks."""

from gateway.model.base import BaseMessage, Period, Record
from gateway.model.findings import Finding
from gateway.model.series import Direction, Quality


class SumIntervals(Record, frozen=True):
    """Columns of one length, for the intervals that have a value. Times are Unix seconds."""

    positions: tuple[int, ...] = ()  # among all intervals of the period, from 1
    starts: tuple[int | None, ...] = ()
    ends: tuple[int | None, ...] = ()
    quantities: tuple[str | None, ...] = ()
    qualities: tuple[Quality, ...] = ()
    counts: tuple[int, ...] = ()  # of the locations in each value

    def __post_init__(self) -> None:
        columns = (self.positions, self.starts, self.ends, self.quantities, self.qualities, self.counts)
        if len(set(map(len, columns))) > 1:
            raise ValueError("the columns of a sum differ in length")


class SumGap(Record, frozen=True):
    period: Period
    reason: str
    location: str | None = None  # only for a reader who may see the master data


class Overruled(Record, frozen=True):
    """A sender whose values for a location were not used."""

    location: str
    sender: str


class BalancingSum(BaseMessage, frozen=True, kw_only=True, tag="balancing-sum"):
    """The answer to a query. A sum that travels between partners is a series of the kind `sum`."""

    group: str
    direction: Direction
    period: Period
    resolution: str
    unit: str = "KWH"
    intervals: SumIntervals = SumIntervals()
    is_complete: bool = True
    gap_count: int = 0
    gaps: tuple[SumGap, ...] = ()  # the first of them
    overruled: tuple[Overruled, ...] = ()
    warnings: tuple[Finding, ...] = ()
