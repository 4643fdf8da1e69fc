"""A format version is data, its rules included: guides, grammars and glossary from a user's folder."""

import json
import shutil

import pytest
from typer.testing import CliRunner

import gateway
from gateway.cli import app
from gateway.translation import Options, inspect
from gateway.translation.formats import catalog
from gateway.translation.validation import validate
from tests.support import services
from tests.support.manual import example_files
from tests.support.messages import MALO, refused, rows
from tests.support.shared import ROOT, SAMPLES
from tests.validation.building import END, VALUES, message, segments, told

CASES = ROOT / "tests/cases/rules"
MOVED = "extends: mscons-2.5\nfields: {series: {fields: {values: {fields: {%s}}}}}\n"


def folder_of(path, files):
    for name, text in files.items():
        (path / name).parent.mkdir(parents=True, exist_ok=True)
        (path / name).write_text(text)
    return path


def judged(data, folder, **options):
    return [
        (one.severity, one.code)
        for one in told(inspect(data, Options(live=True, mappings=(folder,), **options)))
    ]


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


@pytest.mark.parametrize("name", ["negative-2.5a.edi", "unknown-version.edi", "unknown-pid.edi"])
def test_a_warning_says_that_no_rules_were_applied(name):
    (finding,) = told(validate((CASES / name).read_bytes()))
    assert (finding.severity, finding.code) == ("warning", "no-rules")
    assert "no rules" in finding.message
    assert run("validate", CASES / name, "--strict").exit_code == 1


@pytest.mark.parametrize("version", ["2.2e", "2.4a", "2.4b"])
def test_a_version_without_a_guide_is_not_judged_by_another(version):
    assert [one.code for one in told(validate(message("13025", "220:2.25", "79:-2.2501", version)))] == [
        "no-rules"
    ]


def test_a_new_version_inherits_the_rules(tmp_path):
    folder = folder_of(tmp_path, example_files("mappings.md", "mscons-2.6.yaml"))
    data = (CASES / "negative-2.6.edi").read_bytes()
    assert judged(data, folder) == [("error", "format")]
    assert judged(data.replace(b"-5.12345", b"5.123"), folder) == []
    assert run("validate", CASES / "negative-2.6.edi", "--mappings", folder).exit_code == 1


def test_unsound_settings_are_a_lint_error_with_file_and_line():
    result = run("mappings", "lint", CASES / "unsound-settings")
    assert result.exit_code == 1
    assert "m.yaml, line 6" in result.stderr
    assert "knd. Did you mean kind?" in result.stderr


@pytest.mark.parametrize(
    ("file", "guide"),
    [
        ("mscons-day.edi", "the guide mscons-2.5, use case 13025"),
        ("utilts-formula.edi", "the guide utilts-1.1e, use case 25001"),
        ("timeseries.json", "the guide timeseries-json.schema.json"),
        ("cim-measurement-data.xml", "the guide measurement-data-1.2.xsd"),
    ],
)
def test_validate_names_its_guide(file, guide):
    assert guide in run("validate", SAMPLES / file).stderr
    assert json.loads(run("validate", SAMPLES / file, "--json").stdout)["guides"] == [
        guide.removeprefix("the guide ")
    ]


@pytest.fixture(scope="module")
def version(tmp_path_factory):
    """MSCONS 2.6 as the manual shows it: a moved qualifier, a new use case and a new rule."""
    files = example_files("mappings.md", "mscons-2.6.yaml") | example_files("rules.md")
    files["mscons-2.6.yaml"] += "guide: mscons-2.6\n"
    return folder_of(tmp_path_factory.mktemp("version"), files)


def of_2027(use_case="13025", *changes):
    data = message("13025", "'".join(VALUES), "'".join(VALUES).replace("DTM+164", "DTM+Z99"), "2.6")
    if use_case == "13099":
        data = data.replace(b"BGM+Z48", b"BGM+Z98").replace(b"Z13:13025", b"Z13:13099")
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in data
        data = data.replace(old, new, 1)
    return data.replace(b"137:2026", b"137:2027").replace(b"137:202712", b"137:202704")


