"""Gas, and several interchanges in one file."""

import gzip
import re

import pytest

from gateway import read
from gateway.formats.edifact import interchanges
from gateway.formats.edifact.interchanges import split
from tests.support.gateways import GRID, METERING, SUPPLIER
from tests.support.markets import case, renumbered
from tests.support.partners import drop, visible
from tests.support.services import eventually, on

SHIPPER, GAS_GRID = "9800000000013", "9800000000021"
GAS, TWO = case("gas-13008.edi"), case("two-interchanges-one-bad.edi")
SOUND = TWO[: TWO.index(b"UNA", 1)]
OTHER_CHARACTERS = (
    renumbered(SOUND, "OWN")
    .translate(bytes.maketrans(b":+?'", b"|*#~"))
    .replace(b"#*", b"+")
    .replace(b"#|", b":")
)
STANDARD = renumbered(SOUND, "STD").removeprefix(b"UNA:+.? '\n")


def answers(body):
    """Per interchange, the reference that it answers and its verdict."""
    text = body.decode("latin-1")
    found = re.findall(r"UCI\+(\w+)\+[^+]*\+[^+]*\+(\d)|BGM\+(31\d).*?RFF\+ACE:(\w+)", text)
    return [(uci or ace, action or code) for uci, action, code, ace in found]


async def test_gas_gets_a_contrl_for_every_interchange_and_an_aperak_only_for_errors(market_of):
    market = await market_of({SHIPPER: {}}, ours=[GAS_GRID])
    for data, reference in ((GAS, "G1"), (case("gas-aperak.edi"), "GA1")):
        reply = await market[SHIPPER].send(data)
        assert (reply.status, answers(reply.body)) == (200, [(reference, "7")])
        assert f"UNB+UNOC:3+{GAS_GRID}:502+{SHIPPER}:502+".encode() in reply.body
    assert await market.fetch(SHIPPER) == []

    backwards = renumbered(GAS, "G2").replace(b"DTM+164:202612010600", b"DTM+164:202612010400")
    reply = await market[SHIPPER].send(backwards)
    [aperak] = await market.fetch(SHIPPER)
    assert (reply.status, answers(reply.body), answers(aperak)) == (422, [("G2", "7")], [("G2", "313")])
    assert len({re.search(rb"UNZ\+1\+(\w+)", each)[1] for each in (reply.body, aperak)}) == 2

    broken = await market[SHIPPER].send(renumbered(GAS, "G3").replace(b"UNT+20", b"UNT+2"))
    assert (broken.status, answers(broken.body), await market.fetch(SHIPPER)) == (400, [("G3", "4")], [])
    contrl = (
        f"UNB+UNOC:3+{SHIPPER}:502+{GAS_GRID}:502+261220:1000+C1'UNH+1+CONTRL:D:3:UN:2.0b'"
        f"UCI+X+{GAS_GRID}:502+{SHIPPER}:502+7'UNT+3+1'UNZ+1+C1'"
    )
    assert (await market[SHIPPER].send(contrl)).body == b""


@on("embedded")
async def test_in_gas_one_faulty_message_of_two_gets_the_only_aperak(market_of):
    market = await market_of({SHIPPER: {}}, ours=[GAS_GRID])
    message = GAS[GAS.index(b"UNH") : GAS.index(b"UNZ")]
    second = message.replace(b"UNH+1", b"UNH+2").replace(b"UNT+20+1", b"UNT+20+2").replace(b"+G1+", b"+BAD+")
    second = second.replace(b"DTM+164:202612010600", b"DTM+164:202612010400")
    reply = await market[SHIPPER].send(GAS.replace(b"UNZ+1", second + b"UNZ+2"))
    [aperak] = await market.awaited(SHIPPER)
    assert (reply.status, answers(reply.body), answers(aperak)) == (200, [("G1", "7")], [("G1", "313")])
    assert b"RFF+AGO:BAD'" in aperak


async def test_each_interchange_of_a_file_gets_its_own_answer(market_of):
    market = await market_of({METERING: {}}, ours=[GRID])
    call = {"transactionId": "6f0c1f0e-7c53-4b0a-9d55-3e0a51d3a7c4"}
    reply = await market[METERING].send(TWO, **call)
    assert (reply.status, answers(reply.body)) == (200, [("WD", "312"), ("WE", "4")])
    assert re.search(rb"UCD\+\d+", reply.body)
    for location, count in (("51000000110", 1), ("51000000128", 0)):
        found = await market[GRID].get(f"/v1/time-series?marketLocationId={location}")
        assert len(found.json["timeSeries"]) == count
    mended = await market[METERING].send(TWO.replace(b"1x", b"1"), **call)
    assert answers(mended.body) == [("WD", "312"), ("WE", "312")]
    journal = (await market[GRID].get("/v1/messages")).json["messages"]
    assert sorted((each["reference"], each["state"]) for each in journal) == [
        ("WD", "accepted"), ("WE", "accepted"), ("WE", "rejected"),
    ]  # fmt: skip


