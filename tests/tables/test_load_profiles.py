"""A partner's table of values needs only a mapping."""

import re
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from msgspec.structs import replace

import gateway
from tests.support.shared import ROOT, SAMPLES

BERLIN = ZoneInfo("Europe/Berlin")
QUARTER = timedelta(minutes=15)
AUTUMN, SPRING = datetime(2026, 10, 24, 22, tzinfo=UTC), datetime(2026, 3, 28, 23, tzinfo=UTC)
MALO, OTHER = "51000000011", "52400000016"
MAPPING = """
format: csv
model: series
match: {{column: Zählpunkt}}
fields:
  series:
    each: series
    fields:
      location: Zählpunkt
      unit: {{always: KWH}}
      values:
        rows: row
        implied: [starts, ends, qualities]
        fields: {{{times}, quantities: {{at: kWh, as: decimal_comma}}}}
"""
START, END = "starts: {at: Von, as: local_instant}", "ends: {at: Bis, as: local_end_instant}"
BOTH = f"{START}, {END}"


def documented(name):
    """The mapping as the manual shows it."""
    return re.search(rf"```yaml\n(# {name}.yaml.*?)```", (ROOT / "docs" / "tables.md").read_text(), re.S)[1]


@pytest.fixture
def mapped(tmp_path):
    def folder(text):
        (tmp_path / "partner.yaml").write_text(text)
        return {"mappings": tmp_path}

    return folder


def intervals(text, options):
    table = gateway.table(text.encode(), **options)
    return list(zip(table["start"], table["end"], map(str, table["value"]), strict=True))


def error_of(text, options):
    with pytest.raises(gateway.TranslationError) as refusal:
        gateway.read(text.encode(), **options)
    return next(one for one in refusal.value.findings if one.severity == "error")


def day(midnight, count, step=QUARTER):
    return [(midnight + step * n, midnight + step * (n + 1), f"{n}.5") for n in range(count)]


def clock(moment):
    return f"{moment.astimezone(BERLIN):%d.%m.%Y %H:%M}"


def clock_of_the_start(moment):
    """An end in the offset that held just before it: 03:00 twice in autumn, and 02:00 in spring."""
    return f"{(moment - QUARTER).astimezone(BERLIN).replace(tzinfo=None) + QUARTER:%d.%m.%Y %H:%M}"


def table(rows, times, end_clock=clock):
    lines = ["Zählpunkt" + ";Von" * (START in times) + ";Bis" * (END in times) + ";kWh"]
    for start, end, value in rows:
        stamps = f";{clock(start)}" * (START in times) + f";{end_clock(end)}" * (END in times)
        lines.append(f"{MALO}{stamps};{value.replace('.', ',')}")
    return "\n".join(lines) + "\n"


def test_the_documented_load_profile_is_read_and_written(mapped):
    options = mapped(documented("lastgang"))
    data = (ROOT / "tests" / "cases" / "inputs" / "load-profile.csv").read_bytes()
    (mscons,) = gateway.translate(
        data, "edifact", sender="9900000000011", receiver="9900000000029", **options
    ).documents
    assert b"QTY+220:0.200'DTM+163:202611302300?+00:303'" in mscons.replace(b"\n", b"")
    assert b"QTY+67:0.385'DTM+163:202611302315?+00:303'" in mscons.replace(b"\n", b"")
    assert gateway.translate(mscons, "csv", dialect="partner", **options).documents == [data]


@pytest.mark.parametrize("times", [BOTH, START, END], ids=["both", "start", "end"])
@pytest.mark.parametrize("end_clock", [clock, clock_of_the_start])
@pytest.mark.parametrize(
    "rows",
    [day(AUTUMN, 100), day(SPRING, 92), day(AUTUMN, 25, 4 * QUARTER), day(AUTUMN, 100)[13:], day(AUTUMN, 10)],
    ids=["autumn", "spring", "hours", "from-the-second-hour", "into-the-first-hour"],
)
def test_the_days_of_a_clock_change(mapped, times, end_clock, rows):
    options = mapped(MAPPING.format(times=times))
    text = table(rows, times, end_clock)
    assert intervals(text, options) == rows
    written = gateway.translate(text.encode(), "csv", dialect="partner", **options).documents
    assert written == [table(rows, times).encode()]


@pytest.mark.parametrize("times", [BOTH, START, END], ids=["both", "start", "end"])
def test_the_newest_line_may_come_first(mapped, times):
    rows = day(AUTUMN, 100)
    assert intervals(table(rows[::-1], times), mapped(MAPPING.format(times=times))) == rows


@pytest.mark.parametrize(
    "rows",
    [day(AUTUMN, 100)[:12] + day(AUTUMN, 100)[16:], sorted(day(AUTUMN, 100), key=lambda row: clock(row[0]))],
    ids=["one-hour-only", "sorted-by-the-clock"],
)
def test_a_repeated_hour_that_cannot_be_placed_is_refused(mapped, rows):
    error = error_of(table(rows, BOTH), mapped(MAPPING.format(times=BOTH)))
    assert error.code == "ambiguous-time" and error.place.line in (10, 13)


@pytest.mark.parametrize("stamp", ["25.10.2026 02:00 MEZ", "25.10.2026 2B:00", "2026-10-25T02:00:00+01:00"])
def test_a_time_may_name_its_hour(mapped, stamp):
    text = f"Zählpunkt;Von;Bis;kWh\n{MALO};{stamp};25.10.2026 02:15;1\n"
    start = datetime(2026, 10, 25, 1, tzinfo=UTC)
    assert intervals(text, mapped(MAPPING.format(times=BOTH))) == [(start, start + QUARTER, "1")]


