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
    "id": ['a"b\\', "\ue0030\ue004", "", None, "N", "<a&b>", "a+b:c'd?", "L" * 36, "L" * 70, "a\x07", "ä€"],
    "created": [datetime(2026, 1, 1, tzinfo=UTC), None],
    "sender": [Party("9900000000037"), Party("11XDE-BKV------Q"), Party("9900000000011", role="MSB"), None],
    "revision": [2],
    "attributes": [{"a": "1"}, {"domain.mRID": "10YDE-VE-------2"}, {"listPart": "2"}],
    "envelope": [Envelope("R"), Envelope("R", test=True)],
}
OF_SERIES = {
    "id": ["T", "T" * 70, None],
    "location": [MALO, MELO, "X" * 36, None],
    "product": ["1-1:2.29.0", "1-1:1.8.0", None],
    "balancing_group": ["11XDE-BKV------Q", "9900000000037"],
    "area": ["10YDE-VE-------2", "DE"],
    "meter_number": ["1", "2"],
    "direction": ["feed_in", "consumption"],
    "unit": ["MWH", "GWH", "M3", "X", None],
    "nature": ["forecast", "balanced"],
    "kind": ["amount", "reading", "price", "sum", "schedule"],
    "revision": [1, 2],
    "labels": [{"tariffStage": "HT"}, {"fuel": "B16"}, {"ExchangePoint/mRID": "10YDE-VE-------2"}],
    "attributes": [{"metadata.run": "7"}, {"b": "1"}, {"position": "7"}, {"deliveryPoint": "DED"}],
    "form": [{"meter": "meteringPointId"}, {f"AccountingPoint/mRID={MALO}@codingScheme": "A10"}],
}
OF_MESSAGE = {"use_case": ["13025", "13018"], "status": ["final", "A05", "cancelled"], "document_type": ["7"]}


@pytest.fixture
def filled(monkeypatch):
    """Lets even a few messages have stencils, and counts those that were written from one."""
    results, written = [], stencil.Stencils.written

    def counting(*arguments):
        results.append(written(*arguments))
        return results[-1]

    monkeypatch.setattr(stencil.Stencils, "written", counting)
    monkeypatch.setattr(writing, "_MANY", 2)
    return lambda: sum(map(bool, results))


def assert_stencils_change_nothing(monkeypatch, messages, to, **options):
    documents, findings = outcome(messages, to, **options)
    general = in_the_general_way(monkeypatch, lambda: outcome(messages, to, **options))
    assert (documents, set(findings)) == (general[0], set(general[1]))


@pytest.mark.parametrize("to", ["json", "cim", "edifact"])
def test_writing_from_a_stencil_equals_the_general_way(monkeypatch, filled, to):
    """Each choice stands once in the stencil, and once in a message that comes after it."""
    chance, times = random.Random(to), grid.intervals(STARTS[0], 900, 2)
    plain = Series(location="51000000011", product="1-1:1.29.0", unit="KWH")
    parts = {"header": OF_HEADER, "series": OF_SERIES, "message": OF_MESSAGE}
    choices = [(part, {name: one}) for part in parts for name, ones in parts[part].items() for one in ones]

    def message(*chosen):
        changes = {part: {} for part in parts}
        for part, change in chosen:
            changes[part] |= change
        quantities = (str(chance.randrange(1000)), chance.choice(["0.5"] * 20 + ["-1", "0.1234567"]))
        series = replace(plain, values=Values(*times, quantities, ("measured",) * 2), **changes["series"])
        return SeriesMessage(replace(HEADER, **changes["header"]), (series,), **changes["message"])

    for number, choice in enumerate(choices):
        part, (name,) = choice
        rival = part, {name: chance.choice(parts[part][name])}
        options = [{}, {"allow_loss": True}, {"strict": True}][number % 3]
        for messages in (
            [message(), message(choice), message()],
            [message(choice), message(choice), message(rival), message(choice, chance.choice(choices))],
        ):
            assert_stencils_change_nothing(monkeypatch, messages, to, **options)
    assert filled() > 2 * len(choices)


@pytest.mark.parametrize("to", ["json", "cim", "edifact"])
def test_it_does_so_where_several_series_may_share_a_location(monkeypatch, filled, to):
    chance = random.Random(to)
    for _ in range(6):
        values = delivery(chance)[0].series[0].values
        messages = []
        for _ in range(6):
            series = tuple(
                Series(
                    values, None, location=chance.choice([MALO, "51000000011"]), product=product, unit="KWH"
                )
                for product in ("1-1:1.29.0", "1-1:2.29.0")
            )
            header = replace(HEADER, envelope=Envelope(message_type="MSCONS:D:04B:UN:2.5"))
            messages.append(SeriesMessage(header, series, "13025"))
        assert_stencils_change_nothing(monkeypatch, messages, to)
    assert filled()


@pytest.mark.parametrize(
    "rule",
    [
        "_same_place: {at: '../LOC[3227=172|107]/3225', write: '51000000011'}",
        "_marked: {at: '../LOC[3225=51000000011]/3055', write: '9'}",
    ],
)
def test_it_does_so_for_a_users_rule_that_depends_on_a_value(monkeypatch, filled, tmp_path, rule):
    (tmp_path / "mscons-2.5.yaml").write_text(
        f"extends: mscons-2.5\nfields:\n  series:\n    fields:\n      {rule}\n"
    )
    values = Values(*grid.intervals(STARTS[0], 900, 1), ("1",), ("measured",))
    messages = [
        SeriesMessage(HEADER, (Series(values, location=location, product="1-1:1.29.0", unit="KWH"),))
        for location in ("51000000011", "51000000011", MALO)
    ]
    assert_stencils_change_nothing(monkeypatch, messages, "edifact", mappings=tmp_path)
    assert filled()


def test_a_coding_scheme_stays_with_its_own_id(filled):
    values = Values(*grid.intervals(STARTS[0], 900, 1), ("1",), ("measured",))
    form = {f"AccountingPoint/mRID={MALO}@codingScheme": "A10"}
    messages = [
        SeriesMessage(HEADER, (Series(values, location=location, unit="KWH", form=form),))
        for location in ("51000000011", MALO)
    ]
    assert b'"A10">' + MALO.encode() in outcome(messages, "cim")[0][1]


def test_a_reading_keeps_its_own_decimal_places(monkeypatch, filled):
    messages = []
    for quantity in ("1.0", "1.00", "1"):
        values = Values((STARTS[0],), (None,), (quantity,), ("measured",))
        series = Series(values, "S", "reading", MELO, meter_number="1", product="1-1:1.8.0", unit="KWH")
        messages.append(SeriesMessage(HEADER, (series,)))
    assert outcome(messages, "cim")[0]
    assert_stencils_change_nothing(monkeypatch, messages, "cim")
