"""Regular series are written and read from templates. That must give just what the general way gives."""

import random
from dataclasses import dataclass
from datetime import UTC, datetime

import pytest
from msgspec.structs import replace

import gateway
from gateway.mapping import stencil
from gateway.mapping.syntax import Context
from gateway.model import grid
from gateway.model.base import Envelope, Header, Party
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


def outcome(messages, to, **options):
    try:
        result = gateway.write(messages, to, **options)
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


MALO, MELO = "52400000016", "DE0001230499900000000000000000092"
OF_HEADER = {
    "id": ['a"b\\', "\ue0030\ue004", "", None],
    "created": [datetime(2026, 1, 1, tzinfo=UTC), None],
    "sender": [Party("9900000000037"), Party("9900000000011", role="MSB"), None],
    "revision": [2],
    "attributes": [{"a": "1"}],
    "envelope": [Envelope("R"), Envelope("R", test=True)],
}
OF_SERIES = {
    "id": ["T", None],
    "location": [MALO, MELO, None],
    "meter_number": ["1", "2"],
    "direction": ["feed_in", "consumption"],
    "unit": ["MWH", "GWH", "M3", "X", None],
    "nature": ["forecast", "balanced"],
    "kind": ["amount", "reading", "price"],
    "revision": [1, 2],
    "labels": [{"tariffStage": "HT"}, {"fuel": "B16"}],
    "attributes": [{"metadata.run": "7"}, {"b": "1"}],
    "form": [{"meter": "meteringPointId"}],
}
OF_MESSAGE = {"use_case": ["13025", "13018"], "status": ["final"]}


def varied(record, choices, chance, share):
    chosen = {name: chance.choice(values) for name, values in choices.items() if chance.random() < share}
    return replace(record, **chosen)


@pytest.mark.parametrize("options", [{}, {"strict": True}], ids=["lenient", "strict"])
def test_writing_from_a_stencil_equals_the_general_way(monkeypatch, options):
    chance, filled = random.Random(str(options)), []
    document = stencil.Stencils.document
    monkeypatch.setattr(
        stencil.Stencils, "document", lambda *arguments: filled.append(document(*arguments)) or filled[-1]
    )
    monkeypatch.setattr(writing, "_MANY", 2)
    for _ in range(80):
        first, *others = delivery(chance)
        header = varied(HEADER, OF_HEADER, chance, 0.15)
        usual = varied(first.series[0], OF_SERIES, chance, 0.1)
        messages = []
        for other in others * 2:
            series = varied(replace(usual, values=other.series[0].values), OF_SERIES, chance, 0.04)
            message = SeriesMessage(
                varied(header, OF_HEADER, chance, 0.1), (series,) * chance.choice([1] * 9 + [2])
            )
            messages.append(varied(message, OF_MESSAGE, chance, 0.05))
        documents, findings = outcome(messages, "json", **options)
        general = in_the_general_way(monkeypatch, lambda: outcome(messages, "json", **options))  # noqa: B023
        assert (documents, set(findings)) == (general[0], set(general[1]))
    assert sum(map(bool, filled)) > 200
