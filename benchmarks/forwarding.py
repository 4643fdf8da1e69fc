"""What a forwarded document costs, by the size of its file: python -m benchmarks.forwarding [--quick]

Each MSCONS message is translated to JSON and posted to a webhook, whose acceptance goes back as an APERAK.
"""

import asyncio
import json
import resource
import sys
import tempfile
import time
from pathlib import Path

from aiohttp import web
from sqlalchemy import func, select

from benchmarks.workloads import RECEIVER, SENDER, mscons
from gateway.assembly import running
from gateway.config import SCOPES, Config, Limits, Partner, Settings, Webhook
from gateway.pipeline.submission import Submission
from gateway.store.clients import Client
from gateway.store.deliveries import deliveries

SMALL = 200


def _cpu_seconds() -> float:
    """Of this process and of its readers, which count once they have ended."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


async def _forward(files: list[bytes], documents: int) -> float:
    """The CPU seconds of one gateway from its start to its stop, with the webhook's."""
    calls, all_called = 0, asyncio.Event()

    async def accept(request: web.Request) -> web.Response:
        nonlocal calls
        sent, calls = json.loads(await request.read()), calls + 1
        if calls == documents:
            all_called.set()
        answer = {
            "messageId": sent["messageId"],
            "acceptanceTime": "2026-12-01T09:00:00Z",
            "status": "ACCEPTED",
        }
        return web.json_response(answer, status=201)

    app = web.Application()
    app.router.add_post("/v1/time-series", accept)
    runner = web.AppRunner(app, access_log=None)
    await runner.setup()
    await web.TCPSite(runner, "127.0.0.1", 0).start()
    hook = Webhook(url=f"http://127.0.0.1:{runner.addresses[0][1]}", proxy="none")
    partner = Partner("receiver", (RECEIVER,), format="json", delivery=hook)
    config = Config(partners=(partner,), limits=Limits(answer_seconds=3600, reader_bytes=2**31))
    relayed = select(func.count()).where(deliveries.c.receiver == SENDER)
    started = _cpu_seconds()
    with tempfile.TemporaryDirectory() as folder:
        async with (
            running(Settings(data=Path(folder), config=config, demo=True)) as gateway,
            asyncio.timeout(1800),
        ):
            for data in files:
                receipt = await gateway.intake.submit(
                    Submission(data, Client("bench", (SENDER,), SCOPES), "bench")
                )
                assert receipt.entry.state == "accepted", receipt.findings
            await all_called.wait()
            while await gateway.store.read(lambda connection: connection.scalar(relayed)) < documents:
                await asyncio.sleep(0.1)
    await runner.cleanup()
    return _cpu_seconds() - started


def _per_document(messages: int, files: int) -> float:
    """Milliseconds beyond those of a gateway that forwards one small interchange, which pays for starting."""
    first = mscons(SMALL, 4, number=0)
    measured = [mscons(messages, 4, number=(index + 1) * messages) for index in range(files)]
    base = asyncio.run(_forward([first], SMALL))
    total = asyncio.run(_forward([first, *measured], SMALL + messages * files))
    return (total - base) * 1000 / (messages * files)


def run(quick: bool) -> None:
    large = 2_000 if quick else 10_000
    asyncio.run(_forward([mscons(2, 4)], 2))  # compiles the mappings
    small_cost, large_cost = _per_document(SMALL, 10), _per_document(large, 1)
    print(f"{SMALL:>6,} messages in an interchange: {small_cost:.2f} ms of CPU a document")
    print(f"{large:>6,} messages in an interchange: {large_cost:.2f} ms of CPU a document")
    print(f"ratio: {large_cost / small_cost:.2f}")


if __name__ == "__main__":
    run("--quick" in sys.argv)
