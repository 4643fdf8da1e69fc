"""The shortcuts for regular series and for messages of one shape give what the general path gives."""

import random
from datetime import UTC, datetime, timedelta

import pytest

from benchmarks.workloads import malo, mscons
from gateway.formats.edifact import regular, tokens
from gateway.formats.edifact.shapes import Shapes
from gateway.mapping.options import Options
from gateway.model.grid import Grid
from gateway.translation import inspect
from tests.support.messages import MELOS, RECEIVER, SENDER

STARTS = [datetime(2026, 3, 28, 23, tzinfo=UTC), datetime(2024, 2, 28, 21, 45, tzinfo=UTC)]
REMARKS = "STS+Z32++Z92'STS+Z40++Z74'"
# What may be wrong or unusual in one message: a text, and what stands in its place once.
DAMAGE = [
    *(
        ("QTY+220:", f"QTY+220:{start}")
        for start in ("-", "x", "0", " ", "1,", "1.234", "?:", "1'", "1" * 80)
    ),
    *(("QTY+220", f"QTY+{code}") for code in ("67", "Z18", "79", "Z30", "XX", "")),
    *(("'DTM+163", f"{text}'DTM+163") for text in (":KWH", ":MWH", "5", "'STS+Z34++ZA4", "'LIN+2", "'FOO")),
    *(("00?+00:303", text) for text in ("01?+00:303", "00?+01:303", "00:203", "60?+00:303", "00?+00:304")),
    *(("'QTY", f"'{text}QTY") for text in ("UNT+3+1'", "UNH+9+X'", "STS+Z99'", "QTY+220:1'", "X", "'")),
    *(("'DTM+163", f"{text}'UNH+9'DTM+163") for text in ("?", "??", " ")),
    *(("LOC+172+", f"LOC+172+{start}") for start in ("1", " ", "X" * 30, ":", "\x07")),
    *(("BGM+Z48+", text) for text in ("BGM+7+", "BGM+Z48+" + "N" * 35, "BGM+Z48+?+")),
    *(("13025", use_case) for use_case in ("13018", "13008", "13999", "13006")),
    *(("1.29.0", product) for product in ("2.29.0", "1.8.0", "1.6.0")),
    *(("2.5'", f"{version}'") for version in ("2.4c", "2.2e")),
    ("MSCONS", "UTILMD"),
    ("+9'", "+1'"),
    ("137:2026", "137:2020"),
    ("137:202612", "137:202613"),
    (f"MS+{SENDER}", "MS+9900000000012"),
    ("::293", "::332"),
    ("NAD+MR", "NAD+MS"),
    ("NAD+DP", "NAD+DED"),
    ("UNS+D", "UNS+S"),
    ("LOC+172", "LOC+Z04"),
    ("DTM+164", "DTM+163"),
    ("DTM+164:20", "DTM+164:21"),
    ("LIN+1", "LIN+7"),
    ("LIN+1", "LIN+0"),
    ("LIN+1'", "CCI+16++EMV'LIN+1'"),
    (":SRW", ":SWR"),
]


def stamp(moment):
    return f"{moment:%Y%m%d%H%M}?+00:303'"


def message(chance, number, positions, unit):
    start, step = chance.choice(STARTS), timedelta(minutes=chance.choice([15, 15, 15, 60, 1440, 7]))
    count, substituted = chance.choice([1, 2, 5, 12, 12, 100]), chance.choice([0, 0, 0.3])
    location = chance.choice([malo(number)] * 8 + ["51000000012", MELOS[0]])
    text = (
        f"UNH+{number}+MSCONS:D:04B:UN:2.5'BGM+Z48+D{number}+9'DTM+137:202612010800?+00:303'RFF+Z13:13025'"
        f"NAD+MS+{SENDER}::293'NAD+MR+{RECEIVER}::293'UNS+D'NAD+DP'LOC+172+{location}'"
        f"DTM+163:{stamp(start)}DTM+164:{stamp(start + count * step)}"
    )
    for position in range(1, positions + 1):
        text += f"LIN+{position}'PIA+5+1-{position}?:1.29.0:SRW'"
        for row in range(count):
            quality, remarks = ("67", REMARKS) if chance.random() < substituted else ("220", "")
            text += f"QTY+{quality}:{chance.randrange(5000) / 100}{unit}'DTM+163:{stamp(start + row * step)}"
            text += f"DTM+164:{stamp(start + (row + 1) * step)}{remarks}"
    return text


