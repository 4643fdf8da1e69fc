"""BDEW's MaLo-Ident bodies and their BO4E forms."""

import json

import pytest
from maloident.v1 import models

import gateway
from tests.ident.examples import corpus, sample, spec_example


def translated(document, to, **options):
    result = gateway.translate(json.dumps(document).encode(), to, **options)
    return json.loads(result.documents[0]), result.findings


def through(document, *formats, **options):
    for format in formats:
        document, _ = translated(document, format, **options)
    return document


def error_of(document, to="canonical"):
    with pytest.raises(gateway.TranslationError) as raised:
        translated(document, to)
    return next(each for each in raised.value.findings if each.severity == "error")


def test_the_positive_example_survives_with_all_its_master_data():
    example = spec_example("03002")
    assert through(example, "json", "bo4e")["stammdaten"] == example["data"]["stammdaten"]


def test_the_negative_example_survives_with_all_that_the_official_form_has():
    example = spec_example("03003")
    official, findings = translated(example, "json")
    assert official == {
        "decisionTree": "E_0594",
        "responseCode": "A10",
        "reason": "Ich bin ein Freitext",
        "networkOperator": 9900987654321,
    }
    assert any(each.code == "left-out" and "sender" in each.message for each in findings)
    back = through(official, "bo4e")["transaktionsdaten"]
    assert back["beteiligterMarktpartner"].pop("rollencodetyp") == "BDEW"  # required, but not in the example
    for name in (
        "antwortstatusCodeliste",
        "antwortstatus",
        "freitext",
        "beteiligterMarktpartner",
        "pruefidentifikator",
    ):
        assert back[name] == example["transaktionsdaten"][name]


@pytest.mark.parametrize("number", ["03002", "03003"])
def test_bo4e_keeps_the_transaction_data(number):
    example = spec_example(number)
    written, example = through(example, "bo4e"), example.get("data", example)
    assert written["transaktionsdaten"] == example["transaktionsdaten"]
    assert written["zusatzdaten"]["prozessId"] == example["zusatzdaten"]["referenzProzessId"]


def test_what_we_write_loads_in_the_maloident_models():
    models.ResultNegative.model_validate(through(spec_example("03003"), "json"))
    for name in ("bo4e-request-full.yml", "bo4e-request-address-meter.yml"):
        models.IdentificationParameter.model_validate(through(corpus(name), "json"))
    # The wire has nonActice, which the package has corrected.
    written = json.dumps(through(spec_example("03002"), "json"))
    corrected = through(spec_example("03002"), "json", dialect="nonActive")
    assert written.count("nonActice") == 1
    assert json.loads(written.replace("nonActice", "nonActive")) == corrected
    loaded = models.ResultPositive.model_validate(corrected).model_dump(mode="json", by_alias=True)
    assert loaded["dataTranches"][0]["percent"] == 12.5
    assert loaded["dataMarketLocation"]["dataMarketLocationAddress"]["houseNumber"] == 32
    assert through(corrected, "json") == json.loads(written)


@pytest.mark.parametrize("name", ["request", "result_positive", "result_negative"])
def test_official_bodies_survive_bo4e(name):
    official = corpus(f"official-v1-{name}.json")
    assert through(official, "bo4e", "json") == official


@pytest.mark.parametrize("name", ["ident-positive", "ident-negative", "ident-request"])
def test_our_samples_are_clean_and_survive_bo4e(name):
    bo4e, findings = translated(sample(name), "bo4e")
    assert [one for one in findings if one.code != "assigned"] == []
    back = through(bo4e, "json")
    back.get("identificationParameterAddress", {}).pop("landParcels", None)
    assert back == sample(name)


def test_a_backend_order_becomes_the_official_request():
    order = corpus("bo4e-request-full.yml")
    official = through(order, "json")
    assert official["identificationParameterId"] == {
        "maloId": "57685676748",
        "tranchenIds": ["57685676742"],
        "meloIds": ["DE00014545768S0000000000000003054"],
        "meterNumbers": ["1SM-8465929523"],
        "customerNumber": "V567345345",
    }
    customer = order["stammdaten"]["ENERGIELIEFERVERTRAG"][0]["vertragspartner2"][0]
    customer["externeReferenzen"][0]["exRefName"] = "Kundennummer beim Altlieferanten"
    assert through(official, "bo4e")["stammdaten"] == order["stammdaten"]


def test_empty_texts_and_lists_stand_for_absent():
    written = through(corpus("official-v1-request_empty_string.json"), "bo4e")["stammdaten"]
    assert "TRANCHE" not in written
    assert "katasterinformation" not in written["MARKTLOKATION"][0]


@pytest.mark.parametrize(
    ("house", "number", "addition"),
    [("32a", 32, "a"), ("12-14", 12, "-14"), ("007", 7, None), ("o. Nr.", None, "o. Nr.")],
)
def test_a_house_number_that_is_no_integer_loses_nothing(house, number, addition):
    order = sample("ident-start")
    order["stammdaten"]["MARKTLOKATION"][0]["lokationsadresse"]["hausnummer"] = house
    address = through(order, "json")["identificationParameterAddress"]["address"]
    assert (address.get("houseNumber"), address.get("houseNumberAddition")) == (number, addition)


def test_whole_numbers_that_were_written_as_floats_stay_whole():
    request = sample("ident-request")
    request["identificationParameterAddress"]["address"] |= {"houseNumber": 7.0, "zipCode": 80331.0}
    address = through(request, "json")["identificationParameterAddress"]["address"]
    assert (address["houseNumber"], address.get("houseNumberAddition"), address["zipCode"]) == (
        7,
        None,
        "80331",
    )
    refusal = sample("ident-negative") | {"networkOperator": 9900000000029.0}
    assert through(refusal, "json")["networkOperator"] == 9900000000029


def test_a_partner_id_keeps_its_leading_zero():
    refusal = sample("ident-negative") | {"networkOperator": 123456789012}
    bo4e = through(refusal, "bo4e")
    assert bo4e["transaktionsdaten"]["beteiligterMarktpartner"]["rollencodenummer"] == "0123456789012"
    assert through(bo4e, "json") == refusal


def test_nothing_is_made_up_for_a_field_that_the_official_form_demands():
    bo4e = through(sample("ident-positive"), "bo4e")
    del bo4e["stammdaten"]["BILANZIERUNG"]
    assert error_of(bo4e, "json").code == "cannot-write"


def test_an_answer_cannot_be_both_positive_and_negative():
    bo4e = through(sample("ident-positive"), "bo4e")
    bo4e["transaktionsdaten"]["antwortstatus"] = "A01"
    assert error_of(bo4e).place.path == "/transaktionsdaten/antwortstatus"


@pytest.mark.parametrize("to", ["edifact", "cim", "csv"])
@pytest.mark.parametrize("name", ["ident-request", "ident-positive", "ident-negative"])
def test_other_formats_have_no_such_document(name, to):
    assert error_of(sample(name), to).code == "no-such-document"
