"""The commands that `as4 test-pki` prints, as real processes over mutual TLS."""

import asyncio
import shlex
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack

from tests.as4.calling import journal
from tests.as4.market import MSCONS, A
from tests.support.commands import command
from tests.support.processes import MARKTGATE, ROOT
from tests.support.services import eventually, on


def free_ports():
    with socket.socket() as first, socket.socket() as second:
        for each in (first, second):
            each.bind(("127.0.0.1", 0))
        return [each.getsockname()[1] for each in (first, second)]


@on("embedded")
async def test_an_mscons_takes_effect_once_although_the_receiver_dies_before_its_receipt(
    setup, start_gateway, tmp_path
):
    folder = tmp_path / "with space"
    port_a, port_b = free_ports()
    made = await command("as4", "test-pki", folder, f"--port-a={port_a}", f"--port-b={port_b}")
    serve_b, serve_a = (shlex.split(line)[1:-1] for line in made.stdout.splitlines() if line.endswith("&"))
    assert (await command("as4", "test-pki", folder)).exit_code == 2
    assert (folder / "a-sig.key").stat().st_mode & 0o077 == 0

    serve_b.append(f"--data={setup.data}")
    a_yaml = folder / "a.yaml"
    a_yaml.write_text(a_yaml.read_text().replace("as4, cert", "as4, retry_seconds: 0.1, cert"))

    with ExitStack() as stack:

        async def start(*line):
            process = stack.enter_context(subprocess.Popen(line, cwd=ROOT, stdout=subprocess.PIPE, text=True))
            stack.callback(process.kill)
            assert "listens on https://" in await asyncio.to_thread(process.stdout.readline)
            return process

        dying = await start(sys.executable, "-m", "tests.as4.dying", *serve_b, "--no-workers")
        await start(*MARKTGATE, *serve_a)
        assert await asyncio.to_thread(dying.wait, 60) == -signal.SIGKILL
        await start(*MARKTGATE, *serve_b)
        b = await start_gateway(demo=True, workers=False)

        async def answered_and_repeated():
            [entry] = await journal(b)
            story = (await b.get(f"/v1/messages/{entry['id']}")).json
            delivered = [each.get("state") for each in story["answers"]] == ["delivered"]
            return delivered and "repeated" in [each["event"] for each in story["timeline"]] and story

        story = await eventually(answered_and_repeated, 90)
        aperak = story["answers"][0]["body"]

        async def in_the_outbox():
            return aperak in [file.read_text() for file in (folder / "a-outbox").glob("*.txt")]

        await eventually(in_the_outbox)
    assert (story["state"], story["sender"], story["original"].encode()) == ("accepted", A, MSCONS)
    assert "BGM+312+" in aperak and "RFF+ACE:DAY1" in aperak
    series = await b.get("/v1/time-series?marketLocationId=51000000011", headers={"Accept": "text/csv"})
    assert len(series.text.splitlines()) == 1 + MSCONS.count(b"QTY+")
