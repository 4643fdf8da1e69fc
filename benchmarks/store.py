"""A year of quarter hours for 1,000 locations: one location's month, and a month's sum over all."""

import random
import statistics
import tempfile
import time
from collections.abc import Callable
from datetime import UTC, datetime
from decimal import Decimal
from itertools import pairwise
from pathlib import Path

from sqlalchemy import Connection

from benchmarks.workloads import RECEIVER, SENDER, malo
from gateway.handlers.locations import tables as locations
from gateway.handlers.timeseries import listing
from gateway.handlers.timeseries import tables as series
from gateway.handlers.timeseries.authority import Viewer
from gateway.handlers.timeseries.balancing import group_sum
from gateway.handlers.timeseries.export import write_series
from gateway.mapping.options import Options
from gateway.model.base import Header, Party
from gateway.model.locations import Balancing, Location, MarketLocation, Role
from gateway.model.series import Series, SeriesMessage, Values
from gateway.model.time import advance, instant, seconds
from gateway.store import engines
from gateway.store.clients import Client
from gateway.store.ownership import Origin

YEAR = seconds(datetime(2025, 12, 31, 23, tzinfo=UTC))
GROUP = "11XBENCHMARK---1"
READER = Viewer(Client("grid", (RECEIVER,)), (RECEIVER,))


def run(quick: bool) -> None:
    count, months = (100, 3) if quick else (1000, 12)
    for label, step in (("by day", "P1D"), ("by month", "P1M")):
        with tempfile.TemporaryDirectory() as folder:
            engine = engines.open_engine(
                engines.database_url(Path(folder), None), writing=True, connections=1
            )
            with engine.begin() as connection:
                engines.migrate(connection)
                _measure(connection, label, step, count, months)
            engine.dispose()


def _measure(connection: Connection, label: str, step: str, count: int, months: int) -> None:
    names = [malo(number) for number in range(count)]
    march = (advance(YEAR, "P1M", 2), advance(YEAR, "P1M", 3))  # with a clock change
    stored, rows, spent, expected = _fill(connection, names, step, advance(YEAR, "P1M", months), march)
    connection.exec_driver_sql("COMMIT")
    connection.exec_driver_sql("BEGIN")
    print(f"{stored:,} values of {count} locations, sent {label}")

    def month() -> None:
        query = listing.Query(location=random.choice(names), period=march)
        entries = listing.page(connection, READER, query).entries
        messages = [SeriesMessage(series=entry.message().series) for entry in entries]
        assert len(write_series(messages, "json", Options()).documents) == len(entries) > 0

    def total() -> None:
        found = group_sum(connection, READER, GROUP, "consumption", march)
        assert found and not found.gaps
        assert sum(Decimal(text or 0) for text in found.values.quantities) == Decimal(expected) / 1000

    print(f"  storing one series, CPU        {spent / rows * 1e3:7.2f} ms")
    print(f"  one location's month, as JSON  {_median(month, 21) * 1e3:7.1f} ms  (target 50)")
    print(f"  the month's sum over all       {_median(total, 3):7.2f} s   (target 3)")


def _fill(
    connection: Connection, names: list[str], step: str, end: int, month: tuple[int, int]
) -> tuple[int, int, float, int]:
    """Values, series, CPU seconds of storing, and the month's total in Wh."""
    roles = {"metering_operators": (Role(party=SENDER),), "grid_operators": (Role(party=RECEIVER),)}
    members = [
        Location(MarketLocation(name, "consumption", **roles), (Balancing(group=GROUP),)) for name in names
    ]
    locations.save(connection, [(locations.Rank(0, "M", 0), member) for member in members])
    chance = random.Random(1)
    amounts = [chance.randrange(100_000) for _ in range(100_000)]
    texts = tuple(f"{amount // 1000}.{amount % 1000:03}" for amount in amounts)
    bounds = [YEAR]
    while bounds[-1] < end:
        bounds.append(advance(bounds[-1], step))
    stored, spent, expected = 0, 0.0, 0
    for first, last in pairwise(bounds):
        times, messages = tuple(range(first, last + 1, 900)), []
        size = len(times) - 1
        for name in names:
            offset = chance.randrange(len(texts) - size)
            values = Values(times[:-1], times[1:], texts[offset : offset + size], ("measured",) * size)
            one = Series(
                values,
                location=name,
                product="1-1:1.29.0",
                direction="consumption",
                unit="KWH",
                resolution="PT15M",
            )
            messages.append(
                SeriesMessage(
                    Header(f"{name}-{first}", instant(last), Party(SENDER), Party(RECEIVER)), (one,)
                )
            )
            expected += sum(amounts[offset : offset + size]) if month[0] <= first < month[1] else 0
        origin, started = Origin(f"M{first}", last * 1000, SENDER, RECEIVER), time.process_time()
        series.add(
            connection,
            [row for n, each in enumerate(messages) for row in series.versions_of(each, origin, n)],
        )
        spent += time.process_time() - started
        stored += size * len(names)
    return stored, (len(bounds) - 1) * len(names), spent, expected


def _median(action: Callable[[], None], times: int) -> float:
    taken = []
    for _ in range(times):
        started = time.perf_counter()
        action()
        taken.append(time.perf_counter() - started)
    return statistics.median(taken)
