"""Master data survive what a spreadsheet does to them, or a finding names the cell and the cause."""

import json

import pytest

import gateway
from tests.support.shared import ROOT, SAMPLES

INPUTS = ROOT / "tests" / "cases" / "inputs"
CLEAN = (
    "MaLo-ID;Energierichtung;Messtechnische Einordnung;Straße;Hausnummer;PLZ;Ort;Nachname;Vorname;"
    "Zählernummer;MeLo-ID;NB;NB von;Wahlrecht Prognosegrundlage\r\n"
    "52400000016;AUSSP;IMS;Bäckerstraße;3;01067;Dresden;Müller;Jörg;1ABC0012345678;"
    "DE0001230499900000000000000000091;9900000000029;01.01.2024;DURCH_LF\r\n"
)


def locations(data):
    return [one for message in gateway.read(data).messages for one in message.locations]


def errors(data):
    with pytest.raises(gateway.TranslationError) as refusal:
        gateway.read(data)
    return [one for one in refusal.value.findings if one.severity == "error"]


def test_the_clean_file():
    (location,) = locations(CLEAN.encode())
    address, (customer,) = location.market.address, location.customers
    assert (address.street, address.house_number, address.postcode) == ("Bäckerstraße", "3", "01067")
    assert (customer.name, customer.first_names) == ("Müller", "Jörg")
    assert location.meter_locations[0].meter_numbers == ("1ABC0012345678",)


@pytest.mark.parametrize("name", ["title-row", "empty-first-row", "mac-roman", "short-headings"])
def test_a_file_from_excel_reads_as_the_clean_one(name):
    data = (INPUTS / f"excel-{name}.csv").read_bytes()
    assert locations(data) == locations(CLEAN.encode())
    assert "unmapped" not in [one.code for one in gateway.read(data).findings]


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode("cp850"),
        CLEAN.encode().decode("cp1252").encode("utf-8-sig"),
        ("Marktlokation;Stand 1.1.2026\r\n\r\n" + CLEAN).encode(),
        (CLEAN + CLEAN).encode(),
        CLEAN.replace("52400000016", "52.400.000.016").replace("9900000000029", "9900000000029,00").encode(),
        CLEAN.replace("\r\n", ";;;\r\n", 1).encode(),
    ],
    ids=["ms-dos", "opened-as-ansi", "title-like-a-heading", "joined", "ids-as-numbers", "padded-headings"],
)
def test_other_ways_to_save_it(data):
    assert locations(data) == locations(CLEAN.encode())


def test_a_windows_dash_is_no_umlaut_of_a_macintosh():
    data = "MaLo;Firma\n52400000016;Nord – Ost\n".encode("cp1252")
    assert locations(data)[0].customers[0].name == "Nord – Ost"


def test_a_code_in_lower_case():
    reading = gateway.read((INPUTS / "code-lower-case.csv").read_bytes(), live=True)
    assert reading.messages[0].locations[0].market.direction == "consumption"
    assert "unknown-code" not in [finding.code for finding in reading.findings]


def test_error_cells_are_named():
    found = errors((INPUTS / "excel-error-cells.csv").read_bytes())
    assert {one.code for one in found} == {"spreadsheet-error"} and all("#NV" in one.message for one in found)
    assert {one.place.path for one in found} == {
        "column PLZ, cell F2",
        "column Nachname, cell H2",
        "column Zählernummer, cell J2",
    }


def test_a_house_number_that_became_a_date_is_named():
    (error,) = errors((INPUTS / "excel-house-number-as-date.csv").read_bytes())
    assert (error.code, error.place.path) == ("spreadsheet-date", "column Hausnummer, cell E2")


@pytest.mark.parametrize(
    ("old", "new", "cell", "cause"),
    [
        (";3;", ";03.05.2026;", "E2", "made the date"),
        (";3;", ";3:00 AM;", "E2", "made the date"),
        (";3;", ";Dez 14;", "E2", "made the date"),
        ("01067", "1.067", "F2", "Format the column as text"),
        ("9900000000029", "9,9E+12", "L2", "rounded"),
        ("01.01.2024", "45292", "M2", "count of days"),
        ("01.01.2024", "01.01.24", "M2", "two digits"),
        ("01.01.2024", "1/2/2024", "M2", "which is the day"),
        ("01.01.2024", "########", "M2", "cannot show"),
    ],
)
def test_other_damage_is_named_with_its_cell_and_cause(old, new, cell, cause):
    error = errors(CLEAN.replace(old, new).encode())[0]
    assert error.place.path.endswith(f"cell {cell}") and cause in error.message


