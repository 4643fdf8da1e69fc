"""`serve`, `worker` and `client add`, as processes."""

import asyncio
import os
import subprocess

import yaml

from gateway.config import Settings
from gateway.store.database import opened_store
from tests.support.gateways import METERING, calling
from tests.support.processes import MARKTGATE
from tests.support.recording import LOCATION, PROGRAM, canonical, recorded
from tests.support.services import eventually, on


def marktgate(*arguments, **variables):
    line = [*MARKTGATE, *map(str, arguments)]
    return subprocess.run(line, env=os.environ | variables, capture_output=True, text=True, timeout=60)


async def test_processes_that_start_together_share_the_work_and_survive_a_kill(setup, start_process):
    front = start_process("serve", "--demo", "--no-workers", program=PROGRAM)
    workers = [start_process("worker", program=PROGRAM) for _ in range(2)]
    for worker in workers:
        worker.wait_until_up()
    async with calling(front.url) as caller:
        demo = await caller.login()
        sending = [asyncio.create_task(demo.send(canonical(f"M{number}"))) for number in range(100)]
        await asyncio.wait(sending, return_when=asyncio.FIRST_COMPLETED)
        workers[0].kill()
        assert {reply.status for reply in await asyncio.gather(*sending)} == {200}
        assert workers[1].stop() == 0

        waiting = asyncio.create_task(demo.send(canonical("late")))

        async def stored():
            return (await demo.get("/v1/messages?state=received")).json["messages"]

        await eventually(stored)
        assert await asyncio.to_thread(front.stop) == 0
        assert (await waiting).status == 202
    assert "Traceback" not in front.log.read_text() + workers[1].log.read_text()
    async with opened_store(Settings(data=setup.data, database=setup.database)) as store:
        assert await recorded(store) == [LOCATION] * 100


@on("embedded")
async def test_a_client_added_beside_a_running_gateway_works_at_once(setup, start_recording):
    market = await start_recording()
    added = marktgate("client", "add", "new", "--party", METERING, MARKTGATE_DATA=str(setup.data))
    secret = yaml.safe_load(added.stdout)["client_secret"]
    assert (await (await market.login("new", secret)).send(canonical())).status == 200
    assert not any(secret.encode() in file.read_bytes() for file in setup.data.glob("*.db*"))
    again = marktgate("client", "add", "new", "--party", METERING, "--data", setup.data)
    assert (again.returncode, again.stdout) == (1, "")

    assert marktgate("client", "list", "--data", setup.data).stdout.startswith(f"new\t{METERING}\t")
    assert [marktgate("client", "remove", "new", "--data", setup.data).returncode for _ in range(2)] == [0, 1]

    printed = yaml.safe_load(
        marktgate("client", "add", "filed", "--party", METERING, "--print-config").stdout
    )
    configured = await start_recording(config={"clients": printed["clients"]})
    assert (
        await (await configured.login("filed", printed["client_secret"])).get("/v1/mailbox")
    ).status == 200


def test_a_gateway_that_cannot_start_says_why(tmp_path):
    for arguments, cause in [
        (["--demo", "--host", "0.0.0.0"], "loopback only"),
        (["--config", tmp_path / "absent.yaml"], "absent.yaml"),
        (["--database", "mysql://x"], "--database"),
    ]:
        result = marktgate("serve", "--data", tmp_path, "--port", 0, *arguments)
        assert result.returncode == 2
        assert cause in result.stderr
        assert "Traceback" not in result.stderr
