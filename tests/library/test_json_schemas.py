"""The check by columns gives what the library jsonschema gives."""

import copy
import json
import random

import pytest
from jsonschema import Draft202012Validator

import gateway
from gateway.formats.json import parsing, schemas
from gateway.formats.json.conformance import is_proven
from tests.support.shared import SAMPLES

ODD = [
    None,
    True,
    0,
    -1,
    2,
    1.5,
    1.0,
    "",
    "x",
    "1,5",
    "2026-01-01T00:00:00",
    "METERED",
    [],
    [1],
    {},
    {"a": 1},
]
BODIES = {
    "timeseries-json": (SAMPLES / "timeseries.json").read_bytes(),
    "formula-json": (SAMPLES / "formula.json").read_bytes(),
    "meter-values-json": gateway.translate((SAMPLES / "mscons-reading.edi").read_bytes(), "json").documents[
        0
    ],
}


def places(holder):
    for key in range(len(holder)) if isinstance(holder, list) else list(holder):
        yield holder, key
        if isinstance(holder[key], dict | list):
            yield from places(holder[key])


def schema_of(name):
    return json.loads((schemas.FOLDER / f"{name}.schema.json").read_bytes())


@pytest.mark.parametrize("name", BODIES)
def test_a_sound_body_is_proven_without_the_library(name):
    assert is_proven(parsing.documents(BODIES[name].decode()), schema_of(name), schema_of(name))


@pytest.mark.parametrize("name", BODIES)
def test_the_same_faults_are_found_in_a_changed_body(name):
    chance, judge, faulty = random.Random(name), Draft202012Validator(schema_of(name)), 0
    for _ in range(150):
        body = json.loads(BODIES[name])
        for holder, key in chance.sample(list(places(body)), 2):
            if isinstance(holder, dict) and chance.random() < 0.3:
                del holder[key]
            else:
                holder[key] = copy.deepcopy(chance.choice(ODD))
        expected = sorted("/" + "/".join(map(str, error.absolute_path)) for error in judge.iter_errors(body))
        assert sorted(finding.place.path for finding in schemas.check(json.dumps(body), name)) == expected
        faulty += bool(expected)
    assert faulty > 100
