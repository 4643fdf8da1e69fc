"""A series as SVG paths. However long it is, no peak, substitute value or gap is averaged away."""

import math
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from gateway.model import numbers, time
from gateway.model.series import Values

WIDTH, HEIGHT = 960, 200  # as in the template's viewBox
_MARKS = {
    **dict.fromkeys(("substitute", "estimated", "adjusted"), "substitute"),
    **dict.fromkeys(("provisional", "proposed", "forecast", "incomplete", "unusable"), "provisional"),
    "missing": "missing",
}
_ORDER = ("missing", "regular", "provisional", "substitute")  # later ones are drawn on top
_LISTED = 12


class Stretch(NamedTuple):
    start: datetime
    end: datetime
    quality: str


class Chart(NamedTuple):
    paths: dict[str, str]  # by mark
    scale: list[str]  # top, middle, bottom
    times: list[datetime]  # left, middle, right
    counts: Counter[str]  # of values by mark, and of gaps
    stretches: list[Stretch]  # the first that are not regular


def mark_of(quality: str) -> str:
    return _MARKS.get(quality, "regular")


def columns_of(start: int, end: int, period: tuple[int, int]) -> tuple[float, float]:
    """From where to where a time lies in the chart of a period."""
    first, last = period
    left, right = ((min(max(at, first), last) - first) * WIDTH / (last - first) for at in (start, end))
    return round(left, 2), round(right, 2)


def chart(values: Values, period: tuple[int, int] | None = None) -> Chart | None:
    """Draws the values, or returns None unless each has an interval. Floats are used only for coordinates."""
    if not values or None in values.starts or None in values.ends:
        return None
    first, last = period or values.span() or (0, 0)
    rows = list(_rows(values, first, last))
    amounts = [amount for _, _, amount, _ in rows if amount is not None]
    low, high = -_round_up(-min([0.0, *amounts])), _round_up(max([0.0, *amounts]))
    high = high if high > low else 1.0
    extents: dict[str, dict[tuple[int, int], tuple[float, float]]] = {mark: {} for mark in _ORDER}
    for start, end, amount, quality in rows:
        left = (start - first) * WIDTH // (last - first)
        columns = (left, max((end - first) * WIDTH // (last - first), left + 1))
        known = extents["missing" if amount is None else mark_of(quality)]
        least, most = known.get(columns, (0.0, 0.0))
        known[columns] = (low, high) if amount is None else (min(least, amount), max(most, amount))

    def bar(columns: tuple[int, int], extent: tuple[float, float]) -> str:
        bottom, top = ((high - value) / (high - low) * HEIGHT for value in extent)
        left, right = columns
        right -= right - left > 5  # wide bars stand apart
        return f"M{left} {min(top, HEIGHT - 1.5):.1f}H{right}v{max(bottom - top, 1.5):.1f}H{left}z"

    paths = {mark: "".join(bar(*one) for one in known.items()) for mark, known in extents.items() if known}
    for mark in paths.keys() & {"substitute", "provisional"}:  # below the axis too, as the value may be 0
        paths[mark] += "".join(
            f"M{left} {HEIGHT + 3}H{max(right, left + 3)}v6H{left}z" for left, right in extents[mark]
        )
    return Chart(
        paths,
        [
            numbers.shortest(numbers.EXACT.create_decimal(f"{value:.6g}"))
            for value in (high, (high + low) / 2, low)
        ],
        [time.instant(moment) for moment in (first, (first + last) // 2, last)],
        Counter("gap" if quality == "gap" else mark_of(quality) for *_, quality in rows),
        _stretches(rows),
    )


def _rows(values: Values, first: int, last: int) -> Iterator[tuple[int, int, float | None, str]]:
    """Yields the values cut to the period, and a "gap" row for each gap."""
    reached = first
    for start, end, quantity, quality in zip(
        values.starts, values.ends, values.quantities, values.qualities, strict=True
    ):
        assert start is not None and end is not None
        if start > reached:
            yield reached, start, None, "gap"
        yield max(start, first), min(end, last), None if quantity is None else float(quantity), quality
        reached = max(reached, end)
    if reached < last:
        yield reached, last, None, "gap"


def _round_up(value: float) -> float:
    if value <= 0:
        return 0.0
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (1, 1.5, 2, 3, 4, 5, 6, 8, 10, 15) if step * power >= value)


def _stretches(rows: list[tuple[int, int, float | None, str]]) -> list[Stretch]:
    found: list[Stretch] = []
    for start, end, _, quality in rows:
        if quality == "gap" or quality in _MARKS:
            if found and found[-1][1:] == (time.instant(start), quality):
                found[-1] = found[-1]._replace(end=time.instant(end))
            elif len(found) == _LISTED:
                break
            else:
                found.append(Stretch(time.instant(start), time.instant(end), quality))
    return found