@on("embedded")
async def test_each_interchange_has_its_own_service_characters(market_of, tmp_path):
    for name in ("in", "out"):
        (tmp_path / name).mkdir()
    inbox = {"inbox": {"path": str(tmp_path / "in"), "quiet_seconds": 0.05}}
    market = await market_of({METERING: inbox, GRID: {}})
    pieces = [OTHER_CHARACTERS, STANDARD, SOUND]
    assert [each.header.envelope.reference for each in read(b"".join(pieces)).messages] == [
        "OWN",
        "STD",
        "WD",
    ]
    drop(tmp_path / "in", b"".join(pieces))

    async def handled():
        return not visible(tmp_path / "in") and len(await market[METERING].mailbox()) == 3

    await eventually(handled)
    assert answers(b"".join(await market.fetch(METERING))) == [("OWN", "312"), ("STD", "312"), ("WD", "312")]
    assert await market.fetch(GRID) == pieces


def wrapped(data, width):
    flat = data.replace(b"\n", b"")
    return b"\r\n".join(flat[start : start + width] for start in range(0, len(flat), width))


@pytest.mark.parametrize(
    ("data", "count"),
    [
        *((wrapped(SOUND + STANDARD + SOUND, width), 3) for width in (1, 7, 80)),
        (gzip.compress(TWO, mtime=0), 2),
        (b"\xef\xbb\xbf" + SOUND + b"\xef\xbb\xbf" + SOUND, 2),
        (SOUND[:200] + SOUND, 2),
        (SOUND.replace(b"BGM+Z48+WD", b"BGM+Z48+W?'UNB+UD"), 1),
        (b"{}", 1),
    ],
    ids=range(8),
)
def test_a_file_is_cut_where_an_interchange_begins(data, count):
    pieces = split(data, 2**20)
    assert len(pieces) == count
    assert all(re.sub(rb"\s", b"", piece).startswith((b"UNA", b"UNB")) for piece in pieces[1:])


@on("embedded")
async def test_a_file_that_was_stored_whole_is_still_a_repeat(market_of, monkeypatch):
    market, data = await market_of({METERING: {}, GRID: {}}), SOUND + STANDARD
    with monkeypatch.context() as patch:  # as release 0.1.0 stored it
        patch.setattr(interchanges, "may_be_several", lambda data: False)
        first = await market[METERING].send(data)
    assert len(await market.fetch(GRID)) == 1
    for same in (data, data.replace(b"\n", b"\r\n")):
        reply = await market[METERING].send(same)
        assert (reply.body, reply.headers["Location"]) == (first.body, first.headers["Location"])
    assert await market.fetch(GRID) == []


@on("embedded")
async def test_one_interchange_of_a_call_can_be_replayed(market_of):
    market = await market_of({METERING: {}}, ours=[GRID])
    elsewhere = STANDARD.replace(GRID.encode(), SUPPLIER.encode())
    reply = await market[METERING].send(
        SOUND + elsewhere, transactionId="6f0c1f0e-7c53-4b0a-9d55-3e0a51d3a7c4"
    )
    assert answers(reply.body) == [("WD", "312"), ("STD", "4")]
    mended = await market_of({METERING: {}}, ours=[GRID, SUPPLIER])
    await mended.operator.post(re.findall("<([^>]+)>", reply.headers["Link"])[1] + "/replay")
    assert answers((await mended.awaited(METERING))[0]) == [("STD", "312")]


@on("embedded")
async def test_files_of_an_inbox_keep_their_order(market_of, tmp_path):
    (tmp_path / "in").mkdir()
    pieces = [renumbered(SOUND, f"R{number}") for number in range(9)]
    for name, together in {"a": pieces[:3], "b": pieces[3:4], "c": pieces[4:8], "d": pieces[8:]}.items():
        drop(tmp_path / "in", b"".join(together), name)
    market = await market_of(
        {METERING: {"inbox": {"path": str(tmp_path / "in"), "quiet_seconds": 0.05}}, GRID: {}}
    )

    async def arrived():
        return len(await market[GRID].mailbox()) == len(pieces)

    await eventually(arrived)
    assert await market.fetch(GRID) == pieces
