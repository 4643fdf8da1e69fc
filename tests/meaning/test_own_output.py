"""What the gateway writes of a source that lacks something, it also accepts from a partner."""

import json

import pytest

import gateway
from tests.support.shared import ROOT

PARTIES = {"sender": "9900000000011", "receiver": "9900000000029"}


def canonical(**series):
    values = {"starts": [1_796_079_600], "quantities": ["7"], "qualities": ["measured"]}
    values["ends"] = [None if series.get("kind") == "reading" else 1_796_080_500]
    message = {"kind": "series", "series": [{"id": "S1", "unit": "KWH", "values": values} | series]}
    return json.dumps({"marktgate": 1, "messages": [message]}).encode()


@pytest.mark.parametrize(
    "series",
    [{}, {"kind": "reading", "product": "1-1:1.29.0", "location": "DE0001234567890000000000000000101"}],
    ids=["no location", "readings under the code of a profile"],
)
def test_an_odd_series_is_accepted_only_if_it_says_that_it_is_meant_so(series):
    (document,) = gateway.translate(canonical(**series), "json", **PARTIES).documents
    (back,) = gateway.read(document, live=True).messages[0].series
    assert (back.values.quantities, back.kind) == (("7",), series.get("kind", "profile"))
    with pytest.raises(gateway.TranslationError):
        gateway.read(document.replace(b'"marktgate"', b'"other"'), live=True)


def test_an_order_made_of_an_official_request_gets_a_process():
    result = gateway.translate((ROOT / "samples" / "ident-request.json").read_bytes(), "bo4e", **PARTIES)
    assert gateway.read(result.documents[0], live=True).messages[0].process.id
    assert any(one.code == "assigned" and "prozessId" in one.message for one in result.findings)


def test_canonical_json_that_has_a_use_case_but_no_nature_stays_in_that_use_case():
    body = json.loads(canonical(product="1-1:1.98.0", location="51000000011"))
    body["messages"][0]["use_case"] = "13014"
    assert b"RFF+Z13:13014" in gateway.translate(json.dumps(body).encode(), "edifact", **PARTIES).documents[0]


def test_a_calorific_value_goes_to_cim_without_the_unit_that_its_code_implies():
    data = canonical(product="7-0:54.0.22", unit="KWH/M3", kind="other", location="51000000011")
    (document,) = gateway.translate(data, "cim", **PARTIES).documents
    assert gateway.read(document).messages[0].series[0].unit == "KWH/M3"