def test_a_running_number_is_no_house_number():
    data = b"Nr.;MaLo;Str.\n1;52400000016;Ring\n"
    assert locations(data)[0].market.address.house_number is None
    assert any(one.code == "unmapped" and one.severity == "warning" for one in gateway.read(data).findings)


def test_values_beside_a_location_id_are_no_master_data():
    assert errors(b"MaLo;Zeit;kWh\n52400000016;01.01.2026 00:00;1,5\n")[0].code == "unknown-document"


@pytest.mark.parametrize("to", ["bo4e", "canonical", "csv"])
def test_we_accept_the_start_in_1900_that_we_write(to):
    data = (INPUTS / "start-1900.csv").read_bytes()
    (written,) = gateway.translate(data, to).documents
    assert locations(written) == locations(data)
    assert locations(written)[0].market.grid_operators[0].start.isoformat() == "1899-12-31T23:00:00+00:00"


def test_a_postcode_that_is_a_json_number_gets_its_zero_back():
    (written,) = gateway.translate((INPUTS / "zip-as-number.json").read_bytes(), "json").documents
    assert json.loads(written)["identificationParameterAddress"]["address"]["zipCode"] == "04999"


def test_master_data_are_written_as_a_table_that_reads_back():
    data = (SAMPLES / "locations.csv").read_bytes()
    (written,) = gateway.translate(data, "csv").documents
    assert (
        written.decode("utf-8-sig").splitlines()[1].startswith("51300000050;AUSSP;KME_MME;10YDE-EON------1;")
    )
    assert locations(written) == locations(data)


def test_what_a_table_of_master_data_cannot_hold_is_reported():
    data = (SAMPLES / "locations.json").read_bytes()
    result = gateway.translate(data, "csv")
    for before, after in zip(locations(data), locations(result.documents[0]), strict=True):
        assert (after.market, after.customers) == (before.market, before.customers)
        assert [one.registers for one in after.meter_locations] == [
            one.registers for one in before.meter_locations
        ]
    assert any("metering operators" in one.message for one in result.findings)


@pytest.mark.parametrize(
    ("heading", "cell"), [("Energierichtung", "AUSSP"), ("Zählernummer", "1ABC0012345678")]
)
def test_a_load_profile_that_names_its_series_is_not_master_data(heading, cell):
    first = f"MaLo;{heading};Zeit;kWh\n52400000016;{cell};01.01.2026 00:00;1,5\n"
    assert errors(f"{first}52400000016;{cell};01.01.2026 00:15;2\n".encode())[0].code == "unknown-document"
    assert locations(f"MaLo;{heading};Bemerkung\n52400000016;{cell};neu\n".encode())


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Datum;Menge kWh", "01.12.2026;1,5"),
        ("Zeit;kWh", "2026-12-01T00:00:00+01:00;1.5"),
        ("Tag;00:15;00:30", "Montag;1,5;2"),
        ("Von;Bis;Arbeit", "1.12.26;1.1.27;150"),
        ("Monat;Arbeit", "12/2026;-150"),
        ("Jahr;Verbrauch", "2026;2026"),
    ],
)
def test_values_with_one_line_for_each_location_are_not_master_data(headings, cells):
    data = f"MaLo;Energierichtung;{headings}\n52400000016;AUSSP;{cells}\n".encode()
    assert [(one.code, "times and amounts" in one.message) for one in errors(data)] == [
        ("unknown-document", True)
    ]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("SAP-Nummer", "4711"),
        ("Baujahr", "2020"),
        ("Angelegt;Geändert", "01.12.2026;02.12.2026"),
        ("Ort;Angelegt;SAP-Nummer", "Musterfelde;01.12.2026;4711"),
    ],
)
def test_master_data_may_have_unknown_dates_or_numbers(headings, cells):
    (location,) = locations(f"MaLo;Energierichtung;{headings}\n52400000016;AUSSP;{cells}\n".encode())
    assert location.market.direction == "consumption"
