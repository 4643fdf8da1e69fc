"""Folders in and out."""

import asyncio
import gzip
import os
import re

from gateway.resources import SAMPLES
from gateway.transports import inbox
from tests.support import recording
from tests.support.partners import CIM, EDI, HUB, REST, drop, series, visible
from tests.support.recording import LOCATION, recorded
from tests.support.services import eventually, on


async def holding(folder, count):
    async def reached():
        return len(visible(folder)) == count

    await eventually(reached)
    return visible(folder)


async def journal(hub):
    return (await hub.callers[EDI].get("/v1/messages")).json["messages"]


@on("embedded")
async def test_files_have_bdew_names(hub):
    await hub.send(REST, series(REST, EDI))
    [file] = await holding(hub.folder / "out", 1)
    reference = re.search(r"UNZ\+1\+(\w{14})'", file.read_text())[1]
    assert file.name == f"MSCONS_TL_{REST}_{EDI}_20260601_{reference}.txt"
    drop(hub.folder / "in", gzip.compress(series(EDI, HUB)), "x.txt.gz")
    assert re.fullmatch(
        rf"APERAK__{HUB}_{EDI}_\d{{8}}_\w{{14}}\.txt", (await holding(hub.folder / "out", 2))[0].name
    )
    assert len(list((hub.folder / "out").iterdir())) == 2


@on("embedded")
async def test_half_written_files_are_left_alone(hub, monkeypatch):
    monkeypatch.setattr(inbox, "PATIENCE", 10_000)
    folder, content = hub.folder / "in", series(EDI, HUB, "SLOW")
    left = [drop(folder, content, name) for name in ("a.tmp", "b.PART", ".c", "d.txt.filepart")]
    (hub.folder / "secret").write_bytes(content)
    (folder / "link.txt").symlink_to(hub.folder / "secret")
    os.mkfifo(folder / "pipe.txt")
    with (folder / "slow.txt").open("wb", buffering=0) as slow:
        slow.write(content[:200])
        for number in ("M1", "M2"):  # by now it has been quiet, and was looked at
            assert f"RFF+ACE:{number}".encode() in await hub.send(EDI, series(EDI, HUB, number))
        slow.write(content[200:])
    assert b"RFF+ACE:SLOW" in await hub.receive(EDI)
    assert [each["state"] for each in await journal(hub)] == ["accepted"] * 3
    assert all(file.exists() for file in left)


@on("embedded")
async def test_bad_files_are_answered_in_the_end(start_hub, monkeypatch):
    monkeypatch.setattr(inbox, "PATIENCE", 2)
    hub = await start_hub(limits={"body_bytes": 5000})
    assert b"+4+13" in await hub.send(EDI, series(EDI, HUB)[:-5])
    assert b"+4+23" in await hub.send(EDI, series(EDI, HUB).replace(EDI.encode(), CIM.encode()))
    await holding(hub.folder / "in", 0)
    large = series(EDI, HUB, count=200)
    assert b"larger than the limit" in await hub.send(EDI, large)
    await eventually(lambda: asyncio.sleep(0, list((hub.folder / "in").glob("*.refused"))))
    assert [file.read_bytes() for file in visible(hub.folder / "in")] == [large]


async def test_a_file_that_comes_again_gets_the_same_answer(start_hub):
    hub = await start_hub(handlers=recording.HANDLERS)
    first = await hub.send(EDI, series(EDI, HUB))
    assert await hub.send(EDI, series(EDI, HUB)) == first
    assert b"+4+26" in await hub.send(EDI, series(EDI, HUB, quantity="2"))
    assert await recorded(hub.operator.gateway.store) == [LOCATION]


@on("embedded")
async def test_a_file_without_a_key_takes_effect_once_if_removing_it_fails(hub, monkeypatch):
    failures, remove = [FileNotFoundError()], inbox._remove

    def removing(*arguments):
        if failures:
            raise failures.pop()
        remove(*arguments)

    monkeypatch.setattr(inbox, "_remove", removing)
    drop(hub.folder / "in", (SAMPLES / "formula.json").read_bytes())
    await holding(hub.folder / "in", 0)
    assert (failures, len(await journal(hub))) == ([], 1)


async def test_two_processes_share_a_folder(start_hub):
    hub, _ = [await start_hub(handlers=recording.HANDLERS) for _ in range(2)]
    for number in range(30):
        drop(hub.folder / "in", series(EDI, HUB, f"M{number}"))
    await holding(hub.folder / "out", 30)
    await holding(hub.folder / "in", 0)
    assert await recorded(hub.operator.gateway.store) == [LOCATION] * 30


@on("embedded")
async def test_a_folder_that_is_away_is_tried_again(hub):
    (hub.folder / "out").rmdir()
    location = (await hub.callers[REST].send(series(REST, EDI))).headers["Location"]

    async def failed():
        return (await hub.callers[REST].get(location)).json["timeline"][-1]["event"] == "attempt-failed"

    await eventually(failed)
    (hub.folder / "out").mkdir()
    assert b"MSCONS" in await hub.receive(EDI)