def test_translate_follows_the_new_version(version):
    assert [row["value"] for row in rows(of_2027("13099"), mappings=version, strict=True)] == [
        "1.5",
        "2.25",
        "3",
    ]
    precise = of_2027("13099", b"2.25", b"2.2501")  # the new use case has four decimals
    (written,) = gateway.translate(precise, "edifact", mappings=version, strict=True).documents
    assert segments(written, "BGM", "RFF") == ["BGM+Z98+DOC+9", "RFF+Z13:13099"]
    assert b"UN:2.6'" in written
    assert b"QTY+220:2.2501'DTM+163:202611302315?+00:303'DTM+Z99:202611302330?+00:303'" in written
    (loose,) = gateway.translate(of_2027("13025", b"2.25", b"2.2501"), "json", mappings=version).documents
    assert refused(loose, "edifact", mappings=version).code == "rounded"  # 13025 keeps its three


@pytest.mark.parametrize(
    ("data", "errors"),
    [
        (of_2027(), []),
        (of_2027("13099"), []),
        (of_2027("13025", b"2.25", b"100001"), ["format"]),  # the new rule
        (of_2027("13025", b"2.25", b"-2.25"), ["format"]),  # an old rule for the same element
        (of_2027("13099", b"QTY+220:2", b"QTY+Z18:2"), ["code-not-allowed"]),  # a rule of the new use case
        (
            of_2027("13025", b"Z99:202611302330?+00", b"Z99:202612010030?+01"),
            ["format"],
        ),  # at the moved qualifier
    ],
)
def test_validate_follows_the_new_version(version, tmp_path, data, errors):
    (tmp_path / "file").write_bytes(data)
    report = json.loads(
        run("validate", tmp_path / "file", "--json", "--strict", "--mappings", version).stdout
    )
    assert [one["code"] for one in report["findings"] if one["severity"] == "error"] == errors
    assert report["guides"][0].startswith("mscons-2.6, use case 130")


def test_the_old_qualifier_is_refused_in_the_new_version(version):
    assert ("error", "unknown-code") in judged(message("13025", version="2.6"), version)


def test_the_new_rule_leaves_the_old_version_alone(version):
    assert judged(message("13025", "2.25", "100001"), version) == []


def test_explain_follows_the_new_version(version, tmp_path):
    (tmp_path / "file").write_bytes(of_2027("13099", b"2.25", b"100001"))
    lines = run("explain", tmp_path / "file", "--mappings", version).stdout.splitlines()

    def line(text):
        return next(one for one in lines if text in one)

    assert "mscons-2.6, use case 13099" in lines[0]
    assert "Number of this charging profile" in line("BGM+Z98")
    assert "Load profile of a charging point" in line("RFF+Z13")
    assert "End: 2026-12-01 00:15 CET  -> series.values.ends" in line("DTM+Z99")
    assert "must be at most 100000" in lines[lines.index(line("QTY+220:100001")) + 1]


@services.on("embedded")
async def test_the_live_aperak_follows_the_new_version(version, start_gateway):
    server = await start_gateway(demo=True, config={"mappings": [str(version)]})
    sound = await server.send(of_2027("13099"))
    broken = await server.send(of_2027("13025", b"2.25", b"100001").replace(b"R1", b"R2"))
    assert [one[:7] for one in segments(sound.body, "BGM", "ERC")] == ["BGM+312"]
    assert [one[:7] for one in segments(broken.body, "BGM", "ERC")] == ["BGM+313", "ERC+Z35"]


@pytest.mark.parametrize("name", ["mscons-2.5", "mscons", "own"])
def test_another_title_leaves_every_rule_in_force(tmp_path, name):
    parent = "mscons-2.5" if name == "own" else name
    folder = folder_of(tmp_path, {f"{name}.yaml": f"extends: {parent}\ntitle: Ours\n"})
    assert judged(message("13025", "2.25", "-2.25"), folder) == [("error", "format")]


