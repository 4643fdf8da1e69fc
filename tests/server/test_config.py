import pytest

from gateway.config import ConfigError, Limits
from gateway.config_file import load_config
from gateway.resources import SAMPLES
from tests.support.services import on

PUSHED = "partners: [{name: a, ids: [1], delivery: {transport: %s}}]"


def load(tmp_path, text):
    (tmp_path / "gateway.yaml").write_text(text)
    return load_config(tmp_path / "gateway.yaml")


def test_a_profile_becomes_options(tmp_path):
    (tmp_path / "own").mkdir()
    profile = "{name: NO, ids: [0012345678905], strict: true, tolerate: [a], mappings: [own], pos: positive}"
    config = load(tmp_path, f"partners: [{profile}]\nlimits: {{rate: 0.5, burst: 7}}")
    options = config.options("0012345678905")
    assert (options.strict, options.tolerate, options.pos_is_positive) == (True, {"a"}, True)
    assert options.mappings == (tmp_path / "own",)
    assert not config.options("another").strict
    assert config.limits == Limits(rate=0.5, burst=7)


def test_the_example_loads(tmp_path):
    for name in ("in", "out"):
        (tmp_path / "as4" / "metering" / name).mkdir(parents=True)
    partners = load(tmp_path, (SAMPLES / "example-config.yaml").read_text()).partners
    assert [each.delivery.transport for each in partners] == ["folder", "webhook", "mailbox"]
    assert partners[0].inbox.path == str(tmp_path / "as4" / "metering" / "in")


def test_the_demo_has_the_default_limits():
    assert load_config(SAMPLES / "demo.yaml").limits == Limits()


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("partner: []", "`partner`"),
        ("limits: {rate: fast}", "`limits.rate`"),
        ("limits: {burst: 0}", "`limits.burst`"),
        ("parties: [1]\nparties: [2]", "`parties` is repeated - at line 2"),
        ("partners: [{name: a, ids: [1], format: pdf}]", "`partners[0].format`"),
        ("partners: [{name: a, ids: [1], mappings: [absent]}]", "`partners[0].mappings`"),
        ("partners: [{name: a, ids: [1], delivery: {transport: fax}}]", "`partners[0].delivery.transport`"),
        ("partners: [{name: a, ids: [1]}, {name: b, ids: [1]}]", "`partners[1].ids`"),
        ("clients: [{id: a, parties: [1]}]", "`clients[0]`"),
        ("clients: [{id: a, parties: [1], secret_hash: plain}]", "`clients[0].secret_hash`"),
        ("clients: [{id: a, parties: [1], secret_env: A, scopes: [all]}]", "`clients[0].scopes`"),
        ("clients: [{id: a, parties: [1], certificate_sha256: AB:CD}]", "`clients[0].certificate_sha256`"),
        (PUSHED % "webhook, url: 'ftp://a'", "`partners[0].delivery.url`"),
        (PUSHED % "webhook, url: 'https://me:secret@a'", "`partners[0].delivery.url`"),
        (PUSHED % "webhook, url: 'https://a', paths: {series: /b}", "`partners[0].delivery.paths`"),
        (PUSHED % "webhook", "`url`"),
        (PUSHED % "folder, path: absent", "`partners[0].delivery.path`"),
        (PUSHED % "folder, path: .}, inbox: {path: .", "`partners[0].inbox.path`"),
        ("{parties: [2], partners: [{name: a, ids: [1], default_receiver: 3}]}", "default_receiver`"),
        ("limits: [", "line 1"),
    ],
)
def test_a_fault_names_its_key(tmp_path, text, named):
    with pytest.raises(ConfigError) as refused:
        load(tmp_path, text)
    assert named in str(refused.value)


@on("embedded")
async def test_a_faulty_mapping_or_dialect_stops_the_start(start_gateway, tmp_path):
    (tmp_path / "broken.yaml").write_text("fields: [")
    for profile, key in [({"dialect": "9.9z"}, "dialect"), ({"mappings": [str(tmp_path)]}, "mappings")]:
        with pytest.raises(ConfigError, match=rf"`partners\[0\].{key}`"):
            await start_gateway(config={"partners": [{"name": "a", "ids": ["1"], **profile}]})
