"""Unusable bodies are refused under a 1 GB memory cap, while other requests are served."""

import asyncio
import gzip
import io
import itertools
import re
import resource
from pathlib import Path

from tests.support.gateways import calling
from tests.support.recording import canonical
from tests.support.services import on

CAP = 10**9
GZIP = {"Content-Encoding": "gzip"}


def peak(pid):
    """The sum of the highest resident sizes of a process and its children."""
    own = int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) * 1024
    children = [
        child for file in Path(f"/proc/{pid}/task").glob("*/children") for child in file.read_text().split()
    ]
    return own + sum(map(peak, children))


@on("embedded")
async def test_unusable_bodies_are_refused_within_a_gigabyte(start_process):
    process = start_process("serve", "--demo", config={"limits": {"stall_seconds": 3}})
    process.wait_until_up()
    process.limit(resource.RLIMIT_AS, CAP)
    bomb = gzip.compress(b"0" * 2**24) * 256  # 4 GiB
    async with calling(process.url) as caller:
        demo = await caller.login()

        async def refused(data, **headers):
            reply = await demo.send(io.BytesIO(data), **headers)
            return reply.status, reply.text

        async def announced(length):
            reader, writer = await asyncio.open_connection("127.0.0.1", process.url.split(":")[-1])
            head = f"POST /v1/messages HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {demo.token}\r\n"
            writer.write(f"{head}Content-Length: {length}\r\n\r\nUNA".encode())
            answer = (await reader.readuntil(b"}")).decode()
            writer.close()
            return int(answer.split()[1]), answer

        cases = [
            (refused(gzip.compress(canonical())[:-9], **GZIP), 400, "cut off"),
            *((refused(bomb, **GZIP), 413, "larger than the limit") for _ in range(4)),
            (refused(bomb), 400, "limit"),
            (announced(2**31), 413, "larger than the limit"),
            (announced(1000), 408, "stalled"),
            (refused(b"[" * 10**6), 400, "nested deeper"),
            (refused(b"<a>" * 10**6), 400, "depth"),
            (refused(b'{"timeSeries": [' + b"{}," * 15 * 10**6 + b"{}]}"), 400, "bytes of memory"),
        ]
        refusals, served = asyncio.gather(*(case for case, _, _ in cases)), []
        for number in itertools.takewhile(lambda _: not refusals.done(), itertools.count()):
            served += [(await demo.send(canonical(f"M{number}"))).status, (await demo.get("/health")).status]
            await asyncio.sleep(0.1)
        for (status, text), (_, expected, cause) in zip(await refusals, cases, strict=True):
            assert (status, cause in text) == (expected, True), text
        assert (set(served), len(served) > 2) == ({200}, True)
        assert (await demo.send(canonical("large", count=5000))).status == 200
    assert peak(process.popen.pid) < CAP


@on("embedded")
async def test_large_uploads_share_a_budget(start_gateway):
    demo = await start_gateway(demo=True, config={"limits": {"body_bytes": 20 * 2**20}})
    finish = asyncio.Event()

    async def upload():
        for _ in range(19):
            yield b" " * 2**20
        await finish.wait()

    uploads = [asyncio.create_task(demo.post("/v1/translations?to=json", upload())) for _ in range(2)]
    [first], [second] = await asyncio.wait(uploads, return_when=asyncio.FIRST_COMPLETED)
    assert (first.result().status, first.result().headers["Retry-After"]) == (503, "5")
    assert (await demo.send(canonical())).status == 200
    finish.set()
    assert (await second).status == 400