def test_a_copy_of_a_shipped_mapping_is_judged_like_it(tmp_path):
    for name in ("mscons", "mscons-2.5"):
        shutil.copy(ROOT / f"mappings/edifact/{name}.yaml", tmp_path)
    assert judged(message("13025", "2.25", "-2.25"), tmp_path) == [("error", "format")]
    assert judged(message("13025", "2.25", "-2.25", "2.2e"), tmp_path) == [("warning", "no-rules")]


def test_another_title_leaves_the_json_schema_in_force(tmp_path):
    data = (
        (SAMPLES / "timeseries.json").read_bytes().replace(b'"messageId": ', b'"messageId": 7, "other": ', 1)
    )
    titled = folder_of(tmp_path / "a", {"timeseries-json.yaml": "extends: timeseries-json\ntitle: Ours\n"})
    assert "schema" in {one.code for one in validate(data, Options(mappings=(titled,))).findings}
    renamed = validate(
        data.replace(b'"timeSeries"', b'"zeitreihen"'), Options(mappings=(CASES / "renamed-json",))
    )
    assert [(one.severity, one.code) for one in sorted(told(renamed), key=str)] == [
        ("error", "schema"),
        ("warning", "no-rules"),
    ]


@pytest.mark.parametrize("name", ["own", "mscons"])
def test_a_moved_qualifier_is_followed_in_a_child_and_in_a_base(tmp_path, name):
    text = MOVED % 'ends: "DTM[2005=Z99]/2380+2379"'
    folder = folder_of(
        tmp_path, {f"{name}.yaml": text if name == "own" else text.replace("mscons-2.5", "mscons")}
    )
    moved = "'".join(VALUES).replace("DTM+164", "DTM+Z99")
    assert judged(message("13025", "'".join(VALUES), moved), folder) == []
    assert judged(message("13025", "'".join(VALUES), moved.replace("2.25", "-1")), folder) == [
        ("error", "format")
    ]


def test_a_renamed_code_is_followed_with_its_conditions(tmp_path):
    folder = folder_of(tmp_path, {"own.yaml": MOVED % 'qualities: {codes: {"67": ~, Z67: substitute}}'})
    assert judged(message("13025", "220:3", "Z67:3", more=["STS+Z32++Z92", "STS+Z40++Z74"]), folder) == []
    assert judged(message("13025", "220:3", "Z67:3"), folder) == [("error", "missing")] * 2


@pytest.mark.parametrize(
    ("rules", "old", "new"),
    [
        (MOVED % "qualities: {codes: {Z77: adjusted}}", "220:3", "Z77:3"),
        (MOVED % "quantities: {as: text}", "220:3", "220:-3.1234"),
        (
            'extends: mscons-2.5\nfields: {series: {fields: {labels.tariff: "IMD/7009"}}}',
            ":SRW",
            ":SRW'IMD+++HT",
        ),
        (
            'extends: mscons-2.5\nfields: {series: {fields: {labels.due: "../DTM[2005=Z77]/2380"}}}',
            END,
            f"{END}'DTM+Z77:soon",
        ),
        ("extends: mscons-2.5\nsettings: {use_cases: {'13025': {document: '7'}}}", "BGM+Z48", "BGM+7"),
    ],
)
def test_any_other_departure_warns_there_and_nowhere_else(tmp_path, rules, old, new):
    folder, data = folder_of(tmp_path, {"own.yaml": rules}), message("13025", old, new)
    assert {severity for severity, _ in judged(data, folder)} == {"warning"}
    assert ("error", "format") in judged(data.replace(b"LIN+1", b"LIN+0"), folder)


def test_a_use_case_in_the_settings_of_a_mapping_is_still_read_and_written(tmp_path):
    own = "extends: mscons-2.4c\ndialects: [own]\n"
    own += "settings: {use_cases: {'13099': {kind: profile, document: Z48}}}"
    folder, data = folder_of(tmp_path, {"own.yaml": own}), message("13025", "13025", "13099", "2.4c")
    assert {severity for severity, _ in judged(data, folder)} == {"warning"}
    assert b"RFF+Z13:13099" in gateway.translate(data, "edifact", mappings=folder, dialect="own").documents[0]


