"""Each JSON body comes back as it was sent, and what it means reaches the model."""

import json

import pytest

import gateway
from tests.support.shared import ROOT

CASES = ROOT / "tests" / "cases"


def case(name):
    return json.loads((CASES / name).read_bytes())


def translated(body, to, **options):
    return gateway.translate(json.dumps(body).encode(), to, **options)


def come_back(body, to="json"):
    canonical = translated(body, "canonical").documents[0]
    (document,) = gateway.translate(canonical, to).documents
    return json.loads(document)


def series_of(body):
    return gateway.read(json.dumps(body).encode()).messages[0].series[0]


def first_error(body, to="canonical"):
    with pytest.raises(gateway.TranslationError) as refusal:
        translated(body, to)
    return next(one for one in refusal.value.findings if one.severity == "error")


def submission(**members):
    body = case("values/feed-in-1.json")
    body["timeSeries"][0].update(members)
    return body


@pytest.mark.parametrize("status", ["CONFIRMED", "ESTIMATED", "PRELIMINARY", "CORRECTED"])
@pytest.mark.parametrize("quality", ["METERED", "VALIDATED", "SUBSTITUTE", "ESTIMATED", "FORECASTED", None])
def test_quality_and_status_are_both_kept(quality, status):
    body = case("meaning/quality-and-status.json")
    interval = body["timeSeries"][0]["intervals"][0]
    interval.update(quality=quality, status=status)
    if quality is None:
        del interval["quality"]
    assert come_back(body) == body


def test_a_status_that_weakens_a_value_does_so_in_other_formats():
    (document,) = translated(case("meaning/quality-and-status.json"), "edifact").documents
    assert all(quantity in document for quantity in (b"QTY+Z18:1", b"QTY+67:2", b"QTY+67:3"))


def test_a_negative_answer_keeps_the_members_that_the_specification_requires():
    body = case("meaning/03003-required-members.json")
    assert come_back(body, "bo4e") == body
    body["transaktionsdaten"]["beteiligterMarktpartner"]["rollencodetyp"] = "GLN"
    body["transaktionsdaten"]["absender"]["rollencodetyp"] = "BDEW"
    assert come_back(body, "bo4e") == body


def test_an_official_answer_gains_what_bo4e_requires_and_no_date():
    official = {"decisionTree": "E_0594", "responseCode": "A09", "networkOperator": 9900000000053}
    result = translated(official, "bo4e", sender="9900000000029", receiver="9900000000037")
    body = json.loads(result.documents[0])
    assert body["transaktionsdaten"]["beteiligterMarktpartner"]["rollencodetyp"] == "BDEW"
    assert body["zusatzdaten"] == {"prozessId": None, "targetBusinessKey": None}
    assert "nachrichtendatum" not in body["transaktionsdaten"]
    assert [one.code for one in result.findings] == ["assigned"]


def test_a_request_of_version_2_is_refused():
    error = first_error(case("meaning/v2-request.json"))
    assert "version 2" in error.message
    assert error.place.path == "/identificationParameterId/identifierMarketLocation"


def test_process_data_are_never_master_data():
    assert first_error(case("values/request-read-as-master-data.json")).place.path == "/transaktionsdaten"


def test_the_data_of_another_process_are_no_answer_to_an_identification():
    body = case("values/request-read-as-master-data.json")
    body["transaktionsdaten"] = {"vorgangsnummer": "1", "pruefidentifikator": "55001"}
    assert first_error(body).place.path == "/transaktionsdaten/pruefidentifikator"


def test_the_reason_against_a_choice_of_forecast_is_kept():
    entry = {
        "boTyp": "BILANZIERUNG",
        "versionStruktur": "1",
        "wahlrechtPrognosegrundlage": "NICHT_WEGEN_ENWG",
    }
    data = case("values/request-read-as-master-data.json")["stammdaten"] | {"BILANZIERUNG": [entry]}
    assert come_back({"stammdaten": data}, "bo4e") == {"stammdaten": data}


@pytest.mark.parametrize(
    ("name", "field", "value"),
    [
        ("forecast-1-metered", "nature", "actual"),
        ("forecast-2-forecast", "nature", "forecast"),
        ("feed-in-1", "direction", "feed_in"),
        ("feed-in-2-generation", "direction", "generation"),
        ("metadata-obis-2", "product", "1-1:5.29.0"),
    ],
)
def test_what_tells_series_apart_reaches_the_model(name, field, value):
    body = case(f"values/{name}.json")
    assert getattr(series_of(body), field) == value
    assert come_back(body) == body


