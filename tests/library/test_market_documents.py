"""Any IEC 62325 document with periods and points becomes a table that says which series is which."""

import io
import re
import zipfile
from collections import Counter, defaultdict
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest
from lxml import etree

import gateway
from gateway.translation.explaining import explain
from tests.support.messages import codes, refused, rows
from tests.support.shared import ROOT, SHARED

CASES = ROOT / "tests" / "cases" / "inputs"
CORPUS = SHARED / "corpus" / "cim"
NOT_WELL_FORMED = ("not-well-formed", "confirmation")
FILES = [
    file
    for file in sorted(CORPUS.glob("*/*"))
    if file.parent.name not in NOT_WELL_FORMED and (file.suffix == ".zip" or b"Point>" in file.read_bytes())
]
STEPS = {"TH": timedelta(hours=1), "TM": timedelta(minutes=1), "D": timedelta(days=1)}
MONTHS = {"M": 1, "Y": 12}


def start_of(point):
    period = point.getparent()
    start = datetime.fromisoformat(period.findtext("{*}timeInterval/{*}start"))
    clock, count, unit = re.fullmatch(r"P(T?)(\d+)(\w)", period.findtext("{*}resolution")).groups()
    zones = [ZoneInfo(name) for name in ("Europe/Berlin", "Europe/Helsinki", "Europe/London") if not clock]
    zone = next((zone for zone in zones if start.astimezone(zone).hour == 0), UTC)
    local, steps = start.astimezone(zone), int(count) * (int(point.findtext("{*}position")) - 1)
    if clock + unit in STEPS:
        local += steps * STEPS[clock + unit]
    else:
        years, month = divmod(local.month - 1 + steps * MONTHS[unit], 12)
        local = local.replace(year=local.year + years, month=month + 1)
    return f"{local.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"


def stated_values(document):
    for point in etree.fromstring(document).iter("{*}Point"):
        for leaf in point.iter(etree.Element):
            if re.search("(?i)(quantity|amount)$", leaf.tag) and leaf.text:
                yield start_of(point), Decimal(leaf.text)


def documents_in(file):
    if file.suffix != ".zip":
        return [file.read_bytes()]
    with zipfile.ZipFile(file) as archive:
        return [archive.read(name) for name in archive.namelist()]


def labelled(data, **options):
    return rows(data, dialect="labelled", **options)


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.name)
def test_each_stated_value_is_in_the_table_and_no_two_series_look_alike(file):
    table = labelled(file.read_bytes())
    stated = Counter(value for document in documents_in(file) for value in stated_values(document))
    assert stated
    assert stated - Counter((row["start"], Decimal(row["value"])) for row in table if row["value"]) == {}
    looks = defaultdict(list)
    for row in table:
        look = tuple(text for name, text in row.items() if name not in ("series", "value", "quality", "end"))
        looks[look].append(row["series"])
    assert [names for names in looks.values() if len(names) > 1] == []


def test_the_corpus_confirmation_is_read_once_its_tag_is_mended():
    for file in CORPUS.glob("confirmation/*"):
        data = file.read_bytes().replace(b"</received_MarketDocument.", b"</confirmed_MarketDocument.")
        found = {(row["start"], Decimal(row["value"])) for row in labelled(data)}
        assert found == set(stated_values(data))


@pytest.mark.parametrize(
    ("name", "columns", "expected"),
    [
        ("two-auctions", ("sequence", "unit"), [("2", "EUR/MWH", "61"), ("1", "EUR/MWH", "88")]),
        (
            "fuel-and-pumping",
            ("psrType", "direction"),
            [("B10", "generation", "700"), ("B10", "consumption", "300"), ("B16", "generation", "5000")],
        ),
    ],
)
def test_series_are_told_apart_or_the_plain_table_warns(name, columns, expected):
    data = (CASES / f"{name}.xml").read_bytes()
    assert [(*(row[column] for column in columns), row["value"]) for row in labelled(data)] == expected
    warnings = [one.message for one in gateway.translate(data, "csv").findings if one.severity == "warning"]
    assert any("--dialect labelled" in message for message in warnings)