def test_a_rule_under_a_condition_holds_for_each_row(tmp_path):
    guide = 'extends: mscons-2.5\nahb: {value: {cases: {QTY/6063=Z18: {QTY: {"6060": + max=2}}}}}'
    folder = folder_of(tmp_path, {"guides/mscons-2.5.yaml": guide})
    provisional = message("13025").replace(b"QTY+220", b"QTY+Z18")
    assert judged(provisional, folder) == [("error", "format")] * 2  # 2.25 and 3, but not 1.5
    assert judged(message("13025"), folder) == []


def test_a_version_may_bring_a_segment_of_its_own(tmp_path):
    structure = (ROOT / "schemas/edifact/messages.yaml").read_text().split("\n\n")[0].split("MSCONS:\n")[1]
    files = {
        "segments.yaml": 'GID: [Ladepunkt, "1496 n..5 M"]',
        "messages.yaml": "MSCONS:2.7:\n" + structure.replace("  - CUX C 9\n", "  - GID C 1\n"),
        "mscons-2.7.yaml": "extends: mscons-2.5\nguide: mscons-2.7\nmatch: {UNH/0057: '2.7'}\n"
        "fields: {header.attributes.point: GID/1496}",
        "guides/mscons-2.7.yaml": "extends: mscons-2.5\nversion: '2.7'\n"
        "mig: {GID: {occurs: 1, '1496': max=99}}",
    }
    folder, data = folder_of(tmp_path, files), message("13025", "RFF+Z13", "GID+42'RFF+Z13", "2.7")
    assert judged(data, folder) == []
    assert judged(data.replace(b"GID+42", b"GID+420"), folder) == [("error", "format")]
    assert judged(message("13025", version="2.7"), folder) == [("error", "missing-segment")]
    (written,) = gateway.translate(data, "edifact", mappings=folder, dialect="mscons-2.7").documents
    assert b"'GID+42'RFF+Z13" in written
    assert ("error", "segment-not-allowed") in judged(data.replace(b"UN:2.7", b"UN:2.5"), folder)


GUIDE = "guides/own.yaml", "extends: mscons-2.5\n"