def damaged(chance, text, old, new):
    places = [index for index in range(len(text)) if text.startswith(old, index)]
    if not places:
        return text
    at = chance.choice([places[0], places[-1], chance.choice(places)])
    return text[:at] + new + text[at + len(old) :]


def interchange(seed):
    chance = random.Random(seed)
    positions, unit = chance.choice([1, 1, 2]), chance.choice(["", "", "", ":KWH"])
    own, everywhere = DAMAGE[seed % len(DAMAGE)], chance.random() < 0.15
    text = f"UNB+UNOC:3+{SENDER}:500+{RECEIVER}:500+261201:0800+R1++TL'"
    for number in range(1, 9):
        body = message(chance, number, positions, unit)
        if everywhere or number in (4, 7):
            body = damaged(chance, body, *own)
        if chance.random() < 0.1:
            body = damaged(chance, body, *chance.choice(DAMAGE))
        count = body.count("'") + chance.choice([1] * 20 + [2])
        text += body + chance.choice([f"UNT+{count}+{number}'"] * 30 + [f"UNT+{count}+0'", ""])
    return f"{text}UNZ+8+R1'".encode()


@pytest.fixture
def hits(monkeypatch):
    """Counts the messages that were read into the tree of another."""
    found, take = [], Shapes.take

    def counting(*arguments):
        found.append(take(*arguments))
        return found[-1]

    monkeypatch.setattr(Shapes, "take", counting)
    return lambda: sum(map(bool, found))


def general(data, options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Shapes, "take", lambda *_: None)
        patch.setattr(regular, "columns", lambda *_: None)
        patch.setattr(tokens.Stretch, "parts", lambda whole: [whole])
        return inspect(data, options)


def test_the_shortcuts_give_the_messages_and_findings_of_the_general_path(hits, monkeypatch):
    monkeypatch.setattr(tokens, "_PIECE", 500)  # so that these small files are read in parts too
    grids, seeds = 0, range(3 * len(DAMAGE))
    for seed in seeds:
        data, options = interchange(seed), Options(live=seed % 5 == 0, strict=seed % 7 == 0)
        reading = inspect(data, options)
        assert reading == general(data, options), f"seed {seed}"
        grids += sum(type(one.values.starts) is Grid for each in reading.messages for one in each.series)
    assert hits() > 3 * len(seeds) and grids > len(
        seeds
    )  # else this would compare the general path with itself


def test_they_do_so_for_a_damaged_message_after_many_of_the_same_period(hits):
    """By then, the rules and the guide remember all but the quantities."""
    chance, messages = random.Random(0), mscons(6, 13).decode().split("UNH")
    quantities = [("QTY+220:", f"QTY+220:{text}") for text in ("-", "1", "0.1234", "1" * 36, "'X")]
    for damage in (*DAMAGE, *quantities * 3, ("'DTM+163", "1'DTM+163")):
        data = "UNH".join([*messages[:5], damaged(chance, messages[5], *damage), messages[6]]).encode()
        assert inspect(data, Options(live=True)) == general(data, Options(live=True)), damage
    assert hits() > 4 * len(DAMAGE)


@pytest.mark.parametrize(
    "rule",
    [
        "attributes.first: {at: SG10/QTY/6060, only: read}",
        "attributes.fifth: ../LOC[3225=50000000050]/3227",
        "_only_this: {at: ../LOC/3225, fixed: '50000000050'}",
        "meter_number: {at: ../../../BGM/1004, only: read}",
    ],
)
def test_they_do_so_for_a_users_rules_on_what_varies(tmp_path, hits, rule):
    (tmp_path / "mscons-2.5.yaml").write_text(
        f"extends: mscons-2.5\nfields:\n  series:\n    fields:\n      {rule}\n"
    )
    for seed in range(6):
        data, options = interchange(seed), Options(mappings=(tmp_path,))
        assert inspect(data, options) == general(data, options), f"seed {seed}"
    assert hits()