def test_json_tells_the_fuels_apart():
    (body,) = gateway.translate((CASES / "fuel-and-pumping.xml").read_bytes(), "json").documents
    assert [series.labels["psrType"] for series in gateway.read(body).messages[0].series] == [
        "B10",
        "B10",
        "B16",
    ]


def document(
    points, about="", *, root="Weather", series="Station_Series", resolution="PT30M", end="10T00:00"
):
    interval = f"<timeInterval><start>2026-11-09T23:00Z</start><end>2026-11-{end}Z</end></timeInterval>"
    listed = "".join(f"<Point><position>{at}</position>{leaves}</Point>" for at, leaves in points)
    period = f"<Series_Period>{interval}<resolution>{resolution}</resolution>{listed}</Series_Period>"
    body = f"<mRID>D</mRID><{series}><mRID>1</mRID>{about}{period}</{series}>"
    return f'<{root}_MarketDocument xmlns="urn:nordic:example:1">{body}</{root}_MarketDocument>'.encode()


def shown(data, *columns):
    return [(row["start"][11:16], row["value"], *(row[name] for name in columns)) for row in labelled(data)]


def test_a_document_of_an_unknown_kind_is_read_by_its_structure_and_comes_back():
    about = "<station.name>Hanstholm</station.name><measurement_Unit.name>CEL</measurement_Unit.name>"
    data = document([(1, "<quantity>4.5</quantity>"), (2, "<quantity>4</quantity>")], about)
    assert codes(gateway.read(data)) == set()
    assert shown(data, "unit", "station.name") == [
        ("23:00", "4.5", "CEL", "Hanstholm"),
        ("23:30", "4", "CEL", "Hanstholm"),
    ]
    (written,) = gateway.translate(data, "cim").documents
    assert re.sub(rb"<\?.*\?>|\n *", b"", written) == data


def test_each_value_of_a_point_has_its_own_unit():
    units = {
        "quantity_Measure": "MAW",
        "currency": "EUR",
        "price_Measure": "MAW",
        "energyPrice_Measure": "MWH",
    }
    about = "".join(f"<{name}_Unit.name>{code}</{name}_Unit.name>" for name, code in units.items())
    values = {
        "quantity.quantity": 9,
        "minimum_Quantity.quantity": 5,
        "price.amount": 7,
        "energy_Price.amount": 80,
    }
    leaves = "".join(f"<{name}>{value}</{name}>" for name, value in values.items())
    data = document([(1, leaves)], about, root="ReserveBid", series="Bid_TimeSeries")
    assert [found[1:] for found in shown(data, "unit")] == [
        ("9", "MW"),
        ("5", "MW"),
        ("7", "EUR/MW"),
        ("80", "EUR/MWH"),
    ]


def test_sums_of_money_are_told_apart_by_what_their_point_says_of_them():
    def price(amount, direction):
        return (
            f"<Financial_Price><amount>{amount}</amount><direction>{direction}</direction></Financial_Price>"
        )

    about = (
        "<currency_Unit.name>EUR</currency_Unit.name><price_Measure_Unit.name>MWH</price_Measure_Unit.name>"
    )
    data = document([(1, price(3, "A01") + price(4, "A02")), (2, price(5, "A02"))], about, root="Balancing")
    assert shown(data, "unit", "Financial_Price/direction") == [
        ("23:00", "3", "EUR", "A01"),
        ("23:00", "4", "EUR", "A02"),
        ("23:30", "5", "EUR", "A02"),
    ]


def test_a_position_may_stand_once_for_each_category():
    def price(amount, category):
        name = "imbalance_Price"
        return f"<{name}.amount>{amount}</{name}.amount><{name}.category>{category}</{name}.category>"

    listed = [(1, price(3, "A04")), (1, price(4, "A05")), (2, price(5, "A04")), (2, price(6, "A05"))]
    data = document(listed, root="Balancing")
    assert shown(data, "imbalance_Price.category") == [
        ("23:00", "3", "A04"),
        ("23:30", "5", "A04"),
        ("23:00", "4", "A05"),
        ("23:30", "6", "A05"),
    ]
    assert re.sub(rb"<\?.*\?>|\n *", b"", gateway.translate(data, "cim").documents[0]) == data
    assert refused(data.replace(b"A05", b"A04")).code == "position"


