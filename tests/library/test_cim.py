from datetime import UTC, datetime

import pytest
from msgspec.structs import replace

import gateway
from tests.support.messages import MALO, PARTIES, codes, makotest_errors, refused, rows, xsd_errors
from tests.support.shared import SAMPLES

SAMPLE = (SAMPLES / "cim-measurement-data.xml").read_bytes()
AREA = "10YDE-EON------1"


def period(start, end, resolution, points, name="quantity"):
    listed = "".join(
        f"<Point><position>{at}</position><{name}>{value}</{name}></Point>" for at, value in points
    )
    interval = f"<timeInterval><start>{start}Z</start><end>{end}Z</end></timeInterval>"
    return f"<Period>{interval}<resolution>{resolution}</resolution>{listed}</Period>"


def document(
    *periods,
    root="Schedule",
    curve="A01",
    series="TimeSeries",
    head="",
    unit="<measurement_Unit.name>MAW</measurement_Unit.name>",
):
    about = "<mRID>1</mRID><businessType>A04</businessType>"
    about += f"<marketEvaluationPoint.mRID>{MALO}</marketEvaluationPoint.mRID>"
    body = f"<{series}>{about}{unit}<curveType>{curve}</curveType>{''.join(periods)}</{series}>"
    return f"<{root}_MarketDocument><mRID>D</mRID>{head}{body}</{root}_MarketDocument>".encode()


def shown(data, **options):
    return [(row["start"][11:16], row["value"]) for row in rows(data, **options)]


HOUR = ("2026-01-01T00:00", "2026-01-01T01:00", "PT15M")


def test_a01_leaves_gaps_and_a03_fills_to_the_end():
    points = period(*HOUR, [(3, 7), (1, 5)])
    assert shown(document(points)) == [("00:00", "5"), ("00:30", "7")]
    assert shown(document(points, curve="A03")) == [
        ("00:00", "5"),
        ("00:15", "5"),
        ("00:30", "7"),
        ("00:45", "7"),
    ]


@pytest.mark.parametrize(
    ("root", "series"),
    [("MeteringData", "Series"), ("MeasurementValue", "TimeSeries"), ("Schedule", "TimeSeries")],
)
def test_positions_count_from_their_own_period(root, series):
    later = period("2026-01-01T05:00", "2026-01-01T07:00", "PT60M", [(2, 9)])
    assert shown(document(period(*HOUR, [(1, 5)]), later, root=root, series=series)) == [
        ("00:00", "5"),
        ("06:00", "9"),
    ]


def test_power_becomes_energy_by_the_real_length_of_each_day():
    days = period("2026-10-23T22:00", "2026-10-25T23:00", "P1D", [(1, 1), (2, 1)])
    result = gateway.translate(document(days, root="MeasurementValue"), "edifact", **PARTIES)
    assert [row["value"] for row in rows(result.documents[0])] == ["24000", "25000"]
    assert "converted" in codes(result, "note")