@pytest.mark.parametrize(
    "members",
    [
        {"meteringPointId": "DE0001230499900000000000000000092"},
        {"meterLocationId": "DE0001230499900000000000000000092"},
        {"meteringPointId": "P-1", "meterLocationId": "DE0001230499900000000000000000092"},
        {"measurementType": "CALCULATED"},
        {"obisCode": "1-1:2.29.0", "metadata": {"obisCode": "1-1:2.29.0"}},
        {"metadata": {"meteringMethod": "ESTIMATED", "source": "SAP", "run": 7, "line": "7", "ok": True}},
        {"metadata": {"quoted": '"a"', "tariffStage": "HT"}},
    ],
    ids=str,
)
def test_further_members_of_a_series_come_back(members):
    assert come_back(submission(**members)) == submission(**members)


def test_only_the_tariff_stage_tells_series_apart():
    metadata = {"meteringMethod": "ESTIMATED", "source": "SAP", "tariffStage": "HT"}
    assert series_of(submission(metadata=metadata)).labels == {"tariffStage": "HT"}


def test_two_obis_codes_for_one_series_are_refused():
    body = submission(obisCode="1-1:2.29.0", metadata={"obisCode": "1-1:5.29.0"})
    assert first_error(body).code == "repeated"


def test_labels_and_nature_of_another_format_stand_in_the_metadata():
    ours = {"nature": "balanced", "area": "10YDE-EON------1", "labels": {"fuel": "B16"}}
    body = submission(metadata={"marktgate": ours})
    series = series_of(body)
    assert (series.nature, series.area, series.labels) == ("balanced", "10YDE-EON------1", {"fuel": "B16"})
    assert come_back(body) == body
    assert [one.code for one in translated(body, "json").findings] == ["nature-in-metadata"]


def test_positions_may_count_the_steps_of_the_period():
    body = submission()
    del body["timeSeries"][0]["intervals"][0]
    assert come_back(body) == body
    body["timeSeries"][0]["intervals"][0]["position"] = 9
    assert [one.code for one in translated(body, "canonical").findings] == ["position"]


def test_the_registers_of_a_meter_stay_one_body():
    values = [
        {"timestamp": f"2026-01-0{day}T00:00:00Z", "value": f"{day}.5", "unit": "KWH", "obisCode": code}
        for day in (1, 2)
        for code in ("1-0:1.8.0", "1-0:2.8.0")
    ]
    body = {"meteringPointId": "DE0001230499900000000000000000092", "values": values}
    assert come_back(body) == body


FAULT = {"code": "E1", "message": "No.", "field": "quantity", "intervalPosition": 4}


@pytest.mark.parametrize(
    "body",
    [
        {"title": "Too Many Requests", "status": 429, "detail": "Wait.", "instance": "/time-series"},
        {"error": "Unauthorized", "message": "No token."},
        {
            "acceptanceTime": "2026-01-01T00:00:00Z",
            "status": "REJECTED",
            "validationResults": [{"timeSeriesId": "1", "valid": False, "errors": [FAULT]}],
            "timeSeriesIds": [],
        },
        {
            "acceptanceTime": "2026-01-01T00:00:00Z",
            "status": "ACCEPTED",
            "validationResults": [{"timeSeriesId": "1", "valid": True}],
            "timeSeriesIds": ["1", "2"],
        },
    ],
    ids=["problem", "error", "rejected", "accepted"],
)
def test_an_answer_comes_back_in_the_words_of_the_partner(body):
    assert come_back(body) == body


def formula(expression, quality="Gültige Daten"):
    body = case("inputs/decimals-formula.json")
    body["calculationFormulaTimeSlices"][0].update(calculationFormula=expression, timeSliceQuality=quality)
    return body


ONE, TWO = {"const": "1"}, {"const": "2"}


@pytest.mark.parametrize(
    "body",
    [
        formula({"add": [ONE]}),
        formula({"operand": {"calculationFormula": {"mul": [ONE, TWO]}}}),
        formula({"sub": {"minuend": {"calculationFormula": {"add": [ONE]}}, "subtrahend": TWO}}),
        formula({"add": [ONE, TWO]}, "Keine Daten"),
    ],
    ids=["sum-of-one", "nested-operand", "nested-minuend", "no-data"],
)
def test_a_formula_comes_back_as_the_tree_that_was_sent(body):
    assert come_back(body) == body


def test_a_formula_that_was_changed_in_the_model_is_written_anew():
    canonical = translated(formula({"add": [ONE]}), "canonical").documents[0]
    (document,) = gateway.translate(canonical.replace(b'"value":"1"', b'"value":"2"'), "json").documents
    assert json.loads(document) == formula({"operand": TWO})
