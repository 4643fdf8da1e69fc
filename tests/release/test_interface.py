"""All that release 0.1.0 offered still works: flags, routes, names, configuration keys and mapping files."""

import json
import re
import subprocess
from datetime import UTC, datetime

import pytest
import yaml

import gateway
from tests.release import interface
from tests.release.installation import COMMAND, Installation, recorded, unpack
from tests.release.promises import differences, stated_values
from tests.support.services import on

RELEASE = recorded("interface")
PARTIES = {"sender": "9900000000011", "receiver": "9900000000029"}
CONSOLE = ["/console", "/console/login", "/console/messages", "/console/playground"]


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    return unpack("samples", tmp_path_factory.mktemp("samples"))


@pytest.fixture
def mappings(tmp_path):
    """The release's mapping files, by name."""
    files = unpack("mappings", tmp_path / "release").rglob("*.yaml")
    return {file.stem: file.read_text() for file in files}


def test_every_command_flag_and_variable_remains():
    today = interface.commands()
    for command, parameters in RELEASE["commands"].items():
        for name, old in parameters.items():
            new = today[command][name]
            assert set(old["choices"]) <= set(new["choices"]), (command, name)
            assert new["required"] <= old["required"] and new["repeats"] >= old["repeats"], (command, name)
            assert new["default"] == old["default"] and old["variable"] in (None, new["variable"]), (
                command,
                name,
            )
        assert [
            name for name, new in today[command].items() if new["required"] and name not in parameters
        ] == []


def test_every_configuration_key_remains():
    assert set(RELEASE["keys"]) - set(interface.configuration_keys()) == set()


def test_the_example_configuration_starts(samples, tmp_path):
    for folder in ("in", "out"):
        (samples / "as4/metering" / folder).mkdir(parents=True)
    secrets = dict.fromkeys(("SECRET_AT_SUPPLIER", "SUPPLIER_SECRET", "BALANCING_SECRET"), "secret")
    line = [COMMAND, "serve", "--port=0", "--no-workers", f"--config={samples}/example-config.yaml"]
    with subprocess.Popen(line, cwd=tmp_path, env=secrets, stdout=subprocess.PIPE, text=True) as server:
        greeting = server.stdout.readline()
        server.terminate()
    assert greeting.startswith("marktgate listens on http://127.0.0.1:")


@on("embedded")
async def test_every_route_and_parameter_remains(setup):
    def parameters(description, path, method):
        listed = description["paths"][path].get("parameters", []) + description["paths"][path][method].get(
            "parameters", []
        )
        return {each["name"] for each in listed}

    old = RELEASE["openapi"]
    routes = [
        (method, path) for path, item in old["paths"].items() for method in item if method != "parameters"
    ]
    unprefixed = re.compile("/v1(?=/(time-series|metering-points|balancing-groups))")
    aliases = [(method, unprefixed.sub("", path)) for method, path in routes]
    async with Installation(setup, "http://127.0.0.1", {}).serving("--no-workers") as port:
        new = await port.get("/openapi.json")
        for method, path in {*routes, *aliases, *(("get", path) for path in CONSOLE)}:
            # Without a token, a route that exists says 401 before it looks for anything.
            filled = re.sub(r"\{\w+\}", "1", path.replace("{stage}", "original"))
            reply = await port.call({"method": method.upper(), "path": filled})
            assert reply["status"] in (200, 400, 401), (method, path, reply)
    for method, path in routes:
        assert parameters(old, path, method) <= parameters(new, path, method), (method, path)