@pytest.mark.parametrize("target", ["edifact", "json", "cim"])
def test_prices_stay_prices(target):
    unit = (
        "<currency_Unit.name>EUR</currency_Unit.name><price_Measure_Unit.name>MWH</price_Measure_Unit.name>"
    )
    data = document(period(*HOUR, [(1, "-3.5")], "price.amount"), root="Publication", unit=unit)
    assert [(row["unit"], row["value"]) for row in rows(data)] == [("EUR/MWH", "-3.5")]
    assert "prices" in refused(data, target, dialect="measurement-data", **PARTIES).message


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (document(period(*HOUR, [(5, 1)])), "position"),
        (document(period(*HOUR, [(1, 1), (1, 2)])), "position"),
        (document(period(*HOUR, [(1, 1)]), curve="A04"), "unknown-code"),
        (document(period(*HOUR[:2], "PT0M", [(1, 1)])), "resolution"),
        (document(period(*HOUR, [(1, 1)], "amount")), "missing"),
        (
            document(period("2000-01-01T00:00", "2999-01-01T00:00", "PT1M", [(1, 1)]), curve="A03"),
            "too-large",
        ),
        (b'<!DOCTYPE a [<!ENTITY b "c">]>' + document(), "doctype"),
        (b"<a>" * 5000 + b"</a>" * 5000, "too-deep"),
        (SAMPLE.replace(b"8716867000030", b"8716867000047"), "unit"),
        (b"<Invoice/>", "unknown-document"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(data, code):
    assert refused(data).code == code


SPELLINGS = {
    "comment inside a value": SAMPLE.replace(b"<quantity>1.", b"<quantity>1<!-- c -->."),
    "CDATA and blanks": SAMPLE.replace(b"<quantity>1.400", b"<quantity> <![CDATA[1.400]]>\n"),
    "prefix": SAMPLE.replace(b"<", b"<c:")
    .replace(b"<c:/", b"</c:")
    .replace(b"<c:?", b"<?")
    .replace(b"xmlns", b"xmlns:c"),
    "UTF-16": SAMPLE.decode().replace("UTF-8", "UTF-16").encode("utf-16"),
    "ISO 8859-15": SAMPLE.replace(b"UTF-8", b"ISO-8859-15").replace(b"<type>", b"<!-- \xa4 --><type>"),
    "version 1.1": SAMPLE.replace(
        b"https://cim4.eu/esmp/ns/measurementdatadocument/1-2",
        b"urn:iec62325.351:tc57wg16:451-n:measurementdatadocument:1:1",
    ),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings_give_the_same_values(name):
    assert SPELLINGS[name] != SAMPLE
    assert rows(SPELLINGS[name], strict=True) == rows(SAMPLE)


def test_a_bad_value_is_named_by_path_and_line():
    finding = refused(
        SAMPLE.replace(b"<position>3</position><quantity>0.000", b"<position>3</position><quantity>x")
    )
    assert finding.place.path == "/MeasurementData_MarketDocument/TimeSeries/Period/Point[3]/quantity"
    assert b"<position>3<" in SAMPLE.splitlines()[finding.place.line - 1]


def test_the_bare_time_series_needs_its_times():
    points = "<Point><position>2</position><quantity>2.5</quantity></Point>"
    about = f"<mRID>{MALO}</mRID><businessType>A04</businessType>"
    data = f"<TimeSeries>{about}<Period>{points}</Period></TimeSeries>".encode()
    assert "--start and --resolution" in refused(data).message
    (row,) = rows(data, start=datetime(2026, 1, 1, tzinfo=UTC), resolution="PT15M")
    assert (row["location"], row["start"], row["unit"]) == (MALO, "2026-01-01T00:15:00Z", "KWH")


def a_sum(**changes):
    (message,) = gateway.read(SAMPLE).messages
    series = replace(message.series[0], kind="sum", balancing_group="11YR000000011247", **changes)
    return replace(message, series=(series,))


@pytest.mark.parametrize(("direction", "side"), [("generation", b"in"), ("consumption", b"out")])
def test_a_sum_with_an_area_is_an_energy_account(direction, side):
    (written,) = gateway.write(a_sum(direction=direction, product=None), "cim", area=AREA).documents
    assert b"<" + side + b"_Quantity.quantity>1.400<" in written
    (series,) = gateway.read(written).messages[0].series
    assert (series.direction, series.area, series.values) == (direction, AREA, a_sum().series[0].values)
    assert xsd_errors(written, "iec62325-451-4-settlement_v4_1") == []


def test_a_sum_without_an_area_is_measurement_data_or_13003():
    assert gateway.read(gateway.write(a_sum(), "cim").documents[0]).messages[0].series[0].kind == "sum"
    (written,) = gateway.write(a_sum(), "edifact").documents
    assert b"RFF+Z13:13003" in written and makotest_errors(written) == []


def test_both_sides_of_an_energy_account_are_kept():
    points = period(*HOUR, [(1, 5)]).replace(
        "</quantity>", "</quantity><secondaryQuantity>2</secondaryQuantity>"
    )
    data = document(points, root="EnergyAccount").replace(
        b"Document>",
        b'Document xmlns="urn:iec62325.351:tc57wg16:451-4:energyaccountdocument:3:0">',
        1,
    )
    found = [(series.direction, series.values.quantities) for series in gateway.read(data).messages[0].series]
    assert found == [("generation", ("5",)), ("consumption", ("2",))]


def test_a_long_id_is_never_cut():
    message = a_sum(id="x" * 80)
    (written,) = gateway.write(message, "cim").documents
    assert gateway.read(written).messages[0].series[0].id == "x" * 80
    assert xsd_errors(written, "cim4eu-esmp-ns-measurementdatadocument-1_2") == []


@pytest.mark.parametrize("dialect", ["schedule", "energy-account"])
def test_readings_are_refused_where_they_have_no_place(dialect):
    data = (SAMPLES / "mscons-reading.edi").read_bytes()
    assert "meter readings" in refused(data, "cim", dialect=dialect, area=AREA).message


def test_an_energy_account_has_no_phantom_side():
    message = a_sum(direction="consumption", product=None, labels={"businessType": "A60"})
    (written,) = gateway.write(message, "cim", area=AREA).documents
    assert [series.direction for series in gateway.read(written).messages[0].series] == ["consumption"]