def test_local_times_that_could_not_be_read_back_are_not_written(mapped):
    options = mapped(MAPPING.format(times=BOTH))
    (message,) = gateway.read(table(day(AUTUMN, 100), BOTH).encode(), **options).messages
    (series,) = message.series
    gappy = replace(series, values=series.values.take([*range(8), *range(12, 100)]))
    with pytest.raises(gateway.TranslationError, match="repeated autumn hour"):
        gateway.write(replace(message, series=(gappy,)), "csv", dialect="partner", **options)


def test_a_time_that_the_clock_skips_is_refused(mapped):
    text = f"Zählpunkt;Von;Bis;kWh\n{MALO};29.03.2026 02:15;29.03.2026 02:30;1\n"
    assert error_of(text, mapped(MAPPING.format(times=BOTH))).place.path == "column Von, cell B2"


@pytest.mark.parametrize("midnight", ["00:00", "24:00"])
def test_the_date_may_have_a_column_of_its_own(mapped, midnight):
    options = mapped(MAPPING.format(times=BOTH.replace("at: ", "at: Datum+")))
    text = "Zählpunkt;Datum;Von;Bis;kWh\n"
    text += f"{MALO};01.12.2026;23:45;{midnight};1\n{MALO};02.12.2026;00:00;00:15;2\n"
    start = datetime(2026, 12, 1, 22, 45, tzinfo=UTC)
    assert intervals(text, options) == [
        (start, start + QUARTER, "1"),
        (start + QUARTER, start + 2 * QUARTER, "2"),
    ]
    (written,) = gateway.translate(text.encode(), "csv", dialect="partner", **options).documents
    assert written.decode() == text.replace("24:00", "00:00")


def test_the_lines_of_several_locations_may_alternate(mapped):
    first, *lines = table(day(AUTUMN, 100), BOTH).splitlines()
    text = "\n".join([first, *(line.replace(MALO, name) for line in lines for name in (MALO, OTHER))])
    options = mapped(MAPPING.format(times=BOTH))
    assert intervals(text, options) == day(AUTUMN, 100) * 2
    assert gateway.table(text.encode(), **options)["location"] == [MALO] * 100 + [OTHER] * 100


def test_each_location_may_have_a_column(mapped):
    options = mapped(documented("spalten"))
    text = f"Zeit;{MALO};{OTHER}\n01.12.2026 00:15;1,5;7\n01.12.2026 00:30;;8,25\n"
    columns = gateway.table(text.encode(), **options)
    assert columns["location"] == [MALO, MALO, OTHER, OTHER]
    assert [value and str(value) for value in columns["value"]] == ["1.5", None, "7", "8.25"]
    assert columns["start"][0] == datetime(2026, 11, 30, 23, tzinfo=UTC)
    assert gateway.translate(text.encode(), "csv", dialect="partner", **options).documents == [text.encode()]


def test_headings_are_found_in_any_spelling(mapped):
    text = table(day(SPRING, 2), BOTH).replace("Zählpunkt;Von;Bis;kWh", "ZAEHLPUNKT; von ;BIS;[kWh]")
    assert intervals(text, mapped(MAPPING.format(times=BOTH))) == day(SPRING, 2)


def test_thousands_separators_count_only_beside_a_decimal_comma(mapped):
    options, text = mapped(MAPPING.format(times=BOTH)), table(day(SPRING, 1), BOTH)
    assert intervals(text.replace("0,5", "1.234,5"), options)[0][2] == "1234.5"
    assert error_of(text.replace("0,5", "1.234"), options).code == "decimal-mark"


def test_single_stamps_at_uneven_distances_need_a_resolution(mapped):
    rows = day(SPRING, 4)
    assert (
        error_of(table([rows[0], *rows[2:]], START), mapped(MAPPING.format(times=START))).code == "resolution"
    )


def test_the_settings_say_how_a_table_is_written(mapped):
    settings = (
        'settings: {separator: ",", line_end: crlf, encoding: cp1252, columns: [Von, Zählpunkt, "[kWh]"]}'
    )
    options = mapped(MAPPING.format(times=START) + settings)
    (written,) = gateway.translate(
        table(day(SPRING, 2), START).encode(), "csv", dialect="partner", **options
    ).documents
    assert written.decode("cp1252").split("\r\n")[:2] == [
        "Von,Zählpunkt,[kWh]",
        f'29.03.2026 00:00,{MALO},"0,5"',
    ]
    assert gateway.read(written, **options).messages[0].series[0].values.quantities == ("0.5", "1.5")


def test_two_registers_that_the_table_cannot_tell_apart_are_a_warning(mapped):
    data = (SAMPLES / "mscons-day.edi").read_bytes()
    messages = [gateway.read(one).messages[0] for one in (data, data.replace(b":1.29.0", b":2.29.0"))]
    result = gateway.write(messages, "csv", dialect="partner", **mapped(MAPPING.format(times=BOTH)))
    assert any(one.code == "series-alike" and "product" in one.message for one in result.findings)


def test_a_table_without_a_mapping_is_named_by_its_columns():
    error = error_of(table(day(SPRING, 1), BOTH), {})
    assert "Zählpunkt, Von, Bis, kWh" in error.message and "mapping" in error.message


def test_a_table_past_the_limit_is_refused(mapped):
    text = "Zählpunkt;" + ";".join(map(str, range(10_000))) + "\n1" * 5_000
    assert error_of(text, mapped(MAPPING.format(times=BOTH))).code == "too-large"