def test_the_library_keeps_its_names_and_options(samples):
    assert set(RELEASE["names"]) <= set(gateway.__all__)
    data = (samples / "mscons-day.edi").read_bytes()
    options = PARTIES | {"strict": False, "allow_loss": True, "mappings": [], "pos_is_positive": False}
    options |= {"contact": "Netz <netz@example.org>", "product": "1-1:1.29.0", "unit": "KWH"}
    options |= {"area": "10YDE-EON------1", "start": datetime(2026, 1, 1, tzinfo=UTC), "resolution": "PT15M"}
    reading = gateway.read(data=data, **options)
    (series,) = reading.messages[0].series
    values = series.values
    assert (len(values), series.unit, series.location) == (96, "KWH", "51000000011")
    assert (values.starts[0], values.ends[-1]) == (1_796_079_600, 1_796_079_600 + 86_400)
    assert list(values.quantities) == re.findall(r"QTY\+\w+:([\d.]+)", data.decode())
    for messages in (reading, reading.messages, reading.messages[0]):
        written = gateway.write(messages=messages, to="edifact", dialect="2.4c", **options)
        assert b"MSCONS:D:04B:UN:2.4c" in written.documents[0] and isinstance(written.findings, list)
    with pytest.raises(gateway.TranslationError) as caught:
        gateway.translate(data=data[:-20], to="json", **options)
    finding = caught.value.findings[-1]
    assert isinstance(finding, gateway.Finding) and finding.message and finding.place
    assert (finding.severity, finding.code, finding.count) == ("error", "cut-off", 1)


@pytest.mark.parametrize("name", RELEASE["translations"])
def test_a_sample_means_what_it_meant_and_its_canonical_json_still_reads(samples, name):
    old, data = RELEASE["translations"][name], (samples / name).read_bytes()
    meant = json.loads(
        old["canonical"].replace('"kind":"profile",', "")
    )  # the default, which may be left out
    for source in (data, old["canonical"].encode()):
        (canonical,) = gateway.translate(source, "canonical").documents
        assert list(differences(meant, json.loads(canonical))) == []
        if "csv" in old:
            assert gateway.translate(source, "csv").documents[0].decode().split() == old["csv"].split()


def folder_of(tmp_path, files):
    (tmp_path / "own").mkdir()
    for name, text in files.items():
        (tmp_path / "own" / f"{name}.yaml").write_text(text)
    return tmp_path / "own"


def assert_translates_the_samples(samples, folder):
    for name, old in RELEASE["translations"].items():
        data = (samples / name).read_bytes()
        assert gateway.read(data, mappings=folder).messages, name
        if "csv" in old:
            (table,) = gateway.translate(data, "csv", mappings=folder).documents
            assert table.decode().split() == old["csv"].split(), name
    day = (samples / "mscons-day.edi").read_bytes()
    for to, dialect in (("edifact", "mscons-2.5"), ("cim", "measurement-data-1.2")):
        own, shipped = (
            gateway.translate(day, to, dialect=name, mappings=folder).documents[0].decode()
            for name in (f"{dialect}-own", dialect)
        )
        assert stated_values(own) == stated_values(shipped) != []


def test_users_copies_of_the_mappings_work(mappings, samples, tmp_path):
    """Together they use every key, option and codec that the release's mappings did."""
    copies = {
        f"{name}-own": re.sub(r"(?m)^extends: \S+", r"\g<0>-own", text) for name, text in mappings.items()
    }
    assert_translates_the_samples(samples, folder_of(tmp_path, copies))


def test_users_files_can_extend_each_mapping_and_restate_its_keys(mappings, samples, tmp_path):
    def extension(name, text):
        content = yaml.load(text, yaml.BaseLoader)
        # A base is of no use alone, so the files that build on it extend the user's version.
        parent = content.get("extends", "")
        if parent.startswith("_"):
            return re.sub(r"(?m)^extends: \S+", r"\g<0>-own", text)
        return f"extends: {name}\n" + re.sub(r"(?m)^extends: .*", "", text)

    extensions = {f"{name}-own": extension(name, text) for name, text in mappings.items()}
    assert_translates_the_samples(samples, folder_of(tmp_path, extensions))


def test_every_mapping_and_dialect_keeps_its_name(mappings):
    listing = subprocess.check_output([COMMAND, "mappings", "list"], text=True)
    lines = {line.split()[0]: line for line in listing.splitlines()}
    for name, text in mappings.items():
        if not name.startswith("_"):
            dialects = yaml.load(text, yaml.BaseLoader).get("dialects", [])
            assert name in lines and all(dialect in lines[name] for dialect in dialects), name