@pytest.mark.parametrize(
    ("file", "head", "line", "sentence"),
    [
        (*GUIDE, "usecases: {}", "Did you mean use_cases?"),
        (*GUIDE, "ahb: {BMG: {}}", "Did you mean BGM?"),
        (*GUIDE, "ahb: {BGM: {'9999': any}}", "BGM has no data element 9999"),
        (*GUIDE, "ahb: {BGM: {'1001': [7, Z48]}}", "one line of words"),
        (*GUIDE, "ahb: {BGM: {occurs: twice}}", "nor a range"),
        (*GUIDE, "ahb: {BGM: any}", "must hold keys and values"),
        (*GUIDE, "ahb: {value: {QTY: {'6060': decimal=3}}}", "Did you mean decimals?"),
        (*GUIDE, "ahb: {value: {QTY: {'6060': max=much}}}", "is not a number"),
        (*GUIDE, "ahb: {value: {QTY: {'6060': pattern=(}}}", "not a regular expression"),
        (*GUIDE, "ahb: {value: {QTY: {'6063': $quality}}}", "Unknown list quality"),
        (*GUIDE, "ahb: {series: {PIA: {'7140': '1-{a}:1.8.0'}}}", "nor a range"),
        (*GUIDE, "ahb: {SG5: {SG6: {}}}", "overlaps SG6[LOC/3227=237]"),
        (*GUIDE, "ahb: {'DTM[2005': {}}", "cannot be read"),
        (*GUIDE, "ahb: {checks: envelop}", "Did you mean envelope?"),
        (*GUIDE, "ahb: {cases: {BGM/9999=7: {}}}", "leads nowhere"),
        (*GUIDE, "ahb: {cases: {BGM/1001 = 7: {}}}", "is not a condition"),
        (*GUIDE, "ahb: {cases: {BGM/1001=7: any}}", "must hold keys and values"),
        (*GUIDE, "ahb: {value: {location: {}}}", "does not lie below"),
        (*GUIDE, "mig: {checks: envelope}", "belongs under `ahb`"),
        (*GUIDE, "use_cases: {'13099': {like: '13052'}}", "Did you mean 1302"),
        (*GUIDE, "use_cases: {'13099': {like: '13099'}}", "like itself"),
        (*GUIDE, "use_cases: {'13099': {kind: profil}}", "Did you mean profile?"),
        (*GUIDE, "use_cases: {'13099': yes}", "must hold keys and values"),
        (*GUIDE, "lists: {gas: $gas}", "holds itself"),
        (*GUIDE, "ahb: {cases: ''}", "must hold keys and values"),
        (*GUIDE, "use_case: SG1", "must lead to a data element"),
        (*GUIDE, "written: 13099", "Unknown use case 13099"),
        (*GUIDE, "message: MSCON", "no message MSCON"),
        (*GUIDE, "ahb: a: b", "not YAML"),
        ("guides/own.yaml", "version: '2.6'\n", "extends: mscons-2.9", "Did you mean mscons-2"),
        ("own.yaml", "extends: mscons-2.5\n", "guide: mscons-2.9", "Unknown guide mscons-2.9"),
        ("own.yaml", "extends: mscons-2.5\n", "guide: utilts-1.1e", "is for UTILTS"),
        ("own.yaml", "extends: mscons-2.5\n", "settings: {use_case: {}}", "Did you mean use_cases?"),
        (
            "own.yaml",
            "extends: mscons-2.5\n",
            "settings: {use_cases: {'13099': {document: '7'}}}",
            "need its `kind`",
        ),
        ("own.yaml", "extends: mscons-2.5\n", "settings: {use_cases: [13099]}", "must hold keys and values"),
        ("own.yaml", "extends: utilts-1.1e\n", "settings: {most_slices: many}", "must be a whole number"),
        ("segments.yaml", "# ours\n", "GID: [Ladepunkt, 1496 numeric]", "is not a data element"),
        ("segments.yaml", "# ours\n", "GID: Ladepunkt", "with a list"),
        ("segments.yaml", "# ours\n", "UNH: [Kopf, 0062 an..14]", "belongs to the envelope"),
        ("messages.yaml", "# ours\n", "MSCONS:2.7: [UNH M 1, GID C 1, UNT M 1]", "Unknown segment GID"),
        ("messages.yaml", "# ours\n", "MSCONS:2.7: [UNH M 1, BGM once, UNT M 1]", "An entry reads like"),
        ("messages.yaml", "# ours\n", "MSCONS:2.7: [BGM M 1]", "must begin with UNH"),
        ("glossary.yaml", "# ours\n", "segment: {}", "Did you mean segments?"),
        ("glossary.yaml", "# ours\n", "segments: {DTM: {'2005': end}}", "must hold keys and values"),
    ],
)
def test_lint_names_file_and_line(tmp_path, file, head, line, sentence):
    folder = folder_of(tmp_path, {file: f"{head}{line}\n"})
    with pytest.raises(gateway.TranslationError) as caught:
        catalog((folder,))
    found = [(one.place.path, one.place.line) for one in caught.value.findings if sentence in one.message]
    assert (str(folder / file), 2) in found, caught.value


@pytest.mark.parametrize("name", ["messages.yaml", "glossary.yaml", "guides/own.yaml"])
def test_a_mapping_may_have_any_name_and_folder(tmp_path, name):
    folder = folder_of(tmp_path, {name: "extends: mscons-2.5\ndialects: [own]\n"})
    assert (
        MALO.encode()
        in gateway.translate(message("13025"), "edifact", mappings=folder, dialect="own").documents[0]
    )