def test_points_without_a_period_are_refused():
    data = document([(1, "<quantity>1</quantity>")], root="GL", series="TimeSeries")
    assert refused(re.sub(b"</?Series_Period>", b"", data)).code == "missing"


def test_a_period_without_points_gives_no_values():
    data = document([])
    assert (rows(data), gateway.translate(data, "cim").documents[0].count(b"<resolution>")) == ([], 1)


def test_a_users_mapping_on_the_structural_one_writes_any_series(tmp_path):
    (tmp_path / "ours.yaml").write_text('extends: _readable\nmatch: {"#name": Our_MarketDocument}')
    data = (ROOT / "samples" / "mscons-day.edi").read_bytes()
    (written,) = gateway.translate(data, "cim", dialect="ours", mappings=[tmp_path]).documents
    assert len(etree.fromstring(written).findall("TimeSeries/Period/Point")) == len(rows(data))
    assert refused(data, "cim", dialect="balancing").code == "cannot-write"


def test_an_outage_in_minutes_stays_one_value_for_each_point():
    points = [(1, "<quantity>0</quantity>"), (61, "<quantity>400</quantity>")]
    data = document(
        points, "<curveType>A03</curveType>", root="Unavailability", resolution="PT1M", end="30T23:00"
    )
    assert [(row["start"], row["end"], row["value"]) for row in rows(data)] == [
        ("2026-11-09T23:00:00Z", "2026-11-10T00:00:00Z", "0"),
        ("2026-11-10T00:00:00Z", "2026-11-30T23:00:00Z", "400"),
    ]


def test_the_points_of_a_curve_of_instants_have_no_end():
    data = document(
        [(1, "<quantity>1</quantity>"), (3, "<quantity>2</quantity>")], "<curveType>A05</curveType>"
    )
    assert shown(data, "end") == [("23:00", "1", ""), ("00:00", "2", "")]


def test_a_position_beyond_its_period_is_a_warning_and_live_an_error():
    data = document([(3, "<quantity>1</quantity>")])
    assert (shown(data), codes(gateway.read(data), "warning")) == ([("00:00", "1")], {"position"})
    assert refused(data, live=True).code == "position"


def test_a_cancelled_series_gives_no_values():
    data = document([(1, "<quantity>1</quantity>")], "<cancelledTS>A01</cancelledTS>", series="TimeSeries")
    assert "cancelled" in refused(data).message
    emptied = re.sub(b"<Series_Period>.*</Series_Period>", b"", data).replace(b"Weather", b"GL")
    assert rows(emptied) == []


def test_a_zip_may_hold_a_withdrawn_outage_and_the_table_says_so():
    outage = document([(1, "<quantity>1</quantity>")], root="Unavailability")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("1.xml", outage)
        archive.writestr(
            "2.xml", outage.replace(b"D</mRID>", b"E</mRID><docStatus><value>A13</value></docStatus>")
        )
    assert gateway.table(packed.getvalue())["status"][1] == "withdrawn"


@pytest.mark.parametrize("root", ["Unavailability", "Weather"])
def test_no_mapping_reads_a_document_of_redispatch(root):
    data = document([(1, "<quantity>1</quantity>")], root=root)
    assert (
        refused(data.replace(b" xmlns", b' DtdBDEWNachrichtenVersion="1.0" xmlns')).code == "unknown-document"
    )


def test_a_mapping_of_a_few_lines_says_what_a_document_is(tmp_path):
    (tmp_path / "weather.yaml").write_text(
        'extends: _readable\nmatch: {"#name": Weather_MarketDocument}\nsettings: {nature: forecast}\n'
        "fields: {series: {fields: {labels.station: station.name}}}"
    )
    data = document([(1, "<quantity>1</quantity>")], "<station.name>Hanstholm</station.name>")
    assert [(row["nature"], row["station"]) for row in labelled(data, mappings=[tmp_path])] == [
        ("forecast", "Hanstholm")
    ]


def test_explain_names_the_common_codes():
    _, outline = explain((CASES / "fuel-and-pumping.xml").read_bytes())
    meanings = {line.meaning.partition(": ")[2] for line in outline.lines}
    assert {"actual generation by type", "realised", "production", "pumped storage", "solar"} <= meanings
