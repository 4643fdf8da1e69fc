"""Regular series are written and read from templates. That must give just what the general way gives."""

import random
from dataclasses import dataclass
from datetime import UTC, datetime

import pytest

import gateway
from gateway.mapping.syntax import Context
from gateway.model import grid
from gateway.model.base import Header, Party
from gateway.model.series import Series, SeriesMessage, Values
from gateway.translation import inspect, reading, tables, writing

HEADER = Header("M", datetime(2027, 12, 1, tzinfo=UTC), Party("9900000000011"), Party("9900000000029"))
STARTS = [1_792_879_200, 1_774_738_800, 1_709_164_800 - 1800, 1_798_758_000 + 420, 1_798_758_007]
QUALITIES = ["measured", "measured", "measured", "substitute", "validated", "provisional", "unspecified"]


@dataclass(slots=True)
class General(Context):
    by_column: bool = False


def in_the_general_way(monkeypatch, work):
    with monkeypatch.context() as patch:
        for module in (reading, tables, writing):
            patch.setattr(module, "Context", General)
        return work()


def delivery(chance):
    """Messages that mostly share their grid and their quality, as the shortcuts need, but not always."""
    shapes = [
        (
            chance.choice(STARTS),
            chance.choice([60, 900, 900, 3600, 86400, 420]),
            chance.choice([1, 2, 5, 100, 200]),
        )
        for _ in range(2)
    ]
    usual, messages = chance.choice(QUALITIES), []
    for _ in range(6):
        start, step, count = shapes[chance.random() < 0.2]
        starts, ends = grid.intervals(start, step, count)
        quantities = [f"{chance.randrange(10**6) / 1000:.{chance.choice([0, 3])}f}" for _ in starts]
        qualities = [usual if chance.random() < 0.9 else chance.choice(QUALITIES)] * count
        if chance.random() < 0.2:
            qualities[-1] = chance.choice(["substitute", "missing"])
            quantities[-1] = None if qualities[-1] == "missing" else quantities[-1]
        values = Values(starts, ends, tuple(quantities), tuple(qualities))
        if count > 4 and chance.random() < 0.2:
            values = values.take([row for row in range(count) if row != 2])
        series = Series(values, "S", location="51000000011", product="1-1:1.29.0", unit="KWH")
        messages.append(SeriesMessage(HEADER, (series,)))
    return messages


def outcome(messages, to):
    try:
        result = gateway.write(messages, to)
    except gateway.TranslationError as error:
        return [], error.findings
    return result.documents, result.findings


@pytest.mark.parametrize("to", ["json", "edifact", "cim", "csv"])
def test_writing_from_templates_equals_the_general_way(monkeypatch, to):
    chance, written = random.Random(to), 0
    for _ in range(25):
        messages = delivery(chance)
        result = outcome(messages, to)
        assert result == in_the_general_way(monkeypatch, lambda: outcome(messages, to))  # noqa: B023
        written += bool(result[0])
    assert written >= 10


@pytest.mark.parametrize("to", ["json", "csv"])
def test_reading_a_grid_equals_the_general_way(monkeypatch, to):
    chance, grids = random.Random(to), 0
    for _ in range(120):
        data = bytearray(gateway.write(delivery(chance)[0], to).documents[0])
        if chance.random() < 0.6:
            at = chance.choice([at for at, byte in enumerate(data) if chr(byte).isdigit()])
            data[at] = ord(chance.choice("0159 Z"))
        result = inspect(bytes(data))
        assert result == in_the_general_way(monkeypatch, lambda: inspect(bytes(data)))  # noqa: B023
        grids += any(type(one.values.starts) is grid.Grid for each in result.messages for one in each.series)
    assert grids >= 20
